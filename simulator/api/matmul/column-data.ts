// The bias and the quantisation factors of a tile. Both have a value for each column, and travel through L1.
import { alignUp } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { half } from "../../numeric/dtype";
import { HALF_VALUES } from "../../numeric/float16";
import { emitPlainCopy, transferWork } from "../copy/transfer";
import { stageFactors } from "../cube/fixpipe";
import { ACCUMULATOR_BYTES, FRACTAL_LINES } from "../cube/fractals";
import { FACTOR_BYTES } from "../cube/quantisation";
import { cubeBuffersOf, Gate, SYNC } from "./buffers";
import { biasBytes, factorBytes } from "./footprints";
import type { Plan } from "./plan";
import { accessAt, type Place, type Product, type Tile } from "./product";

export class ColumnData {
  private readonly biasGate: Gate;

  /** `skip` is the bytes that A and B take at the start of the Matmul's part of L1. */
  constructor(
    private readonly core: Core,
    private readonly plan: Plan,
    private readonly skip: number,
  ) {
    this.biasGate = new Gate(core, Pipe.MTE2, Pipe.MTE1, "the bias buffer in L1 is free");
  }

  /** Brings a tile's bias to where Mmad reads it. Call `biasUsed` after that Mmad. */
  biasFor({ bias }: Product, tile: Tile): Access | undefined {
    if (!bias) return undefined;
    const { core } = this;
    const buffers = cubeBuffersOf(core);
    const { T } = this.plan.types.bias;
    this.biasGate.enter();
    const from = this.toL1("Matmul: bias to L1", bias, tile, T.bytes, 0, Pipe.MTE1);
    const bytes = alignUp(tile.n, FRACTAL_LINES) * ACCUMULATOR_BYTES;
    // The other way by which a chip with no bias table fills L0C is not modelled: Mmad reads the bias from L1.
    if (!this.hasTable) return from;
    const at = core.bases[Memory.BT];
    const to = new Access(buffers.region(Memory.BT), at, bytes);
    buffers.biasTable.enter();
    core.emit({
      ...{
        name: "Matmul: bias to BT",
        pipe: Pipe.MTE1,
        work: transferWork(to, from, false),
        reads: [from],
        writes: [to],
      },
      execute: ({ u8, u16, f32 }) => {
        u8.fill(0, at, at + bytes);
        if (T !== half) u8.copyWithin(at, from.at, from.end);
        else for (let i = 0; i < tile.n; i++) f32[at / 4 + i] = HALF_VALUES[u16[from.at / 2 + i]];
      },
      flow: (marks) => {
        marks.write(at, bytes, 0);
        for (let i = 0; i < tile.n; i++)
          marks.write(at + i * ACCUMULATOR_BYTES, ACCUMULATOR_BYTES, marks.read(from.at + i * T.bytes, T.bytes));
      },
    });
    this.biasGate.leave();
    return to;
  }

  biasUsed(): void {
    if (this.hasTable) return cubeBuffersOf(this.core).biasTable.leave();
    this.core.order(SYNC, Pipe.M, Pipe.MTE1);
    this.biasGate.leave();
  }

  /** Brings a tile's factors to where `pipe` reads them. */
  factorsFor({ factors }: Product, tile: Tile, pipe: Pipe): bigint | Access | undefined {
    if (typeof factors !== "object") return factors;
    const { core, plan } = this;
    if (pipe !== Pipe.FIX) return this.slice(factors, tile, FACTOR_BYTES);
    const from = this.toL1(
      "Matmul: factors to L1",
      factors,
      tile,
      FACTOR_BYTES,
      biasBytes(plan.types, plan.tiling),
      pipe,
    );
    const staged = stageFactors(core, "Matmul: factors to FB", from);
    // The next factors, or another Matmul's blocks, must not overwrite these before they have left L1.
    core.order(SYNC, pipe, Pipe.MTE2);
    return staged;
  }

  private get hasTable(): boolean {
    return this.core.chip.capacity[Memory.BT] > 0;
  }

  private slice(place: Place, { column, n }: Tile, size: number): Access {
    return accessAt(place, { bytes: n * size }, column * this.plan.tiling.baseN * size);
  }

  /** The tile's values in L1, ready for `reader`. If L1 has no room for them, that is reported here. */
  private toL1(name: string, place: Place, tile: Tile, size: number, offset: number, reader: Pipe): Access {
    const { core, plan } = this;
    const from = this.slice(place, tile, size);
    if (from.memory === Memory.L1) return from;
    const buffers = cubeBuffersOf(core);
    const room = reader === Pipe.MTE1 ? biasBytes(plan.types, plan.tiling) : factorBytes(plan.types, plan.tiling);
    const to = new Access(
      buffers.region(Memory.L1),
      buffers.reserveL1(this.skip + offset + room) + this.skip + offset,
      from.bytes,
    );
    core.spendScalarCycles(plan.costs.copy);
    emitPlainCopy(core, name, Pipe.MTE2, to, from, place.bypassL2);
    core.order(SYNC, Pipe.MTE2, reader);
    return to;
  }
}
