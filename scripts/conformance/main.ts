// Runs a file of conformance cases through the public API: npm run conformance -- FILE
import { readFileSync } from "node:fs";
import { firstMismatch, type Case } from "./cases";
import { statementsOf, tensorsOf } from "./drivers";
import { runStatements } from "./harness";

/** Why a case fails: a wrong value, or any error or warning. */
function faultOf(testCase: Case): string | undefined {
  try {
    const tensors = tensorsOf(testCase);
    const { problems, values } = runStatements(tensors, statementsOf(testCase));
    const mismatches = (): (string | undefined)[] =>
      Object.keys(testCase.expected).map((name) => firstMismatch(testCase, name, tensors[name].dtype, values(name)));
    return problems[0] ?? mismatches().find(Boolean);
  } catch (error) {
    return String(error);
  }
}

function readCases(file: string | undefined): Case[] {
  if (!file) throw new Error("Usage: npm run conformance -- FILE");
  const cases: unknown = JSON.parse(readFileSync(file, "utf8"));
  if (!Array.isArray(cases) || cases.length === 0) throw new Error(`${file} does not hold a list of cases.`);
  return cases as Case[];
}

function main(cases: Case[]): number {
  let failed = 0;
  for (const testCase of cases) {
    const fault = faultOf(testCase);
    if (fault === undefined) continue;
    failed++;
    console.log(`${testCase.id}: ${fault}`);
  }
  console.log(`${cases.length - failed} passed, ${failed} failed`);
  return failed === 0 ? 0 : 1;
}

try {
  process.exitCode = main(readCases(process.argv[2]));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
