// The entry of the simulator's process: child.ts, through its code cache.
import { join } from "node:path";
import { requireCached } from "./code-cache";

requireCached(join(__dirname, "simulator-main.js"));
