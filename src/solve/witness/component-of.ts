/** Sorts a cloud of computed points by component. */
import { deinterleave, toComplex } from "../../core/complex.ts";
import { InputError } from "../../core/errors.ts";
import type { Vector } from "../../linalg/vector.ts";
import { type PointBatch, type PointLayout, slotsOf } from "../../sample/points.ts";
import { toModelPoint } from "../coordinates.ts";
import type { WitnessSet } from "../result.ts";
import { blurOf } from "./contains.ts";
import { footings, type Witness } from "./membership.ts";
import { beginSession, openWitness, type Session, type WitnessOptions } from "./open-witness.ts";
import { type WitnessSource, witnessSets } from "./witness-set.ts";

type PackedPoints = Pick<PointBatch, "x"> & Pick<PointLayout, "real">;

/** A computed point is this near its component, if the data is exact. */
const COMPUTED_POINT = 1e-6;

/** Points classified at a time; it bounds the memory for their slices. */
const POINTS_PER_JOB = 16_384;

/**
 * For each computed point, such as `sample` gives, the index of its component in the result, or −1. It takes one path
 * a point. A point where components cross gets −1 too: `componentContains` decides those.
 */
export async function componentOf(
  source: WitnessSource,
  points: PackedPoints,
  options: WitnessOptions = {},
): Promise<Int32Array> {
  const { variables, sets } = witnessSets(source);
  const { x, real } = points ?? {};
  const slots = slotsOf({ variables, real });
  if (!(x instanceof Float64Array) || x.length % slots !== 0)
    throw new InputError(`the points must be a Float64Array x with ${slots} numbers for each`);
  const indices = new Int32Array(x.length / slots).fill(-1);
  if (sets.length === 0) return indices;
  const session = await beginSession(sets[0], options, indices.length);
  const pointAt = (i: number): Vector => {
    const parts = x.subarray(i * slots, (i + 1) * slots);
    return toModelPoint(session.model, real ? Array.from(parts, toComplex) : deinterleave(parts));
  };
  const allowed = Math.max(COMPUTED_POINT, blurOf(sets[0]));
  for (const { witness, owners } of await joinedWitnesses(session, sets)) {
    const open = [...indices.keys()].filter((i) => indices[i] < 0);
    for (let first = 0; first < open.length; first += POINTS_PER_JOB) {
      const part = open.slice(first, first + POINTS_PER_JOB);
      const feet = await footings(session, witness, part.map(pointAt), allowed);
      feet.forEach((foot, k) => {
        if (foot) indices[part[k]] = owners[foot.witness];
      });
    }
  }
  return indices;
}

/** Reduced components on one slice are tested together. `owners` has the component of each witness point. */
async function joinedWitnesses(session: Session, sets: readonly WitnessSet[]) {
  const joined = new Map<string, { witness: Witness; owners: number[] }>();
  for (const [index, set] of sets.entries()) {
    const witness = await openWitness(session, set);
    const key = set.multiplicity === 1 ? String(set.witness.slice) : `${index}`;
    const entry = joined.get(key) ?? { witness: { ...witness, points: [] as Vector[] }, owners: [] };
    entry.witness.points.push(...witness.points);
    entry.owners.push(...witness.points.map(() => index));
    joined.set(key, entry);
  }
  return [...joined.values()];
}
