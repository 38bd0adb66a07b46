import "./advice";
import "./fixpipe-alignment";
import "./tiling";
