import type { QueueBuffer } from "../../api/memory/queue-buffer";
import type { Region } from "../../machine/access";
import type { Core } from "../../machine/core";
import { locationOf } from "../../machine/sites";
import { t } from "../../text";
import type { FixHint } from "../findings";
import { defineRule, STRAY_ACCESS } from "../rule";

const queueState = defineRule({
  id: "queue-state",
  severity: "error",
  summary: "A queue call does not fit the state of its queue or buffer.",
  consequences: ["queue-state", "tensor-leak", "use-after-free", "deadlock", ...STRAY_ACCESS],
});

export function haltOnUninitialised(core: Core): never {
  core.halt(queueState, t("This queue or buffer has no memory. Call InitBuffer for it first."));
}

export function haltOnNoFreeBuffer(core: Core, buffers: readonly QueueBuffer[]): never {
  if (buffers.length === 0) haltOnUninitialised(core);
  const [{ region, state }] = buffers;
  const related = [
    ...[...new Set(buffers.map(({ allocatedAt }) => allocatedAt))].map((site) => ({
      site,
      message: t("Allocated here and not freed."),
    })),
    { site: region.site, message: t("{0} gets its buffers here.", region.name) },
  ];
  const leaksEveryTime = state === "held" && related.length === 2 && core.launch.sites[related[0].site] === core.site;
  const fixes: FixHint[] = [{ kind: "freeTensor", lastUse: locationOf(core.launch.sites[region.lastUse]) }];
  core.halt(
    queueState,
    t(
      "{0} has no free buffer ({1} of {1} in use), so AllocTensor would wait forever. Call FreeTensor first, or give InitBuffer more buffers.",
      ...[region.name, buffers.length],
    ),
    { related, fixes: leaksEveryTime ? fixes : undefined },
  );
}

export function haltOnEmpty(core: Core, buffers: readonly QueueBuffer[]): never {
  if (buffers.length === 0) haltOnUninitialised(core);
  const held = buffers.filter(({ state }) => state === "held");
  core.halt(queueState, t("DeQue finds nothing in {0}. EnQue a tensor first.", buffers[0].region.name), {
    related: held.map(({ allocatedAt }) => ({ site: allocatedAt, message: t("This tensor is not enqueued.") })),
  });
}

export function haltOnForeignTensor(core: Core, region: Region, buffers: readonly QueueBuffer[]): never {
  if (buffers.length === 0) haltOnUninitialised(core);
  core.halt(
    queueState,
    t("This tensor belongs to {0}, not to {1}. Use the queue that allocated it.", region.name, buffers[0].region.name),
    { related: [{ site: region.site, message: t("{0} gets its buffers here.", region.name) }] },
  );
}

export function checkEnQue(core: Core, buffer: QueueBuffer, queued: readonly QueueBuffer[], depth: number): void {
  if (buffer.state !== "queued" && !(depth > 0 && queued.length >= depth)) return;
  const { name } = buffer.region;
  const related = queued.map(({ queuedAt }) => ({ site: queuedAt, message: t("Enqueued here and not dequeued.") }));
  const message =
    buffer.state === "queued"
      ? t("This tensor is already enqueued in {0}. DeQue it first.", name)
      : t(
          "This makes {0} enqueued tensors, but {1} has depth {2}. DeQue first, or raise the depth.",
          queued.length + 1,
          name,
          depth,
        );
  core.report(queueState, message, { related });
}

/** Whether FreeTensor may go ahead. */
export function checkFree(core: Core, { state, region, queuedAt }: QueueBuffer, generation: number): boolean {
  if (state === "free") {
    core.report(queueState, t("This tensor of {0} has been freed already. Remove one FreeTensor.", region.name), {
      related: [{ site: region.freedAt, message: t("Freed here.") }],
    });
    return false;
  }
  if (state === "queued" && generation === region.generation) {
    core.report(queueState, t("This tensor is still enqueued in {0}. DeQue it before FreeTensor.", region.name), {
      related: [{ site: queuedAt, message: t("Enqueued here and not dequeued.") }],
      explainsEarlier: ["race", "use-after-free", "uninitialized"],
    });
  }
  return true;
}
