// Everything that users' kernels and scripts depend on, a line each. Run it to renew the snapshot after an addition.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { apiReference } from "../server/runner/api-reference";
import { CHIPS } from "../simulator/chips/chips";
import { RULES } from "../simulator/rules";
import { DIST, ROOT } from "./support/paths";

export const SNAPSHOT = join(ROOT, "test", "surface", "surface.txt");

/** It needs a build. */
export function publicSurface(): string[] {
  const { contributes } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const api = [...apiReference().values()].flatMap(({ name, kind, signatures }) => [
    `api ${name} ${kind}`,
    ...signatures.map((signature) => `api ${name} ${signature}`),
  ]);
  const lines = [
    ...api,
    ...RULES.map(({ id, severity }) => `rule ${id} ${severity}`),
    ...CHIPS.map(({ name }) => `chip ${name}`),
    ...contributes.commands.map(({ command }: { command: string }) => `command ${command}`),
    ...settings("setting", contributes.configuration),
    ...flags(),
    ...jsonKeys(),
  ];
  return [...new Set(lines)].sort();
}

interface Schema {
  type?: string;
  default?: unknown;
  properties?: Record<string, Schema>;
}

function settings(prefix: string, { properties = {} }: Schema): string[] {
  return Object.entries(properties).flatMap(([name, schema]) => [
    `${prefix} ${name} ${schema.type} ${JSON.stringify(schema.default)}`,
    ...settings(`${prefix} ${name}`, schema),
  ]);
}

function ascendc(...args: string[]): string {
  return execFileSync(process.execPath, [join(DIST, "cli.js"), ...args], {
    cwd: ROOT,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "ignore"],
  });
}

function flags(): string[] {
  const commands = ascendc("--help")
    .split("Commands:")[1]
    .match(/(?<=^ {2})(?!help)\w+/gm)!;
  return commands.flatMap((command) =>
    ascendc(command, "--help")
      .match(/(?<=^ {2})--[\w-]+/gm)!
      .map((flag) => `flag ${command} ${flag}`),
  );
}

function jsonKeys(): string[] {
  const paths = (prefix: string, value: unknown): string[] => {
    if (Array.isArray(value)) return value.flatMap((item) => paths(`${prefix}[]`, item));
    if (typeof value !== "object" || value === null) return [`${prefix} ${typeof value}`];
    return Object.entries(value).flatMap(([key, field]) => (key === "point" ? [] : paths(`${prefix}.${key}`, field)));
  };
  const calls = [
    ["run", "examples/leaky-relu.asc.ts", "--launch", "golden files"],
    ["run", "examples/matmul.asc.ts", "--launch", "small"],
    ["sweep", "examples/leaky-relu.asc.ts"],
  ];
  // Which advice a launch gets changes with the timing model, so findings are taken from the sweep's invalid points.
  return calls.flatMap((args) => paths("json ", { ...JSON.parse(ascendc(...args, "--format", "json")), findings: [] }));
}

if (require.main === module) writeFileSync(SNAPSHOT, `${publicSurface().join("\n")}\n`);
