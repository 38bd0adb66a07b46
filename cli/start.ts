// The entry of the `ascendc` command: main.ts, through its code cache.
import { join } from "node:path";
import { requireCached } from "../server/runner/code-cache";

requireCached(join(__dirname, "cli-main.js"));
