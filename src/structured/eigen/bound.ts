/** Error bars of eigenvalues. A change Δ of A moves one by ⟨G, Δ⟩ to first order, and each entry of Δ counts with its own error. */
import { abs, type Complex, conj, deinterleave, div, EPSILON, mul } from "../../core/complex.ts";
import { adjoint, block, identity, type Matrix, multiply, tabulate } from "../../linalg/matrix.ts";
import { qr, solveUpperAdjoint } from "../../linalg/qr.ts";
import { difference, inner, moduli, norm, scaled, type Vector } from "../../linalg/vector.ts";
import { type JordanFit, jacobianAt } from "./jordan-fit.ts";
import { reachAlong } from "./measured-matrix.ts";
import { type Cluster, minusDiagonal } from "./spectrum.ts";
import { total } from "./staircase.ts";

/** The matrix G of the size of A for which ⟨G, Δ⟩ = ⟨g, Yᴴ·Δ·X⟩. */
export const pulledBack = ({ x, y }: Cluster, g: Matrix): Matrix => multiply(y, multiply(g, adjoint(x)));

/** The gradient by B for one by the equations of a fit, which are the first columns of Uᴴ·B·U. */
export function fromEquations({ basis }: JordanFit, weights: Vector): Matrix {
  const columns = weights.length / 2 / basis.rows;
  const leading = block(basis, 0, 0, basis.rows, columns);
  return multiply(basis, multiply({ rows: basis.rows, columns, data: weights }, adjoint(leading)));
}

/** The gradient by B of the value of part k, along the matrices that have the fit's structure. */
function partGradient(fit: JordanFit, k: number): Matrix {
  const { r, qTimes } = qr(jacobianAt(fit));
  const response = solveUpperAdjoint(r, new Float64Array(2 * r.columns).with(2 * k, 1));
  return fromEquations(fit, scaled(qTimes(response), -1));
}

/** The gradient w·vᴴ/(vᴴ·w) of a simple eigenvalue, where v and w are its right and left eigenvectors. */
function simpleGradient(b: Matrix, value: Complex): Matrix {
  const shifted = minusDiagonal(b, value);
  const [w, v] = [shifted, adjoint(shifted)].map((matrix) => qr(matrix, { pivot: true }).q(b.rows - 1, b.rows).data);
  const [left, right] = [deinterleave(w), deinterleave(v)];
  const overlap = inner(v, w);
  return tabulate(b.rows, b.rows, (i, j) => div(mul(left[i], conj(right[j])), overlap));
}

/**
 * About what the other eigenvalues add to the change of B, in second order: Yᴴ·Δ·S·Δ·X with the reduced resolvent S.
 * It is all that there is where the errors couple the cluster to the others and leave its own entries alone.
 */
export function coupling({ x, y, errors, gap }: Cluster): number {
  if (gap === Infinity) return 0;
  const n = x.rows;
  const lengthsOf = ({ data, columns }: Matrix): number[] =>
    Array.from({ length: n }, (_, i) => norm(data.subarray(2 * i * columns, 2 * (i + 1) * columns)));
  const [right, left] = [lengthsOf(x), lengthsOf(y)];
  // The entries of I − X·Yᴴ, which keeps only what leaves the cluster.
  const outside = moduli(difference(identity(n).data, multiply(x, adjoint(y)).data));
  const leaving = (sizes: readonly number[], at: (i: number, j: number) => number): number => {
    const through = (matrix: Float64Array, v: readonly number[]): number[] =>
      v.map((_, i) => v.reduce((sum, size, j) => sum + matrix[at(i, j)] * size, 0));
    return Math.hypot(...through(outside, through(errors, sizes)));
  };
  return (leaving(right, (i, j) => i * n + j) * leaving(left, (i, j) => j * n + i)) / gap;
}

/** Each simple eigenvalue of a cluster takes two factorizations of B, so those of a larger one get the bar of the whole. */
const MAX_SEPARATE = 48;

/** Undefined where it would take too long. */
function gradientOf({ b }: Cluster, fit: JordanFit, k: number, value: Complex): Matrix | undefined {
  const size = k < fit.parts.length ? total(fit.parts[k].weyr) : 1;
  // The mean of all the eigenvalues of B is its trace over its size, whatever the blocks.
  if (size === b.rows) return tabulate(size, size, (i, j) => (i === j ? 1 / size : 0));
  if (size > 1) return fit.isRefined ? partGradient(fit, k) : undefined;
  return b.rows <= MAX_SEPARATE ? simpleGradient(fit.nearest, value) : undefined;
}

/** The bar of eigenvalue k of a fit, where those of its remainder follow its parts. */
export function eigenvalueBound(cluster: Cluster, fit: JordanFit, k: number, value: Complex): number {
  const { b, errors, rounding } = cluster;
  const gradient = gradientOf(cluster, fit, k, value);
  // No eigenvalue of B + Yᴴ·Δ·X is farther from the value than this.
  const spread = norm(minusDiagonal(b, value).data) + norm(errors) * norm(cluster.y.data);
  if (!gradient) return spread;
  const moved = abs(inner(gradient.data, difference(b.data, fit.nearest.data)));
  const first =
    fit.weighted?.reach(gradient) ?? moved + reachAlong(errors, moduli(pulledBack(cluster, gradient).data), 1);
  const second = norm(gradient.data) * (2 * coupling(cluster) + EPSILON * norm(b.data));
  return Math.min(spread, Math.max(1, fit.misfit) * first) + second + rounding;
}
