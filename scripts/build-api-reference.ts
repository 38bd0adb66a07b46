// Writes dist/api-reference.json, which gives hovers in C++ files the help that TypeScript shows by itself.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readApiReference } from "./api-reference";
import { DIST } from "./support/paths";

mkdirSync(DIST, { recursive: true });
writeFileSync(join(DIST, "api-reference.json"), JSON.stringify(readApiReference()));
