/** Gathers blurred ends into multiple points. */

import { Partition } from "../../core/partition.ts";
import { PointSet } from "../../core/point-set.ts";
import { addMultiple } from "../../linalg/vector.ts";
import { separation } from "../../local/distance.ts";
import type { PseudozeroSet } from "../../local/pseudozeros.ts";
import type { Run } from "../run.ts";
import { type BlurredEnd, toleranceOf } from "./endpoint.ts";

/** Noise splits a multiple point into a ring or a shell, which these many neighbours of each point connect. */
const NEIGHBOURS = 4;

/** No two points of a cluster that are neighbours are farther apart than this. */
const WIDEST_GAP = 0.7;

/** Ends that are not within this of each other are left for the valley to join. */
const COINCIDENT = 1e-5;

/** The mean over the paths. It is accurate to the noise, where each end is accurate only to a root of the noise. */
function centroid(ends: readonly BlurredEnd[]): BlurredEnd {
  const paths = ends.reduce((total, end) => total + end.paths, 0);
  const x = new Float64Array(ends[0].x.length);
  for (const end of ends) addMultiple(x, [end.paths / paths, 0], end.x);
  const error = ends.reduce((total, end) => total + (end.error * end.paths) / paths, 0);
  const kind = (["lost", "arrived"] as const).find((worse) => ends.some((end) => end.kind === worse)) ?? "limit";
  return { x, error, paths, kind };
}

const coincide = (a: BlurredEnd, b: BlurredEnd): boolean => separation(a.x, b.x) <= toleranceOf(a) + toleranceOf(b);

const merged = (ends: readonly BlurredEnd[], partition: Partition): BlurredEnd[] =>
  partition.groups().map((group) => centroid(group.map((i) => ends[i])));

/** Merges ends that agree within their errors, in near-linear time. */
export function mergeRepeats(ends: readonly BlurredEnd[]): BlurredEnd[] {
  if (ends.length === 0) return [];
  const seen = new PointSet(new Array(ends[0].x.length).fill(1), COINCIDENT);
  const firsts: number[] = [];
  const partition = new Partition(ends.length);
  ends.forEach((end, i) => {
    if (seen.add(end.x)) firsts.push(i);
    else if (coincide(end, ends[firsts[seen.find(end.x)]])) partition.join(i, firsts[seen.find(end.x)]);
  });
  return merged(ends, partition);
}

/** Merges ends that the data cannot tell apart. */
export function mergeClusters(run: Run, ends: readonly BlurredEnd[], valley: PseudozeroSet): BlurredEnd[] {
  const partition = new Partition(ends.length);
  ends.forEach((end, i) => {
    run.signal?.throwIfAborted();
    const near = ends
      .map((other, j) => ({ j, gap: separation(end.x, other.x) }))
      .filter(({ gap }) => gap <= WIDEST_GAP)
      .sort((a, b) => a.gap - b.gap);
    let tried = 0;
    for (const { j } of near) {
      if (partition.together(i, j)) continue;
      if (coincide(end, ends[j]) || valley.joins(end.x, ends[j].x)) partition.join(i, j);
      else if (++tried === NEIGHBOURS) break;
    }
  });
  return merged(ends, partition);
}
