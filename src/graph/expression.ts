/**
 * The expression graph: immutable nodes over the complex numbers that share their subexpressions.
 * The constructors fold constants, carrying data error and exact values along, and drop exact zeros and ones.
 * Graphs can be very deep, so passes over them use `topological` and never recurse.
 */
import type { Complex, ComplexLike } from "../core/complex.ts";
import * as complex from "../core/complex.ts";
import { mixSeed } from "../core/random.ts";

export type Elementary = "sin" | "cos" | "exp" | "log" | "sqrt";

/** `re` and `im` may be differentiated only in real unknowns. `abs` may be 8% low and, like `max`, serves bounds. */
export type UnaryOp = Elementary | "neg" | "re" | "im" | "abs";
export type BinaryOp = "add" | "sub" | "mul" | "div" | "max";

/** `error` bounds the absolute data error; it is 0 for an exact number, whatever its rounding to a double. */
export interface Constant {
  readonly op: "constant";
  readonly value: Complex;
  readonly error: number;
  /** What an exact number is, unless it is just `value`. */
  readonly formula?: Formula;
}

/** A complex number with rational parts, in lowest terms and with a positive denominator. */
export interface Fraction {
  readonly re: bigint;
  readonly im: bigint;
  readonly denominator: bigint;
}

/** How an exact number came about. `exact/` works it out when asked. `hash` tells apart numbers that round alike. */
export type Formula = { readonly hash: number } & (
  | { readonly op: "decimal"; readonly text: string }
  | { readonly op: "fraction"; readonly value: Fraction }
  | { readonly op: UnaryOp; readonly a: Constant }
  | { readonly op: BinaryOp; readonly a: Constant; readonly b: Constant }
);

/** A value that may differ by instance, with data error up to `error + relativeError·|value|`. */
export interface Parameter {
  readonly op: "parameter";
  readonly index: number;
  readonly error: number;
  readonly relativeError: number;
}

/** `measured` is a real number that an engine supplies to a verdict. */
export type Leaf = Constant | Parameter | { readonly op: "unknown" | "measured"; readonly index: number };

export type Expression =
  | Leaf
  | { readonly op: UnaryOp; readonly a: Expression }
  | { readonly op: "power"; readonly a: Expression; readonly exponent: number }
  | { readonly op: BinaryOp; readonly a: Expression; readonly b: Expression };

export function constant(value: ComplexLike, error = 0): Constant {
  return { op: "constant", value: complex.toComplex(value), error };
}

export function hashOfText(text: string): number {
  let hash = 0;
  for (let k = 0; k < text.length; k++) hash = mixSeed(hash, text.charCodeAt(k));
  return hash;
}

/** The exact number that these digits write, with an optional sign, point and exponent. */
export function decimal(text: string, value = Number(text)): Constant {
  if (Number.isSafeInteger(value) && /^-?\d+$/.test(text)) return constant(value);
  return { op: "constant", value: [value, 0], error: 0, formula: { op: "decimal", text, hash: hashOfText(text) } };
}

const PARTS = new Float64Array(2);
const WORDS = new Int32Array(PARTS.buffer);

function hashOf({ value, formula }: Constant): number {
  if (formula) return formula.hash;
  [PARTS[0], PARTS[1]] = value;
  return mixSeed(mixSeed(WORDS[0], WORDS[1]), mixSeed(WORDS[2], WORDS[3]));
}

const areWhole = ([re, im]: Complex): boolean => Number.isSafeInteger(re) && Number.isSafeInteger(im);
const isWhole = (a: Constant): boolean => !a.formula && areWhole(a.value);

/** The result of an operation on constants, which keeps its formula if it is exact and may have been rounded. */
function folded(op: UnaryOp | BinaryOp, value: Complex, error: number, a: Constant, b?: Constant): Constant {
  const isUnrounded = b
    ? op !== "div" && isWhole(a) && isWhole(b) && complex.abs(value) <= Number.MAX_SAFE_INTEGER
    : op === "neg" && !a.formula;
  if (error !== 0 || isUnrounded) return { op: "constant", value, error };
  const hash = mixSeed(mixSeed(hashOf(a), hashOfText(op)), b ? hashOf(b) : 0);
  return { op: "constant", value, error, formula: (b ? { op, a, b, hash } : { op, a, hash }) as Formula };
}

export const ZERO = constant(0);
export const ONE = constant(1);

export const unknown = (index: number): Expression => ({ op: "unknown", index });
export const measured = (index: number): Expression => ({ op: "measured", index });
export const parameter = (index: number, error = 0, relativeError = 0): Expression => ({
  op: "parameter",
  index,
  error,
  relativeError,
});

const isExactly = (node: Expression, value: number): boolean =>
  node.op === "constant" && node.error === 0 && !node.formula && node.value[0] === value && node.value[1] === 0;

export const isZero = (node: Expression): boolean => isExactly(node, 0);

/** A sum of constants. What is left of a cancellation is rounding, so its value is zero until its formula is worked out. */
function foldSum(op: "add" | "sub", a: Constant, b: Constant): Constant {
  const value = (op === "add" ? complex.add : complex.sub)(a.value, b.value);
  const whole = areWhole(a.value) && areWhole(b.value);
  const cancelled = !whole && complex.abs(value) < 4 * complex.EPSILON * complex.abs(a.value);
  if (value[0] === 0 && value[1] === 0 && !a.formula && !b.formula) return constant(0, a.error + b.error);
  return folded(op, cancelled ? [0, 0] : value, a.error + b.error, a, b);
}

export function add(a: Expression, b: Expression): Expression {
  if (isZero(a)) return b;
  if (isZero(b)) return a;
  if (a.op === "constant" && b.op === "constant") return foldSum("add", a, b);
  if (b.op === "neg") return { op: "sub", a, b: b.a };
  return { op: "add", a, b };
}

export function sub(a: Expression, b: Expression): Expression {
  if (isZero(b)) return a;
  if (isZero(a)) return neg(b);
  if (a.op === "constant" && b.op === "constant") return foldSum("sub", a, b);
  return { op: "sub", a, b };
}

export function neg(a: Expression): Expression {
  if (a.op === "constant") return folded("neg", complex.sub([0, 0], a.value), a.error, a);
  return a.op === "neg" ? a.a : { op: "neg", a };
}

/** A product. A constant factor always comes first, so that `2·(3·x)` folds to `6·x`. */
export function mul(a: Expression, b: Expression): Expression {
  if (isZero(a) || isZero(b)) return ZERO;
  if (a.op !== "constant") return b.op === "constant" ? mul(b, a) : { op: "mul", a, b };
  if (isExactly(a, 1)) return b;
  if (isExactly(a, -1)) return neg(b);
  if (b.op === "constant") {
    const error = complex.abs(a.value) * b.error + (complex.abs(b.value) + b.error) * a.error;
    return isExactly(b, 1) ? a : folded("mul", complex.mul(a.value, b.value), error, a, b);
  }
  if (b.op === "mul" && b.a.op === "constant") return mul(mul(a, b.a), b.b);
  return { op: "mul", a, b };
}

/** A quotient. Division by a constant becomes a product, so that `x/2` is a polynomial. */
export function div(a: Expression, b: Expression): Expression {
  if (b.op !== "constant") return isZero(a) ? ZERO : { op: "div", a, b };
  if (isExactly(b, 1)) return a;
  if (a.op !== "constant") return mul(div(ONE, b), a);
  const value = complex.div(a.value, b.value);
  return folded(
    "div",
    value,
    (a.error + complex.abs(value) * b.error) / Math.max(0, complex.abs(b.value) - b.error),
    a,
    b,
  );
}

/** `a` to any whole power. */
export function power(a: Expression, exponent: number): Expression {
  if (exponent < 0) return div(ONE, power(a, -exponent));
  if (exponent < 2 || a.op === "constant") return complex.bySquaring(a, exponent, mul) ?? ONE;
  return { op: "power", a, exponent };
}

/** The derivative of an elementary function at `a`, where the function's own value is `value`. */
export function slope(op: Elementary, a: Expression, value: Expression): Expression {
  if (op === "sin") return apply("cos", a);
  if (op === "cos") return neg(apply("sin", a));
  if (op === "exp") return value;
  return op === "log" ? div(ONE, a) : div(constant(0.5), value);
}

/** The value of each operation on one number. */
export const UNARY: Record<UnaryOp, (z: Complex) => Complex> = {
  sin: complex.sin,
  cos: complex.cos,
  exp: complex.exp,
  log: complex.log,
  sqrt: complex.sqrt,
  neg: (z) => complex.sub([0, 0], z),
  re: (z) => [z[0], 0],
  im: (z) => [z[1], 0],
  abs: (z) => [complex.abs(z), 0],
};

export function apply(op: UnaryOp, a: Expression): Expression {
  if (op === "neg") return neg(a);
  if (a.op !== "constant") return { op, a };
  const value = UNARY[op](a.value);
  if (op === "abs") return constant(value, a.error);
  if (a.error === 0 || op === "re" || op === "im") return folded(op, value, a.error, a);
  return constant(value, changeOver(op, a, complex.abs(value)));
}

/** How far a function of modulus `size` at `a` can move over the error of `a`, by the majorant of its Taylor series. */
function changeOver(op: Elementary, { value, error }: Constant, size: number): number {
  const part = error / complex.abs(value);
  if (op === "exp") return size * Math.expm1(error);
  if (op === "log") return -Math.log1p(-Math.min(1, part));
  if (op === "sqrt")
    return part < 1 ? (size * part) / (1 + Math.sqrt(1 - part)) : size + Math.sqrt(complex.abs(value) + error);
  const rate = complex.abs(op === "sin" ? complex.cos(value) : complex.sin(value));
  return rate * Math.sinh(error) + 2 * size * Math.sinh(error / 2) ** 2;
}

export const abs = (a: Expression): Expression => apply("abs", a);

/** The larger of two real values. */
export function max(a: Expression, b: Expression): Expression {
  if (a.op === "constant" && b.op === "constant") return a.value[0] >= b.value[0] ? a : b;
  return { op: "max", a, b };
}

export const sum = (terms: readonly Expression[]): Expression => terms.reduce(add, ZERO);

export function dot(a: readonly Expression[], b: readonly Expression[]): Expression {
  return sum(a.map((entry, i) => mul(entry, b[i])));
}
