import { adviseBankPadding } from "./bank-conflict";
import type { AdviceContext } from "./context";
import { adviseOnCores } from "./core-use";
import { adviseFolding } from "./costly-reduction";
import { adviseCubeSide } from "./cube-side";
import { adviseOnDeadStores } from "./dead-store";
import { adviseDoubleBuffering } from "./double-buffering";
import "./empty-call";
import { adviseNarrowerSync } from "./full-barrier";
import { adviseAlignedCopies } from "./gm-alignment";
import { adviseKeepingInUb } from "./gm-round-trip";
import { adviseKernelType } from "./kernel-type";
import { adviseOnL2 } from "./l2-use";
import { adviseBinding } from "./pass-through";
import "./register-left-set";
import { adviseLoadingOnce } from "./repeated-load";
import { adviseStaggering } from "./same-address";
import { adviseVectorising } from "./scalar-loop";
import "./scratch-rounds";
import { adviseLongerCalls } from "./short-vector-calls";
import { adviseLargerCopies } from "./small-copies";
import { adviseAsyncIterate } from "./sync-iterate";
import { adviseFewerBlocks } from "./too-many-blocks";
import { adviseOnUnusedInputs } from "./unused-input";

/** Those that usually gain the most come first, because the panel leads with the first piece of advice. */
const ADVISERS: readonly ((context: AdviceContext) => void)[] = [
  ...[adviseVectorising, adviseOnCores, adviseFewerBlocks, adviseKeepingInUb, adviseLoadingOnce, adviseLargerCopies],
  ...[adviseCubeSide, adviseAsyncIterate, adviseLongerCalls, adviseDoubleBuffering, adviseNarrowerSync, adviseFolding],
  ...[adviseOnL2, adviseStaggering, adviseBankPadding, adviseAlignedCopies, adviseBinding, adviseKernelType],
  ...[adviseOnDeadStores, adviseOnUnusedInputs],
];

export function advise(context: AdviceContext): void {
  for (const adviser of ADVISERS) adviser(context);
}
