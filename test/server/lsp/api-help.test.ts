import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { apiHelp } from "../../../server/lsp/api-help";
import { findChip } from "../../../simulator/chips/chips";

describe("the help for a method that several classes have", () => {
  const helpOn = (owner: string, text: string) =>
    apiHelp({ word: "InitBuffer", before: `${owner}.`, text, isScript: true }, findChip("Ascend910B1")!);

  for (const text of ["const pipe = new TPipe(), pool = new TBufPool(x);", "TPipe pipe; TBufPool<P, 4> other, pool;"]) {
    it(`follows the declarations in ${text}`, () => {
      assert.match(helpOn("pipe", text), /Each core of Ascend910B1 has UB 196,608 B/);
      assert.doesNotMatch(helpOn("pool", text), /Each core/);
    });
  }

  it("takes an unknown receiver for a TPipe", () => assert.match(helpOn("given", ""), /Each core/));
});
