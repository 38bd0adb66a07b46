import "./kernel-error";
import "./limit";
