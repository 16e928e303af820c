/**
 * Depth-deflation as a transformation of graphs.
 *
 * Where J has rank r, the equations J·y = 0 fix one kernel vector y = y₀ + B·λ, for a fixed y₀ and r fixed columns B.
 * This is the paper's (f, J·y, R·y − e) with its linear equations solved in advance, so it adds r unknowns, not n.
 *
 * If that leaves the nullity as it was, the next kernel vector continues the curve x + y·t + B·(λ₂t² + λ₃t³ + …), and
 * deflating again asks only that one more Taylor coefficient of f vanish along it. So the system doubles only when the
 * nullity falls, and otherwise grows by r unknowns a step.
 */
import { deinterleave } from "../core/complex.ts";
import { directional } from "../graph/derivative.ts";
import { add, constant, dot, type Expression, isZero, mul, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { share } from "../graph/traverse.ts";
import { type Matrix, rowsOf } from "../linalg/matrix.ts";
import type { Vector } from "../linalg/vector.ts";

/** A problem with the Taylor coefficients of its equations up to some order. Its own equations and unknowns come first. */
export interface Jet {
  readonly problem: Problem;
  /** The same jet, one order higher. */
  prolong(): Jet;
}

const constants = (vector: Vector): Expression[] => deinterleave(vector).map((value) => constant(value));

/** The jet of order 1, with y₀ = `offset` and B = `basis`. */
export function firstJet(base: Problem, offset: Vector, basis: Matrix): Jet {
  const rank = basis.columns;
  const multipliers = (order: number): Expression[] =>
    Array.from({ length: rank }, (_, k) => unknown(base.unknowns + (order - 1) * rank + k));

  const jet = (lower: Problem, last: readonly Expression[], velocity: Expression[], order: number): Jet => {
    const derivatives = share(directional(last, velocity)).filter((derivative) => !isZero(derivative));
    let factorial = 1;
    for (let k = 2; k <= order; k++) factorial *= k;
    const coefficients = derivatives.map((derivative) => mul(constant(1 / factorial), derivative));
    const equations = share([...lower.equations, ...coefficients]);
    const problem = { equations, unknowns: lower.unknowns + rank, parameters: base.parameters };
    const further = multipliers(order + 1).map((multiplier) => mul(constant(order + 1), multiplier));
    return { problem, prolong: () => jet(problem, derivatives, [...velocity, ...further], order + 1) };
  };

  const [fixed, first] = [constants(offset), multipliers(1)];
  const y = rowsOf(basis).map((row, j) => add(fixed[j], dot(constants(row), first)));
  return jet(base, base.equations, y, 1);
}
