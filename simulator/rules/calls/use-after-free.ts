import type { Tensor } from "../../api/memory/tensor";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule, STRAY_ACCESS } from "../rule";

const useAfterFree = defineRule({
  id: "use-after-free",
  severity: "error",
  summary: "A tensor is used after FreeTensor.",
  consequences: ["queue-state", ...STRAY_ACCESS],
});

export function checkNotFreed(core: Core, tensor: Tensor): boolean {
  const { generation, freedAt, name } = tensor.boundRegion;
  if (!(tensor.generation < generation)) return true;
  const { callee } = core.site;
  core.report(
    useAfterFree,
    () =>
      t(
        "This {0} uses a tensor of {1} after FreeTensor, when the buffer may be refilled. Free it after its last use.",
        callee,
        name,
      ),
    { related: [{ site: freedAt, message: () => t("Freed here.") }], cause: String(freedAt) },
  );
  return false;
}
