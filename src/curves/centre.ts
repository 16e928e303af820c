/** The singular point at which an arc has stalled, by Gauss–Newton on determinantal deflations. */
import { EPSILON } from "../core/complex.ts";
import { ComputationError } from "../core/errors.ts";
import type { Random } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";
import type { Problem } from "../graph/problem.ts";
import { topological } from "../graph/traverse.ts";
import { equationsOf, type GraphEquations } from "../iteration/equations.ts";
import { iterate } from "../iteration/iterate.ts";
import { rescale, rowsOf } from "../linalg/matrix.ts";
import { isReal, maxNorm, norm, type Vector, weighted } from "../linalg/vector.ts";
import { MISFIT_MARGIN } from "../local/noise.ts";
import type { Corrector } from "./corrector.ts";
import { deflateByMinors } from "./minors.ts";

/** One deflation makes a crossing regular, two a cusp and three a tacnode. Past that, Newton's method is only slower. */
const MOST_DEFLATIONS = 3;

/** A graph of more nodes is not deflated again, which would make it some tens of times larger. */
const LARGEST_GRAPH = 5000;

export class CentreFinder {
  readonly #levels: { problem: Problem; equations: GraphEquations }[] = [];

  constructor(
    readonly corrector: Corrector,
    readonly random: Random,
  ) {}

  #level(depth: number): GraphEquations | undefined {
    const below = depth === 0 ? this.corrector.problem : this.#levels[depth - 1].problem;
    if (!this.#levels[depth] && topological(below.equations).length <= LARGEST_GRAPH) {
      try {
        const problem = deflateByMinors(below, below.unknowns - (depth === 0 ? 2 : 1), this.random);
        this.#levels[depth] = { problem, equations: equationsOf(problem) };
      } catch (error) {
        if (!(error instanceof ComputationError)) throw error;
      }
    }
    return this.#levels[depth]?.equations;
  }

  /** The least-squares point with each equation in units of its noise, if that solves them all. */
  #fit({ residual, jacobian, noise }: GraphEquations, start: Vector): Vector | undefined {
    const { units } = this.corrector.chart;
    const x = weighted(start, units);
    const slopes = rowsOf(rescale(jacobian(x), undefined, units)).map(norm);
    const rows = noise(x).map((bound, i) => 1 / (bound + EPSILON * slopes[i] || 1));
    const { x: u, f } = iterate(
      {
        residual: (at) => weighted(residual(weighted(at, units)), rows),
        jacobian: (at) => rescale(jacobian(weighted(at, units)), rows, units),
      },
      start,
      { rank: units.length, damped: true },
    );
    return isReal(u) && maxNorm(f) <= MISFIT_MARGIN ? u : undefined;
  }

  /**
   * The most degenerate singular point within `radius` of a guess that the noise allows, if there is one. Data error
   * splits a cusp into two simple singular points, which are a square root of that error away from it.
   */
  *near(guess: Vector, radius: number): Steps<Vector | undefined> {
    let best: Vector | undefined;
    for (let depth = 0; depth < MOST_DEFLATIONS; depth++) {
      yield;
      const equations = this.#level(depth);
      if (!equations) break;
      const found = this.#fit(equations, best ?? guess);
      if (found && this.corrector.chart.distance(found, guess) <= radius) best = found;
      else if (best) break;
    }
    return best;
  }
}
