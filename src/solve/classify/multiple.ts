/** On inexact data, what a cluster of ends is: one multiple point if a system inside the data error has it. */
import type { Steps } from "../../core/steps.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import type { Vector } from "../../linalg/vector.ts";
import { separation, unitBalance } from "../../local/distance.ts";
import { localStructureSteps } from "../../local/multiplicity.ts";
import { singularRefiner } from "../../local/refine.ts";
import { zeroOn } from "../fit/components.ts";
import type { Fit } from "../fit/fit.ts";
import type { Run } from "../run.ts";
import type { SingularEnd } from "../track/ledger.ts";
import { LONGEST_REFINEMENT, REFINEMENT_WORK } from "../witness/non-reduced.ts";
import type { Section } from "../witness/section.ts";

export class MultiplePoints {
  #refine?: ReturnType<typeof singularRefiner>;

  /** Each point that is found joins the claims of `fit`. Without one, deflation has the last word. */
  constructor(
    readonly run: Run,
    readonly section: Section,
    readonly slice: Matrix,
    public fit?: Fit,
  ) {}

  /** The zero that deflation finds at the centre, if its dual space bears out the number of paths. */
  *#deflated(centre: Vector, paths: number): Steps<SingularEnd | undefined> {
    const problem = this.section.on(this.slice);
    const units = unitBalance(problem);
    this.#refine ??= singularRefiner(problem, {
      random: this.run.random,
      dimension: 0,
      work: REFINEMENT_WORK,
      ...units,
    });
    const zero = yield* this.#refine(centre);
    if (zero.status !== "semiregular" || zero.dimension > 0 || separation(centre, zero.x) > LONGEST_REFINEMENT)
      return undefined;
    const { x, error, condition } = zero;
    const { status, multiplicity } = yield* localStructureSteps(problem, x, { error, ...units });
    // Squaring up can raise a multiplicity.
    const agrees = this.section.isSquare ? multiplicity === paths : multiplicity > 1 && multiplicity <= paths;
    return status === "isolated" && agrees ? { kind: "singular", x, error, multiplicity, condition } : undefined;
  }

  /** Whether the end of one path could be half of a double point, although no other half is in sight. */
  *couldBeDouble(x: Vector): Steps<"refuted" | "undecided"> {
    const zero = this.fit && zeroOn(this.section, this.slice, x, 2);
    if (!this.fit || !zero) return "undecided";
    return (yield* this.fit.with([{ zeros: [zero] }])).holds ? "undecided" : "refuted";
  }

  /** The multiple point at which so many paths end around `centre`. */
  *at(centre: Vector, paths: number): Steps<SingularEnd | "refuted" | "undecided"> {
    const { section, slice, fit } = this;
    const deflated = yield* this.#deflated(centre, paths);
    const start = deflated?.x ?? centre;
    const multiplicity = deflated?.multiplicity ?? paths;
    const zero = fit && (deflated || section.isSquare) ? zeroOn(section, slice, start, multiplicity) : undefined;
    if (!fit || !zero) return deflated ?? "undecided";
    const next = yield* fit.with([{ zeros: [zero] }]);
    const claim = next.claims[fit.claims.length];
    const x = claim.zeros[0].x.slice(0, start.length);
    // Where the Jacobian loses more than one rank, the Hilbert function is a guess unless deflation found it too.
    if (!next.holds) return deflated || zero.hilbert[1] === 1 ? "refuted" : "undecided";
    if (separation(start, x) > LONGEST_REFINEMENT || !(deflated || next.settle(claim).isRegular)) return "undecided";
    this.fit = next;
    return deflated ?? { kind: "singular", x, error: separation(centre, x), multiplicity };
  }
}
