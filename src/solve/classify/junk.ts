/** On inexact data, removes the ends that lie on components of higher dimension, embedded points among them. */

import { fromRows, type Matrix, rowsOf } from "../../linalg/matrix.ts";
import { concatenate, conjugate, difference, largestPart, norm, type Vector } from "../../linalg/vector.ts";
import { polishedSet, separation, sizeOf } from "../../local/distance.ts";
import type { PseudozeroSet } from "../../local/pseudozeros.ts";
import { onCpu, zeroOn } from "../fit/components.ts";
import type { Fit } from "../fit/fit.ts";
import { zeroAt } from "../fit/zero.ts";
import { mapStoppably, perform, type Run } from "../run.ts";
import { endsAtSingularPoint, footings, type Meeting, meetings, type Witness } from "../witness/membership.ts";
import { Section } from "../witness/section.ts";
import { randomSlice } from "../witness/slice.ts";
import { type Endpoint, toleranceOf } from "./endpoint.ts";
import type { Higher, WitnessSuperset } from "./superset.ts";

/** A slice can meet a set at a slant, far from the nearest point. Of three random slices, one hardly does. */
const SLICES = 3;

/** Meetings whose way to the point is examined: at a crossing, the nearest may be on the wrong branch. */
const NEAREST = 3;

/** The pseudozero set of a component is not followed over a longer distance. */
const FARTHEST = 1;

/** A lost path that is nearer to a component than this, and than its last segment was long, ran out of digits on that component. */
const LOST_DISTANCE = 0.03;

const reachOf = (end: Endpoint): number =>
  Math.max(toleranceOf(end), end.kind === "lost" ? Math.min(end.error, LOST_DISTANCE) : 0);

async function withoutSmoothJunk(
  run: Run,
  ends: Endpoint[],
  set: Witness,
  pseudozeros: PseudozeroSet,
): Promise<Endpoint[]> {
  const points = ends.map(({ x }) => x);
  const feet = await footings(run, set, points, FARTHEST);
  const isApart = await mapStoppably(run, ends, (end, i) => {
    const foot = feet[i]?.x;
    return !foot || (separation(end.x, foot) > reachOf(end) && !pseudozeros.joins(end.x, foot));
  });
  return ends.filter((_, i) => isApart[i]);
}

async function withoutAnyJunk(
  run: Run,
  ends: Endpoint[],
  set: Witness,
  pseudozeros: PseudozeroSet,
): Promise<Endpoint[]> {
  let open = ends.map((end) => ({ end, near: [] as Meeting[] }));
  for (let attempt = 0; attempt < SLICES && open.length > 0; attempt++) {
    const direction = attempt === 0 ? set.slice : randomSlice(set.slice.rows, set.section.ambient, run.random);
    const points = open.map(({ end }) => end.x);
    const found = await meetings(run, set, points, direction, attempt);
    open = open.filter(({ end, near }, i) => {
      near.push(...found[i].slice(0, NEAREST).filter(({ distance }) => distance < FARTHEST));
      return !near.some((meeting) => meeting.distance <= reachOf(end) || endsAtSingularPoint(meeting));
    });
  }
  const isJoined = ({ x }: Endpoint, near: Meeting[]): boolean =>
    near
      .sort((a, b) => a.distance - b.distance)
      .slice(0, NEAREST)
      .some(
        (meeting) =>
          meeting.distance <= NEAREST * near[0].distance && pseudozeros.joins(x, meeting.x.slice(0, x.length)),
      );
  const joined = await mapStoppably(run, open, ({ end, near }) => isJoined(end, near));
  return open.filter((_, i) => !joined[i]).map(({ end }) => end);
}

/** `pseudozeros` is that of the system without a slice. */
export async function withoutJunk(
  run: Run,
  ends: Endpoint[],
  higher: readonly Witness[],
  pseudozeros: PseudozeroSet,
): Promise<Endpoint[]> {
  let open = ends;
  for (const test of [withoutSmoothJunk, withoutAnyJunk]) {
    for (const set of higher) if (open.length > 0) open = await test(run, open, set, pseudozeros);
  }
  return open;
}

/** The data error moves a solution at infinity of multiplicity m by 1/m of its size or more, wherever it has put it. */
const DRIFT = 0.03;

/** Whether the systems that have the claims of `fit` move this simple solution outwards by a good part of its size. */
async function isAdrift(run: Run, fit: Fit, x: Vector, slice: Matrix): Promise<boolean> {
  // Far above rounding, and so short that the change which it takes is in proportion to it.
  const stride = DRIFT * Math.sqrt(fit.data.finest);
  const outwards = concatenate([conjugate(x), Float64Array.of(-(norm(x) ** 2) - stride * norm(x) * sizeOf(x), 0)]);
  const zero = zeroAt(x, fromRows([...rowsOf(slice), outwards], slice.columns));
  const next = await perform(run, fit.with([{ zeros: [zero] }]));
  return next.accepts(next.residual) && largestPart(difference(next.change, fit.change)) <= stride / DRIFT;
}

/**
 * The pseudozero set lets each equation stray by itself, and so joins far more to a component than any one system does.
 * `fit` has the components exactly. Of its simple solutions next to the `junk`, this returns those that no system
 * inside the data error has on a component, where the Jacobian would lose one more rank, or at infinity. `others` are the ends that
 * have a solution already.
 */
export async function falseJunk(
  { run, section, slice, embedded }: WitnessSuperset,
  { fit, witnesses }: Required<Higher>,
  junk: readonly Endpoint[],
  others: readonly Vector[],
): Promise<Endpoint[]> {
  const fitted = new Section(fit.system, section.dimension);
  const found = await fitted.simplePoints(onCpu(run), [...others, ...junk.map(({ x }) => x)], slice);
  const seen = polishedSet(2 * section.ambient);
  for (const x of found.splice(0, others.length)) if (x) seen.add(x);
  const breadth = Math.min(...witnesses.map((witness) => witness.section.dimension)) - section.dimension + 1;
  const apart: Endpoint[] = [];
  for (const [i, x] of found.entries()) {
    if (!x || !seen.add(x)) continue;
    const zero = zeroOn(fitted, slice, x, 1 + breadth, breadth);
    if (!zero) continue;
    const next = await perform(run, fit.with([{ zeros: [zero] }]));
    if (next.holds) embedded.push(next.claims[fit.claims.length]);
    else if (!(await isAdrift(run, fit, x, slice))) apart.push({ ...junk[i], x });
  }
  return apart;
}
