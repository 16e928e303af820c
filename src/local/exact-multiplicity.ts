/**
 * The multiplicity of a zero of exact polynomials, from its dual space in high precision. The space is built order by
 * order, by Mourrain's integration method ("Isolated points, duality and residues", 1997). Where it outgrows the number
 * of paths to the zero, the zero is not isolated (Bates, Hauenstein, Peterson and Sommese's local dimension test, 2009).
 *
 * A functional Λ is held by its shifts: σⱼΛ = Σₖ λⱼₖ·Λₖ, where (σⱼΛ)(f) = Λ(xⱼ·f) and x is the distance from the zero.
 */
import type { Steps } from "../core/steps.ts";
import { Factors } from "../exact/elimination.ts";
import { preciseOf } from "../exact/number.ts";
import {
  Arithmetic,
  isOrigin,
  negated,
  ORIGIN,
  type Precise,
  type PreciseVector,
  plus,
  shifted,
} from "../exact/precise.ts";
import { expandIn, ifShort, type Ring, type RingTerm } from "../graph/expand.ts";
import type { Problem } from "../graph/problem.ts";

/** `unclear` asks for more bits, and `tooLarge` means that the work would be too long. */
export type Multiplicity = number | "notIsolated" | "unclear" | "tooLarge";

/** Products in one elimination, which take about a minute. */
const MOST_WORK = 1e8;

class DualBasis {
  /** For each functional and each unknown j, the coefficients λⱼₖ. The first functional is the value at the zero. */
  readonly #shifts: Precise[][][];
  /** For each later functional, a pair (j, k) at which it has a coefficient of 1 and those after it have none. */
  readonly #taken = new Set<string>();

  constructor(
    readonly arithmetic: Arithmetic,
    readonly unknowns: number,
  ) {
    this.#shifts = [Array.from({ length: unknowns }, () => [])];
  }

  get size(): number {
    return this.#shifts.length;
  }

  /** The value of every functional on a monomial. */
  #valuesOn(exponents: readonly number[], known: Map<string, Precise[]>): Precise[] {
    const key = exponents.join();
    if (!known.has(key)) {
      const j = exponents.findIndex((exponent) => exponent > 0);
      const lower = j < 0 ? [] : this.#valuesOn(exponents.with(j, exponents[j] - 1), known);
      const valueAt = (shifts: Precise[][], k: number): Precise =>
        j < 0
          ? ([this.arithmetic.one][k] ?? ORIGIN)
          : shifts[j].reduce((total, weight, l) => plus(total, this.arithmetic.mul(weight, lower[l])), ORIGIN);
      known.set(key, this.#shifts.map(valueAt));
    }
    return known.get(key) as Precise[];
  }

  /** The conditions on a new functional: it vanishes on each equation, and its shifts commute. */
  conditions(equations: readonly RingTerm<Precise>[][]): { columns: [number, number][]; rows: Precise[][] } {
    const { arithmetic, unknowns, size } = this;
    const columns = Array.from({ length: unknowns * size }, (_, k): [number, number] => [
      k % unknowns,
      Math.floor(k / unknowns),
    ]).filter((pair) => !this.#taken.has(pair.join()));
    const known = new Map<string, Precise[]>();
    const rows = equations.map((terms) => {
      const row = Array.from({ length: unknowns }, () => new Array<Precise>(size).fill(ORIGIN));
      for (const { coefficient, exponents } of terms) {
        const j = exponents.findIndex((exponent) => exponent > 0);
        if (j < 0) continue;
        const values = this.#valuesOn(exponents.with(j, exponents[j] - 1), known);
        row[j] = row[j].map((entry, k) => plus(entry, arithmetic.mul(coefficient, values[k])));
      }
      return columns.map(([j, k]) => row[j][k]);
    });
    for (let first = 0; first < unknowns; first++) {
      for (let second = 0; second < first; second++) {
        for (let l = 0; l < size; l++) {
          const weight = (k: number, j: number): Precise => this.#shifts[k][j][l] ?? ORIGIN;
          const row = columns.map(([j, k]) =>
            j === first ? weight(k, second) : j === second ? negated(weight(k, first)) : ORIGIN,
          );
          if (!row.every(isOrigin)) rows.push(row);
        }
      }
    }
    return { columns, rows };
  }

  add(columns: readonly [number, number][], functionals: readonly { free: number; vector: Precise[] }[]): void {
    const { size } = this;
    for (const { free, vector } of functionals) {
      const shifts = Array.from({ length: this.unknowns }, () => new Array<Precise>(size).fill(ORIGIN));
      for (const [place, [j, k]] of columns.entries()) shifts[j][k] = vector[place];
      this.#shifts.push(shifts);
      this.#taken.add(columns[free].join());
    }
  }
}

/**
 * The multiplicity of the zero `x`, which is known to `accuracy` bits and has a multiplicity of `most` at most if it is
 * isolated. `sizes` has log₂ of the size of each equation's coefficients. A pivot counts as zero if it is below the last
 * quarter of the accuracy, and as not zero if it is above the first half.
 */
export function* exactMultiplicity(
  { equations, unknowns }: Problem,
  sizes: readonly number[],
  x: PreciseVector,
  accuracy: number,
  most: number,
): Steps<Multiplicity> {
  const arithmetic = new Arithmetic(x.bits);
  const ring: Ring<Precise> = {
    of: (number) => preciseOf(number, arithmetic),
    add: plus,
    neg: negated,
    mul: (a, b) => arithmetic.mul(a, b),
  };
  const basis = new DualBasis(arithmetic, unknowns);
  for (let order = 1; basis.size <= most; order++) {
    const series: RingTerm<Precise>[][] = [];
    for (const [i, equation] of equations.entries()) {
      const terms = ifShort((limit) =>
        expandIn(ring, equation, unknowns, { limit, around: { centre: x.entries, order } }),
      );
      if (!terms) return "tooLarge";
      series.push(terms.map((term) => ({ ...term, coefficient: shifted(term.coefficient, -Math.round(sizes[i])) })));
      yield;
    }
    if ((unknowns * basis.size) ** 3 * unknowns > MOST_WORK) return "tooLarge";
    const { columns, rows } = basis.conditions(series);
    if (columns.length === 0) return basis.size;
    const factors = yield* new Factors(arithmetic, rows).eliminate(-accuracy / 2);
    if (factors.pivots[factors.rank] > (-3 * accuracy) / 4) return "unclear";
    if (factors.rank === columns.length) return basis.size;
    basis.add(columns, factors.kernel());
  }
  return "notIsolated";
}
