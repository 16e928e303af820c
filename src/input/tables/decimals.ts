/** The fast path of long tables: reads a plain decimal where it stands, with no string or object made for it. */
import { decimalKind, type Literal } from "../literal.ts";

const [ZERO, NINE, PLUS, MINUS, LOWER_E, UPPER_E] = [..."09+-eE"].map((character) => character.charCodeAt(0));

/** The powers of ten that are doubles. */
const POWERS = Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

/** Any whole number of so many digits is a double, and any decimal of so many is the shortest form of its double. */
export const SAFE_DIGITS = 15;

/** NumPy writes 19 digits. With up to this many, the digits past the safe ones can be added with no rounding. */
const MOST_DIGITS = 19;

/** What the rounding of `a * b` lost (Dekker, 1971). */
function productError(a: number, b: number): number {
  const [s, t] = [134217729 * a, 134217729 * b];
  const high = s - (s - a);
  const upper = t - (t - b);
  return high * upper - a * b + high * (b - upper) + (a - high) * upper + (a - high) * (b - upper);
}

/** The double nearest to (leading·10^extra + trailing) / 10^places, or NaN where twice a double's digits cannot tell. */
function nearest(leading: number, trailing: number, extra: number, places: number): number {
  if (extra === 0 && Math.abs(places) < POWERS.length)
    return places < 0 ? leading * POWERS[-places] : leading / POWERS[places];
  if (places < 0 || places >= POWERS.length || extra > MOST_DIGITS - SAFE_DIGITS) return Number.NaN;
  const whole = leading * POWERS[extra];
  const lost = productError(leading, POWERS[extra]) + trailing;
  const divisor = POWERS[places];
  const quotient = whole / divisor;
  const correction = (whole - quotient * divisor - productError(quotient, divisor) + lost) / divisor;
  // The correction is good to a few roundings of a double; this margin is far wider.
  const margin = Math.abs(quotient) * 2 ** -80;
  const value = quotient + (correction + margin);
  return value === quotient + (correction - margin) ? value : Number.NaN;
}

/** After a successful `scan`, this is the literal that was read. */
export class DecimalScanner implements Literal {
  readonly text = "";
  value = 0.5;
  kind: Literal["kind"] = "integer";
  digits = 0;
  places = 0;
  isNegative = false;
  readonly #point: number;

  /** `point` is the decimal mark. With an empty one, only whole numbers are read. */
  constructor(point: string) {
    this.#point = point === "" ? -1 : point.charCodeAt(0);
  }

  /** Reads the decimal that starts at `from`, and returns where it ends, or −1 if there is none in range. */
  scan(line: string, from: number): number {
    const { length } = line;
    let at = from;
    let code = at < length ? line.charCodeAt(at) : 0;
    this.isNegative = code === MINUS;
    if (code === MINUS || code === PLUS) at++;
    const start = at;
    let leading = 0;
    let trailing = 0;
    let digits = 0;
    let needed = 0;
    let point = -1;
    for (; at < length; at++) {
      code = line.charCodeAt(at);
      if (code >= ZERO && code <= NINE) {
        if (digits < SAFE_DIGITS) leading = 10 * leading + (code - ZERO);
        else trailing = 10 * trailing + (code - ZERO);
        if (code !== ZERO) needed = ++digits;
        else if (digits > 0) digits++;
      } else if (code === this.#point && point < 0) point = at;
      else break;
    }
    if (at - start === (point < 0 ? 0 : 1)) return -1;
    let places = point < 0 ? 0 : at - point - 1;
    const hasExponent = at < length && (code === LOWER_E || code === UPPER_E);
    if (hasExponent) {
      const sign = line.charCodeAt(++at);
      if (sign === MINUS || sign === PLUS) at++;
      const first = at;
      let exponent = 0;
      for (; at < length && line.charCodeAt(at) >= ZERO && line.charCodeAt(at) <= NINE; at++)
        exponent = 10 * exponent + (line.charCodeAt(at) - ZERO);
      if (at === first) return -1;
      places += sign === MINUS ? exponent : -exponent;
    }
    let value = nearest(leading, trailing, Math.max(0, digits - SAFE_DIGITS), places);
    if (Number.isNaN(value)) value = Number(line.slice(start, at).replace(",", "."));
    if (value === Infinity || (value === 0 && digits > 0)) return -1;
    this.value = value;
    this.digits = digits;
    this.places = places;
    this.kind = point < 0 && !hasExponent ? "integer" : decimalKind(value, needed, !hasExponent || places > 0);
    return at;
  }
}
