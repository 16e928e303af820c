/** Multiple points and components that are not reduced: their multiplicity, and the deflation that makes them simple. */
import { EPSILON } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import type { Problem } from "../../graph/problem.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import type { Vector } from "../../linalg/vector.ts";
import { FAR_SIZE, separation, sizeOf, unitBalance } from "../../local/distance.ts";
import { localStructure } from "../../local/multiplicity.ts";
import { Noise } from "../../local/noise.ts";
import { type RefinedZero, singularRefiner } from "../../local/refine.ts";
import type { Run } from "../run.ts";
import type { Witness } from "../witness/membership.ts";
import { Section } from "../witness/section.ts";
import { type BlurredEnd, solves, toleranceOf } from "./endpoint.ts";

export interface MultiplePoint {
  x: Vector;
  /** A bound on the error of `x`, data error included. */
  error: number;
  multiplicity: number;
  condition: number;
}

/** Deflation may move the centre of a cluster this far; a zero that is farther away is another one. */
const LONGEST_REFINEMENT = 0.05;

/** About half a second for one point; a chain of deflations that needs more has taken a wrong turn. */
const REFINEMENT_WORK = 1e7;

/** Tells what the blurred points of one problem without parameters are. */
export class Identifier {
  readonly #refine: (x: Vector) => RefinedZero;
  readonly #near: Noise;
  readonly #isSquare: boolean;

  constructor(
    readonly problem: Problem,
    readonly inexact: boolean,
    /** Whether the problem has solutions of positive dimension too. */
    readonly isBesideSets: boolean,
    random: Random,
  ) {
    this.#refine = singularRefiner(problem, { random, dimension: 0, work: REFINEMENT_WORK, ...unitBalance(problem) });
    this.#near = new Noise(problem);
    this.#isSquare = problem.equations.length === problem.unknowns;
  }

  /** The zero, refined by deflation. Where deflation gives up on exact data, the endgame's limit stands by itself. */
  #locate(end: BlurredEnd): Omit<MultiplePoint, "multiplicity"> | undefined {
    const zero = this.#refine(end.x);
    const isExactLimit = end.kind === "limit" && !this.inexact;
    const allowed = isExactLimit ? Math.max(toleranceOf(end), Math.sqrt(EPSILON)) : LONGEST_REFINEMENT;
    if (zero.status === "semiregular" && separation(end.x, zero.x) <= allowed)
      return zero.dimension === 0 ? { x: zero.x, error: zero.error, condition: zero.condition } : undefined;
    // Far out, the mean of a solution's path and one to infinity has a small residual too.
    return isExactLimit && sizeOf(end.x) < FAR_SIZE && solves(this.#near, end)
      ? { x: end.x, error: toleranceOf(end), condition: 1 / EPSILON }
      : undefined;
  }

  /**
   * As many paths end at a zero of a square system as its multiplicity. Squaring up can raise the multiplicity, noise
   * can crowd distinct zeros together, and a point may be embedded, so there the dual space has to bear the count out.
   */
  identify(end: BlurredEnd): MultiplePoint | { reason: string } {
    const cause = this.inexact ? "the data is too coarse" : "double precision is too coarse";
    const zero = end.paths > 1 ? this.#locate(end) : undefined;
    if (!zero && end.kind === "lost") return { reason: "a path could not be followed beyond this point" };
    if (end.paths === 1) return { reason: `${cause} to tell whether this is an isolated solution` };
    const unclear = { reason: `${cause} to tell whether the ${end.paths} paths that end here share one solution` };
    if (!zero) return unclear;
    const isCounted = this.#isSquare && end.kind === "limit" && !this.inexact;
    if (isCounted && !this.isBesideSets) return { ...zero, multiplicity: end.paths };
    const { status, multiplicity } = localStructure(this.problem, zero.x, {
      error: zero.error,
      ...unitBalance(this.problem),
    });
    if (isCounted && status === "limit" && multiplicity <= end.paths) return { ...zero, multiplicity: end.paths };
    const agrees = this.#isSquare ? multiplicity === end.paths : multiplicity > 1 && multiplicity <= end.paths;
    return status === "isolated" && agrees ? { ...zero, multiplicity } : unclear;
  }
}

/** Witness points of components that are not reduced, as simple solutions of deflated systems. */
export async function deflatedWitnesses(
  run: Run,
  { problem, dimension }: Section,
  slice: Matrix,
  points: readonly Vector[],
): Promise<{ deflated: Witness[]; failed: Vector[] }> {
  const refine = singularRefiner(problem, { random: run.random, dimension, ...unitBalance(problem) });
  const deflated: Witness[] = [];
  const failed: Vector[] = [];
  let open = points;
  while (open.length > 0) {
    const zero = refine(open[0]);
    let isServed = open.map(() => false);
    if (zero.status === "semiregular" && zero.dimension === dimension) {
      const section = new Section(zero.problem, dimension, problem.unknowns);
      const lifted = await section.simplePoints(run, open.map(zero.lift), slice);
      isServed = open.map((x, i) => lifted[i] !== undefined && separation(x, lifted[i]) <= LONGEST_REFINEMENT);
      const served = lifted.filter((_, i) => isServed[i]) as Vector[];
      if (served.length > 0) deflated.push({ section, slice, points: served, lift: zero.lift });
    }
    if (!isServed[0]) failed.push(open[0]);
    open = open.filter((_, i) => i > 0 && !isServed[i]);
  }
  return { deflated, failed };
}
