// Whole `ascendc run` processes, against NumPy.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { DIST } from "../../scripts/support/paths";
import { ADD, MATMUL, secondsOf, sideBySide, type Figure } from "./measure";

const ROUNDS = 3;

const NUMPY_ADD = `import numpy as np
x, y = (np.random.uniform(-100, 100, 8192 * 8192).astype(np.float16) for _ in range(2))
z = x + y`;

const NUMPY_MATMUL = `import numpy as np, time
a, b = np.random.rand(4096, 4096).astype(np.float32), np.random.rand(4096, 5120).astype(np.float32)
start = time.perf_counter()
c = a @ b
print(time.perf_counter() - start)`;

/** Debian's python3-numpy belongs to the system's Python, which need not be the first on the PATH. */
const PYTHON = process.env.PYTHON ?? (existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3");

function python(script: string): string {
  // These two pin OpenBLAS to a slower kernel.
  const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  return execFileSync(PYTHON, ["-c", script], { env, encoding: "utf8" });
}

/** A launch that fails makes the command exit with 1, which throws here. */
function run(file: string, launch: string): Promise<number> {
  return secondsOf(() =>
    execFileSync(process.execPath, [join(DIST, "cli.js"), "run", file, "--launch", launch], { stdio: "ignore" }),
  );
}

export async function measureWholeRuns(): Promise<Figure[]> {
  const add = await sideBySide(
    ROUNDS,
    () => run(ADD, "large"),
    () => secondsOf(() => python(NUMPY_ADD)),
  );
  const matmul = await sideBySide(
    ROUNDS,
    () => run(MATMUL, "base 128x256"),
    () => Number(python(NUMPY_MATMUL)),
  );
  const figure = (work: string, [ours, numpy]: number[], atMost: number): Figure => ({
    ...{ work, measured: `${ours.toFixed(2)} s; NumPy ${numpy.toFixed(2)} s` },
    ...{ value: ours / numpy, unit: "×", target: { atMost } },
  });
  return [figure('`run` of add\'s "large"', add, 1), figure('`run` of matmul\'s "base 128x256"', matmul, 10)];
}
