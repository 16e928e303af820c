/** Carries out the verdict of graph/verdict.ts on the host, at one point and in any units. */
import { EPSILON } from "../core/complex.ts";
import { termSizes } from "../graph/bounds.ts";
import { measured } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { Measured, Score, verdict } from "../graph/verdict.ts";
import { truncate } from "../linalg/least-squares.ts";
import { rescale, rowsOf } from "../linalg/matrix.ts";
import { largestPart, moduli, norm, type Vector, weighted } from "../linalg/vector.ts";
import { type GraphEquations, lazyEvaluator } from "./equations.ts";

export interface Judgement {
  /** As the engines' outcomes of the same names. */
  outcome: "accepted" | "stationary" | "rankDeficient" | "rankExceeded";
  backwardError: number;
  /** How far, to first order, the noise can have moved the point, in units of D. Meaningful when accepted. */
  reach(): number;
}

/** The diagonals of W and D in the balanced Jacobian W·J·D. */
export interface Weights {
  rows: Float64Array;
  columns: Float64Array;
}

export interface Judge {
  /** The weights of graph/balance.ts, for unknowns of these typical sizes. */
  balanced(x: Vector, scales: readonly number[]): Weights;
  /** Without weights, equations and unknowns are judged in the units they are written in. */
  verdict(x: Vector, rank: number, weights?: Weights): Judgement;
}

const ones = (length: number): Float64Array => new Float64Array(length).fill(1);

function outcomeOf(score: Float64Array): Judgement["outcome"] {
  if (!(score[Score.misfit] <= 1)) return "stationary";
  if (!(score[Score.blur] <= 1)) return "rankDeficient";
  return score[Score.excess] <= 1 ? "accepted" : "rankExceeded";
}

export function judgeOf(problem: Problem, equations: GraphEquations): Judge {
  const [m, n] = [problem.equations.length, problem.unknowns];
  // The weights and the terms' sizes are passed after the measurements, so that one graph serves all units.
  const inputs = (first: number, length: number) => Array.from({ length }, (_, k) => measured(first + k));
  const first = Measured.rows + 2 * m;
  const scores = lazyEvaluator(() =>
    verdict(problem, { rows: inputs(first, m), terms: inputs(first + m, m), columns: inputs(first + 2 * m, n) }),
  );
  const terms = lazyEvaluator(() => termSizes(problem.equations, inputs(0, n)));
  const sizesAt = (x: Vector, scales: ArrayLike<number>): Float64Array =>
    moduli(x).map((size, j) => Math.max(size, scales[j]));
  return {
    balanced(x, scales) {
      const columns = sizesAt(x, scales);
      return { rows: moduli(terms(x, [], columns)).map((size) => (Number.isFinite(1 / size) ? 1 / size : 1)), columns };
    },
    verdict(x, rank, { rows, columns } = { rows: ones(m), columns: ones(n) }) {
      const a = rescale(equations.jacobian(x), rows, columns);
      const g = weighted(equations.residual(x), rows);
      const { kept, dropped } = truncate(a, g, rank).extremes();
      const sizes = moduli(weighted(terms(x, [], sizesAt(x, columns)), rows));
      const values = new Float64Array(first + 2 * m + n);
      values[Measured.sigmaKept] = rank === 0 ? 1 : kept;
      values[Measured.sigmaDropped] = dropped;
      values[Measured.precision] = EPSILON;
      values.set([...moduli(g), ...rowsOf(a).map(norm), ...rows, ...sizes, ...columns], Measured.rows);
      const score = moduli(scores(x, [], values));
      const noise = (): number => norm(equations.noise(x).map((bound, i) => bound * rows[i]));
      return {
        outcome: outcomeOf(score),
        backwardError: score[Score.backwardError],
        reach: () => (rank === 0 ? 0 : Math.max(noise(), largestPart(g)) / kept),
      };
    },
  };
}
