/** The components of a search as they are reported: on the user's unknowns, without those of a wrong branch. */
import { abs, sub } from "../core/complex.ts";
import { fromRows, type Matrix, rowsOf } from "../linalg/matrix.ts";
import { concatenate, type Vector } from "../linalg/vector.ts";
import { polishedSet } from "../local/distance.ts";
import type { Level } from "./classify/level.ts";
import { ambientOf, isOnPrincipalBranch, isPrincipal, rootValues } from "./coordinates.ts";
import type { Model } from "./model.ts";
import type { Component } from "./result.ts";
import type { Run } from "./run.ts";
import { decompose } from "./witness/decompose.ts";
import { reducedWitness, type Witness } from "./witness/membership.ts";
import { deflatedWitnesses } from "./witness/non-reduced.ts";
import { RETRIES, Section } from "./witness/section.ts";
import { randomSlice, toUserWitness } from "./witness/slice.ts";

type Piece = Pick<Level["pieces"][number], "points" | "multiplicity" | "complete">;

function reported(model: Model, dimension: number, slice: Matrix, pieces: readonly Piece[]): Component[] {
  const components = pieces.map(({ points, multiplicity, complete }) => ({
    dimension,
    degree: points.length,
    multiplicity,
    complete,
    witness: toUserWitness(model, slice, points),
  }));
  return components.sort((a, b) => b.degree - a.degree || b.multiplicity - a.multiplicity);
}

/** A slice in the first unknowns alone, as one in all of them. */
function widened(slice: Matrix, unknowns: number): Matrix {
  const gap = new Float64Array(2 * (unknowns + 1 - slice.columns));
  return fromRows(
    rowsOf(slice).map((row) => concatenate([row.subarray(0, -2), gap, row.subarray(-2)])),
    unknowns + 1,
  );
}

/** Where a square root varies, about every second point has its principal value, so this many do for several roots. */
const BRANCH_SAMPLES = 256;

/** Two points of a component on which a square root is constant agree in it to this, whatever the data error. */
const SAME_ROOT = 1e-3;

/** Whether a part of the component has the principal value of every root. Undefined if only a thinner part may have. */
async function hasPrincipalPart(run: Run, model: Model, witness: Witness): Promise<boolean | undefined> {
  const { section, slice, points } = witness;
  if (points.some((x) => isOnPrincipalBranch(model, x))) return true;
  const starts = Array.from({ length: BRANCH_SAMPLES }, (_, k) => points[k % points.length]);
  const targets = starts.map(() => randomSlice(slice.rows, section.ambient, run.random));
  const samples = (await section.carry(run, starts, slice, targets)).filter((x) => x !== undefined);
  if (samples.some((x) => isOnPrincipalBranch(model, x))) return true;
  const others = samples.map((x) => rootValues(model, x));
  const isFixedAndWrong = rootValues(model, points[0]).some(
    (root, k) => !isPrincipal(root) && others.every((roots) => abs(sub(roots[k], root)) <= SAME_ROOT * abs(root)),
  );
  return isFixedAndWrong && others.length > 0 ? false : undefined;
}

/** The points of a lifted component on a slice in the user's unknowns. The other paths leave through the poles. */
async function projected(
  run: Run,
  model: Model,
  witness: Witness,
  target: Matrix,
): Promise<Omit<Piece, "multiplicity">> {
  const { section, slice } = witness;
  const narrow = new Section(section.problem, slice.rows, ambientOf(model));
  const found = polishedSet(witness.points[0].length);
  for (let strictness = 0; strictness <= RETRIES; strictness++) {
    const how = { route: run.random.phase(), strictness };
    for (const x of await section.carry(run, witness.points, slice, widened(target, section.ambient), how))
      if (x) found.add(x);
    if (found.points.length === 0) continue;
    const moved = { ...witness, section: narrow, slice: target, points: found.points };
    const parts = await decompose(run, { ...model, exact: false }, moved);
    if (parts.every(({ complete }) => complete))
      return { points: parts.flatMap(({ points }) => points), complete: true };
  }
  return { points: found.points, complete: false };
}

/** Square roots can put several points, and several components, over one in the user's unknowns. */
function merged(model: Model, pieces: readonly Piece[]): Piece[] {
  const slots = 2 * ambientOf(model);
  const seen = polishedSet(slots);
  const owners: { points: Vector[]; place: number }[] = [];
  const kept = pieces.map((piece) => ({ ...piece, points: [] as Vector[] }));
  pieces.forEach((piece, i) => {
    for (const x of piece.points) {
      if (seen.add(x.subarray(0, slots))) owners.push({ points: kept[i].points, place: kept[i].points.push(x) - 1 });
      const { points, place } = owners[seen.find(x.subarray(0, slots))];
      if (isOnPrincipalBranch(model, x)) points[place] = x;
    }
  });
  return kept.filter(({ points }) => points.length > 0);
}

export interface Components {
  components: Component[];
  /** As sentences for people. */
  shortfalls: string[];
}

/**
 * A component of a lifted system has another degree than the user's has, so its witness points are moved to a slice that
 * leaves the added unknowns out.
 */
async function liftedComponents(run: Run, { superset, pieces }: Level): Promise<Components> {
  const { model, section, slice } = superset;
  const target = randomSlice(section.dimension, ambientOf(model), run.random);
  const moved: Piece[] = [];
  const doubts = new Set<string>();
  for (const { points, multiplicity, complete } of pieces) {
    const { deflated, failed } =
      multiplicity === 1
        ? { deflated: [reducedWitness(section, slice, points)], failed: [] }
        : await deflatedWitnesses(run, section, slice, points);
    if (failed.length > 0) doubts.add("a multiple component could not be followed");
    for (const witness of deflated) {
      const isPartly = await hasPrincipalPart(run, model, witness);
      if (isPartly === undefined)
        doubts.add("a component was seen only on other branches of the square roots, but may hold some solutions");
      if (!isPartly) continue;
      const piece = await projected(run, model, witness, target);
      if (!piece.complete) doubts.add("the trace test did not pass in the unknowns as they were given");
      moved.push({ points: piece.points, multiplicity, complete: complete && piece.complete });
    }
  }
  return {
    components: reported(model, section.dimension, target, merged(model, moved)),
    shortfalls: [...doubts].map((text) => `In dimension ${section.dimension}, ${text}.`),
  };
}

const isLifted = ({ superset, pieces }: Level): boolean => superset.model.lift.added.length > 0 && pieces.length > 0;

/** What can be said with no more paths, when the time is up. */
export function componentsAtOnce(level: Level): Components {
  const { model, section, slice } = level.superset;
  if (!isLifted(level)) return { components: reported(model, section.dimension, slice, level.pieces), shortfalls: [] };
  return { components: [], shortfalls: [`In dimension ${section.dimension}, there seem to be components.`] };
}

export async function componentsOf(run: Run, level: Level): Promise<Components> {
  return isLifted(level) ? liftedComponents(run, level) : componentsAtOnce(level);
}
