import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import manifest from "../../package.json";
import english from "../../package.nls.json";
import chinese from "../../package.nls.zh-cn.json";
import { ROOT } from "../../scripts/support/paths";
import { CHIPS, DEFAULT_CHIP } from "../../simulator/chips/chips";
import { DEFAULT_LIMITS } from "../../simulator/limits";

const { commands, configuration, menus } = manifest.contributes;

describe("the extension's manifest", () => {
  it("offers the simulator's chips", () => {
    const setting = configuration.properties["ascendc.chip"];
    assert.deepEqual(
      setting.enum,
      CHIPS.map(({ name }) => name),
    );
    assert.equal(setting.default, DEFAULT_CHIP.name);
  });

  it("offers the simulator's limits, with their defaults", () => {
    const limits = Object.entries(configuration.properties["ascendc.limits"].properties);
    assert.deepEqual(Object.fromEntries(limits.map(([name, limit]) => [name, limit.default])), DEFAULT_LIMITS);
  });

  it("has each of its texts in English and in Chinese", () => {
    const used = [...new Set(JSON.stringify(manifest).match(/(?<="%)[\w.]+(?=%")/g))].sort();
    assert.deepEqual(Object.keys(english).sort(), used);
    assert.deepEqual(Object.keys(chinese).sort(), used);
    const pages = [...Object.values(english), ...Object.values(chinese)].filter((text) => text.startsWith("media/"));
    assert.deepEqual(
      pages.filter((path) => !existsSync(join(ROOT, path))),
      [],
    );
  });

  it("puts only declared commands in menus and in the walkthrough", () => {
    const linked = JSON.stringify([english, chinese]).match(/(?<=\(command:)[\w.]+/g)!;
    const used = [...Object.values(menus).flatMap((items) => items.map(({ command }) => command)), ...linked];
    assert.deepEqual(
      used.filter((id) => !commands.some(({ command }) => command === id)),
      [],
    );
  });

  it("has each command and setting in the manual", () => {
    const manual = readFileSync(join(ROOT, "docs", "editor.md"), "utf8");
    const titles = commands.map(({ title }) => english[title.slice(1, -1) as keyof typeof english]);
    assert.deepEqual(
      [...titles, ...Object.keys(configuration.properties)].filter((name) => !manual.includes(name)),
      [],
    );
  });
});
