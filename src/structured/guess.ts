/** Reads the polynomials of an answer that the caller wants refined. */
import { abs } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { Term } from "../polynomial/polynomial.ts";
import { type PolynomialInput, readPolynomials } from "./read.ts";

/** Each with its largest term last, which is the one that a fit holds. */
export function readGuesses(guesses: readonly PolynomialInput[], variables: readonly string[]): Term[][] {
  return readPolynomials(guesses, { variables, exact: true }).polynomials.map((written) => {
    const { terms } = written.expanded();
    if (terms.length === 0) throw new InputError("a guessed polynomial must not be zero");
    return terms.sort((a, b) => abs(a.coefficient) - abs(b.coefficient));
  });
}
