import { adviseBankPadding } from "./bank-conflict";
import type { AdviceContext } from "./context";
import { adviseOnCores } from "./core-use";
import { adviseFolding } from "./costly-reduction";
import { adviseDoubleBuffering } from "./double-buffering";
import { adviseNarrowerSync } from "./full-barrier";
import { adviseAlignedCopies } from "./gm-alignment";
import { adviseKernelType } from "./kernel-type";
import { adviseOnL2 } from "./l2-use";
import { adviseStaggering } from "./same-address";
import { adviseVectorising } from "./scalar-loop";
import { adviseLargerCopies } from "./small-copies";

/** Those that usually gain the most come first, because the panel leads with the first piece of advice. */
const ADVISERS: readonly ((context: AdviceContext) => void)[] = [
  ...[adviseVectorising, adviseOnCores, adviseLargerCopies, adviseDoubleBuffering, adviseNarrowerSync, adviseFolding],
  ...[adviseOnL2, adviseStaggering, adviseBankPadding, adviseAlignedCopies, adviseKernelType],
];

export function advise(context: AdviceContext): void {
  for (const adviser of ADVISERS) adviser(context);
}
