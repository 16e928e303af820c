/**
 * The step δ = Aᵣ⁺g as straight-line code, in which entries that are identically zero cost nothing. To need no branch
 * it fixes its pivots in advance and squares the condition, so it also says how far it can be trusted.
 */
import type { Assembler } from "./assembler.ts";
import {
  columnsOf,
  conjugateProduct,
  difference,
  innerProduct,
  isZeroPair,
  type Pair,
  product,
  type Rows,
  scaled,
  squaredModulus,
  squaredNorm,
  sum,
  ZERO_PAIR,
} from "./pairs.ts";
import { ZERO_VALUE } from "./routine.ts";

export interface Solution {
  x: Pair[];
  /** About the factor by which rounding errors were magnified; not finite if a pivot vanished. */
  strain: number;
}

export interface Step extends Solution {
  /** The squared norm of the part of g that the step removes, unless that is all of it. */
  removed?: number;
}

export type Pivot = readonly [row: number, column: number];

export class SparseSolver {
  readonly #code: Assembler;
  readonly #one: number;

  /** `one` is a value that holds 1. `pivots` are for a square matrix, whose zeros otherwise choose them. */
  constructor(
    code: Assembler,
    one: number,
    readonly pivots?: readonly Pivot[],
  ) {
    this.#code = code;
    this.#one = one;
  }

  /** Undefined if the zeros of A alone keep its rank below a full `rank`. */
  step(a: Rows, g: readonly Pair[], rank: number): Step | undefined {
    const [m, n] = [a.length, a[0].length];
    if (rank < Math.min(m, n)) return this.#truncated(a, g, rank);
    if (m > n) return this.#leastSquares(columnsOf(a), g);
    if (m === n) return this.#eliminate(a, g, false);
    const found = this.#eliminate(this.#gram(a, false), g, true);
    return found && { ...found, x: columnsOf(a).map((column) => innerProduct(this.#code, found.x, column)) };
  }

  #reciprocal(value: number): number {
    return this.#code.div(this.#one, value);
  }

  /** The inner products of the rows with each other: A·Aᴴ, or its conjugate. */
  #gram(rows: Rows, conjugated: boolean): Pair[][] {
    const code = this.#code;
    return rows.map((a, i) =>
      rows.map((b, j) => {
        if (i === j) return [squaredNorm(code, a), ZERO_VALUE];
        return conjugated ? innerProduct(code, b, a) : innerProduct(code, a, b);
      }),
    );
  }

  #leastSquares(columns: Rows, g: readonly Pair[]): Step | undefined {
    const sides = columns.map((column) => innerProduct(this.#code, g, column));
    const found = this.#eliminate(this.#gram(columns, true), sides, true);
    return found && { ...found, removed: innerProduct(this.#code, sides, found.x)[0] };
  }

  /** Gaussian elimination. Of a Hermitian matrix it reads only one half, and the other is dropped as dead code. */
  #eliminate(matrix: Rows, sides: readonly Pair[], hermitian: boolean): Solution | undefined {
    const code = this.#code;
    const n = matrix.length;
    const system = matrix.map((row, i) => [...row, sides[i]]);
    const [rows, columns] = [new Set(matrix.keys()), new Set([...matrix.keys(), n])];
    const reduced: { unknown: number; row: Pair[] }[] = [];
    let strain = this.#one;
    while (rows.size > 0) {
      const place = this.pivots?.[reduced.length] ?? sparsestPivot(system, rows, columns, hermitian);
      if (!place) return undefined;
      const [p, q] = place;
      rows.delete(p);
      columns.delete(q);
      const pivot = system[p][q];
      const inverse = this.#reciprocal(hermitian ? pivot[0] : squaredModulus(code, pivot));
      const before = hermitian ? matrix[p][p][0] : squaredNorm(code, matrix[p]);
      strain = code.binary("max", strain, code.unary("abs", code.mul(before, inverse)));
      const divisor: Pair = hermitian ? [inverse, ZERO_VALUE] : scaled(code, pivot, inverse);
      const row = system[p].map((entry, j) => (columns.has(j) ? conjugateProduct(code, entry, divisor) : ZERO_PAIR));
      for (const i of rows) {
        const multiple = (entry: Pair): Pair =>
          hermitian ? conjugateProduct(code, entry, system[p][i]) : product(code, entry, system[i][q]);
        system[i] = system[i].map((entry, j) => difference(code, entry, multiple(row[j])));
      }
      reduced.unshift({ unknown: q, row });
    }
    const x = matrix.map(() => ZERO_PAIR);
    const solved: number[] = [];
    for (const { unknown, row } of reduced) {
      x[unknown] = solved.reduce((rest, j) => difference(code, rest, product(code, row[j], x[j])), row[n]);
      solved.push(unknown);
    }
    return { x, strain };
  }

  /** The step for A ≈ L·Q, where Q spans the `rank` most independent rows: as `truncated` in the CPU engine. */
  #truncated(a: Rows, g: readonly Pair[], rank: number): Step | undefined {
    const code = this.#code;
    const [directions, coefficients, squares]: [Pair[][], Pair[][], number[]] = [[], [], []];
    for (let rest = a; directions.length < rank; ) {
      const { row, square } = this.#longestRow(rest);
      const direction = row.map((entry) => scaled(code, entry, this.#reciprocal(square)));
      const along = rest.map((other) => innerProduct(code, other, direction));
      rest = rest.map((other, i) => other.map((entry, j) => difference(code, entry, product(code, along[i], row[j]))));
      directions.push(direction);
      coefficients.push(along);
      squares.push(square);
    }
    const found = this.#leastSquares(coefficients, g);
    if (!found) return undefined;
    const spread = code.mul(squares[0], this.#reciprocal(squares[rank - 1]));
    const x = columnsOf(directions).map((column) => innerProduct(code, found.x, column));
    return { ...found, x, strain: code.binary("max", found.strain, spread) };
  }

  /** Picks by a sum in which the first of the longest rows has weight 1, and the others 0. */
  #longestRow(rows: Rows): { row: Pair[]; square: number } {
    const code = this.#code;
    let square = squaredNorm(code, rows[0]);
    const isRecord = rows.map((row, i) => {
      if (i === 0) return this.#one;
      const [own, before] = [squaredNorm(code, row), square];
      square = code.binary("max", before, own);
      return code.binary("above", own, before);
    });
    let [picked, unclaimed] = [rows[0].map(() => ZERO_PAIR), this.#one];
    for (let i = rows.length - 1; i >= 0; i--) {
      const weight = code.mul(isRecord[i], unclaimed);
      picked = picked.map((entry, j) => sum(code, entry, scaled(code, rows[i][j], weight)));
      unclaimed = code.sub(unclaimed, weight);
    }
    return { row: picked, square };
  }
}

/** Markowitz's rule: the entry whose elimination fills in the fewest zeros. */
function sparsestPivot(
  system: Rows,
  rows: ReadonlySet<number>,
  columns: ReadonlySet<number>,
  onDiagonal: boolean,
): [row: number, column: number] | undefined {
  const isEntry = (i: number, j: number): boolean => j < system.length && !isZeroPair(system[i][j]);
  const heights = new Map([...columns].map((j) => [j, [...rows].filter((i) => isEntry(i, j)).length]));
  let [best, leastFill]: [[number, number] | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
  for (const i of rows) {
    const entries = [...columns].filter((j) => isEntry(i, j));
    for (const j of onDiagonal ? entries.filter((k) => k === i) : entries) {
      const fill = (entries.length - 1) * ((heights.get(j) as number) - 1);
      if (fill < leastFill) [best, leastFill] = [[i, j], fill];
    }
  }
  return best;
}
