import "./atomic-left-on";
import "./cache-coherence";
import "./deadlock";
import "./flag-misuse";
import "./input-written";
import "./output-mismatch";
import "./race";
import "./uninitialized";
