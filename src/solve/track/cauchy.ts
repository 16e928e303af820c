/**
 * Cauchy's endgame, from Morgan, Sommese and Wampler, "Computing singular solutions to nonlinear analytic systems"
 * (1991). It serves inexact data.
 *
 * One loop of t around 0 permutes the paths that end at singular points, and the mean of a cycle's
 * points over that loop is its end point. The mean depends smoothly on the data, which the single paths do not.
 */
import { type Complex, EPSILON, exp, scale } from "../../core/complex.ts";
import { PointSet } from "../../core/point-set.ts";
import { addMultiple, type Vector } from "../../linalg/vector.ts";
import { separation } from "../../local/distance.ts";
import { ROOT } from "./homotopy.ts";
import type { Path } from "./paths.ts";
import { gapBetween, heightOf, rootAtWaypoint, type Tracker, type Waypoint } from "./segments.ts";

/** The common end of a cycle of paths. */
export interface Limit {
  /** Homogeneous coordinates. */
  x: Vector;
  /** An estimate of the error in `x`. */
  error: number;
  infinite: boolean;
  paths: Path[];
}

/** Points on a loop of radius r. The mean is off by (r/R)^SAMPLES, where R is the nearest other singularity. */
const SAMPLES = 4;

/** A loop leaves at least seven digits in each point. */
const LOOP_CONDITION = 1e9;

/** Below t = 1e-14, rounding in the data may already have split the end point. */
const DEEPEST_COARSE_WAYPOINT = 7;

const LOOP_STEPS = 40;

/** A path has closed if it returns this close to a start: above the rounding, and below the distance between paths. */
const CLOSED = 1e-5;

/** A mean that is less accurate than this comes from a loop around other singularities too. */
const WORST_ERROR = 1e-4;

/** Points farther than this from their mean have gone around a pole of the chart. */
const WIDEST_LOOP = 0.7;

/** h is zero if its mean is within some errors of zero, where that is kept between two fractions of h on the loop. */
const ZERO_HEIGHT = { errors: 10, least: 1e-5, most: 0.01 };

/** Paths to infinity keep their digits under the fine measure, so below this height they can loop at any depth. */
const DEEP_HEIGHT = 1e-3;

/** The waypoints of each path around one loop, with the return last; undefined for a path that failed. */
async function loop(
  tracker: Tracker,
  starts: readonly Waypoint[],
  waypoint: number,
): Promise<(Waypoint[] | undefined)[]> {
  const rootAt = (k: number): Complex =>
    scale(exp([0, (2 * Math.PI * k) / (SAMPLES * ROOT)]), rootAtWaypoint(waypoint));
  const rounds: (Waypoint[] | undefined)[] = starts.map((start) => [start]);
  for (let k = 0; k < SAMPLES; k++) {
    const going = [...rounds.entries()].filter((entry): entry is [number, Waypoint[]] => entry[1] !== undefined);
    const from = going.map(([, round]) => round[k]);
    const ends = await tracker.follow(from, {
      from: rootAt(k),
      to: rootAt(k + 1),
      strictness: 0,
      maxSteps: LOOP_STEPS,
    });
    going.forEach(([i, round], place) => {
      rounds[i] = ends[place].reached ? [...round, ends[place]] : undefined;
    });
  }
  return rounds;
}

/** For each round, the one at whose start it ends, or −1. */
function successors(starts: readonly Waypoint[], rounds: readonly (Waypoint[] | undefined)[]): number[] {
  const known = new PointSet(new Array(starts[0].x.length).fill(1), CLOSED);
  const neighbours: number[][] = [];
  starts.forEach(({ x }, i) => {
    if (known.add(x)) neighbours.push([i]);
    else neighbours[known.find(x)].push(i);
  });
  // Paths to one end point can be closer than any fixed tolerance, so the nearest start is taken.
  return rounds.map((round) => {
    if (!round) return -1;
    const near = neighbours[known.find(round[SAMPLES].x)] ?? [];
    const gaps = near.map((i) => gapBetween(round[SAMPLES], starts[i]));
    return near[gaps.indexOf(Math.min(...gaps))] ?? -1;
  });
}

function cyclesOf(next: readonly number[]): number[][] {
  const visited = new Set<number>();
  return [...next.keys()].flatMap((first) => {
    const cycle: number[] = [];
    let at = first;
    for (; at >= 0 && !visited.has(at); at = next[at]) {
      visited.add(at);
      cycle.push(at);
    }
    return at === first && cycle.length > 0 ? [cycle] : [];
  });
}

function mean(waypoints: readonly Waypoint[]): Vector {
  const total = new Float64Array(waypoints[0].x.length);
  for (const { x } of waypoints) addMultiple(total, [1 / waypoints.length, 0], x);
  return total;
}

function limitOf(rounds: readonly Waypoint[][], paths: Path[]): Limit {
  const samples = rounds.flatMap((round) => round.slice(1));
  const x = mean(samples);
  const rounding = EPSILON * samples.reduce((worst, { condition }) => Math.max(worst, condition), 1);
  const half = mean(samples.filter((_, k) => k % 2 === 0));
  const onLoop = heightOf(samples[0].x);
  const heightError =
    Math.abs(heightOf(half) - heightOf(x)) + rounding * (samples[0].measure === "coarse" ? 1 : onLoop);
  const infinite =
    heightOf(x) <=
    onLoop * Math.min(ZERO_HEIGHT.most, Math.max(ZERO_HEIGHT.least, (ZERO_HEIGHT.errors * heightError) / onLoop));
  const isAmong = infinite || samples.every((sample) => separation(sample.x, x) <= WIDEST_LOOP);
  return { x, error: isAmong ? rounding + separation(x, half) : Number.POSITIVE_INFINITY, infinite, paths };
}

/**
 * The limits of the paths that did not arrive, by the smallest loops on which their cycles close. Paths that did arrive
 * but at a doubtful point may be given too, since noise can carry part of a cycle to its end.
 */
export async function cauchyLimits(tracker: Tracker, paths: readonly Path[]): Promise<Limit[]> {
  const limits: Limit[] = [];
  const open = new Set(paths);
  for (
    let waypoint = paths.reduce((most, { waypoints }) => Math.max(most, waypoints.length - 1), 0);
    waypoint >= 1;
    waypoint--
  ) {
    const able = [...open].filter(({ waypoints }) => {
      const at = waypoints[waypoint];
      return at?.condition < LOOP_CONDITION && (waypoint <= DEEPEST_COARSE_WAYPOINT || heightOf(at.x) < DEEP_HEIGHT);
    });
    if (able.every(({ end }) => end)) continue;
    const starts = able.map(({ waypoints }) => waypoints[waypoint]);
    const rounds = await loop(tracker, starts, waypoint);
    for (const cycle of cyclesOf(successors(starts, rounds))) {
      const members = cycle.map((i) => able[i]);
      const limit = limitOf(
        cycle.map((i) => rounds[i] as Waypoint[]),
        members,
      );
      if (members.every(({ end }) => end) || !(limit.error <= WORST_ERROR)) continue;
      limits.push(limit);
      for (const member of members) open.delete(member);
    }
  }
  return limits;
}
