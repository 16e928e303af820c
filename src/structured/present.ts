/** Puts computed numbers and polynomials in the form that results show. */
import { abs, type Complex, EPSILON, sub } from "../core/complex.ts";
import { ComputationError } from "../core/errors.ts";
import { formatTerms } from "../input/format.ts";
import { compareMonomials, type Polynomial } from "../polynomial/polynomial.ts";
import { type BoundedTerm, boundOf } from "./bounds.ts";

/** What is computed from exact data is right to a few units in the last place. */
const LAST_PLACES = 8 * EPSILON;

/** A number is within its last places of so short a decimal by chance once in a few thousand times. */
const SHORT_DIGITS = 11;

/** Clears rounding from the last places, so that 3 is not 2.9999999999999996 + 1e-17i. `noise` is absolute. */
function tidy(z: Complex, noise = LAST_PLACES * abs(z)): Complex {
  const clear = (part: number): number => {
    const short = Math.abs(part) <= noise ? 0 : Number(part.toPrecision(SHORT_DIGITS));
    return Math.abs(short - part) <= noise ? short : part;
  };
  return [clear(z[0]), clear(z[1])];
}

/** A number as results show it, and its error bar, which covers what `tidy` changed. JSON has no infinity. */
export function withErrorBound(z: Complex, bound: number, noise?: number): { value: Complex; errorBound: number } {
  const value = tidy(z, noise);
  const last = bound === 0 ? 0 : EPSILON * abs(z);
  return { value, errorBound: finiteCondition(bound + last + abs(sub(value, z))) };
}

export interface BoundedPolynomial extends Polynomial {
  /** For each term, how far the data error and rounding can have moved its coefficient while the structure stays. */
  errorBound: number[];
}

export function present(terms: readonly BoundedTerm[], variables: readonly string[]): BoundedPolynomial {
  if (!terms.every(({ coefficient }) => coefficient.every(Number.isFinite)))
    throw new ComputationError("a coefficient of the answer is too large for double precision");
  const kept = terms
    .map((term) => ({ ...withErrorBound(term.coefficient, boundOf(term)), exponents: [...term.exponents] }))
    .filter(({ value }) => abs(value) > 0)
    .sort((a, b) => compareMonomials(a.exponents, b.exponents));
  const shown = kept.map(({ value, exponents }) => ({ coefficient: value, exponents }));
  return { text: formatTerms(shown, variables), terms: shown, errorBound: kept.map(({ errorBound }) => errorBound) };
}

export const realTerms = (terms: readonly BoundedTerm[]): BoundedTerm[] =>
  terms.map((term) => ({ ...term, coefficient: [term.coefficient[0], 0] }));

/** JSON has no infinity, so the condition of a singular problem is the largest number. */
export const finiteCondition = (condition: number): number =>
  Number.isFinite(condition) ? condition : Number.MAX_VALUE;
