/** The inputs of the matrix benchmarks, and checks of their answers by the host's own plain arithmetic. */
import { Random } from "../core/random.ts";
import type { MatrixBatch, SvdBatch } from "../engine/matrices.ts";
import { adjoint, identity, type Matrix, multiply, rescale } from "../linalg/matrix.ts";

/** How many items of a run are checked, spread from its first to its last. */
const CHECKED = 8;

/** Square matrices with entries uniform in the square of side 2, in the precision that the backend computes in. */
export function randomMatrices(side: number, count: number, kind: "cpu" | "gpu", seed: number): MatrixBatch {
  const random = new Random(seed);
  const data = new (kind === "gpu" ? Float32Array : Float64Array)(2 * side * side * count);
  for (let i = 0; i < data.length; i++) data[i] = 2 * random.uniform() - 1;
  return { rows: side, columns: side, count, data };
}

/** The largest of `error` over a spread of the places from 0 to `count` − 1. */
export function spotCheck(count: number, error: (place: number) => number, checked = CHECKED): number {
  return Math.max(...Array.from({ length: checked }, (_, i) => error(Math.round((i * (count - 1)) / (checked - 1)))));
}

function matrixAt({ rows, columns, data }: MatrixBatch, place: number): Matrix {
  const stride = 2 * rows * columns;
  return { rows, columns, data: new Float64Array(data.subarray(place * stride, (place + 1) * stride)) };
}

function distance(a: Matrix, b: Matrix): number {
  return a.data.reduce((most, value, i) => Math.max(most, Math.abs(value - b.data[i])), 0);
}

/** The error in A = UΣVᴴ, relative to σ₁, and in UᴴU = VᴴV = I. */
export function svdError(matrices: MatrixBatch, result: SvdBatch): number {
  if (result.converged.includes(0)) return Number.POSITIVE_INFINITY;
  const k = result.u.columns;
  return spotCheck(matrices.count, (place) => {
    const [u, v] = [matrixAt(result.u, place), matrixAt(result.v, place)];
    const sigma = result.sigma.subarray(place * k, (place + 1) * k);
    return Math.max(
      distance(matrixAt(matrices, place), multiply(rescale(u, undefined, sigma), adjoint(v))) / sigma[0],
      ...[u, v].map((basis) => distance(multiply(adjoint(basis), basis), identity(k))),
    );
  });
}

export function productError(a: MatrixBatch, b: MatrixBatch, c: MatrixBatch): number {
  return spotCheck(a.count, (place) => distance(matrixAt(c, place), multiply(matrixAt(a, place), matrixAt(b, place))));
}
