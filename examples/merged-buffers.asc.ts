// The sum of six inputs. A queue for each would keep six tensors live on VECIN, and Ascend910A allows only four,
// so two queues hold three inputs each, and the parts are addressed by offset.
import {
  Add,
  DataCopy,
  GlobalTensor,
  TPipe,
  TPosition,
  TQue,
  float,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uniform,
  type GM_ADDR,
} from "ascendc";

const LENGTH = 1024;
const PARTS = 3;

function copyIn(queue: TQue, first: GM_ADDR, second: GM_ADDR, third: GM_ADDR): void {
  const merged = queue.AllocTensor(float);
  const source = new GlobalTensor(float);
  source.SetGlobalBuffer(first.as(float), LENGTH);
  DataCopy(merged, source, LENGTH);
  source.SetGlobalBuffer(second.as(float), LENGTH);
  DataCopy(merged[LENGTH], source, LENGTH);
  source.SetGlobalBuffer(third.as(float), LENGTH);
  DataCopy(merged[2 * LENGTH], source, LENGTH);
  queue.EnQue(merged);
}

export const sum_of_six = kernel.vector(
  (a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, d: GM_ADDR, e: GM_ADDR, f: GM_ADDR, sum: GM_ADDR) => {
    const pipe = new TPipe();
    const firstQueue = new TQue(TPosition.VECIN, 1);
    const secondQueue = new TQue(TPosition.VECIN, 1);
    const outQueue = new TQue(TPosition.VECOUT, 1);
    pipe.InitBuffer(firstQueue, 1, PARTS * LENGTH * sizeof(float));
    pipe.InitBuffer(secondQueue, 1, PARTS * LENGTH * sizeof(float));
    pipe.InitBuffer(outQueue, 1, LENGTH * sizeof(float));

    copyIn(firstQueue, a, b, c);
    copyIn(secondQueue, d, e, f);

    const first = firstQueue.DeQue(float);
    const second = secondQueue.DeQue(float);
    const result = outQueue.AllocTensor(float);
    Add(first, first, second, PARTS * LENGTH);
    Add(result, first, first[LENGTH], LENGTH);
    Add(result, result, first[2 * LENGTH], LENGTH);
    outQueue.EnQue(result);
    firstQueue.FreeTensor(first);
    secondQueue.FreeTensor(second);

    const sumGm = new GlobalTensor(float);
    sumGm.SetGlobalBuffer(sum.as(float), LENGTH);
    const ready = outQueue.DeQue(float);
    DataCopy(sumGm, ready, LENGTH);
    outQueue.FreeTensor(ready);
  },
);

launch("on Ascend910A", sum_of_six, () => {
  const [a, b, c, d, e, f] = ["a", "b", "c", "d", "e", "f"].map((name) => input(name, float, [LENGTH], uniform(-1, 1)));
  const sum = output("sum", float, [LENGTH], (i) => a.at(i) + b.at(i) + c.at(i) + d.at(i) + e.at(i) + f.at(i));
  return { chip: "Ascend910A", blockDim: 1, args: [a, b, c, d, e, f, sum] as const };
});
