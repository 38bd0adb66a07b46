// Two constraints of a tiling bind only a kernel that computes one share on each core: that the cores cover the whole
// result, and that a share spans all of K. A kernel that loops over shares, or adds parts of K up, is free of them.
import { atKernelEnd } from "../../api/call";
import type { Plan } from "../../api/matmul/plan";
import { ceilDiv } from "../../arithmetic";
import type { Core } from "../../machine/core";
import type { AtomicMode } from "../../machine/instruction";
import { t } from "../../text";
import { sharesMessage, tilingRule } from "./tiling";

export class CoverageCheck {
  private products = 0;
  private isAtomic = false;
  private isReshaped = false;

  constructor(
    private readonly core: Core,
    private readonly plan: Plan,
  ) {
    // If any core takes several shares, the first does.
    if (!core.isStatic && core.blockIdx === 0 && plan.constancy !== "full") atKernelEnd(core, () => this.check());
  }

  noteProduct(): void {
    this.products++;
  }

  noteAtomic(atomic: AtomicMode | undefined): void {
    this.isAtomic ||= atomic !== undefined;
  }

  noteReshaped(): void {
    this.isReshaped = true;
  }

  private check(): void {
    if (this.products !== 1 || this.isReshaped) return;
    const { tiling, origin, initSite } = this.plan;
    const isUsers = (...names: (keyof typeof tiling)[]): boolean =>
      names.some((name) => origin?.fields[name] !== tiling[name]);
    const { usedCoreNum, M, N, singleCoreM, singleCoreN, singleCoreK } = tiling;
    const [shares, k] = [ceilDiv(M, singleCoreM) * ceilDiv(N, singleCoreN), Math.min(tiling.Ka, tiling.Kb)];
    const { findings } = this.core.launch;
    if (usedCoreNum < shares && isUsers("usedCoreNum", "singleCoreM", "singleCoreN")) {
      findings.report(tilingRule, initSite, sharesMessage(usedCoreNum, shares));
    } else if (singleCoreK < k && !this.isAtomic && isUsers("singleCoreK") && usedCoreNum <= shares) {
      findings.report(
        tilingRule,
        initSite,
        t(
          "singleCoreK is {0}, but K is {1}, and the rest of K is never added. Make them equal, or split K and add the parts with enAtomic = 1.",
          singleCoreK,
          k,
        ),
      );
    }
  }
}
