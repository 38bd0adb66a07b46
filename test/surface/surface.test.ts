import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { before, describe, it } from "mocha";
import { API_DOCS, renderApiDocs } from "../../scripts/api-docs";
import { publicSurface, SNAPSHOT } from "../../scripts/public-surface";
import { apiReference } from "../../server/runner/api-reference";
import { definedCalls } from "../../simulator/api/table";

describe("the public surface", () => {
  const recorded = new Set(readFileSync(SNAPSHOT, "utf8").trimEnd().split("\n"));
  let current: Set<string>;
  before(() => void (current = new Set(publicSurface())));

  it("has lost nothing", () =>
    assert.deepEqual(
      [...recorded].filter((line) => !current.has(line)),
      [],
    ));

  it("has gained nothing that `npm run docs` has not recorded", () => {
    assert.deepEqual(
      [...current].filter((line) => !recorded.has(line)),
      [],
    );
  });

  it("has help for every function, class and method", () => {
    const entries = [...apiReference().values()].filter(({ kind }) => ["function", "class", "method"].includes(kind));
    assert.deepEqual(
      entries.filter(({ help }) => !help).map(({ name }) => name),
      [],
    );
  });

  it("exports every call of the table", () => {
    assert.deepEqual(
      [...definedCalls().keys()].filter((name) => !apiReference().has(name)),
      [],
    );
  });

  it("is what docs/api.md lists", async () => assert.equal(readFileSync(API_DOCS, "utf8"), await renderApiDocs()));
});
