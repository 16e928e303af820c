/** Numbers with their errors, as reports for people show them: the digits that are right, and then the error. */
import { abs, type Complex, formatComplex } from "../core/complex.ts";
import { formatTerms } from "../input/format.ts";
import { compareMonomials, type Term } from "../polynomial/polynomial.ts";

/** A report shows no more significant digits than this, and no error that lies beyond them. JSON has them all. */
const SHOWN_DIGITS = 12;

/** A bound that is a round number but for rounding is not raised to the next one. */
const ROUND_SLACK = 1e-6;

/** The power of ten of the leading digit. */
const decadeOf = (size: number): number => Number(size.toExponential().split("e")[1]);

/** Below this power of ten, a number has an exponent in place of its leading zeros. */
const LEAST_PLAIN = -6;

/** To the place 10^`place`, with its trailing zeros. */
function partText(part: number, place: number): string {
  if (Math.abs(part) < 10 ** place / 2) return place < 0 && place >= LEAST_PLAIN ? (0).toFixed(-place) : "0";
  const decade = Math.max(place, decadeOf(Math.abs(part)));
  const size = Math.abs(part) < 10 ** place ? Math.sign(part) * Number(`1e${place}`) : part;
  return place <= 0 && decade >= LEAST_PLAIN
    ? size.toFixed(-place)
    : size.toExponential(decade - place).replace("e+", "e");
}

function joined(re: string, im: string): string {
  if (Number(im) === 0) return re;
  return Number(re) === 0 ? `${im}i` : `${re}${im.startsWith("-") ? "" : "+"}${im}i`;
}

/** The value and its error as texts. There is no error where every shown digit is right. */
function roundedWith(z: Complex, error: number, digits: number): { value: string; error?: string } {
  const size = abs(z);
  if (!Number.isFinite(size)) return { value: formatComplex(z) };
  // A value that may be zero has no digits of its own to count.
  const last = size <= error ? -digits : decadeOf(size) - digits + 1;
  if (!(error > 10 ** last)) {
    const placeIn = (part: number): number =>
      Math.max(decadeOf(Math.abs(part)) - digits + 1, error > 0 ? Math.min(last, decadeOf(error) + 1) : -Infinity);
    const [re, im] = z.map((part) => (Math.abs(part) <= error ? "0" : String(Number(partText(part, placeIn(part))))));
    return { value: joined(re, im) };
  }
  // An error that starts with 1 or 2 keeps a second digit, since rounding it up to one could double it.
  const bound = Math.min(error, 1e300);
  const place = decadeOf(bound) - Number(bound < 3 * 10 ** decadeOf(bound));
  const [re, im] = z.map((part) => partText(part, place));
  // The printed error covers the rounding of the printed value too.
  const covered = bound + Math.hypot(Number(re) - z[0], Number(im) - z[1]);
  const units = Math.ceil(covered / 10 ** place - ROUND_SLACK);
  return { value: joined(re, im), error: partText(Number(`${units}e${place}`), place) };
}

/** `1.4142 ± 0.0003`. The error bounds the modulus of the difference. A value that is right to `digits` digits shows none. */
export function formatWithError(z: Complex, error = 0, digits = SHOWN_DIGITS): string {
  const shown = roundedWith(z, error, digits);
  return shown.error ? `${shown.value} ± ${shown.error}` : shown.value;
}

export const pointWithErrors = (x: readonly Complex[], errors?: readonly number[], digits?: number): string =>
  `(${x.map((z, j) => formatWithError(z, errors?.[j], digits)).join(", ")})`;

/** `x^2 - (1.414 ± 0.002)*x + 3`, where `errors` belong to the terms. */
export function termsWithErrors(
  terms: readonly Term[],
  errors: readonly number[],
  variables: readonly string[],
): string {
  const ordered = terms
    .map((term, k) => ({ ...term, error: errors[k] }))
    .filter(({ coefficient }) => abs(coefficient) !== 0)
    .sort((a, b) => compareMonomials(a.exponents, b.exponents));
  const texts = ordered.map(({ coefficient: [re, im], exponents, error }) => {
    const isNegative = im === 0 && re < 0;
    const shown = roundedWith([isNegative ? -re : re, im], error, SHOWN_DIGITS);
    const plain = formatTerms([{ coefficient: [re, im], exponents }], variables, SHOWN_DIGITS);
    if (!shown.error) return plain.startsWith("-") ? `- ${plain.slice(1)}` : `+ ${plain}`;
    const monomial = formatTerms([{ coefficient: [1, 0], exponents }], variables);
    return `${isNegative ? "-" : "+"} (${shown.value} ± ${shown.error})${monomial === "1" ? "" : `*${monomial}`}`;
  });
  return texts.join(" ").replace(/^\+ /, "").replace(/^- /, "-") || "0";
}
