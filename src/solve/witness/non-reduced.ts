/** Witness points of components that are not reduced, as simple solutions of deflated systems. */
import type { Matrix } from "../../linalg/matrix.ts";
import type { Vector } from "../../linalg/vector.ts";
import { separation, unitBalance } from "../../local/distance.ts";
import { singularRefiner } from "../../local/refine.ts";
import { perform, type Run } from "../run.ts";
import type { Witness } from "./membership.ts";
import { Section } from "./section.ts";

/** Deflation may move the centre of a cluster this far; a zero that is farther away is another one. */
export const LONGEST_REFINEMENT = 0.05;

/** About half a second for one point; a chain of deflations that needs more has taken a wrong turn. */
export const REFINEMENT_WORK = 1e7;

/** Points that one deflation serves share a witness set. */
export async function deflatedWitnesses(
  run: Run,
  { problem, dimension, ambient }: Section,
  slice: Matrix,
  points: readonly Vector[],
): Promise<{ deflated: Witness[]; failed: Vector[] }> {
  const refine = singularRefiner(problem, { random: run.random, dimension, ...unitBalance(problem) });
  const deflated: Witness[] = [];
  const failed: Vector[] = [];
  let open = points;
  while (open.length > 0) {
    const zero = await perform(run, refine(open[0]));
    let isServed = open.map(() => false);
    if (zero.status === "semiregular" && zero.dimension === dimension) {
      const section = new Section(zero.problem, dimension, ambient);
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
