/** Each curve is traced on a system in which it is reduced: the user's own, or a deflation of it. */
import type { Steps } from "../core/steps.ts";
import type { Problem } from "../graph/problem.ts";
import type { Vector } from "../linalg/vector.ts";
import { singularRefiner } from "../local/refine.ts";
import type { Setting } from "./critical.ts";
import { deflateByMinors } from "./minors.ts";

/** Each deflation lowers the multiplicity, and the degrees of the minors grow fast. */
const MOST_DEFLATIONS = 8;

export class Deflations {
  readonly #children = new Map<Problem, Problem[]>();

  constructor(readonly setting: Setting) {}

  /** The deflation for a rank. Curves with the same sequence of ranks share their systems. */
  at(problem: Problem, rank: number): Problem {
    const children = this.#children.get(problem) ?? [];
    children[rank] ??= deflateByMinors(problem, rank, this.setting.random);
    this.#children.set(problem, children);
    return children[rank];
  }

  /** The system in which the curve through a generic point is reduced, if one is found. */
  *reducedAt(x: Vector): Steps<Problem | undefined> {
    const { random, scales } = this.setting;
    let { problem } = this.setting;
    for (let depth = 0; depth <= MOST_DEFLATIONS; depth++) {
      const zero = yield* singularRefiner(problem, { random, scales, dimension: 1 })(x);
      if (zero.status !== "semiregular") break;
      if (zero.ranks.length === 0) return problem;
      problem = this.at(problem, zero.ranks[0]);
    }
    return undefined;
  }
}
