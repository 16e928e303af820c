/**
 * The singular value decomposition by one-sided Jacobi, after a pivoted QR. The rows of R are rotated until they are
 * orthogonal; row i is then σᵢvᵢᴴ. Small singular values of a badly scaled matrix keep their relative accuracy.
 */
import { EPSILON } from "../core/complex.ts";
import { columnsOf, fromColumns, identity, type Matrix, row, rowsOf } from "./matrix.ts";
import { complement, type Qr, qr, unpivot } from "./qr.ts";
import { concatenate, conjugate, inner, isReal, largestPart, norm, rotate, scaled, type Vector } from "./vector.ts";

/** Convergence is quadratic and takes under a dozen sweeps; only NaN gets this far. */
const MAX_SWEEPS = 40;

/** A row this short beside the largest entry counts as zero: products of squares of such rows would underflow. */
const NEGLIGIBLE_ROW = 1e-70;

/** Rotates whole rows in place until their first `slots` slots are orthogonal. */
function orthogonalize(rows: Vector[], slots: number): void {
  const real = rows.every(isReal);
  const tolerance = EPSILON ** 2 * Math.max(4, slots);
  const square = (vector: Vector): number => inner(vector, vector, real, 0, slots)[0];
  for (let sweep = 0, moved = true; moved && sweep < MAX_SWEEPS; sweep++) {
    moved = false;
    const squares = rows.map(square);
    for (let p = 0; p < rows.length; p++) {
      for (let q = p + 1; q < rows.length; q++) {
        if (Math.min(squares[p], squares[q]) < NEGLIGIBLE_ROW ** 2) continue;
        const overlap = inner(rows[q], rows[p], real, 0, slots);
        const overlapSquared = overlap[0] ** 2 + overlap[1] ** 2;
        if (!(overlapSquared > tolerance * squares[p] * squares[q])) continue;
        moved = true;
        const half = (squares[p] - squares[q]) / 2;
        const slope = (half < 0 ? -1 : 1) / (Math.abs(half) + Math.sqrt(half * half + overlapSquared));
        const c = 1 / Math.sqrt(1 + slope * slope * overlapSquared);
        rotate(rows[p], rows[q], c, [c * slope * overlap[0], c * slope * overlap[1]], real);
        const gain = slope * overlapSquared;
        // A length that loses most of itself is measured again, since the subtraction would cancel.
        squares[p] = -gain > squares[p] / 2 ? square(rows[p]) : squares[p] + gain;
        squares[q] = gain > squares[q] / 2 ? square(rows[q]) : squares[q] - gain;
      }
    }
  }
}

/** One singular value, its right vector, and its left vector's inner products with the columns that rode along. */
export interface SingularTriple {
  sigma: number;
  /** Meaningless where `sigma` is zero. */
  v: Vector;
  carried: Vector;
}

/** The singular triples of a factored matrix, largest first. Row i of `carried` rides along with row i of R. */
export function singularTriples({ r, order }: Qr, carried?: Matrix): SingularTriple[] {
  const slots = 2 * r.columns;
  const unit = largestPart(r.data) || 1;
  const rows = rowsOf(r).map((vector, i) => {
    const shrunk = vector.map((part) => part / unit);
    return carried ? concatenate([shrunk, row(carried, i)]) : shrunk;
  });
  orthogonalize(rows, slots);
  const triples = rows.map((vector) => {
    const head = vector.subarray(0, slots);
    const length = norm(head);
    const v = unpivot(conjugate(scaled(head, 1 / length)), order);
    return { sigma: length < NEGLIGIBLE_ROW ? 0 : length * unit, v, carried: vector.subarray(slots) };
  });
  return triples.sort((a, b) => b.sigma - a.sigma);
}

/** The min(rows, columns) singular values, largest first. */
export function singularValues(a: Matrix): number[] {
  return singularTriples(qr(a, { pivot: true })).map(({ sigma }) => sigma);
}

/** The right vectors of the triples that have one, and then the rest of an orthonormal basis of the whole space. */
export function rightBasis(triples: readonly SingularTriple[], size: number): Vector[] {
  const known = triples.filter(({ sigma }) => sigma > 0).map(({ v }) => v);
  return known.length === size ? known : [...known, ...columnsOf(complement(fromColumns(known, size)))];
}

/** A = U·diag(σ)·Vᴴ with k = min(rows, columns). */
export interface Svd {
  /** rows × k, with orthonormal columns. */
  u: Matrix;
  /** k values, largest first. */
  sigma: number[];
  /** columns × columns and unitary, so its last columns span the kernel of a wide matrix too. */
  v: Matrix;
}

export function svd(a: Matrix): Svd {
  const factored = qr(a, { pivot: true });
  const triples = singularTriples(factored, identity(factored.r.rows));
  const left = triples.map(({ carried }) => factored.qTimes(conjugate(carried)));
  return {
    u: fromColumns(left, a.rows),
    sigma: triples.map(({ sigma }) => sigma),
    v: fromColumns(rightBasis(triples, a.columns), a.columns),
  };
}

/** An orthonormal basis, as columns, of the kernel of the nearest matrix of the given rank. */
export function kernel(a: Matrix, rank: number): Matrix {
  return fromColumns(rightBasis(singularTriples(qr(a, { pivot: true })), a.columns).slice(rank), a.columns);
}
