/** Gaussian elimination at any precision. */
import type { Steps } from "../core/steps.ts";
import { type Arithmetic, isOrigin, minus, negated, ORIGIN, type Precise } from "./precise.ts";

export type PreciseMatrix = readonly (readonly Precise[])[];

/** P·A·Q = L·U, as far as there are pivots. */
export class Factors {
  /** The rows and the columns of A, those of the pivots first. */
  readonly rows: number[];
  readonly columns: number[];
  /** log₂ of each pivot, and last of the largest entry that was left when the elimination stopped. */
  readonly pivots: number[] = [];
  rank = 0;
  readonly #entries: Precise[][];
  readonly #divisions: ((z: Precise) => Precise)[] = [];

  constructor(
    readonly arithmetic: Arithmetic,
    matrix: PreciseMatrix,
  ) {
    this.#entries = matrix.map((row) => [...row]);
    this.rows = [...matrix.keys()];
    this.columns = [...matrix[0].keys()];
  }

  /**
   * Without `negligible`, pivots come from one column at a time, which picks independent rows of a tall matrix. With it,
   * they come from everywhere until all that is left is below 2^`negligible`, which reveals the rank.
   */
  *eliminate(negligible?: number): Steps<this> {
    const { arithmetic, rows, columns } = this;
    for (let k = 0; k < Math.min(rows.length, columns.length); k++) {
      let best = { size: Number.NEGATIVE_INFINITY, i: k, j: k };
      for (let i = k; i < rows.length; i++) {
        for (let j = k; j < (negligible === undefined ? k + 1 : columns.length); j++) {
          const size = arithmetic.size(this.#entries[rows[i]][columns[j]]);
          if (size > best.size) best = { size, i, j };
        }
      }
      this.pivots.push(best.size);
      if (best.size <= (negligible ?? -arithmetic.bits)) break;
      [rows[k], rows[best.i]] = [rows[best.i], rows[k]];
      [columns[k], columns[best.j]] = [columns[best.j], columns[k]];
      const pivotRow = this.#entries[rows[k]];
      const divide = arithmetic.divisionBy(pivotRow[columns[k]]);
      this.#divisions.push(divide);
      const filled = columns.slice(k + 1).filter((j) => !isOrigin(pivotRow[j]));
      for (const i of rows.slice(k + 1)) {
        const row = this.#entries[i];
        if (isOrigin(row[columns[k]])) continue;
        const factor = divide(row[columns[k]]);
        row[columns[k]] = factor;
        for (const j of filled) row[j] = minus(row[j], arithmetic.mul(factor, pivotRow[j]));
      }
      this.rank++;
      yield;
    }
    return this;
  }

  /** `value` less the products of a stretch of row k with `x`, which is in the order of the pivots. */
  #less(value: Precise, k: number, x: readonly Precise[], from: number, to: number): Precise {
    const row = this.#entries[this.rows[k]];
    let rest = value;
    for (let j = from; j < to; j++) {
      const entry = row[this.columns[j]];
      if (!isOrigin(entry)) rest = minus(rest, this.arithmetic.mul(entry, x[j]));
    }
    return rest;
  }

  #backSubstitute(y: Precise[]): Precise[] {
    const x = this.columns.map(() => ORIGIN);
    for (let k = this.rank - 1; k >= 0; k--) {
      y[k] = this.#divisions[k](this.#less(y[k], k, y, k + 1, this.rank));
      x[this.columns[k]] = y[k];
    }
    return x;
  }

  /** Solves A·x = b in the rows of the pivots. */
  solve(b: readonly Precise[]): Precise[] {
    const y: Precise[] = [];
    for (let k = 0; k < this.rank; k++) y.push(this.#less(b[this.rows[k]], k, y, 0, k));
    return this.#backSubstitute(y);
  }

  /** A basis of the kernel: for each column without a pivot, the vector that is 1 there and 0 in the other such columns. */
  kernel(): { free: number; vector: Precise[] }[] {
    return this.columns.slice(this.rank).map((free) => {
      const vector = this.#backSubstitute(this.rows.slice(0, this.rank).map((i) => negated(this.#entries[i][free])));
      vector[free] = this.arithmetic.one;
      return { free, vector };
    });
  }
}
