/**
 * Random affine spaces whose dimension is the codimension of a set, drawn uniformly among those that meet a ball. By the
 * formula of Cauchy and Crofton, the mean number of points in which they meet any part of the set is in proportion to
 * its volume. Compare Breiding and Marigliano, "Random points on an algebraic manifold".
 */
import type { Random } from "../core/random.ts";
import { type Ball, weightOf } from "./cover.ts";

export interface Slices {
  count: number;
  /** The number of unknowns, and the dimension of a slice. */
  size: number;
  rank: number;
  /** For each slice, its point nearest to the centre of its ball, and then its orthogonal axes, as long as the radius. */
  frames: Float64Array;
  /** The place of its ball in the cover, and the radius of their intersection over that of the ball. */
  ball: Uint8Array;
  chord: Float64Array;
}

/** log Γ(twice/2) for a whole number `twice`. */
function logGammaOfHalf(twice: number): number {
  let sum = twice % 2 === 0 ? 0 : Math.log(Math.PI) / 2;
  for (let k = twice - 2; k > 0; k -= 2) sum += Math.log(k / 2);
  return sum;
}

/**
 * The volume of a set that slices meet once on average: that of their offsets, over the mean factor by which a
 * random projection shrinks a plane of this dimension.
 */
export function croftonUnit(cover: readonly Ball[], size: number, dimension: number): number {
  const unitBall = (dimension / 2) * Math.log(Math.PI) - logGammaOfHalf(dimension + 2);
  const shrinking =
    logGammaOfHalf(dimension + 1) + logGammaOfHalf(size - dimension + 1) - logGammaOfHalf(size + 1) - logGammaOfHalf(1);
  return weightOf(cover, dimension) * Math.exp(unitBall - shrinking);
}

/** Writes at `at` a random vector of this length, orthogonal to the `count` vectors of length `radius` from `axes` on. */
function drawOrthogonal(
  random: Random,
  frames: Float64Array,
  size: number,
  at: number,
  length: number,
  axes: number,
  count: number,
  radius: number,
): void {
  for (let j = 0; j < size; j++) frames[at + j] = random.normal();
  for (let axis = axes; axis < axes + count * size; axis += size) {
    let overlap = 0;
    for (let j = 0; j < size; j++) overlap += frames[at + j] * frames[axis + j];
    for (let j = 0; j < size; j++) frames[at + j] -= (overlap / radius / radius) * frames[axis + j];
  }
  let square = 0;
  for (let j = 0; j < size; j++) square += frames[at + j] ** 2;
  for (let j = 0; j < size; j++) frames[at + j] *= length / Math.sqrt(square);
}

export function drawSlices(random: Random, cover: readonly Ball[], dimension: number, count: number): Slices {
  const size = cover[0].center.length;
  const rank = size - dimension;
  const frames = new Float64Array(count * size * (rank + 1));
  const slices = { count, size, rank, frames, ball: new Uint8Array(count), chord: new Float64Array(count) };
  const shares = cover.map((ball) => weightOf([ball], dimension) / weightOf(cover, dimension));
  for (let i = 0; i < count; i++) {
    let which = 0;
    for (let rest = random.uniform(); which + 1 < cover.length && rest > shares[which]; ) rest -= shares[which++];
    const { center, radius } = cover[which];
    const offset = random.uniform() ** (1 / dimension);
    const base = i * size * (rank + 1);
    const axes = base + size;
    for (let l = 0; l < rank; l++) drawOrthogonal(random, frames, size, axes + l * size, radius, axes, l, radius);
    drawOrthogonal(random, frames, size, base, offset * radius, axes, rank, radius);
    for (let j = 0; j < size; j++) frames[base + j] += center[j];
    slices.ball[i] = which;
    slices.chord[i] = Math.sqrt(1 - offset * offset);
  }
  return slices;
}
