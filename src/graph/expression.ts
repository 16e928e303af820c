/**
 * The expression graph: immutable nodes over the complex numbers that share their subexpressions.
 * The constructors fold constants, carrying data error along, and drop exact zeros and ones.
 * Graphs can be very deep, so passes over them use `topological` and never recurse.
 */
import type { Complex, ComplexLike } from "../core/complex.ts";
import * as complex from "../core/complex.ts";

export type Elementary = "sin" | "cos" | "exp" | "log" | "sqrt";

/** `re` and `im` may be differentiated only in real unknowns. `abs` may be 8% low and, like `max`, serves bounds. */
export type UnaryOp = Elementary | "neg" | "re" | "im" | "abs";
export type BinaryOp = "add" | "sub" | "mul" | "div" | "max";

/** `error` bounds the absolute data error; it is 0 for an exact number, whatever its rounding to a double. */
export interface Constant {
  readonly op: "constant";
  readonly value: Complex;
  readonly error: number;
}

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
  node.op === "constant" && node.error === 0 && node.value[0] === value && node.value[1] === 0;

export const isZero = (node: Expression): boolean => isExactly(node, 0);

/** A sum of constants. What is left of a cancellation, as in `sqrt(2)^2 - 2`, is rounding and stands for zero. */
function foldSum(a: Constant, b: Constant, value: Complex): Constant {
  const whole = [...a.value, ...b.value].every(Number.isSafeInteger);
  const cancelled = !whole && complex.abs(value) < 4 * complex.EPSILON * complex.abs(a.value);
  return constant(cancelled ? 0 : value, a.error + b.error);
}

export function add(a: Expression, b: Expression): Expression {
  if (isZero(a)) return b;
  if (isZero(b)) return a;
  if (a.op === "constant" && b.op === "constant") return foldSum(a, b, complex.add(a.value, b.value));
  if (b.op === "neg") return { op: "sub", a, b: b.a };
  return { op: "add", a, b };
}

export function sub(a: Expression, b: Expression): Expression {
  if (isZero(b)) return a;
  if (isZero(a)) return neg(b);
  if (a.op === "constant" && b.op === "constant") return foldSum(a, b, complex.sub(a.value, b.value));
  return { op: "sub", a, b };
}

export function neg(a: Expression): Expression {
  if (a.op === "constant") return constant(complex.sub([0, 0], a.value), a.error);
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
    return constant(complex.mul(a.value, b.value), error);
  }
  if (b.op === "mul" && b.a.op === "constant") return mul(mul(a, b.a), b.b);
  return { op: "mul", a, b };
}

/** A quotient. Division by a constant becomes a product, so that `x/2` is a polynomial. */
export function div(a: Expression, b: Expression): Expression {
  if (b.op !== "constant") return isZero(a) ? ZERO : { op: "div", a, b };
  if (a.op !== "constant") return mul(div(ONE, b), a);
  const value = complex.div(a.value, b.value);
  return constant(value, (a.error + complex.abs(value) * b.error) / complex.abs(b.value));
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
  if (a.error === 0 || op === "re" || op === "im" || op === "abs") return constant(value, a.error);
  const rate = slope(op, constant(a.value), constant(value)) as Constant;
  return constant(
    value,
    op === "sqrt" && isExactly(constant(value), 0) ? Math.sqrt(a.error) : complex.abs(rate.value) * a.error,
  );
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
