// A kernel whose names and printed text would do harm wherever they were taken for markup, a formula or a path.

export const MARKUP = `</script><img src=x onerror="document.title='injected'">`;
export const HOSTILE_LAUNCH = `=1+1 ${MARKUP}`;
export const HOSTILE_OUTPUT = "../[z](command:workbench.action.closeWindow)";

/** It copies 0 … 63, but expects element 37 to be -1. */
export const HOSTILE_KERNEL = `import {
  DataCopy, GlobalTensor, TPipe, TPosition, TQueBind, float, input, kernel, launch, output, printf, type GM_ADDR,
} from "ascendc";

export const copy = kernel.vector((x: GM_ADDR, z: GM_ADDR) => {
  const [xGm, zGm] = [new GlobalTensor(float), new GlobalTensor(float)];
  xGm.SetGlobalBuffer(x.as(float), 64);
  zGm.SetGlobalBuffer(z.as(float), 64);
  const queue = new TQueBind(TPosition.VECIN, TPosition.VECOUT, 1);
  new TPipe().InitBuffer(queue, 1, 256);
  const tile = queue.AllocTensor(float);
  DataCopy(tile, xGm, 64); // ${MARKUP}
  queue.EnQue(tile);
  const ready = queue.DeQue(float);
  DataCopy(zGm, ready, 64);
  queue.FreeTensor(ready);
  printf(${JSON.stringify(`${MARKUP} %d\n`)}, 7);
});

const name = ${JSON.stringify(HOSTILE_LAUNCH)};
launch(name, copy, () => {
  const z = output(${JSON.stringify(HOSTILE_OUTPUT)}, float, [4, 16], (i) => (i === 37 ? -1 : i));
  return { blockDim: 1, args: [input("x", float, [64], (i) => i), z] as const };
});
`;
