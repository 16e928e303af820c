/** Carries out the verdict of graph/verdict.ts on the host, at one point. */
import { EPSILON } from "../core/complex.ts";
import { type BalanceOptions, balance } from "../graph/balance.ts";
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
  /** How far, to first order, the noise can have moved each coordinate. Meaningful when accepted. */
  errors(): Float64Array;
}

/** The diagonals of W and D at a point. */
export interface Weights {
  rows: Float64Array;
  columns: Float64Array;
}

export interface Judge {
  weights(x: Vector): Weights;
  verdict(x: Vector, rank: number): Judgement;
}

/** Without `options`, equations and unknowns are judged in the units they are written in. */
export function judgeOf(problem: Problem, equations: GraphEquations, options?: BalanceOptions): Judge {
  const scaling = balance(problem, options);
  const diagonals = lazyEvaluator(() => [...scaling.rows, ...scaling.columns]);
  const scores = lazyEvaluator(() => verdict(problem, scaling));
  const weights = (x: Vector): Weights => {
    const values = moduli(diagonals(x));
    return { rows: values.subarray(0, scaling.rows.length), columns: values.subarray(scaling.rows.length) };
  };
  return {
    weights,
    verdict(x, rank) {
      const { rows, columns } = weights(x);
      const a = rescale(equations.jacobian(x), rows, columns);
      const g = weighted(equations.residual(x), rows);
      const { kept, dropped } = truncate(a, g, rank).extremes();
      const measured = new Float64Array(Measured.rows + 2 * a.rows);
      measured[Measured.sigmaKept] = rank === 0 ? 1 : kept;
      measured[Measured.sigmaDropped] = dropped;
      measured[Measured.precision] = EPSILON;
      measured.set([...moduli(g), ...rowsOf(a).map(norm)], Measured.rows);
      const score = moduli(scores(x, [], measured));
      return {
        outcome: outcomeOf(score),
        backwardError: score[Score.backwardError],
        errors() {
          const noise = equations.noise(x).map((bound, i) => bound * rows[i]);
          const reach = rank === 0 ? 0 : Math.max(norm(noise), largestPart(g)) / kept;
          return columns.map((size) => size * reach);
        },
      };
    },
  };
}

function outcomeOf(score: Float64Array): Judgement["outcome"] {
  if (!(score[Score.misfit] <= 1)) return "stationary";
  if (!(score[Score.blur] <= 1)) return "rankDeficient";
  return score[Score.excess] <= 1 ? "accepted" : "rankExceeded";
}
