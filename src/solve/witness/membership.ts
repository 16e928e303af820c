/** The homotopy membership test: a point is on a set if the set meets a slice through that point right there. */
import { exp } from "../../core/complex.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import type { Vector } from "../../linalg/vector.ts";
import { polishedSet, separation } from "../../local/distance.ts";
import type { Run } from "../run.ts";
import type { Arrival, Section, Slices } from "./section.ts";
import { sliceThrough } from "./slice.ts";

/** Witness points of one or more components, all simple solutions of one section. */
export interface Witness {
  section: Section;
  slice: Matrix;
  points: Vector[];
  /** Extends a point by the unknowns that deflation added, if any. */
  lift(x: Vector): Vector;
}

export function reducedWitness(section: Section, slice: Matrix, points: Vector[]): Witness {
  return { section, slice, points, lift: (x) => x };
}

/** A point of the set on a slice through the point in question. */
export interface Meeting extends Arrival {
  distance: number;
  slice: Matrix;
}

/** Paths in one job; it bounds the memory for their slices. */
const PATHS_PER_JOB = 16_384;

/** For each point, where the set meets the slice through it that is parallel to `direction`, nearest first. */
export async function meetings(
  run: Run,
  { section, slice, points }: Witness,
  targets: readonly Vector[],
  direction: Matrix,
  strictness = 0,
): Promise<Meeting[][]> {
  const found: Meeting[][] = [];
  const step = Math.ceil(PATHS_PER_JOB / points.length);
  for (let first = 0; first < targets.length; first += step) {
    const part = targets.slice(first, first + step);
    const slices = part.map((x) => sliceThrough(direction, x));
    const starts = part.flatMap(() => points);
    const ends = slices.flatMap((through) => points.map(() => through));
    const arrivals = await section.move(run, starts, slice, ends, { strictness });
    part.forEach((x, i) => {
      const own = arrivals.slice(i * points.length, (i + 1) * points.length);
      const measured = own.map((arrival) => ({ ...arrival, distance: separation(x, arrival.x), slice: slices[i] }));
      found.push(measured.sort((a, b) => a.distance - b.distance));
    });
  }
  return found;
}

/** A path that stalls with less than this of its way left is heading for a singular end point. */
const LAST_STRETCH = 1e-4;

/** Such a path stops this close to its end, up to a multiplicity of about 8. */
const STALL_DISTANCE = 0.05;

/** A random slice through a point meets the singular points of a set nowhere else, so a singular end is that point. */
export function endsAtSingularPoint({ reached, left, distance }: Meeting): boolean {
  return !reached && left < LAST_STRETCH && distance < STALL_DISTANCE;
}

/** The place of each end among the witness points. */
function placesAmong(points: readonly Vector[], ends: readonly (Vector | undefined)[]): (number | undefined)[] {
  const known = polishedSet(points[0].length);
  const places = [...points.keys()].filter((i) => known.add(points[i]));
  return ends.map((x) => x && places[known.find(x)]);
}

/** The smooth point of a set next to a given point, and the witness point to which a path leads from there. */
export interface Footing {
  x: Vector;
  /** Its place among the witness points. */
  witness: number;
}

/**
 * The test run backwards, which takes one path a point whatever the degree. It looks for a foot `within` that distance,
 * and finds none at a singular point of the set.
 */
export async function footings(
  run: Run,
  { section, slice, points, lift }: Witness,
  targets: readonly Vector[],
  within: number,
): Promise<(Footing | undefined)[]> {
  const slices = targets.map((x) => sliceThrough(slice, x));
  const feet = await section.simplePoints(run, targets.map(lift), slices);
  const smooth = [...feet.keys()].filter((i) => feet[i] && separation(targets[i], feet[i]) <= within);
  const [starts, from] = [smooth.map((i) => feet[i] as Vector), smooth.map((i) => slices[i])];
  const found = new Array<Footing | undefined>(targets.length).fill(undefined);
  placesAmong(points, await section.carry(run, starts, from, slice)).forEach((witness, k) => {
    if (witness !== undefined) found[smooth[k]] = { x: starts[k].subarray(0, 2 * section.ambient), witness };
  });
  return found;
}

/** Far enough from the straight route to pass a crossing on its other side, and near enough to stay at a small size. */
const DETOUR = exp([0, 1]);

/**
 * Whether each point leads back to a witness point by a second route. Inexact data opens a passage where two
 * components cross, and a path that took it would take it again on its own way back.
 */
export async function returnsHome(
  run: Run,
  witness: Witness,
  ends: readonly Vector[],
  from: Slices,
): Promise<boolean[]> {
  const back = await witness.section.carry(run, ends, from, witness.slice, { route: DETOUR });
  return placesAmong(witness.points, back).map((place) => place !== undefined);
}
