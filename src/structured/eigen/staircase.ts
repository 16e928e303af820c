/**
 * Jordan structure by unitary steps. The Weyr characteristic of an eigenvalue lists how much the kernel of (B − λ)ʲ
 * grows with j; it is the conjugate partition of the block sizes.
 */
import type { Complex } from "../../core/complex.ts";
import { adjoint, block, columnsOf, fromColumns, identity, type Matrix, multiply } from "../../linalg/matrix.ts";
import { svd } from "../../linalg/svd.ts";
import { minusDiagonal } from "./spectrum.ts";

export interface JordanPart {
  value: Complex;
  weyr: number[];
}

export const total = (sizes: readonly number[]): number => sizes.reduce((sum, size) => sum + size, 0);

/** Turns block sizes into the Weyr characteristic, and back. Both fall. */
export function conjugatePartition(sizes: readonly number[]): number[] {
  return Array.from({ length: Math.max(...sizes) }, (_, j) => sizes.filter((size) => size > j).length);
}

/** The number of conditions that a matrix must meet to have the parts. More is more degenerate. */
export const codimension = (parts: readonly JordanPart[]): number =>
  total(parts.map(({ weyr }) => total(weyr.map((size) => size * size)) - 1));

/** A unitary U, built up step by step, for which the first columns of Uᴴ·B·U are nearly block triangular. */
class Staircase {
  readonly #done: Float64Array[] = [];
  /** The columns of U that are still open, and B on them. */
  #rest: Matrix;
  #b: Matrix;

  constructor(b: Matrix) {
    this.#b = b;
    this.#rest = identity(b.rows);
  }

  /** Sets aside the near kernel of what is left of B − λ. `choose` gets the singular values and says how large it is. */
  step(value: Complex, choose: (sigma: readonly number[]) => number): number {
    const { sigma, v } = svd(minusDiagonal(this.#b, value));
    const size = choose(sigma);
    const kept = block(v, 0, 0, v.rows, v.columns - size);
    this.#done.push(...columnsOf(multiply(this.#rest, block(v, 0, kept.columns, v.rows, size))));
    this.#rest = multiply(this.#rest, kept);
    this.#b = multiply(adjoint(kept), multiply(this.#b, kept));
    return size;
  }

  get unitary(): Matrix {
    return fromColumns([...this.#done, ...columnsOf(this.#rest)], this.#rest.rows);
  }
}

export function staircaseFor(b: Matrix, parts: readonly JordanPart[]): Matrix {
  const staircase = new Staircase(b);
  for (const { value, weyr } of parts) for (const size of weyr) staircase.step(value, () => size);
  return staircase.unitary;
}

/** The Weyr characteristic when singular values count as zero up to `first` in the first step, and `later` after it. */
export function weyrAt(b: Matrix, value: Complex, multiplicity: number, first: number, later: number): number[] {
  const staircase = new Staircase(b);
  const weyr: number[] = [];
  for (let left = multiplicity, most = multiplicity; left > 0; left -= most) {
    const threshold = weyr.length === 0 ? first : later;
    const limit = Math.min(most, left);
    const choose = (sigma: readonly number[]): number =>
      Math.max(1, Math.min(limit, sigma.filter((s) => s <= threshold).length));
    most = limit === 1 ? 1 : staircase.step(value, choose);
    weyr.push(most);
  }
  return weyr;
}
