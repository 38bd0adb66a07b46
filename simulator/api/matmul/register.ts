import { MESSAGE_COSTS } from "../../chips/matmul-costs";
import { reserveCrossCoreIds } from "../../hazards/cross-core-ids";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { t } from "../../text";
import type { GM_ADDR } from "../memory/global-tensor";
import type { TPipe } from "../memory/pipe";
import { defineCall } from "../table";
import { startServer } from "./link";
import { Matmul, MatmulImpl } from "./matmul";
import { constancyOf, makePlan } from "./plan";
import { MAX_MATMULS } from "./staging";
import type { TCubeTiling } from "./tiling";

defineCall({ name: "REGIST_MATMUL_OBJ", group: "Matmul" });

/**
 * Sets up to four Matmul objects up, each followed by its tiling; null stands for a fully constant one. Call it before
 * InitBuffer. In a kernel.mix, the cube core goes no further: from here on it only serves the vector cores.
 */
export function REGIST_MATMUL_OBJ(
  _pipe: TPipe,
  _workspace: GM_ADDR | null,
  ...objectsAndTilings: (Matmul | TCubeTiling | null)[]
): void {
  const core = currentCore();
  const entries: { object: Matmul; tiling: TCubeTiling | null | undefined }[] = [];
  for (let i = 0; i < Math.max(1, objectsAndTilings.length); i += 2) {
    const [object, tiling] = objectsAndTilings.slice(i);
    if (!(object instanceof Matmul) || tiling instanceof Matmul) {
      throw new KernelError(
        t("REGIST_MATMUL_OBJ needs a TPipe, the workspace, and then each Matmul followed by its tiling."),
      );
    }
    entries.push({
      object,
      tiling: tiling === undefined && constancyOf(object.declaration) === "full" ? null : tiling,
    });
  }
  if (entries.length > MAX_MATMULS) {
    core.halt(
      apiMisuse,
      t("A kernel can have at most {0} Matmul objects, but this registers {1}.", MAX_MATMULS, entries.length),
    );
  }
  const isServed =
    core.chip.splitCores &&
    core.launch.shape.kind === "mix" &&
    !entries.some(({ object }) => object instanceof MatmulImpl);
  if (isServed && core.kind === "cube") {
    startServer(
      core,
      entries.map(({ object, tiling }) =>
        tiling === undefined ? undefined : makePlan(core, object.declaration, tiling, true),
      ),
    );
    core.raise("exit");
  }
  if (isServed) {
    reserveCrossCoreIds(core, 0, 2 * entries.length - 1, "Matmul");
    core.spendScalarCycles(MESSAGE_COSTS.clientSetUp);
  }
  entries.forEach(({ object, tiling }, index) => {
    object.servedIndex = isServed ? index : -1;
    if (tiling !== undefined) object.Init(tiling);
  });
}
