/** The points of a result as one batch, for the formats that hold nothing but points. */
import { type Complex, interleave } from "../core/complex.ts";
import { termSizes } from "../graph/bounds.ts";
import { evaluator } from "../graph/evaluate.ts";
import { abs, constant, max, unknown } from "../graph/expression.ts";
import { naturalScales } from "../graph/scales.ts";
import { largestPart, moduli } from "../linalg/vector.ts";
import { Noise } from "../local/noise.ts";
import { allocatePoints, type PointBatch, type PointLayout } from "../sample/points.ts";
import type { Question } from "./question.ts";
import type { SolveResult } from "./result.ts";
import { restoreSystem } from "./witness/stored-system.ts";

export type PointSource = Pick<SolveResult, "variables" | "system" | "components" | "isolated"> &
  Partial<Pick<Question, "projective">>;

/** The isolated points, and then the witness points of each component in turn. */
export function resultPoints(source: PointSource): PointBatch & PointLayout {
  const { variables, system, components, isolated, projective = [] } = source;
  const problem = restoreSystem(system, variables.length);
  const near = new Noise(problem);
  const sizes = naturalScales(problem.equations, variables.length).map((s, j) => max(constant(s), abs(unknown(j))));
  const terms = evaluator(termSizes(problem.equations, sizes));
  const listed: { x: Complex[]; dimension: number; condition?: number; multiplicity: number }[] = [
    ...isolated.map((point) => ({ ...point, dimension: 0 })),
    ...components.flatMap(({ dimension, multiplicity, witness }) =>
      witness.points.map((x) => ({ x, dimension, multiplicity })),
    ),
  ];
  const batch = allocatePoints(listed.length, 2 * variables.length);
  listed.forEach(({ x: point, dimension, condition }, i) => {
    const x = interleave(point);
    // An isolated point is scaled off the charts, which come last and are not the user's equations.
    const values = moduli(near.values(x)).subarray(0, problem.equations.length - projective.length);
    const scales = moduli(terms(x));
    batch.x.set(x, i * x.length);
    batch.dimension[i] = dimension;
    batch.residual[i] = largestPart(values);
    batch.backwardError[i] = largestPart(values.map((value, k) => value / scales[k] || 0));
    batch.condition[i] = condition ?? near.condition(x, variables.length - dimension);
  });
  return {
    ...batch,
    multiplicity: Uint32Array.from(listed, ({ multiplicity }) => multiplicity),
    variables,
    real: false,
  };
}
