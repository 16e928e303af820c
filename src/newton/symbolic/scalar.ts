/** Scalars as a mapping sees them while it is traced. Each operation adds a node to the expression graph. */
import type { ComplexLike } from "../../core/complex.ts";
import { InputError, requireInteger } from "../../core/errors.ts";
import * as graph from "../../graph/expression.ts";
import { asComplex } from "../../input/arguments.ts";
import { MAX_DEGREE } from "../../input/limits.ts";
import { datum } from "./datum.ts";

export type ScalarLike = ScalarExpression | ComplexLike;

/** Thrown when JavaScript's own arithmetic meets an expression, which shows that the function is a numerical one. */
export class NotTraceable extends InputError {
  constructor() {
    super("+, *, < and Math do not work on the unknowns of this mapping: use methods, as in x.mul(y).sub(1)");
  }
}

/** A short account of a value, for error messages. */
export function describe(value: unknown): string {
  if (value instanceof ScalarExpression) return "a scalar";
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  if (typeof value === "object" && value !== null) return "terms" in value ? "a polynomial" : "an object";
  return typeof value === "string" ? "text" : typeof value === "function" ? "a function" : String(value);
}

export function nodeOf(value: unknown): graph.Expression {
  if (value instanceof ScalarExpression) return value.node;
  const number = asComplex(value);
  if (!number) throw new InputError(`expected a scalar, a finite number or [re, im], not ${describe(value)}`);
  return datum(number);
}

export class ScalarExpression {
  /** @internal */
  readonly node: graph.Expression;

  /** @internal */
  constructor(node: graph.Expression) {
    this.node = node;
  }

  add(other: ScalarLike): ScalarExpression {
    return new ScalarExpression(graph.add(this.node, nodeOf(other)));
  }

  sub(other: ScalarLike): ScalarExpression {
    return new ScalarExpression(graph.sub(this.node, nodeOf(other)));
  }

  /** By another scalar. To scale a vector, matrix or polynomial, call its own `mul`. */
  mul(other: ScalarLike): ScalarExpression {
    if (typeof other === "object" && other !== null && "mul" in other && !(other instanceof ScalarExpression))
      throw new InputError("a scalar goes to the right of a vector, matrix or polynomial: write X.mul(s)");
    return new ScalarExpression(graph.mul(this.node, nodeOf(other)));
  }

  div(other: ScalarLike): ScalarExpression {
    return new ScalarExpression(graph.div(this.node, nodeOf(other)));
  }

  /** To a whole power. */
  pow(exponent: number): ScalarExpression {
    return new ScalarExpression(
      graph.power(this.node, requireInteger("an exponent", exponent, -MAX_DEGREE, MAX_DEGREE)),
    );
  }

  neg(): ScalarExpression {
    return this.#apply("neg");
  }

  sin(): ScalarExpression {
    return this.#apply("sin");
  }

  cos(): ScalarExpression {
    return this.#apply("cos");
  }

  exp(): ScalarExpression {
    return this.#apply("exp");
  }

  log(): ScalarExpression {
    return this.#apply("log");
  }

  sqrt(): ScalarExpression {
    return this.#apply("sqrt");
  }

  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return "[expression]";
    throw new NotTraceable();
  }

  #apply(op: graph.UnaryOp): ScalarExpression {
    return new ScalarExpression(graph.apply(op, this.node));
  }
}

/** A number or `[re, im]` as a scalar: a complex start, or a constant to call methods on. */
export const scalar = (value: ScalarLike): ScalarExpression => new ScalarExpression(nodeOf(value));
