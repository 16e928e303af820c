/** Writes polynomials as text that the parser reads back. */
import { type Complex, formatComplex } from "../core/complex.ts";

export interface WrittenTerm {
  readonly coefficient: Complex;
  readonly exponents: readonly number[];
}

const degreeOf = ({ exponents }: WrittenTerm): number => exponents.reduce((total, exponent) => total + exponent, 0);

/** Orders terms by falling degree, and within a degree by falling powers of the first variables. */
export function byFallingDegree(a: WrittenTerm, b: WrittenTerm): number {
  const differs = a.exponents.findIndex((exponent, j) => exponent !== b.exponents[j]);
  return differs < 0 ? 0 : degreeOf(b) - degreeOf(a) || b.exponents[differs] - a.exponents[differs];
}

/** A term with its sign in front, as `+ 2*x` or `- y^2`. */
function formatTerm({ coefficient, exponents }: WrittenTerm, variables: readonly string[], digits?: number): string {
  const [re, im] = coefficient;
  const isMixed = re !== 0 && im !== 0;
  const size = formatComplex(isMixed ? coefficient : [Math.abs(re), Math.abs(im)], digits);
  const powers = exponents.flatMap((exponent, j) => {
    return exponent === 0 ? [] : [exponent === 1 ? variables[j] : `${variables[j]}^${exponent}`];
  });
  const factors = size === "1" && powers.length > 0 ? powers : [isMixed ? `(${size})` : size, ...powers];
  return `${!isMixed && re + im < 0 ? "-" : "+"} ${factors.join("*")}`;
}

/** `x^2 - 2.5*x*y + (1+2i)`: highest degree first, to `digits` significant digits or with all that are needed. */
export function formatTerms(terms: readonly WrittenTerm[], variables: readonly string[], digits?: number): string {
  const present = terms.filter(({ coefficient }) => coefficient[0] !== 0 || coefficient[1] !== 0);
  const text = present.sort(byFallingDegree).map((term) => formatTerm(term, variables, digits));
  return text.join(" ").replace(/^\+ /, "").replace(/^- /, "-") || "0";
}
