/** The constants and functions that formulas may name. Functions that the graph lacks are built from identities. */
import { add, apply, constant, div, type Expression, mul, neg, ONE, power, sub } from "../graph/expression.ts";

export const IMAGINARY_NAMES = ["i", "I", "j", "ii", "im"];
/** A name for the imaginary unit that no unknown can have. */
export const IMAGINARY_UNIT = "√-1";
/** The name of the constant π/180, which no unknown can have either. */
export const DEGREE = "°";
export const EULER_NAMES = ["e", "E"];

const I = constant([0, 1]);
const PI = apply("im", apply("log", neg(ONE)));
const ONE_DEGREE = div(PI, constant(180));

const named = (names: readonly string[], value: Expression): [string, Expression][] =>
  names.map((name) => [name, value]);

/** A name has this value unless it is an unknown, a parameter or a definition. */
export const CONSTANTS = new Map<string, Expression>([
  ...named([IMAGINARY_UNIT, ...IMAGINARY_NAMES], I),
  ...named(EULER_NAMES, apply("exp", ONE)),
  ...named(["pi", "Pi", "PI", "π"], PI),
  [DEGREE, ONE_DEGREE],
]);

type Builder = (z: Expression) => Expression;

const sin: Builder = (z) => apply("sin", z);
const cos: Builder = (z) => apply("cos", z);
const log: Builder = (z) => apply("log", z);
const sqrt: Builder = (z) => apply("sqrt", z);
const exp: Builder = (z) => apply("exp", z);
// By exponentials, so that a real argument stays real throughout.
const sinh: Builder = (z) => mul(constant(0.5), sub(exp(z), exp(neg(z))));
const cosh: Builder = (z) => mul(constant(0.5), add(exp(z), exp(neg(z))));
const asinh: Builder = (z) => log(add(z, sqrt(add(power(z, 2), ONE))));
const atanh: Builder = (z) => mul(constant(0.5), sub(log(add(ONE, z)), log(sub(ONE, z))));
const asin: Builder = (z) => mul(neg(I), asinh(mul(I, z)));

const FUNCTIONS = new Map<string, Builder>(
  Object.entries<Builder>({
    sin,
    cos,
    exp,
    log,
    sqrt,
    sinh,
    cosh,
    asin,
    asinh,
    atanh,
    ln: log,
    log2: (z) => div(log(z), log(constant(2))),
    log10: (z) => div(log(z), log(constant(10))),
    tan: (z) => div(sin(z), cos(z)),
    sind: (z) => sin(mul(z, ONE_DEGREE)),
    cosd: (z) => cos(mul(z, ONE_DEGREE)),
    tand: (z) => div(sin(mul(z, ONE_DEGREE)), cos(mul(z, ONE_DEGREE))),
    cot: (z) => div(cos(z), sin(z)),
    sec: (z) => div(ONE, cos(z)),
    csc: (z) => div(ONE, sin(z)),
    tanh: (z) => div(sinh(z), cosh(z)),
    acos: (z) => sub(mul(constant(0.5), PI), asin(z)),
    atan: (z) => mul(neg(I), atanh(mul(I, z))),
    acosh: (z) => log(add(z, mul(sqrt(add(z, ONE)), sqrt(sub(z, ONE))))),
  }),
);

/** The function of one argument with this name, also as Mathematica spells it (`Sin`, `ArcTan`). */
export const functionNamed = (name: string): Builder | undefined =>
  name.length < 2 ? undefined : FUNCTIONS.get(name.toLowerCase().replace(/^arc/, "a"));

export const isPeriodic = (name: string): boolean => /^(sin|cos|tan|cot|sec|csc)$/i.test(name);

export type Notation = "quotient" | "power" | "difference" | "complex" | "same" | "degrees";

const spelled = (notation: Notation, names: string): [string, Notation][] =>
  names.split(" ").map((name) => [name, notation]);

/** Calls that the parser rewrites as arithmetic. `same` and `degrees` take one argument, the others two. */
export const NOTATIONS = new Map([
  ...spelled("quotient", "Rational Fraction frac dfrac tfrac"),
  ...spelled("power", "Power Pow pow"),
  ...spelled("difference", "Eq Equal"),
  ...spelled("complex", "Complex complex"),
  ...spelled("same", "Integer Float"),
  ...spelled("degrees", "radians deg2rad"),
]);

/** Whether the name means something of its own when a bracket follows it. */
export const isCallable = (name: string): boolean => NOTATIONS.has(name) || functionNamed(name) !== undefined;
