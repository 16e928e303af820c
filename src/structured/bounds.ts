/** Error bars on the coefficients of polynomials, and what scaling and multiplying them does to the bars. */
import { abs, type Complex, EPSILON } from "../core/complex.ts";
import { leadingTerm, monic, type Term, timesNumber } from "../polynomial/polynomial.ts";
import { multiplyOut } from "../polynomial/product.ts";

/** A coefficient of data has its `error`, one of a fit also has a `bound`, and one with neither is right to its last place. */
export interface BoundedTerm extends Term {
  error?: number;
  bound?: number;
}

export const boundOf = ({ bound, error, coefficient }: BoundedTerm): number =>
  bound ?? error ?? EPSILON * abs(coefficient);

/** A bar that the first order gives is widened at most tenfold: past that, the data does not determine the value at all. */
const LEAST_MARGIN = 0.1;

/** A first-order bar with the higher orders, each of which is `ratio` times the one before. */
export const withHigherOrders = (bound: number, ratio: number): number =>
  bound / Math.max(1 - ratio || 0, LEAST_MARGIN);

/** The terms over their leading coefficient, which is then exactly 1. */
export function boundedMonic(terms: readonly BoundedTerm[]): BoundedTerm[] {
  const leading = leadingTerm(terms);
  const [unit, drift] = [abs(leading.coefficient), boundOf(leading) / abs(leading.coefficient)];
  return monic(terms).map((term, k) => ({
    ...term,
    bound: terms[k] === leading ? 0 : withHigherOrders(boundOf(terms[k]) / unit + drift * abs(term.coefficient), drift),
  }));
}

export function boundedMultiple(terms: readonly BoundedTerm[], factor: BoundedTerm): BoundedTerm[] {
  const [size, error] = [abs(factor.coefficient), boundOf(factor)];
  return timesNumber(terms, factor.coefficient).map((term, k) => ({
    ...term,
    bound: (size + error) * boundOf(terms[k]) + error * abs(terms[k].coefficient),
  }));
}

/** Π factorsᵢ^powersᵢ. No coefficient moves farther than it does when all the moduli grow by their bars. */
export function boundedProduct(factors: readonly (readonly BoundedTerm[])[], powers: readonly number[]): BoundedTerm[] {
  const productOf = (sizeOf: (term: BoundedTerm) => number): Term[] =>
    multiplyOut(
      factors.map((terms) => terms.map((term) => ({ ...term, coefficient: [sizeOf(term), 0] as Complex }))),
      powers,
    );
  const plain = productOf(({ coefficient }) => abs(coefficient));
  const grown = productOf((term) => abs(term.coefficient) + boundOf(term));
  return multiplyOut(factors, powers).map((term, k) => {
    const [from, to] = [plain[k].coefficient[0], grown[k].coefficient[0]];
    return { ...term, bound: to - from + EPSILON * to };
  });
}
