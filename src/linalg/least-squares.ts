/** Minimum-norm least squares with a matrix cut down to a given rank: x = Aᵣ⁺·b. */
import { EPSILON } from "../core/complex.ts";
import { largestSingularValue, smallestSingularPair } from "./extremes.ts";
import {
  adjointTimes,
  block,
  columnsOf,
  entry,
  fromColumns,
  fromRows,
  type Matrix,
  row,
  rowsOf,
  times,
  zeros,
} from "./matrix.ts";
import { type Qr, qr, solveUpper, unpivot } from "./qr.ts";
import { rightBasis, singularTriples, svd } from "./svd.ts";
import {
  addMultiple,
  concatenate,
  conjugate,
  difference,
  givens,
  isReal,
  maxNorm,
  norm,
  projectOut,
  rotate,
  scaled,
  type Vector,
  weighted,
} from "./vector.ts";

/** A·x = b after one decomposition, ready to be solved at any rank. */
export interface Spectrum {
  /** The min(rows, columns) singular values, largest first. */
  readonly sigma: readonly number[];
  /** Aᵣ⁺·b. Singular values of zero are left out. */
  solve(rank: number): Vector;
  /** An orthonormal basis of the kernel of Aᵣ. */
  kernel(rank: number): Vector[];
}

function spectrumOf(factored: Qr, b: Vector): Spectrum {
  const { rows, columns } = factored.r;
  const triples = singularTriples(factored, { rows, columns: 1, data: factored.qAdjointTimes(b) });
  return {
    sigma: triples.map(({ sigma }) => sigma),
    solve(rank) {
      const x = new Float64Array(2 * columns);
      for (const { sigma, v, carried } of triples.slice(0, rank))
        if (sigma > 0) addMultiple(x, [carried[0] / sigma, carried[1] / sigma], v);
      return x;
    },
    kernel: (rank) => (rank === columns ? [] : rightBasis(triples, columns).slice(rank)),
  };
}

export const spectrum = (a: Matrix, b: Vector): Spectrum => spectrumOf(qr(a, { pivot: true }), b);

/** A decomposition that serves any number of right sides. */
export interface DampedSolver extends Omit<Spectrum, "solve"> {
  /** The x that minimizes ‖A·x − b‖² + damping²·‖x‖². */
  solve(b: Vector, damping: number): Vector;
}

export function dampedSolver(a: Matrix): DampedSolver {
  const { u, sigma, v } = svd(a);
  return {
    sigma,
    solve(b, damping) {
      const gains = sigma.map((value) => value / (value * value + damping * damping));
      return times(block(v, 0, 0, v.rows, sigma.length), weighted(adjointTimes(u, b), gains));
    },
    kernel: (rank) => columnsOf(v).slice(rank),
  };
}

/** How many singular values stand above the rounding of the decomposition. */
export function roundingRank(sigma: readonly number[]): number {
  return sigma.filter((value) => value > EPSILON * Math.sqrt(sigma.length) * sigma[0]).length;
}

/** σ₁, σᵣ and σᵣ₊₁, each 0 where there is none. */
export interface Extremes {
  largest: number;
  kept: number;
  dropped: number;
}

export function extremesOf(sigma: readonly number[], rank: number): Extremes {
  return { largest: sigma[0] ?? 0, kept: sigma[rank - 1] ?? 0, dropped: sigma[rank] ?? 0 };
}

/** A·x = b at one rank. */
export interface Truncation {
  readonly x: Vector;
  kernel(): Vector[];
  extremes(): Extremes;
}

/** Below this many singular values, all of them cost little more than the QR. */
const SMALL = 24;

/** The kernel from a pivoted QR is off by the square of σᵣ₊₁/σᵣ, so under this ratio it has six digits. */
const CLEAR_GAP = 1e-3;

/**
 * Solves at a known rank. A large matrix with a clear gap after σᵣ needs only its QR; any other takes the SVD.
 * Singular values that are zero to rounding are left out, even among the first `rank`.
 */
export function truncate(a: Matrix, b: Vector, rank: number): Truncation {
  const factored = qr(a, { pivot: true });
  const byQr = factored.r.rows >= SMALL && rank > 0 ? acrossGap(factored, b, rank) : undefined;
  if (byQr) return byQr;
  const { sigma, solve, kernel } = spectrumOf(factored, b);
  return {
    x: solve(Math.min(rank, roundingRank(sigma))),
    kernel: () => kernel(rank),
    extremes: () => extremesOf(sigma, rank),
  };
}

/** The minimum-norm least-squares solution, at full rank unless one is given. */
export function leastSquares(a: Matrix, b: Vector, rank = Math.min(a.rows, a.columns)): Vector {
  return truncate(a, b, rank).x;
}

/** Reads the kernel off R, and appends it to R as equations that hold x orthogonal to it. */
function acrossGap(factored: Qr, b: Vector, rank: number): Truncation | undefined {
  const { r, order } = factored;
  const size = r.columns;
  const weight = maxNorm(row(r, 0));
  const tail = norm(r.data.subarray(2 * rank * size));
  const isClear = (kept: number): boolean => tail < CLEAR_GAP * kept && kept > EPSILON * size * weight;
  if (!isClear(Math.hypot(...entry(r, rank - 1, rank - 1)))) return undefined;

  const basis = kernelOfTriangle(r, rank);
  const rhs = factored.qAdjointTimes(b);
  const stacked = zeros(size, size + 1);
  for (const [i, vector] of rowsOf(r).entries())
    row(stacked, i).set(concatenate([vector, rhs.subarray(2 * i, 2 * i + 2)]));
  // Weighted past σ₁, the new rows leave σᵣ as the smallest singular value.
  const heavy = 2 * norm(r.data);
  for (const vector of basis) appendRow(stacked, concatenate([scaled(conjugate(vector), heavy), new Float64Array(2)]));
  if (!isClear(smallestSingularPair(stacked, size, ROUGH_ROUNDS).sigma)) return undefined;

  const x = solveUpper(stacked, concatenate(rowsOf(stacked).map((vector) => vector.subarray(2 * size))), size);
  return {
    x: unpivot(projectOut(x, basis), order),
    kernel: () => basis.map((vector) => unpivot(vector, order)),
    extremes: () => ({
      largest: largestSingularValue(r),
      kept: smallestSingularPair(stacked, size).sigma,
      dropped: largestSingularValue(
        fromRows(
          rowsOf(r)
            .slice(rank)
            .map((v) => projectOnto(v, basis)),
          size,
        ),
      ),
    }),
  };
}

/** Inverse iteration has the order of magnitude after this many rounds. */
const ROUGH_ROUNDS = 2;

/** A row of a matrix, restricted to the span of the orthonormal `basis`. */
function projectOnto(vector: Vector, basis: readonly Vector[]): Vector {
  return difference(vector, projectOut(vector, basis.map(conjugate)));
}

/** An orthonormal basis of the kernel of the first `rank` rows of R. */
function kernelOfTriangle(r: Matrix, rank: number): Vector[] {
  if (rank === r.columns) return [];
  const spanning = columnsOf(r)
    .slice(rank)
    .map((free, j) => {
      const vector = new Float64Array(2 * r.columns);
      vector.set(solveUpper(r, free, rank));
      vector[2 * (rank + j)] = -1;
      return vector;
    });
  return columnsOf(qr(fromColumns(spanning, r.columns)).q());
}

/** Rotates one more row into an upper triangular matrix, in place. */
function appendRow(triangle: Matrix, extra: Vector): void {
  const real = isReal(extra) && isReal(triangle.data);
  for (let i = 0; i < triangle.rows; i++) {
    const [c, s] = givens(entry(triangle, i, i), [extra[2 * i], extra[2 * i + 1]]);
    rotate(row(triangle, i), extra, c, s, real, 2 * i);
  }
}
