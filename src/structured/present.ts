/** Puts computed numbers and polynomials in the form that results show. */
import { abs, type Complex, EPSILON } from "../core/complex.ts";
import { ComputationError } from "../core/errors.ts";
import { formatTerms } from "../input/format.ts";
import { compareMonomials, type Polynomial, type Term } from "../polynomial/polynomial.ts";

/** What is computed from exact data is right to a few units in the last place. */
const LAST_PLACES = 8 * EPSILON;

/** A number is within its last places of so short a decimal by chance once in a few thousand times. */
const SHORT_DIGITS = 11;

/** Clears rounding from the last places, so that 3 is not 2.9999999999999996 + 1e-17i. `noise` is absolute. */
export function tidy(z: Complex, noise = LAST_PLACES * abs(z)): Complex {
  const clear = (part: number): number => {
    const short = Math.abs(part) <= noise ? 0 : Number(part.toPrecision(SHORT_DIGITS));
    return Math.abs(short - part) <= noise ? short : part;
  };
  return [clear(z[0]), clear(z[1])];
}

export function present(terms: readonly Term[], variables: readonly string[]): Polynomial {
  if (!terms.every(({ coefficient }) => coefficient.every(Number.isFinite)))
    throw new ComputationError("a coefficient of the answer is too large for double precision");
  const shown = terms
    .map(({ coefficient, exponents }) => ({ coefficient: tidy(coefficient), exponents: [...exponents] }))
    .filter(({ coefficient }) => abs(coefficient) > 0)
    .sort((a, b) => compareMonomials(a.exponents, b.exponents));
  return { text: formatTerms(shown, variables), terms: shown };
}

export const realTerms = (terms: readonly Term[]): Term[] =>
  terms.map(({ coefficient, exponents }) => ({ coefficient: [coefficient[0], 0], exponents }));

/** JSON has no infinity, so the condition of a singular problem is the largest number. */
export const finiteCondition = (condition: number): number =>
  Number.isFinite(condition) ? condition : Number.MAX_VALUE;
