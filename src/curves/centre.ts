/** The singular point at which an arc has stalled, by deflation. */
import { ComputationError } from "../core/errors.ts";
import type { Random } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";
import { relativeDataErrors } from "../graph/bounds.ts";
import type { Problem } from "../graph/problem.ts";
import { type Vector, weighted } from "../linalg/vector.ts";
import { singularRefiner } from "../local/refine.ts";
import type { Corrector } from "./corrector.ts";
import { deflateByMinors } from "./minors.ts";

/** The work that one refinement may take, which is about a fifth of a second. */
const WORK = 4e6;

/** Gives the singular point within `radius` of a guess, if one is found. */
export function centreFinder({ problem, chart, scales }: Corrector, random: Random) {
  const { equations, unknowns } = problem;
  const isExact = relativeDataErrors(equations).every((error) => error === 0);
  const refinerOf = (system: Problem, rank: number) =>
    singularRefiner(system, { random, real: true, rank, scales, work: WORK });
  const refiners: ReturnType<typeof refinerOf>[] = [];

  function* refined(depth: number, guess: Vector, radius: number): Steps<Vector | undefined> {
    try {
      refiners[depth] ??=
        depth === 0
          ? refinerOf(problem, unknowns - 2)
          : refinerOf(deflateByMinors(problem, unknowns - 2, random), unknowns - 1);
    } catch (error) {
      if (error instanceof ComputationError) return undefined;
      throw error;
    }
    const zero = yield* refiners[depth](weighted(guess, chart.units));
    const u = chart.fromUser(chart.units.map((_, j) => zero.x[2 * j]));
    return zero.status === "semiregular" && chart.distance(u, guess) <= radius ? u : undefined;
  }

  return function* (guess: Vector, radius: number): Steps<Vector | undefined> {
    const singular = yield* refined(0, guess, radius);
    // Data error splits a cusp into two simple singular points, a square root of the error away. The cusp is their double.
    return singular && !isExact ? ((yield* refined(1, singular, radius)) ?? singular) : singular;
  };
}
