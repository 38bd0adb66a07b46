// Predicted against measured times. It only prints, unless --fit or --write is given.
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { FITTED, type FittedConstants } from "../../simulator/chips/timing-fitted";
import { CASES, predict, type Case } from "./cases";
import { Fitter, type Sample } from "./fit";
import { plot } from "./plot";
import { ACCURACY_FOLDER, record, recordStandIn } from "./record";
import { casesTable, constantsTable, familiesTable, targetsTable } from "./report";
import { totalError, type Result } from "./score";

const CONSTANTS_FILE = resolve("simulator", "chips", "timing-fitted.ts");
const HELD_OUT_FILE = join(ACCURACY_FOLDER, "held-out.json");
const ERRORS_FILE = join(ACCURACY_FOLDER, "errors.json");
const PAGE_FILE = resolve("docs", "timing-model.md");
const PLOT_FILE = resolve("docs", "images", "timing-accuracy.svg");

const program = new Command("npm run accuracy --")
  .argument("[prefix...]", "run only the cases whose id or family starts with one of these")
  .option("--fit", "fit the constants, on all cases and without each family; this takes several minutes")
  .option("--write", "update docs/timing-model.md, its plot, and the errors that the tests pin")
  .parse();
const options = program.opts<{ fit?: boolean; write?: boolean }>();
const prefixes = program.args;
const cases = CASES.filter(
  ({ id, family }) =>
    prefixes.length === 0 || prefixes.some((prefix) => id.startsWith(prefix) || family.startsWith(prefix)),
);
if (cases.length === 0) program.error(`No case starts with ${prefixes.join(" or ")}.`);
if (prefixes.length > 0 && (options.fit || options.write)) program.error("--fit and --write need all cases.");

const recorded = options.fit ? fit() : undefined;
const results = evaluate();
console.log([casesTable(results), familiesTable(results), targetsTable(results)].join("\n\n"));
if (options.write) write();

function progress(message: string): void {
  process.stderr.write(`${message}\n`);
}

function writeJson(file: string, value: unknown): void {
  writeFileSync(file, `${JSON.stringify(value, undefined, 2)}\n`);
}

function evaluate(): Result[] {
  const heldOut: Record<string, FittedConstants> = JSON.parse(readFileSync(HELD_OUT_FILE, "utf8"));
  return cases.map((measured: Case, index) => {
    progress(`${index + 1}/${cases.length} ${measured.id}`);
    if (!heldOut[measured.family]) program.error(`No fit has left out ${measured.family}. Run with --fit.`);
    const recording = recorded?.[index].recording ?? record(measured.id);
    return {
      measured,
      predicted: predict(measured, recording),
      heldOut: predict(measured, recording, heldOut[measured.family]),
    };
  });
}

function fit(): Sample[] {
  const samples = cases.map((measured) => ({
    measured,
    recording: record(measured.id),
    standIn: recordStandIn(measured.id),
  }));
  const start = { ...FITTED };
  const fitter = new Fitter(samples, start, ({ measured }) => progress(`Slopes of ${measured.id}`));
  const fitted = fitter.descend(samples, start, (loss) => progress(`Loss ${loss.toFixed(4)}`));
  Object.assign(FITTED, fitted);
  const source = readFileSync(CONSTANTS_FILE, "utf8");
  writeFileSync(
    CONSTANTS_FILE,
    source.replace(/^ {2}(\w+): [\d.]+,$/gm, (_, name: keyof FittedConstants) => `  ${name}: ${fitted[name]},`),
  );
  const heldOut = [...new Set(cases.map(({ family }) => family))].map((family) => {
    progress(`Fitting without ${family}`);
    return [
      family,
      fitter.fit(
        samples.filter(({ measured }) => measured.family !== family),
        fitted,
      ),
    ];
  });
  writeJson(HELD_OUT_FILE, Object.fromEntries(heldOut));
  return samples;
}

function write(): void {
  const sections: Record<string, string> = {
    targets: targetsTable(results),
    families: familiesTable(results),
    constants: constantsTable(readFileSync(CONSTANTS_FILE, "utf8")),
    cases: casesTable(results),
  };
  const page = readFileSync(PAGE_FILE, "utf8").replace(
    /(<!-- (\w+) -->)[^]*?(<!-- end -->)/g,
    (_, open, name, close) => `${open}\n\n${sections[name]}\n\n${close}`,
  );
  writeFileSync(PAGE_FILE, page);
  writeFileSync(PLOT_FILE, plot(results));
  writeJson(
    ERRORS_FILE,
    Object.fromEntries(
      results.map(({ measured, predicted }) => [measured.id, Number(totalError(measured, predicted).toFixed(3))]),
    ),
  );
}
