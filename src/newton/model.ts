/** What `newton` needs to know about equations, whether they are a graph or a black box. */
import type { Random } from "../core/random.ts";
import type { Problem } from "../graph/problem.ts";
import { naturalScales } from "../graph/scales.ts";
import { type Equations, equationsOf, type GraphEquations } from "../iteration/equations.ts";
import { judgeOf } from "../iteration/judge.ts";
import { isReal, largestPart, maxNorm, type Vector } from "../linalg/vector.ts";
import { liesOnBranch } from "../local/branch.ts";
import { Level } from "../local/level.ts";

export const STATUS_NAMES = [
  // The residual is rounding, and the rank is right.
  "zero",
  // A stationary point whose residual the data error explains, so it is near a zero of the exact equations.
  "withinDataError",
  // It solves the equations, but is not semiregular at this rank: a lower rank or deflation is needed.
  "singular",
  // It solves the equations, but the Jacobian's rank there is higher.
  "rankExceeded",
  // The iteration has stopped at a point that solves nothing.
  "stationary",
  "unconverged",
  "diverged",
] as const;

export type NewtonStatus = (typeof STATUS_NAMES)[number];

export const isSolved = (status: NewtonStatus): boolean => status === "zero" || status === "withinDataError";

export interface Assessment {
  status: NewtonStatus;
  backwardError: number;
  /** Only for a solved point. */
  errorEstimate?: number;
}

export interface Model {
  readonly equations: Equations;
  readonly rows: number;
  assess(x: Vector, rank: number): Assessment;
  /** Whether a solved point lies on a set with as many dimensions as its kernel. Absent where it cannot be told. */
  onBranch?(x: Vector, rank: number, random: Random): boolean;
}

/** Least squares spreads rounding over the equations, and the point itself is a few units off in its last place. */
const ROUNDING_MARGIN = 8;

/** Tells the two kinds of solved point apart. */
export function solvedStatus(equations: GraphEquations, x: Vector): NewtonStatus {
  const rounding = largestPart(equations.rounding(x));
  if (maxNorm(equations.residual(x)) <= ROUNDING_MARGIN * rounding) return "zero";
  return largestPart(equations.noise(x)) > rounding ? "withinDataError" : "zero";
}

/** `scales` are the typical sizes of the unknowns, if the coefficients cannot tell them. */
export function graphModel(problem: Problem, scales?: readonly number[]): Model {
  const equations = equationsOf(problem);
  const judge = judgeOf(problem, equations);
  let level: Level | undefined;
  const balanced = (): Level => {
    level ??= new Level(problem, scales ?? naturalScales(problem.equations, problem.unknowns));
    return level;
  };
  return {
    equations,
    rows: problem.equations.length,
    assess(x, rank) {
      // A point that fails as written may only be badly scaled, and is judged again in balanced units.
      const plain = judge.verdict(x, rank);
      const weights = plain.outcome === "accepted" ? undefined : judge.balanced(x, balanced().scales);
      const { outcome, backwardError, reach } = weights ? judge.verdict(x, rank, weights) : plain;
      const unit = weights ? largestPart(weights.columns) : 1;
      if (outcome === "accepted")
        return { status: solvedStatus(equations, x), backwardError, errorEstimate: unit * reach() };
      return { status: outcome === "rankDeficient" ? "singular" : outcome, backwardError };
    },
    onBranch: (x, rank, random) => liesOnBranch(balanced(), x, rank, random, isReal(x)),
  };
}
