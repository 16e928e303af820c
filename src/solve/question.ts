/** What `solve` is asked, once the parameters have their values: the equations, and which of their points are wanted. */
import type { Random } from "../core/random.ts";
import { constant, dot, type Expression, ONE, sub, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { Condition } from "../graph/system.ts";
import type { Vector } from "../linalg/vector.ts";
import type { Lift } from "./lift.ts";
import type { Member } from "./start/family-start.ts";

export interface Question {
  readonly variables: readonly string[];
  /** The equations, and last a chart for each projective group. */
  readonly problem: Problem;
  readonly projective: readonly (readonly number[])[];
  readonly conditions: readonly Condition[];
  readonly realOnly: boolean;
  /** The number of digits that are wanted, if doubles are not enough. */
  readonly precision?: number;
  /** For a row of a family: `lift` is the family's, with the row's numbers for its parameters. */
  readonly member?: Member & { readonly lift: Lift };
}

/** A given solution lies at the infinity of about one in 2 to this power of all charts. Longer numbers deepen every test. */
const CHART_BITS = 40;

/** Adds a random linear equation for each group, which picks one point of each line. It is real, so real points stay real. */
export function onCharts(problem: Problem, projective: Question["projective"], random: Random): Problem {
  const weight = (): Expression => {
    const size = Math.round((0.5 + random.uniform()) * 2 ** CHART_BITS) / 2 ** CHART_BITS;
    return constant(random.uniform() < 0.5 ? -size : size);
  };
  const charts = projective.map((group) => sub(dot(group.map(weight), group.map(unknown)), ONE));
  return charts.length > 0 ? { ...problem, equations: [...problem.equations, ...charts] } : problem;
}

/** The equations that a reported point solves. In each projective group, that has a coordinate of exactly 1. */
export function problemAt({ problem, projective }: Pick<Question, "problem" | "projective">, x: Vector): Problem {
  const pins = projective.map((group) =>
    sub(unknown(group.find((j) => x[2 * j] === 1 && !x[2 * j + 1]) ?? group[0]), ONE),
  );
  return pins.length > 0 ? { ...problem, equations: [...problem.equations.slice(0, -pins.length), ...pins] } : problem;
}
