/** Gathers singular endpoints into multiple points. */

import { Partition } from "../../core/partition.ts";
import { PointSet } from "../../core/point-set.ts";
import { addMultiple, difference, norm, type Vector } from "../../linalg/vector.ts";
import { separation } from "../../local/distance.ts";
import type { PseudozeroSet } from "../../local/pseudozeros.ts";
import { mapStoppably, type Run } from "../run.ts";
import { type Endpoint, toleranceOf } from "./endpoint.ts";

/** Noise splits a multiple point into a ring or a shell, which these many neighbours of each point connect. */
const NEIGHBOURS = 4;

/** Ends that are not within this of each other are left for the pseudozero set to join. */
const COINCIDENT = 1e-5;

/** The mean over the paths. It is accurate to the noise, where each end is accurate only to a root of the noise. */
export function centroid(ends: readonly Endpoint[]): Endpoint {
  const paths = ends.flatMap((end) => end.paths);
  const x = new Float64Array(ends[0].x.length);
  for (const end of ends) addMultiple(x, [end.paths.length / paths.length, 0], end.x);
  const error = ends.reduce((total, end) => total + (end.error * end.paths.length) / paths.length, 0);
  const kind = (["lost", "arrived"] as const).find((worse) => ends.some((end) => end.kind === worse)) ?? "limit";
  return { x, error, paths, kind };
}

const coincide = (a: Endpoint, b: Endpoint): boolean => separation(a.x, b.x) <= toleranceOf(a) + toleranceOf(b);

const grouped = (ends: readonly Endpoint[], partition: Partition): Endpoint[][] =>
  partition.groups().map((group) => group.map((i) => ends[i]));

/** Merges ends that agree within their errors, in near-linear time. */
export function mergeRepeats(ends: readonly Endpoint[]): Endpoint[] {
  if (ends.length === 0) return [];
  const seen = new PointSet(new Array(ends[0].x.length).fill(1), COINCIDENT);
  const firsts: number[] = [];
  const partition = new Partition(ends.length);
  ends.forEach((end, i) => {
    if (seen.add(end.x)) firsts.push(i);
    else if (coincide(end, ends[firsts[seen.find(end.x)]])) partition.join(i, firsts[seen.find(end.x)]);
  });
  return grouped(ends, partition).map(centroid);
}

/** Groups the ends that the data cannot tell apart. */
export async function clustersOf(
  run: Run,
  ends: readonly Endpoint[],
  pseudozeros: PseudozeroSet,
): Promise<Endpoint[][]> {
  const partition = new Partition(ends.length);
  await mapStoppably(run, ends, (end, i) => {
    const near = ends.map((other, j) => ({ j, gap: separation(end.x, other.x) })).sort((a, b) => a.gap - b.gap);
    let tried = 0;
    for (const { j } of near) {
      if (partition.together(i, j)) continue;
      if (coincide(end, ends[j]) || pseudozeros.joins(end.x, ends[j].x)) partition.join(i, j);
      else if (++tried === NEIGHBOURS) break;
    }
  });
  return grouped(ends, partition);
}

/** The simple solutions that the pseudozero set joins to a point. A term that vanishes at one leaves it free of noise. */
export function joinedTo(x: Vector, simple: readonly Endpoint[], pseudozeros: PseudozeroSet): Endpoint[] {
  const nearest = simple.toSorted((a, b) => separation(x, a.x) - separation(x, b.x)).slice(0, NEIGHBOURS);
  return nearest.filter((end) => pseudozeros.joins(x, end.x));
}

/** Noise splits a multiple point into pieces that are at least this much nearer to each other than to the rest. */
const CLEAR_GAP = 2;

/** A cluster's centre solves the equations if a point does that is this part of the way to the nearest end. */
const NEAR_CENTRE = 0.2;

/**
 * The parts of a cluster that is not one multiple point. Ends that are evenly spaced each stand alone, unless they ring a
 * point that solves the equations: the data then tells too little about them, and the answer is undefined.
 */
export function partsOf(cluster: readonly Endpoint[], pseudozeros: PseudozeroSet): Endpoint[][] | undefined {
  const pairs = cluster
    .flatMap((a, i) => cluster.slice(0, i).map((b, j) => ({ i, j, gap: norm(difference(a.x, b.x)) })))
    .sort((a, b) => a.gap - b.gap);
  const [whole, parts] = [new Partition(cluster.length), new Partition(cluster.length)];
  let widest = 0;
  for (const { i, j, gap } of pairs) {
    if (!whole.together(i, j)) widest = gap;
    whole.join(i, j);
  }
  for (const { i, j, gap } of pairs) if (CLEAR_GAP * gap < widest) parts.join(i, j);
  const groups = grouped(cluster, parts);
  if (groups.length <= 2 || groups.length < cluster.length) return groups;
  const { x } = centroid(cluster);
  const radius = Math.min(...cluster.map((end) => norm(difference(end.x, x))));
  return pseudozeros.settle(x, NEAR_CENTRE * radius) ? undefined : groups;
}
