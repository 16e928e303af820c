/** Products of sparse polynomials in double-double, so that a residual is free of the cancellation within them. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { addProduct, SLOTS } from "./double-double.ts";
import { extremeExponents, type Term } from "./polynomial.ts";

/** Numbers monomials so that the key of a product is the sum of the keys. */
export class MonomialKeys {
  readonly #reach: readonly number[];

  /** Exponent j may go from −`reach[j]` to `reach[j]`. */
  constructor(reach: readonly number[]) {
    this.#reach = reach;
    if (reach.reduce((count, most) => count * (2 * most + 1), 1) > Number.MAX_SAFE_INTEGER)
      throw new InputError("the polynomial has too many variables for its degrees");
  }

  keyOf(exponents: readonly number[]): number {
    return exponents.reduceRight((key, exponent, j) => key * (2 * this.#reach[j] + 1) + exponent, 0);
  }

  exponentsOf(key: number): number[] {
    let rest = key;
    return this.#reach.map((most) => {
      const higher = Math.round(rest / (2 * most + 1));
      const exponent = rest - higher * (2 * most + 1);
      rest = higher;
      return exponent;
    });
  }
}

/** A polynomial as monomial keys and double-double coefficients. Terms that cancel keep their place. */
export interface Packed {
  keys: number[];
  values: Float64Array;
}

const PACKED_ONE: Packed = { keys: [0], values: Float64Array.of(1, 0, 0, 0) };

export function pack(terms: readonly Term[], keys: MonomialKeys): Packed {
  const values = new Float64Array(SLOTS * terms.length);
  for (const [i, { coefficient }] of terms.entries()) {
    values[SLOTS * i] = coefficient[0];
    values[SLOTS * i + 2] = coefficient[1];
  }
  return { keys: terms.map(({ exponents }) => keys.keyOf(exponents)), values };
}

export const coefficientAt = ({ values }: Packed, i: number): Complex => [values[SLOTS * i], values[SLOTS * i + 2]];

function multiplyPacked(a: Packed, b: Packed): Packed {
  if (a === PACKED_ONE || b === PACKED_ONE) return a === PACKED_ONE ? b : a;
  const places = new Map<number, number>();
  const targets = new Int32Array(a.keys.length * b.keys.length);
  let pair = 0;
  for (const left of a.keys) {
    for (const right of b.keys) {
      const place = places.get(left + right);
      targets[pair++] = place ?? places.size;
      if (place === undefined) places.set(left + right, places.size);
    }
  }
  const values = new Float64Array(SLOTS * places.size);
  pair = 0;
  for (let i = 0; i < a.values.length; i += SLOTS)
    for (let j = 0; j < b.values.length; j += SLOTS)
      addProduct(values, SLOTS * targets[pair++], a.values, i, b.values, j);
  return { keys: [...places.keys()], values };
}

/** Π factorᵢ^powerᵢ, and for each i that product over factorᵢ, which is undefined where the power is 0. */
export function productWithCofactors(
  factors: readonly Packed[],
  powers: readonly number[],
): { product: Packed; cofactors: (Packed | undefined)[] } {
  const present = factors.map((factor, i) => (powers[i] > 0 ? factor : PACKED_ONE));
  // Taking one of each factor in turn keeps the partial products from growing far beyond the whole.
  let repeated = PACKED_ONE;
  for (let round = Math.max(...powers); round > 1; round--)
    repeated = present.reduce(
      (total, factor, i) => (powers[i] >= round ? multiplyPacked(total, factor) : total),
      repeated,
    );
  const before = [repeated];
  for (const [i, factor] of present.entries()) before.push(multiplyPacked(before[i], factor));
  const cofactors: (Packed | undefined)[] = [];
  let after = PACKED_ONE;
  for (let i = factors.length - 1; i >= 0; i--) {
    cofactors[i] = powers[i] > 0 ? multiplyPacked(before[i], after) : undefined;
    if (i > 0) after = multiplyPacked(after, present[i]);
  }
  return { product: before[factors.length], cofactors };
}

/** Π factorᵢ^powerᵢ for polynomials without negative exponents. */
export function multiplyOut(factors: readonly (readonly Term[])[], powers: readonly number[]): Term[] {
  const degrees = factors.map((terms) => extremeExponents(terms, Math.max));
  const keys = new MonomialKeys(degrees[0].map((_, j) => degrees.reduce((sum, own, i) => sum + powers[i] * own[j], 0)));
  const { product } = productWithCofactors(
    factors.map((terms) => pack(terms, keys)),
    powers,
  );
  return product.keys.map((key, k) => ({ coefficient: coefficientAt(product, k), exponents: keys.exponentsOf(key) }));
}
