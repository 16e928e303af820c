/**
 * The equations Πᵢ uᵢ^ℓₜᵢ = pₜ in the coefficients of the uᵢ, one product for each given polynomial pₜ. A gcd is
 * (u·v, u·w) = (p, q), a factorization is u₁^ℓ₁⋯uₖ^ℓₖ·u₀ = p, and multiple roots are a factorization in one variable.
 */
import { abs, type Complex } from "../core/complex.ts";
import { type Matrix, zeros } from "../linalg/matrix.ts";
import type { Vector } from "../linalg/vector.ts";
import { SLOTS } from "../polynomial/double-double.ts";
import type { Term } from "../polynomial/polynomial.ts";
import { coefficientAt, MonomialKeys, type Packed, pack, productWithCofactors } from "../polynomial/product.ts";
import type { MeasuredTerm, Target } from "./measured.ts";

/** Entry [t][i] is the power of factor i in product t. */
export type Powers = readonly (readonly number[])[];

export const GCD_POWERS: Powers = [
  [1, 1, 0],
  [1, 0, 1],
];

/** The equation for one monomial of one product. */
export interface Row {
  target: number;
  exponents: number[];
  /** The data, if it has this monomial. */
  term?: MeasuredTerm;
}

/** The products and their cofactors at one point. */
export interface Expansion {
  factors: Packed[];
  products: ReturnType<typeof productWithCofactors>[];
}

function monomialKeys(
  targets: readonly Pick<Target, "terms">[],
  powers: Powers,
  factors: readonly Term[][],
): MonomialKeys {
  const reachOf = (terms: readonly Term[], j: number): number =>
    terms.reduce((most, { exponents }) => Math.max(most, Math.abs(exponents[j])), 0);
  const inProduct = (t: number, j: number): number =>
    factors.reduce((total, factor, i) => total + powers[t][i] * reachOf(factor, j), 0);
  return new MonomialKeys(
    factors[0][0].exponents.map((_, j) =>
      Math.max(...targets.map(({ terms }, t) => Math.max(reachOf(terms, j), inProduct(t, j)))),
    ),
  );
}

/** The supports of the factors are fixed. Columns follow the factors' terms in order. */
export class ProductModel {
  readonly rows: Row[] = [];
  readonly start: Expansion;
  readonly #powers: Powers;
  readonly #keys: MonomialKeys;
  readonly #rowOf: Map<number, number>[];

  constructor(targets: readonly Pick<Target, "terms">[], powers: Powers, factors: readonly Term[][]) {
    this.#powers = powers;
    this.#keys = monomialKeys(targets, powers, factors);
    this.start = this.expand(factors);
    this.#rowOf = targets.map(({ terms }, target) => {
      const rowOf = new Map<number, number>();
      for (const term of terms)
        rowOf.set(this.#keys.keyOf(term.exponents), this.rows.push({ target, exponents: term.exponents, term }) - 1);
      for (const key of this.start.products[target].product.keys)
        if (!rowOf.has(key)) rowOf.set(key, this.rows.push({ target, exponents: this.#keys.exponentsOf(key) }) - 1);
      return rowOf;
    });
  }

  expand(terms: readonly Term[][]): Expansion {
    const factors = terms.map((factor) => pack(factor, this.#keys));
    return { factors, products: this.#powers.map((powers) => productWithCofactors(factors, powers)) };
  }

  residual({ products }: Expansion): Vector {
    const f = new Float64Array(2 * this.rows.length);
    for (const [row, { term }] of this.rows.entries())
      if (term) [f[2 * row], f[2 * row + 1]] = [-term.coefficient[0], -term.coefficient[1]];
    for (const [t, { product }] of products.entries()) {
      for (const [k, key] of product.keys.entries()) {
        const at = 2 * (this.#rowOf[t].get(key) as number);
        f[at] = f[at] + product.values[SLOTS * k] + product.values[SLOTS * k + 1];
        f[at + 1] = f[at + 1] + product.values[SLOTS * k + 2] + product.values[SLOTS * k + 3];
      }
    }
    return f;
  }

  /** Visits each entry of the Jacobian that is not zero by its shape. The entry is `power` times `cofactor`. */
  #eachEntry(
    { factors, products }: Expansion,
    visit: (row: number, column: number, cofactor: Complex, power: number) => void,
  ): void {
    for (const [t, { cofactors }] of products.entries()) {
      let first = 0;
      for (const [i, { keys }] of factors.entries()) {
        const cofactor = cofactors[i];
        for (let k = 0; cofactor && k < cofactor.keys.length; k++) {
          const value = coefficientAt(cofactor, k);
          for (let j = 0; j < keys.length; j++)
            visit(this.#rowOf[t].get(keys[j] + cofactor.keys[k]) as number, first + j, value, this.#powers[t][i]);
        }
        first += keys.length;
      }
    }
  }

  /** The Jacobian with its rows weighted. Unknown j goes to column `places[j]`, or is left out if that is −1. */
  jacobian(expansion: Expansion, weights: readonly number[], places: readonly number[]): Matrix {
    const matrix = zeros(this.rows.length, places.filter((place) => place >= 0).length);
    this.#eachEntry(expansion, (row, column, [re, im], power) => {
      if (places[column] < 0) return;
      const at = 2 * (row * matrix.columns + places[column]);
      matrix.data[at] = re * weights[row] * power;
      matrix.data[at + 1] = im * weights[row] * power;
    });
    return matrix;
  }

  /** |J|·|x| for each row: how far its coefficient moves when every unknown moves by its own size. */
  reach(expansion: Expansion): number[] {
    const sizes = expansion.factors.flatMap((factor) => factor.keys.map((_, k) => abs(coefficientAt(factor, k))));
    const reach = this.rows.map(() => 0);
    this.#eachEntry(expansion, (row, column, cofactor, power) => {
      reach[row] += power * abs(cofactor) * sizes[column];
    });
    return reach;
  }
}
