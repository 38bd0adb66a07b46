import "./input-range";
import "./scratch-size";
