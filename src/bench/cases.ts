/** What `benchmark` measures. The matrix cases reuse their result arrays, as a caller in a loop would. */
import { deinterleave } from "../core/complex.ts";
import type { MatrixBatch, SvdBatch } from "../engine/matrices.ts";
import { matmul } from "../kernels/matmul.ts";
import { svd } from "../kernels/svd.ts";
import { sample } from "../sample/sample.ts";
import { solve } from "../solve/solve.ts";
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
      let out: SvdBatch | undefined;
      return async () => {
        const result = await svd(matrices, { ...settings, out });
        out = result;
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
      let out: MatrixBatch | undefined;
      return async () => {
        const c = await matmul(a, b, { ...settings, out });
        out = c;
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

/** `degrees` has an entry for each component, and a 1 for each isolated point. */
function solveCase(subject: string, system: BenchmarkSystem, degrees: number[]): BenchmarkCase {
  const workload = (settings: Settings): Workload => ({
    least: 1,
    most: 1,
    tolerance: RESIDUAL_TOLERANCE,
    prepare: () => async () => {
      const { components, isolated, backend } = await solve(system.equations, settings);
      const groups = [...components.map(({ witness }) => witness.points), ...isolated.map(({ x }) => [x])];
      const error = (): number =>
        `${groups.map((points) => points.length)}` === `${degrees}`
          ? Math.max(...groups.flat().map((x) => relativeResidual(system, x)))
          : Number.POSITIVE_INFINITY;
      return { items: 1, backend, error };
    },
  });
  return { work: "solve", subject, unit: "systems", workload };
}

export function benchmarkCases(): BenchmarkCase[] {
  return [
    ...[4, 8, 16, 32, 64].map(svdCase),
    ...[8, 16, 32, 64].map(productCase),
    sampleCase("torus", TORUS),
    sampleCase("cyclic-5", cyclic(5)),
    sampleCase("orthogonal-3", ORTHOGONAL),
    solveCase("cyclic-5", cyclic(5), new Array(70).fill(1)),
    solveCase("torus", TORUS, [4]),
  ];
}
