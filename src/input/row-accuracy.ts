/**
 * The data error of rows that stream past. Their first rows are assessed as any data is, and the rounding found there
 * holds for the rest, so no error depends on how the rows arrive.
 */
import { EPSILON } from "../core/complex.ts";
import type { AccuracyOptions, DataError } from "../core/data-error.ts";
import { type Accuracy, assess, DOUBLE_DIGITS, DOUBLE_ERROR, digitError, statesAccuracy } from "./accuracy.ts";
import { type Literal, literalOf, readLiteral } from "./literal.ts";
import { singleText } from "./tables/npy.ts";

/** Enough rows to show how even a single column was rounded, and few enough to be assessed in a moment. */
export const HEAD_ROWS = 1000;

const FINER = `some numbers have more digits than any in the first ${HEAD_ROWS} rows, and are taken as rounded to their own digits`;

/** `head` has the numbers of the first rows. A later number that is finer than all of them adds to `notes`. */
export function rowAccuracy(head: readonly Literal[], options: AccuracyOptions, notes: string[]): Accuracy {
  const accuracy = assess(head, options);
  if (statesAccuracy(options)) return accuracy;
  notes.push(...(accuracy.notes ?? []));
  const long = head.filter(({ kind, stated }) => kind === "long" && !stated);
  const digits = long.reduce((most, literal) => Math.max(most, literal.digits), 0);
  const places = long.reduce((most, literal) => Math.max(most, literal.places), -Infinity);
  const ofLiteral = (literal: Literal): number => {
    const isFiner = literal.digits > digits && literal.places > places && digits < DOUBLE_DIGITS;
    if (!isFiner || literal.kind !== "long" || literal.stated) return accuracy.ofLiteral(literal);
    if (!notes.includes(FINER)) notes.push(FINER);
    return digitError(literal.value, literal.digits);
  };
  return { ...accuracy, ofLiteral };
}

/** A single needs up to 9 digits to be told from its neighbours, but only about this many are its own. */
const SINGLE_DIGITS = 7;
const SINGLE_ERROR = (DOUBLE_ERROR / EPSILON) * 2 ** -23;

/**
 * The same for binary numbers, which count as their shortest decimals. `heads` has the first real and imaginary parts
 * of each column. A column that uses all the digits of its format is simply good to that format's precision.
 */
export function binaryAccuracy(
  heads: readonly { values: readonly number[]; isSingle: boolean }[],
  options: AccuracyOptions,
  notes: string[],
): { dataError: DataError; errorOf(column: number, re: number, im: number): number } {
  if (statesAccuracy(options)) {
    const { dataError, ofCoefficient } = assess([], options);
    return { dataError, errorOf: (_, re, im) => ofCoefficient(im === 0 ? Math.abs(re) : Math.hypot(re, im)) };
  }
  const literal = (column: number, value: number): Literal =>
    heads[column].isSingle && !Number.isInteger(value) ? readLiteral(singleText(Math.abs(value))) : literalOf(value);
  const literals = heads.map(({ values }, j) => values.map((value) => literal(j, value)));
  const precisions = heads.map(({ isSingle }, j) => {
    const isFull = literals[j].some(
      ({ kind, digits }) => kind === "long" && digits >= (isSingle ? SINGLE_DIGITS : DOUBLE_DIGITS),
    );
    return isFull ? (isSingle ? SINGLE_ERROR : DOUBLE_ERROR) : 0;
  });
  const { dataError, ofLiteral } = rowAccuracy(
    literals.filter((_, j) => precisions[j] !== SINGLE_ERROR).flat(),
    options,
    notes,
  );
  const ofPart = (j: number, value: number): number => {
    if (Number.isSafeInteger(value)) return 0;
    if (precisions[j] > 0) return precisions[j] * Math.abs(value);
    return Math.max(
      ofLiteral(literal(j, value)),
      heads[j].isSingle && Number(singleText(value)) !== value ? SINGLE_ERROR * Math.abs(value) : 0,
    );
  };
  const reason = "The numbers are taken as rounded to single precision; integers are exact.";
  const isSingle =
    heads.some((head) => head.isSingle && !head.values.every(Number.isInteger)) && dataError.relative < SINGLE_ERROR;
  return {
    dataError: isSingle ? { relative: SINGLE_ERROR, digits: SINGLE_DIGITS, source: "inferred", reason } : dataError,
    errorOf: (j, re, im) => ofPart(j, re) + ofPart(j, im),
  };
}
