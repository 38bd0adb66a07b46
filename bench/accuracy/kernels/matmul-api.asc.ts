// Products by the Matmul API: the steps of the 8192³ sample, and the cases of the tuning guide.
import {
  CFG_MDL,
  CFG_NORM,
  CubeFormat,
  GetBlockIdx,
  GetIBShareNormConfig,
  GetMatmulApiTiling,
  GetMMConfig,
  GetSysWorkSpacePtr,
  LayoutMode,
  Matmul,
  MatmulConfigMode,
  MatmulType,
  MultiCoreMatmulTiling,
  REGIST_MATMUL_OBJ,
  TCubeTiling,
  TPipe,
  TPosition,
  float,
  half,
  input,
  kernel,
  launch,
  output,
  type GM_ADDR,
  type MatmulConfig,
} from "ascendc";
import { globalTensor } from "./common";

type Triple = [m: number, n: number, k: number];

interface Product {
  shape: Triple;
  base: Triple;
  /** One core's share; the tiler chooses where the source gives none. */
  single?: Triple;
  /** The fields that the source gives. */
  tiling?: Partial<TCubeTiling>;
  blockDim: number;
  config: MatmulConfig;
  /** Whether the tiling is a compile-time constant. */
  constant?: boolean;
  /** Vector cores ask, and the cube core computes. */
  mix?: boolean;
  /** B is stored [N, K] and C is half; otherwise B is [K, N] and C is float. */
  sample?: boolean;
  sharesB?: boolean;
  /** Each core goes through its share in this many equal parts of M. */
  rounds?: number;
  chip?: string;
  warmL2?: boolean;
}

function tilingOf({ shape, base, single, tiling: given, blockDim, mix, sample = false }: Product): TCubeTiling {
  const api = new MultiCoreMatmulTiling();
  api.SetDim(mix ? 2 * blockDim : blockDim);
  api.SetAType(TPosition.GM, CubeFormat.ND, half);
  api.SetBType(TPosition.GM, CubeFormat.ND, half, sample);
  api.SetCType(TPosition.GM, CubeFormat.ND, sample ? half : float);
  api.SetOrgShape(...shape);
  api.SetShape(...shape);
  if (single) api.SetSingleShape(...single);
  api.SetFixSplit(base[0], base[1], -1);
  const tiling = new TCubeTiling();
  if (api.GetTiling(tiling) === -1) throw new Error("no tiling fits");
  return Object.assign(tiling, { baseK: base[2] }, given);
}

function productLaunch(name: string, product: Product): void {
  const {
    shape: [M, N, K],
    blockDim,
    sample = false,
    rounds = 1,
    chip = "Ascend910B1",
    warmL2,
  } = product;
  const result = sample ? half : float;
  const aType = MatmulType(TPosition.GM, CubeFormat.ND, half);
  const bType = MatmulType(TPosition.GM, CubeFormat.ND, half, sample, LayoutMode.NONE, product.sharesB ?? false);
  const cType = MatmulType(TPosition.GM, CubeFormat.ND, result);
  const config = product.constant
    ? Object.assign(GetMatmulApiTiling(aType, bType, cType, cType, product.config), product.tiling)
    : product.config;

  const body = (a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling): void => {
    const pipe = new TPipe();
    const mm = new Matmul(aType, bType, cType, cType, config);
    REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
    mm.SetOrgShape(M, N, K);
    const sharesAlongM = Math.ceil(M / rounds / tiling.singleCoreM);
    const column = Math.trunc(GetBlockIdx() / sharesAlongM) * tiling.singleCoreN;
    if (column >= N) return;
    for (let round = 0; round < rounds; round++) {
      const row = (round * sharesAlongM + (GetBlockIdx() % sharesAlongM)) * tiling.singleCoreM;
      mm.SetTensorA(globalTensor(half, a, row * K));
      mm.SetTensorB(globalTensor(half, b, sample ? column * K : column), sample);
      mm.SetTail(Math.min(tiling.singleCoreM, M - row), Math.min(tiling.singleCoreN, N - column));
      mm.IterateAll(globalTensor(result, c, row * N + column));
    }
    mm.End();
  };
  launch(name, product.mix ? kernel.mix(body) : kernel.cube(body), () => ({
    ...{ chip, blockDim, warmL2 },
    args: [
      input("a", half, [M, K], 1),
      input("b", half, [K, N], 1),
      output("c", result, [M, N]),
      tilingOf(product),
    ] as const,
  }));
}

/** Also declares the smaller launch that the fit uses for slopes. */
function largeLaunch(name: string, product: Product): void {
  const shrunk = ([m, n, k]: Triple): Triple => [m / 4, n, k / 2];
  const single = product.single && shrunk(product.single);
  const config = product.constant
    ? { ...product.config, singleCoreM: single![0], singleCoreK: single![2] }
    : product.config;
  productLaunch(name, product);
  productLaunch(`${name} small`, {
    ...product,
    shape: shrunk(product.shape),
    single,
    config,
  });
}

function steps(stepKa: number, stepKb: number, depthA1 = 2 * stepKa, depthB1 = 2 * stepKb): Partial<TCubeTiling> {
  return { stepM: 1, stepN: 1, stepKa, stepKb, depthA1, depthB1 };
}

function mdlFor([singleCoreM, singleCoreN, singleCoreK]: Triple) {
  return GetMMConfig(MatmulConfigMode.CONFIG_MDL, {
    singleCoreM,
    singleCoreN,
    singleCoreK,
    basicM: 128,
    basicN: 256,
    basicK: 64,
  });
}

const base: Triple = [128, 256, 64];

// The single-core runs compute a corner of C. The full runs reuse each input at least 32 times, so L2 starts warm.
const NORM = { sample: true, base, config: CFG_NORM, tiling: steps(1, 1, 1, 1) };
productLaunch("matmul-0-single-core-base64", {
  ...NORM,
  shape: [1024, 1024, 8192],
  base: [64, 64, 64],
  blockDim: 1,
  warmL2: true,
});
productLaunch("matmul-1-single-core-base128x256", { ...NORM, shape: [2048, 2048, 8192], blockDim: 1, warmL2: true });

const FULL = { sample: true, base, shape: [8192, 8192, 8192] as Triple, blockDim: 24 };
const HALVES = { ...FULL, single: [1024, 1536, 8192] as Triple, rounds: 2, tiling: steps(8, 4) };
largeLaunch("matmul-2-split-2x12", { ...NORM, ...FULL, single: [4096, 683, 8192] });
largeLaunch("matmul-4-mdl", { ...FULL, single: [2048, 1536, 8192], config: CFG_MDL, tiling: steps(2, 4) });
largeLaunch("matmul-6-mdl-l2-split", { ...HALVES, config: CFG_MDL });
largeLaunch("matmul-7-mdl-constant-tiling", { ...HALVES, config: mdlFor(HALVES.single), constant: true });
largeLaunch("matmul-8-mdl-unitflag", {
  ...HALVES,
  config: { ...mdlFor(HALVES.single), enUnitFlag: true },
  constant: true,
});

// The guide names no chip. It has 20 cores, as 910B3 has.
const TUNED = { shape: [4096, 5120, 4096] as Triple, mix: true, chip: "Ascend910B3", blockDim: 20, config: CFG_NORM };
largeLaunch("tiling-4-cores", { ...TUNED, base: [64, 64, 256], blockDim: 4 });
largeLaunch("tiling-20-cores", { ...TUNED, base: [64, 64, 256] });
largeLaunch("tiling-base-128x256", { ...TUNED, base });
largeLaunch("tiling-mdl", { ...TUNED, base, config: CFG_MDL });

function wide(k: number, singleCoreN = 1280): Product {
  return {
    shape: [128, 30720, k],
    single: [128, singleCoreN, k],
    base,
    blockDim: 24,
    config: CFG_MDL,
    tiling: steps(4, 4),
  };
}

productLaunch("tiling-run-time", wide(64));
productLaunch("tiling-constant", { ...wide(64), config: mdlFor([128, 1280, 64]), constant: true });
productLaunch("guide-mix-mode", { ...wide(64, 640), config: CFG_NORM, mix: true });
productLaunch("guide-cube-only", { ...wide(64), config: CFG_NORM });
productLaunch("guide-norm-k1024", { ...wide(1024), config: CFG_NORM });
productLaunch("guide-mdl-k1024", wide(1024));

const PRELOAD: Product = {
  shape: [128, 24576, 512],
  single: [128, 1024, 512],
  base: [128, 128, 64],
  blockDim: 24,
  config: CFG_MDL,
  tiling: steps(8, 8, 8, 16),
};
productLaunch("guide-preload-off", PRELOAD);
productLaunch("guide-preload-on", { ...PRELOAD, config: { ...CFG_MDL, doMTE2Preload: 2 } });

const SHARE: Product = {
  shape: [64, 256, 384],
  single: [32, 256, 384],
  base: [32, 256, 64],
  blockDim: 1,
  mix: true,
  chip: "Ascend910B3",
  config: CFG_NORM,
  tiling: steps(6, 6, 6, 6),
};
productLaunch("guide-ibshare-b-off", SHARE);
productLaunch("guide-ibshare-b-on", { ...SHARE, config: GetIBShareNormConfig(), sharesB: true });

const DEEP: Product = { shape: [768, 2048, 6144], single: [128, 512, 6144], base, blockDim: 24, config: CFG_MDL };
productLaunch("guide-k-reorder-off", DEEP);
productLaunch("guide-k-reorder-on", { ...DEEP, config: { ...CFG_MDL, enableKdimReorderLoad: true } });

productLaunch("guide-unaligned-nd2nz-inline", {
  shape: [1024, 4095, 1024],
  single: [128, 1408, 1024],
  base,
  blockDim: 24,
  config: CFG_MDL,
  tiling: steps(4, 4),
});
