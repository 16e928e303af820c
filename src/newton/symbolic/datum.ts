/**
 * The numbers in a traced mapping. How accurate they are depends on the options and on all of them together, so each
 * stands in the graph as a placeholder until tracing has ended.
 */
import type { Complex } from "../../core/complex.ts";
import type { AccuracyOptions, DataError } from "../../core/data-error.ts";
import { add, constant, decimal, type Expression, mul, type Parameter, ZERO } from "../../graph/expression.ts";
import { substitute, topological } from "../../graph/traverse.ts";
import { assessNumbers, statesAccuracy } from "../../input/accuracy.ts";

/** What the digits of a number that came from text imply. */
export interface Written {
  error: number;
  dataError: DataError;
}

interface Datum extends Parameter {
  readonly value: Complex;
  readonly written?: Written;
}

const isDatum = (node: Expression): node is Datum => node.op === "parameter" && "value" in node;

export function datum(value: Complex, written?: Written): Expression {
  if (value[0] === 0 && value[1] === 0) return ZERO;
  const placeholder: Datum = { op: "parameter", index: -1, error: 0, relativeError: 0, value, written };
  return placeholder;
}

/** The assumption that allows the largest error; the first of those that tie. */
export function leastAccurate(first: DataError, ...others: DataError[]): DataError {
  return others.reduce((worst, next) => (next.relative > worst.relative ? next : worst), first);
}

/** Turns the placeholders into constants that carry their data error. */
export function withDataError(
  roots: readonly Expression[],
  options: AccuracyOptions,
): { equations: Expression[]; dataError: DataError } {
  const data = topological(roots).filter(isDatum);
  const plain = statesAccuracy(options) ? data : data.filter(({ written }) => !written);
  const values = plain.map(({ value }) => value);
  const assessed = assessNumbers(values, options);
  const errors = new Map<Expression, number>(plain.map((node, k) => [node, assessed.errors[k]]));
  const equations = substitute(roots, (leaf) =>
    isDatum(leaf) ? constant(leaf.value, errors.get(leaf) ?? leaf.written?.error) : undefined,
  );
  const texts = new Set(data.flatMap((node) => (node.written && !errors.has(node) ? [node.written.dataError] : [])));
  return { equations, dataError: leastAccurate(assessed.dataError, ...texts) };
}

/** A double that needs more digits than this is more likely the rounding of a number, such as 1/3, than a decimal. */
const DECIMAL_DIGITS = 14;

/** Turns the placeholders into the decimals that they print as; undefined if one may be a rounding. */
export function withExactData(roots: readonly Expression[]): Expression[] | undefined {
  const isShort = (part: number): boolean =>
    Number.isSafeInteger(part) || Number(part.toPrecision(DECIMAL_DIGITS)) === part;
  if (!topological(roots).every((node) => !isDatum(node) || node.value.every(isShort))) return undefined;
  return substitute(roots, (leaf) => {
    if (!isDatum(leaf)) return undefined;
    const [re, im] = leaf.value.map((part) => decimal(String(part)));
    return add(re, mul(constant([0, 1]), im));
  });
}

/** The values of graphs that hold nothing but numbers; undefined for any other. */
export function numbersOf(roots: readonly Expression[]): (Complex | undefined)[] {
  const folded = roots.every(isDatum)
    ? roots
    : substitute(roots, (leaf) => (isDatum(leaf) ? constant(leaf.value) : leaf));
  return folded.map((node) => (isDatum(node) || node.op === "constant" ? node.value : undefined));
}
