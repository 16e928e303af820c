/** One level of a chain of deflations as the search met it, and the tests of the rank that was taken there. */
import { singularValues } from "../linalg/svd.ts";
import type { Vector } from "../linalg/vector.ts";
import { type Approach, blurThreshold, JACOBIAN_NOISE } from "./approach.ts";
import type { Frame } from "./frame.ts";
import type { Level } from "./level.ts";

export interface Link {
  level: Level;
  frame: Frame;
  near: Approach;
  rank: number;
  /** Whether the rank is above the likeliest. */
  isFallback: boolean;
}

/** Ranks other than the likeliest are tried only where the singular values fall by this factor. */
const NOTABLE_GAP = 4;

/** A singular value under the threshold is still worth keeping on trial if it is this many times the noise. */
const TRIAL_MARGIN = 1000;

/** A kept singular value that has since shrunk by this factor is on its way to zero. */
const FADED = 8;

/** A kept singular value must be this many times what the final error of the point could make of a zero one. */
const CLEARANCE = 4;

export const nullityOf = ({ level, rank }: Link): number => level.problem.unknowns - rank;

/** The likeliest rank, and then the others that have some support, nearest first. */
export function candidateLinks(level: Level, frame: Frame, near: Approach): Link[] {
  const { sigma } = near.spectrum;
  const threshold = blurThreshold(frame, near);
  const likeliest = sigma.filter((value) => value > threshold).length;
  const ranks = [...sigma.keys(), sigma.length];
  const hasGap = (rank: number): boolean => NOTABLE_GAP * sigma[rank] < (sigma[rank - 1] ?? 1);
  const lower = ranks.filter((rank) => rank < likeliest && (hasGap(rank) || sigma[rank] < NOTABLE_GAP * threshold));
  const least = Math.min(TRIAL_MARGIN * near.noise, threshold / NOTABLE_GAP);
  const higher = ranks.filter((rank) => rank > likeliest && (rank === sigma.length || sigma[rank - 1] > least));
  const distance = (rank: number): number => Math.abs(Math.log(sigma[rank < likeliest ? rank : rank - 1] / threshold));
  const others = [...lower, ...higher].sort((a, b) => distance(a) - distance(b));
  return [likeliest, ...others].map((rank) => ({ level, frame, near, rank, isFallback: rank > likeliest }));
}

/** The links that keep singular values and begin a jet. The other ranks along a jet stand or fall with its first. */
function freshLinks(chain: readonly Link[]): Link[] {
  return chain.filter((link, k) => link.rank > 0 && (k === 0 || nullityOf(link) !== nullityOf(chain[k - 1])));
}

/** σᵣ of a link's level at a point of a later one. */
function keptAt({ level, frame, rank }: Link, x: Vector): number {
  return singularValues(frame.jacobian(frame.coordinates(x.subarray(0, 2 * level.problem.unknowns))))[rank - 1];
}

/** Whether the better point `x` shows that some link kept a singular value that vanishes at the zero. */
export function hasFaded(chain: readonly Link[], x: Vector): boolean {
  const faded = (link: Link): boolean => FADED * keptAt(link, x) < link.near.spectrum.sigma[link.rank - 1];
  return freshLinks(chain).some((link) => !link.isFallback && faded(link));
}

/** Whether every kept singular value stands clear at the zero `x`, which is known to within `reach`. */
export function standsClear(chain: readonly Link[], x: Vector, reach: number): boolean {
  return freshLinks(chain).every((link) => keptAt(link, x) > CLEARANCE * reach + JACOBIAN_NOISE * link.near.noise);
}
