/** Exact equations, evaluated without cancellation. Branches can then be told apart down to the spacing of doubles. */
import { EPSILON } from "../core/complex.ts";
import { preciseEvaluator } from "../exact/evaluate.ts";
import { Arithmetic, rounded } from "../exact/precise.ts";
import { jacobian } from "../graph/derivative.ts";
import type { Expression } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { GraphEquations } from "../iteration/equations.ts";
import { rowsOf } from "../linalg/matrix.ts";
import { moduli, norm, type Vector, weighted } from "../linalg/vector.ts";

/** Bits after the point: those of a double, for a value that vanishes to the sixth order at the spacing of doubles. */
const BITS = 384;

export function preciseEquations({ equations, unknowns }: Problem): GraphEquations {
  const arithmetic = new Arithmetic(BITS);
  const evaluator = (roots: readonly Expression[]): ((x: Vector) => Vector) => {
    const evaluate = preciseEvaluator(roots);
    let last: { x: Vector; values: Vector } | undefined;
    return (x) => {
      if (!x.every(Number.isFinite)) return new Float64Array(2 * roots.length).fill(Number.NaN);
      if (!last?.x.every((part, slot) => part === x[slot]))
        last = { x, values: rounded({ bits: BITS, entries: evaluate(arithmetic, arithmetic.of(x)) }) };
      return last.values.slice();
    };
  };
  const slopes = evaluator(jacobian(equations, unknowns).flat());
  const matrix = (x: Vector) => ({ rows: equations.length, columns: unknowns, data: slopes(x) });
  const rounding = (x: Vector): Float64Array =>
    Float64Array.from(rowsOf(matrix(x)), (row) => EPSILON * norm(weighted(row, moduli(x))) + 2 ** -BITS);
  return { residual: evaluator(equations), jacobian: matrix, rounding, noise: rounding };
}
