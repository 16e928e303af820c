/** Equations as the host iteration sees them: functions from a point to numbers. */
import { EPSILON } from "../core/complex.ts";
import { noiseBounds } from "../graph/bounds.ts";
import { jacobian } from "../graph/derivative.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import { abs, constant, type Expression, isZero, mul, parameter, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { substitute } from "../graph/traverse.ts";
import { type Matrix, zeros } from "../linalg/matrix.ts";
import { moduli, type Vector } from "../linalg/vector.ts";

export interface Equations {
  residual(x: Vector): Vector;
  jacobian(x: Vector): Matrix;
  /** A bound on the rounding error of each residual. With it, the iteration can tell when it is only stirring noise. */
  rounding?(x: Vector): Float64Array;
}

/** Puts off building a graph until it is first evaluated. */
export function lazyEvaluator(build: () => readonly Expression[]): Evaluator {
  let evaluate: Evaluator | undefined;
  return (x, parameters, measured) => {
    evaluate ??= evaluator(build());
    return evaluate(x, parameters, measured);
  };
}

/** The same graphs with no data error. */
export function asExact(roots: readonly Expression[]): Expression[] {
  return substitute(roots, (leaf) => {
    if (leaf.op === "parameter") return parameter(leaf.index);
    return leaf.op === "constant" && leaf.error > 0 ? constant(leaf.value) : undefined;
  });
}

/** Evaluates only the entries that do not vanish identically. */
function jacobianEvaluator({ equations, unknowns }: Problem): (x: Vector) => Matrix {
  const entries = jacobian(equations, unknowns).flat();
  const places = entries.flatMap((entry, place) => (isZero(entry) ? [] : [place]));
  const evaluate = evaluator(places.map((place) => entries[place]));
  return (x) => {
    const values = evaluate(x);
    const matrix = zeros(equations.length, unknowns);
    for (let k = 0; k < places.length; k++) {
      matrix.data[2 * places[k]] = values[2 * k];
      matrix.data[2 * places[k] + 1] = values[2 * k + 1];
    }
    return matrix;
  };
}

/** The problem must have no parameters left: `substitute` fixes them. */
export function equationsOf(problem: Problem): Required<Equations> {
  const uncertainty = (j: number): Expression => mul(constant(EPSILON), abs(unknown(j)));
  const rounding = lazyEvaluator(() =>
    noiseBounds(
      asExact(problem.equations),
      Array.from({ length: problem.unknowns }, (_, j) => uncertainty(j)),
    ),
  );
  return {
    residual: evaluator(problem.equations),
    jacobian: jacobianEvaluator(problem),
    rounding: (x) => moduli(rounding(x)),
  };
}
