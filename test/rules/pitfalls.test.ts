// Faults from public bug reports, each rewritten as a small kernel beside its correction.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, it } from "mocha";
import { readMarks } from "../support/marks";
import { assertFindings } from "./pairs";

const FOLDER = resolve(__dirname, "fixtures", "pitfalls");
const FAULTY = ".faulty.asc.ts";

describe("pitfalls", () => {
  for (const file of readdirSync(FOLDER).filter((name) => name.endsWith(FAULTY))) {
    const name = file.slice(0, -FAULTY.length);
    it(name, () => {
      const faulty = readFileSync(resolve(FOLDER, file), "utf8");
      const marks = readMarks(faulty);
      assert.ok(marks.length > 0);
      assertFindings(faulty, marks[0].rule === "output-mismatch" ? { values: true } : {});
      assertFindings(readFileSync(resolve(FOLDER, `${name}.corrected.asc.ts`), "utf8"));
    });
  }
});
