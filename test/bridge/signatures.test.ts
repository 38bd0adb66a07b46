import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { readSignatures } from "../../bridge/api/read-signatures";
import SIGNATURES from "../../bridge/api/signatures.json";

describe("the signatures that the translator reads", () => {
  it("are those of the API", () => {
    assert.equal(
      JSON.stringify(SIGNATURES) === JSON.stringify(readSignatures()),
      true,
      "Run: npx tsx bridge/api/read-signatures.ts",
    );
  }).timeout(120_000);
});
