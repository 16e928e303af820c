/** What `benchmark` measures. */
import { deinterleave } from "../core/complex.ts";
import { matmul } from "../kernels/matmul.ts";
import { svd } from "../kernels/svd.ts";
import { sample } from "../sample/sample.ts";
import { productError, randomMatrices, spotCheck, svdError } from "./matrices.ts";
import type { Workload } from "./measure.ts";
import { type BenchmarkSystem, cyclic, ORTHOGONAL, relativeResidual, TORUS } from "./systems.ts";

export interface Settings {
  backend: "cpu" | "gpu";
  seed: number;
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
}

export interface BenchmarkCase {
  work: string;
  subject: string;
  unit: string;
  workload(settings: Settings): Workload;
}

const EPSILON = { cpu: 2 ** -52, gpu: 2 ** -23 };
/** Entries in one operand of the largest run, which keeps a benchmark within a few hundred megabytes. */
const MOST_ENTRIES = 2 ** 22;
const MOST_POINTS = 2 ** 21;
const RESIDUAL_TOLERANCE = 1e-12;
const CHECKED_POINTS = 200;

function matrixLimits(side: number, { backend }: Settings): Omit<Workload, "prepare"> {
  // The first run is large enough to compile the kernel that the timed runs will use.
  return { least: side <= 16 ? 1024 : 4, most: MOST_ENTRIES / side ** 2, tolerance: 8 * side * EPSILON[backend] };
}

function svdCase(side: number): BenchmarkCase {
  const workload = (settings: Settings): Workload => ({
    ...matrixLimits(side, settings),
    prepare(count) {
      const matrices = randomMatrices(side, count, settings.backend, settings.seed);
      return async () => {
        const result = await svd(matrices, settings);
        return { items: count, backend: result.backend, error: () => svdError(matrices, result) };
      };
    },
  });
  return { work: "svd", subject: `${side}x${side}`, unit: "matrices", workload };
}

function productCase(side: number): BenchmarkCase {
  const workload = (settings: Settings): Workload => ({
    ...matrixLimits(side, settings),
    prepare(count) {
      const [a, b] = [0, 1].map((i) => randomMatrices(side, count, settings.backend, settings.seed + i));
      return async () => {
        const c = await matmul(a, b, settings);
        return { items: count, backend: c.backend, error: () => productError(a, b, c) };
      };
    },
  });
  return { work: "matmul", subject: `${side}x${side}`, unit: "matrices", workload };
}

function sampleCase(subject: string, system: BenchmarkSystem): BenchmarkCase {
  const workload = (settings: Settings): Workload => ({
    least: 1000,
    most: MOST_POINTS,
    tolerance: RESIDUAL_TOLERANCE,
    prepare: (count) => async () => {
      const points = await sample(system.equations, { ...settings, count, dimension: system.dimension });
      const n = points.variables.length;
      const residual = (place: number): number => relativeResidual(system, deinterleave(points.x, place * n, n));
      const error = (): number =>
        points.count === count ? spotCheck(count, residual, CHECKED_POINTS) : Number.POSITIVE_INFINITY;
      return { items: points.count, backend: points.backend, error };
    },
  });
  return { work: "sample", subject, unit: "points", workload };
}

export function benchmarkCases(): BenchmarkCase[] {
  return [
    ...[4, 8, 16, 32, 64].map(svdCase),
    ...[8, 16, 32, 64].map(productCase),
    sampleCase("torus", TORUS),
    sampleCase("cyclic-5", cyclic(5)),
    sampleCase("orthogonal-3", ORTHOGONAL),
  ];
}
