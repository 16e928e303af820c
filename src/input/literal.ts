/** A number as it was written, with what its digits say about its accuracy. */

export interface Literal {
  /** Digits with an optional point and exponent, and no sign. */
  readonly text: string;
  readonly value: number;
  /**
   * An `integer` has no point or exponent. A `short` decimal is one that people write on purpose, such as 0.3 or
   * 11.25. A `long` one is most likely the rounding of something else.
   */
  readonly kind: "integer" | "short" | "long";
  /** Significant digits, with the trailing zeros that were written. */
  readonly digits: number;
  /** The last digit stands for 10^−places. */
  readonly places: number;
  /** Set in a measurement, whose digits then say nothing: this number's error, and the modulus of what was measured. */
  readonly stated?: { readonly error: number; readonly of: number };
}

/** People choose constants of up to three digits (9.81, 0.125) far more often than they round data so coarsely. */
const SHORT_DIGITS = 3;

/** Halves, quarters and so on down to this one have long decimals that rounding hardly ever produces. */
const FINEST_BINARY_FRACTION = 1024;

/** With more digits than this, a number may be a binary fraction only because it was a double. */
const BINARY_FRACTION_DIGITS = 12;

/** Reads digits with an optional point and exponent, and no sign. */
export function readLiteral(text: string): Literal {
  const value = Number(text);
  if (/^\d+$/.test(text)) return { text, value, kind: "integer", digits: text.length, places: 0 };
  const [, whole, fraction = "", exponent] = /^(\d*)(?:\.(\d*))?(?:e(.+))?$/i.exec(text) as RegExpExecArray;
  const significant = (whole + fraction).replace(/^0+/, "");
  let needed = significant.length;
  while (significant[needed - 1] === "0") needed--;
  const places = fraction.length - Number(exponent ?? 0);
  const kind = decimalKind(value, needed, exponent === undefined || places > 0);
  return { text, value, kind, digits: significant.length, places };
}

/** The kind of a decimal that has `needed` significant digits without its trailing zeros. */
export function decimalKind(value: number, needed: number, showsUnits: boolean): "short" | "long" {
  const binary = showsUnits && needed <= BINARY_FRACTION_DIGITS && Number.isInteger(value * FINEST_BINARY_FRACTION);
  return needed <= SHORT_DIGITS || binary ? "short" : "long";
}

/** A double counts as the shortest decimal that stands for it. */
export const literalOf = (value: number): Literal => readLiteral(String(Math.abs(value)));
