/** Shapes: scalars, vectors, matrices and polynomials, and lists and named products of them, to and from flat arrays. */
import { type Complex, interleave } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { Expression } from "../graph/expression.ts";
import { formatTerms } from "../input/format.ts";
import type { Vector } from "../linalg/vector.ts";
import { defaultNames, type Polynomial } from "../polynomial/polynomial.ts";
import {
  isList,
  MatrixExpression,
  type MatrixLike,
  matrix,
  VectorExpression,
  type VectorLike,
  vector,
} from "./symbolic/arrays.ts";
import { numbersOf } from "./symbolic/datum.ts";
import {
  arity,
  PolynomialExpression,
  type PolynomialLike,
  type PolynomialTerms,
  polynomial,
  within,
} from "./symbolic/polynomial.ts";
import { describe, ScalarExpression, type ScalarLike, scalar } from "./symbolic/scalar.ts";

/** A polynomial in a result, with the names that its exponents follow. */
export interface NamedPolynomial extends Polynomial {
  variables: string[];
}

type ScalarShape = number | ScalarExpression | Complex;
type PolynomialShape = string | PolynomialTerms | PolynomialExpression;
type VectorShape = readonly ScalarShape[] | Float64Array | Float32Array;

/** What a mapping receives for a start of type `S`. */
export type Traced<S> = S extends ScalarShape
  ? ScalarExpression
  : S extends PolynomialShape
    ? PolynomialExpression
    : S extends VectorShape
      ? VectorExpression
      : S extends readonly VectorLike[]
        ? MatrixExpression
        : { [Key in keyof S]: Traced<S[Key]> };

/** What a result holds for a start of type `S`. */
export type Solved<S> = S extends ScalarShape
  ? Complex
  : S extends PolynomialShape
    ? NamedPolynomial
    : S extends VectorShape
      ? Complex[]
      : S extends readonly VectorLike[]
        ? Complex[][]
        : { [Key in keyof S]: Solved<S[Key]> };

export type Shape = ScalarExpression | PolynomialExpression | readonly Shape[] | { readonly [name: string]: Shape };

/** The pairs in results. They stay complex numbers when they come back in a start, where any other pair is a vector. */
const returnedPairs = new WeakSet<object>();

const isScalar = (value: unknown): boolean =>
  typeof value === "number" || value instanceof ScalarExpression || returnedPairs.has(value as object);

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !isList(value) && !(value instanceof Promise);

/** Puts the name of the part at fault before the message of a bad input. */
export function inPart<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError && error.constructor === InputError && !error.location)
      throw new InputError(`${name}: ${error.reason}`);
    throw error;
  }
}

function mapRecord<From, To>(
  record: Record<string, From>,
  change: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(
    Object.entries(record).map(([name, value]) => [name, inPart(name, () => change(value, name))]),
  );
}

/** Reads a value by its own form. `variables` names and orders the variables of its polynomials. */
export function shapeOf(value: unknown, variables?: readonly string[]): Shape {
  if (isScalar(value)) return scalar(value as ScalarLike);
  if (typeof value === "string" || (isRecord(value) && Array.isArray(value.terms)))
    return polynomial(value as PolynomialLike, { variables });
  if (isRecord(value)) return mapRecord(value, (part) => shapeOf(part, variables));
  if (!isList(value))
    throw new InputError(`expected a number, an array, a polynomial or an object, not ${describe(value)}`);
  if (value instanceof VectorExpression || value instanceof MatrixExpression) return value;
  const items = Array.from(value);
  const isPlainList = (item: unknown): boolean =>
    isList(item) && !(item instanceof VectorExpression || item instanceof MatrixExpression);
  if (items.every((item) => isScalar(item) || (isPlainList(item) && items.some((other) => typeof other === "number"))))
    return vector(items as VectorLike);
  const isRow = (item: unknown): boolean =>
    isPlainList(item) &&
    (item as unknown[]).every((entry) => typeof entry === "number" || (Array.isArray(entry) && !("mul" in entry)));
  return items.every(isRow) ? matrix(items as MatrixLike) : items.map((item) => shapeOf(item, variables));
}

/** The same shape with each entry replaced, in the order of `entriesOf`. */
export function mapEntries(shape: Shape, change: (node: Expression) => Expression): Shape {
  if (shape instanceof ScalarExpression) return new ScalarExpression(change(shape.node));
  if (shape instanceof PolynomialExpression) return shape.withCoefficients(change);
  if (!isList(shape)) return mapRecord(shape, (part) => mapEntries(part, change));
  const parts = (shape as readonly Shape[]).map((part) => mapEntries(part, change));
  if (shape instanceof VectorExpression) return vector(parts as VectorLike);
  return shape instanceof MatrixExpression ? matrix(parts as MatrixLike) : parts;
}

/** Parts in their written order, matrices row by row, and polynomials from their highest term down. */
export function entriesOf(shape: Shape): Expression[] {
  if (shape instanceof ScalarExpression) return [shape.node];
  if (shape instanceof PolynomialExpression) return shape.terms.map(({ node }) => node);
  return Object.values(shape).flatMap(entriesOf);
}

/** Walks a shape and a value that must have the same parts, and joins what `leaf` makes of each scalar and polynomial. */
export function alongShape(
  shape: Shape,
  value: unknown,
  leaf: (part: ScalarExpression | PolynomialExpression, value: unknown) => Shape,
): Expression[] {
  if (shape instanceof ScalarExpression || shape instanceof PolynomialExpression) return entriesOf(leaf(shape, value));
  if (isList(shape)) {
    if (!isList(value) || value.length !== shape.length)
      throw new InputError(`expected an array of length ${shape.length}, not ${describe(value)}`);
    return (shape as readonly Shape[]).flatMap((part, i) => alongShape(part, value[i], leaf));
  }
  if (!isRecord(value))
    throw new InputError(`expected an object with ${Object.keys(shape).join(", ")}, not ${describe(value)}`);
  const stray = Object.keys(value).find((name) => !Object.hasOwn(shape, name));
  if (stray !== undefined) throw new InputError(`${stray} is not one of ${Object.keys(shape).join(", ")}`);
  return Object.values(mapRecord(shape, (part, name) => alongShape(part, value[name], leaf))).flat();
}

function packed(entries: readonly Expression[]): Vector {
  const numbers = numbersOf(entries);
  if (!numbers.every((number) => number?.every(Number.isFinite)))
    throw new InputError("every entry must be a finite number");
  return interleave(numbers as Complex[]);
}

/** The numbers of a shape that holds nothing else. */
export const flatten = (shape: Shape): Vector => packed(entriesOf(shape));

/** The numbers of another value of this shape. Here the shape decides, so a pair in a scalar's place is complex. */
export function flattenLike(shape: Shape, value: unknown): Vector {
  const read = (part: ScalarExpression | PolynomialExpression, given: unknown): Shape =>
    part instanceof ScalarExpression ? scalar(given as ScalarLike) : within(polynomial(given as PolynomialLike), part);
  return packed(alongShape(shape, value, read));
}

/** Plain data in this shape. With `real`, scalars are numbers and not pairs. */
export function unflatten(shape: Shape, x: Vector, real = false): unknown {
  let slot = 0;
  const next = (): Complex => {
    const pair: Complex = [x[slot++] + 0, x[slot++] + 0];
    returnedPairs.add(pair);
    return pair;
  };
  const build = (part: Shape): unknown => {
    if (part instanceof ScalarExpression) return real ? next()[0] : next();
    if (isList(part)) return (part as readonly Shape[]).map(build);
    if (!(part instanceof PolynomialExpression)) return mapRecord(part, build);
    const terms = part.terms.map(({ exponents }) => ({ coefficient: next(), exponents: [...exponents] }));
    const variables = [...(part.variables ?? defaultNames(arity(part)))];
    return { text: formatTerms(terms, variables), terms, variables } satisfies NamedPolynomial;
  };
  return build(shape);
}
