/** Writes polynomials as text that the parser reads back. */
import { type Complex, formatComplex } from "../core/complex.ts";
import { compareMonomials, type Term } from "../polynomial/polynomial.ts";

/** Rounding may leave no digit after the point. Written as an integer, the result would read back as exact. */
function formatCoefficient(z: Complex, digits?: number): string {
  const text = formatComplex(z, digits);
  if (digits === undefined || text === formatComplex(z)) return text;
  const asDecimal = (whole: string): string =>
    whole.length < digits ? whole : Number(whole).toExponential(digits - 1);
  return text.replace(/(?<![\d.]|e[-+])[1-9]\d*(?![\d.e])/g, asDecimal);
}

/** A term with its sign in front, as `+ 2*x` or `- y^2`. */
function formatTerm({ coefficient, exponents }: Term, variables: readonly string[], digits?: number): string {
  const [re, im] = coefficient;
  const isMixed = re !== 0 && im !== 0;
  const size = formatCoefficient(isMixed ? coefficient : [Math.abs(re), Math.abs(im)], digits);
  const powers = exponents.flatMap((exponent, j) => {
    return exponent === 0 ? [] : [exponent === 1 ? variables[j] : `${variables[j]}^${exponent}`];
  });
  const factors = size === "1" && powers.length > 0 ? powers : [isMixed ? `(${size})` : size, ...powers];
  return `${!isMixed && re + im < 0 ? "-" : "+"} ${factors.join("*")}`;
}

/** `x^2 - 2.5*x*y + (1+2i)`: highest degree first, to `digits` significant digits or with all that are needed. */
export function formatTerms(terms: readonly Term[], variables: readonly string[], digits?: number): string {
  const present = terms.filter(({ coefficient }) => coefficient[0] !== 0 || coefficient[1] !== 0);
  present.sort((a, b) => compareMonomials(a.exponents, b.exponents));
  const text = present.map((term) => formatTerm(term, variables, digits));
  return text.join(" ").replace(/^\+ /, "").replace(/^- /, "-") || "0";
}
