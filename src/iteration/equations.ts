/** Equations as the host iteration sees them: functions from a point to numbers. */
import { EPSILON } from "../core/complex.ts";
import { noiseBounds } from "../graph/bounds.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import { abs, constant, type Expression, mul, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { substitute, topological } from "../graph/traverse.ts";
import type { Matrix } from "../linalg/matrix.ts";
import { moduli, type Vector } from "../linalg/vector.ts";
import { jacobianTape } from "./tape.ts";

export interface Equations {
  residual(x: Vector): Vector;
  jacobian(x: Vector): Matrix;
  /** A bound on the rounding error of each residual. With it, the iteration can tell when it is only stirring noise. */
  rounding?(x: Vector): Float64Array;
}

export interface GraphEquations extends Required<Equations> {
  /** A bound on what rounding and data error together can cause in each residual. */
  noise(x: Vector): Float64Array;
}

/** Puts off building graphs until they are first evaluated. */
export function lazyEvaluator(build: () => readonly Expression[]): Evaluator {
  let evaluate: Evaluator | undefined;
  return (x, parameters, measured) => {
    evaluate ??= evaluator(build());
    return evaluate(x, parameters, measured);
  };
}

export function withoutDataError(roots: readonly Expression[]): Expression[] {
  return substitute(roots, (leaf) => (leaf.op === "constant" && leaf.error > 0 ? constant(leaf.value) : undefined));
}

/** The problem must have no parameters left: `substitute` fixes them. */
export function equationsOf(problem: Problem): GraphEquations {
  const uncertainty = Array.from({ length: problem.unknowns }, (_, j) => mul(constant(EPSILON), abs(unknown(j))));
  const rounding = lazyEvaluator(() => noiseBounds(withoutDataError(problem.equations), uncertainty));
  const noise = lazyEvaluator(() => noiseBounds(problem.equations, uncertainty));
  return {
    residual: evaluator(problem.equations),
    jacobian: jacobianTape(problem),
    rounding: (x) => moduli(rounding(x)),
    noise: (x) => moduli(noise(x)),
  };
}

/** Whether real points stay real under the equations. Roots and logarithms may leave the real line. */
export function isRealProblem({ equations }: Problem): boolean {
  const leavesTheLine = (node: Expression): boolean =>
    node.op === "constant" ? node.value[1] !== 0 : node.op === "sqrt" || node.op === "log";
  return !topological(equations).some(leavesTheLine);
}
