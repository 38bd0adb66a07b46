// int8_t times int8_t, summed in int32_t. Fixpipe scales each column to half on the way out, so no vector core is needed.
import {
  CFG_MDL,
  CubeFormat,
  DequantType,
  GetSysWorkSpacePtr,
  Matmul,
  MatmulType,
  REGIST_MATMUL_OBJ,
  TPipe,
  TPosition,
  half,
  input,
  int32_t,
  int8_t,
  kernel,
  launch,
  output,
  uint32_t,
  uint64_t,
  uniform,
  type GM_ADDR,
  type TCubeTiling,
} from "ascendc";
import { globalTensor, productAt, shareOfCore, tilerFor, tilingFrom } from "./matmul-common";

const INPUT_TYPE = MatmulType(TPosition.GM, CubeFormat.ND, int8_t);
const RESULT_TYPE = MatmulType(TPosition.GM, CubeFormat.ND, half);
const BIAS_TYPE = MatmulType(TPosition.GM, CubeFormat.ND, int32_t);

export const matmul_quantised = kernel.cube(
  (x: GM_ADDR, weight: GM_ADDR, bias: GM_ADDR, scales: GM_ADDR, y: GM_ADDR, tiling: TCubeTiling) => {
    const pipe = new TPipe();
    const mm = new Matmul(INPUT_TYPE, INPUT_TYPE, RESULT_TYPE, BIAS_TYPE, CFG_MDL);
    REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);

    const { row, column, m, n } = shareOfCore(tiling);
    mm.SetTail(m, n);
    mm.SetTensorA(globalTensor(int8_t, x)[row * tiling.Ka]);
    mm.SetTensorB(globalTensor(int8_t, weight)[column]);
    mm.SetBias(globalTensor(int32_t, bias)[column]);
    mm.SetQuantVector(globalTensor(uint64_t, scales)[column]);
    mm.IterateAll(globalTensor(half, y)[row * tiling.N + column]);
    mm.End();
  },
);

launch("200x512x160", matmul_quantised, () => {
  const [M, N, K] = [200, 512, 160];
  const api = tilerFor(M, N, K);
  api.SetDim(4);
  api.SetAType(TPosition.GM, CubeFormat.ND, int8_t);
  api.SetBType(TPosition.GM, CubeFormat.ND, int8_t);
  api.SetCType(TPosition.GM, CubeFormat.ND, half);
  api.SetBiasType(TPosition.GM, CubeFormat.ND, int32_t);
  api.EnableBias(true);
  api.SetDequantType(DequantType.TENSOR);
  const tiling = tilingFrom(api);

  // A factor is 64 bits, with a float in the low half. Only 10 bits of its mantissa count, and these scales need no more.
  const scaleOf = (column: number): number => (1 + (column % 100)) / 65536;
  const bitsOf = (value: number): number => new Uint32Array(Float32Array.of(value).buffer)[0];
  const scales = input("scales", uint32_t, [N, 2], (i) => (i % 2 === 0 ? bitsOf(scaleOf(i / 2)) : 0));
  const x = input("x", int8_t, [M, K], uniform(-128, 127));
  const weight = input("weight", int8_t, [K, N], uniform(-128, 127));
  const bias = input("bias", int32_t, [N], uniform(-1000, 1000));
  const y = output("y", half, [M, N], (i) => (productAt(x, weight, N, K, i) + bias.at(i % N)) * scaleOf(i % N));
  return { blockDim: tiling.usedCoreNum, args: [x, weight, bias, scales, y, tiling] } as const;
});
