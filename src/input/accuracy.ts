/** The one place that decides how accurate data is: from the user's options, or else from the digits. */
import { abs, type ComplexLike, EPSILON, toComplex } from "../core/complex.ts";
import type { AccuracyOptions, DataError } from "../core/data-error.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import { type Literal, literalOf } from "./literal.ts";

/** Absolute error bounds. Inferred error sits on the written numbers, given error on whole coefficients. */
export interface Accuracy {
  readonly dataError: DataError;
  ofLiteral(literal: Literal): number;
  /** For a coefficient or matrix entry of this modulus that has no stated error, an unwritten 1 included. */
  ofCoefficient(modulus: number): number;
  /** A doubt about the inferred accuracy that the user should know of. */
  readonly notes?: readonly string[];
}

/** Published data is often a unit off in its last digit, so half a unit is too strict. */
const UNITS_IN_LAST_DIGIT = 3;

/** From this many digits on, a decimal is a double written out in full. */
export const DOUBLE_DIGITS = 16;

/** Such a double is the result of a few operations that each rounded. */
export const DOUBLE_ERROR = 4 * EPSILON;

/** Two dropped zeros have odds of 1 in 100. A number that would need more is no stronger evidence: it is just exact. */
const STRONG_EVIDENCE = 2;

/** Standard deviations by which numbers with dropped zeros may outnumber what chance gives. */
const CHANCE_SPREAD = 5;

const none = (): number => 0;
const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);
const brief = (value: number): number => Number(value.toPrecision(2));
const placeError = (places: number): number => UNITS_IN_LAST_DIGIT * 10 ** -places;

/** The error of a number that is good to `digits` significant digits. */
export function digitError(modulus: number, digits: number): number {
  if (digits >= DOUBLE_DIGITS || modulus === 0) return DOUBLE_ERROR * modulus;
  return placeError(digits - 1 - Math.floor(Math.log10(modulus)));
}

function exactly(source: DataError["source"], reason: string): Accuracy {
  return { dataError: { relative: 0, source, reason }, ofLiteral: none, ofCoefficient: none };
}

/** Whether the options state the accuracy. */
export const statesAccuracy = ({ digits, tolerance, exact }: AccuracyOptions): boolean =>
  digits !== undefined || tolerance !== undefined || (exact !== undefined && exact !== false);

function given({ digits, tolerance, exact }: AccuracyOptions): Accuracy {
  if (exact !== undefined && typeof exact !== "boolean") throw new InputError("exact must be true or false");
  if ([digits !== undefined, tolerance !== undefined, exact].filter(Boolean).length > 1)
    throw new InputError("give only one of digits, tolerance and exact");
  if (digits !== undefined) {
    // With one digit, the allowance for the last digit would be larger than the number.
    const relative = digitError(1, requireInteger("digits", digits, 2));
    const reason = `Every coefficient is taken to have ${digits} significant digits, as given.`;
    const dataError: DataError = { relative, digits, source: "given", reason };
    return { dataError, ofLiteral: none, ofCoefficient: (modulus) => digitError(modulus, digits) };
  }
  if (tolerance === undefined || tolerance === 0) return exactly("given", "The data is taken as exact, as given.");
  if (typeof tolerance !== "number" || !(tolerance > 0 && tolerance < 1))
    throw new InputError(`tolerance is a relative error and must be from 0 to below 1, not ${String(tolerance)}`);
  const reason = `Every coefficient is taken to have a relative error of up to ${tolerance}, as given.`;
  const dataError: DataError = { relative: tolerance, source: "given", reason };
  return { dataError, ofLiteral: none, ofCoefficient: (modulus) => tolerance * modulus };
}

/** One way in which all the decimals may have been rounded. */
interface Rounding {
  /** Trailing zeros that the literal must have lost; negative if it cannot have been rounded this way. */
  dropped(literal: Literal): number;
  error(literal: Literal): number;
}

function toDigits(digits: number): Rounding {
  // The shortest form of a double has 15 to 17 digits without having lost any.
  const full = Math.min(digits, DOUBLE_DIGITS - 1);
  return {
    dropped: (literal) => Math.max(0, full - literal.digits),
    error: (literal) => digitError(literal.value, digits),
  };
}

function toPlaces(places: number): Rounding {
  return {
    dropped: (literal) => places - literal.places,
    error: (literal) => Math.max(placeError(places), DOUBLE_ERROR * literal.value),
  };
}

/** How unlikely the decimals are under a rounding, in powers of ten. */
function surprise(rounding: Rounding, decimals: readonly Literal[]): number {
  const cost = (dropped: number): number => (dropped < 0 ? STRONG_EVIDENCE : Math.min(dropped, STRONG_EVIDENCE));
  return decimals.reduce((total, literal) => total + cost(rounding.dropped(literal)), 0);
}

/**
 * The most zeros that a long decimal is believed to have lost. One number in 10^k ends in k zeros; where far more are
 * that short, as 1.4142 is beside 3.14159265, they were rounded more coarsely.
 */
function believableZeros(rounding: Rounding, long: readonly Literal[]): number {
  const dropped = long.map(rounding.dropped);
  for (let zeros = 1; ; zeros++) {
    const expected = long.length / 10 ** zeros;
    const seen = Math.max(1, dropped.filter((count) => count === zeros).length);
    if (seen > expected + CHANCE_SPREAD * Math.sqrt(expected)) return zeros - 1;
  }
}

function inferred(literals: readonly Literal[]): Accuracy {
  // A number that is repeated is evidence only once.
  const written = literals.filter(({ kind }) => kind !== "integer");
  const decimals = [...new Map(written.map((literal) => [literal.value, literal])).values()];
  const long = decimals.filter(({ kind }) => kind === "long");
  if (decimals.length === 0) return exactly("inferred", "The data is taken as exact: it has no decimals.");
  if (long.length === 0) return exactly("inferred", "The data is taken as exact: it has only short decimals.");

  const digits = largest(long.map((literal) => literal.digits));
  const places = largest(long.map((literal) => literal.places));
  const [significant, fixed] = [toDigits(digits), toPlaces(places)];
  // A lone digit, as in 0.0001, is a round number wherever it stands.
  const telling = decimals.filter((literal) => literal.digits !== 1);
  const lead = surprise(significant, telling) - surprise(fixed, telling);
  const isFixed = lead >= STRONG_EVIDENCE;
  const rounding = isFixed ? fixed : significant;
  const zeros = believableZeros(rounding, long);
  const isCoarse = (literal: Literal): boolean => literal.kind === "long" && rounding.dropped(literal) > zeros;
  const ofLiteral = (literal: Literal): number => {
    if (literal.kind === "integer") return 0;
    if (isCoarse(literal)) return digitError(literal.value, literal.digits);
    if (rounding.dropped(literal) < 0) return significant.error(literal);
    // Where the evidence does not decide, the bound must hold for both roundings.
    const fitsBoth = literal.kind === "long" || (literal.places === places && literal.digits > 1);
    const undecided = Math.abs(lead) < STRONG_EVIDENCE && fitsBoth && digits < DOUBLE_DIGITS;
    return Math.max(rounding.error(literal), undecided ? fixed.error(literal) : 0);
  };

  const coarse = long.filter(isCoarse);
  const fewest = coarse.reduce((least, literal) => Math.min(least, literal.digits), digits);
  const reason = explain(isFixed ? places : undefined, digits, fewest);
  // Under fixed places a small entry has hardly a correct digit, so there the error is relative to the data as a whole.
  const total = (of: (literal: Literal) => number): number => decimals.reduce((sum, item) => sum + of(item), 0);
  const relative = isFixed
    ? total(ofLiteral) / total((literal) => literal.value)
    : largest(decimals.map((literal) => (literal.value === 0 ? 0 : ofLiteral(literal) / literal.value)));
  const stated = isFixed ? {} : { digits: Math.min(fewest, DOUBLE_DIGITS) };
  const dataError: DataError = { relative: brief(relative), ...stated, source: "inferred", reason };
  return { dataError, ofLiteral, ofCoefficient: none, notes: paddingNotes(long) };
}

/** Trailing zeros look like padding if chance gives them less than once in 10 to this power. */
const PADDING_ODDS = 3;

/** Zeros that a format added, as in 0.35780000000000, pass for correct digits. */
function paddingNotes(long: readonly Literal[]): string[] {
  const zerosOf = ({ text }: Literal): number => /0*$/.exec(text.replace(/\.|e.*/gi, ""))?.[0].length ?? 0;
  const fewest = -largest(long.map((literal) => -zerosOf(literal)));
  const areAll = fewest * long.length > PADDING_ODDS;
  const padded = areAll ? long : long.filter((literal) => zerosOf(literal) > PADDING_ODDS + Math.log10(long.length));
  if (padded.length === 0) return [];
  const digits = largest(padded.map((literal) => literal.digits - zerosOf(literal)));
  return [
    `the zeros at the end of ${padded[0].text} are taken as correct digits; if they only pad a rounded number, say so with --digits ${digits}`,
  ];
}

function explain(places: number | undefined, digits: number, fewest: number): string {
  const significant = digits >= DOUBLE_DIGITS ? "double precision" : `${digits} significant digits`;
  const rounding = places === undefined ? significant : `${places} decimal places`;
  const others = fewest < digits ? `, and the shorter ones to their own digits, as few as ${fewest}` : "";
  return `The decimals are taken as rounded to ${rounding}, as they are written${others}; integers are exact.`;
}

/**
 * Adds the errors that are written beside numbers to the accuracy of the other numbers. The whole counts as inferred,
 * since a given accuracy is one that holds for all the data alike.
 */
function withStated(others: Accuracy, literals: readonly Literal[]): Accuracy {
  const ofLiteral = (literal: Literal): number => literal.stated?.error ?? others.ofLiteral(literal);
  const stated = literals.flatMap(({ stated }) => (stated?.error ? [stated] : []));
  if (stated.length === 0) return { ...others, ofLiteral };
  // The error of a zero is relative to the data as a whole.
  const scale = largest([1, ...literals.map(({ value }) => value)]);
  const worst = largest(stated.map(({ error, of }) => error / (of > error ? of : Math.max(scale, 2 * error))));
  const { relative, digits, reason } = others.dataError;
  const count =
    stated.length === 1
      ? "The error stated for one number is its bound"
      : "The errors stated for numbers are their bounds";
  const rest =
    relative === 0 ? "the other numbers are exact." : `for the others, ${reason[0].toLowerCase()}${reason.slice(1)}`;
  const dataError: DataError = {
    relative: Math.max(relative, brief(worst)),
    ...(worst <= relative && digits !== undefined && { digits }),
    source: "inferred",
    stated: true,
    reason: `${count}; ${rest}`,
  };
  return { ...others, dataError, ofLiteral };
}

/** The accuracy of data whose written numbers are `literals`. */
export function assess(literals: readonly Literal[], options: AccuracyOptions): Accuracy {
  const others = statesAccuracy(options) ? given(options) : inferred(literals.filter(({ stated }) => !stated));
  return withStated(others, literals);
}

/** The absolute error of each of some finite numbers, read as if each were written in its shortest form. */
export function assessNumbers(
  values: readonly ComplexLike[],
  options: AccuracyOptions = {},
): { errors: Float64Array; dataError: DataError } {
  const numbers = values.map(toComplex);
  const literals = numbers.flat().map(literalOf);
  const { dataError, ofLiteral, ofCoefficient } = assess(literals, options);
  const errorOf = (k: number): number => ofLiteral(literals[2 * k]) + ofLiteral(literals[2 * k + 1]);
  return { errors: Float64Array.from(numbers, (z, k) => errorOf(k) + ofCoefficient(abs(z))), dataError };
}
