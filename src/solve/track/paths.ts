/**
 * The tracker's policy in doubles. It takes the paths of a homotopy from t = 1 towards 0, waypoint by waypoint, and tries
 * again with shorter steps those that failed or jumped. It decides no end.
 */
import { EPSILON } from "../../core/complex.ts";
import { PointSet } from "../../core/point-set.ts";
import { moduli, type Vector } from "../../linalg/vector.ts";
import { RETRIES } from "../witness/section.ts";
import { LEAST_HEIGHT, leavesForGood } from "./infinity.ts";
import type { Ledger } from "./ledger.ts";
import {
  FLOORS,
  gapBetween,
  heightOf,
  type Measure,
  rootAtWaypoint,
  type SegmentEnd,
  type Tracker,
  type Waypoint,
} from "./segments.ts";

export interface Path {
  /** Its number in the ledger. */
  readonly id: number;
  /** Waypoint 0 is the start. A path whose start was not found has none. */
  waypoints: Waypoint[];
  /** Its point at t = 0, if it arrived there as a regular path does. */
  end?: Waypoint;
  /** It failed where it should not have, or ran into another path. */
  doubtful: boolean;
  /** It ran into another path. */
  collided?: boolean;
  /** Its last segment failed while it was still far from its end. */
  stalled?: boolean;
  /** It was left on a course to infinity that nothing can change. */
  gone?: boolean;
}

/** t = 1e-120: by then a solution of size 1e10 has parted from infinity, in equations of degree 12. */
const LAST_WAYPOINT = 60;

/** Past this, a path has too few digits left to be followed. */
const WORST_CONDITION = 1e12;

/** Up to this condition, rounding moves a point far less than its distance from any other path. */
export const GOOD_CONDITION = 1e7;

/** Up to this one, the rounding of F is far less than t·G, so a waypoint is on the path of the exact homotopy too. */
export const FAIR_CONDITION = 1e11;

/** Below this height a solution is large enough for the fine measure to matter. */
const FINE_HEIGHT = 0.02;

/** So it does above this condition, which small coordinates may be the cause of. */
const FINE_CONDITION = 1e4;

/** Steps for the first segment, which covers most of the way; for the others; and for the last hop of a regular path. */
const STEPS = { first: 1000, later: 150, hop: 12 };

/** A regular path moves 100 times less on each segment, and one of cycle number 2 only 10 times less. */
export const REGULAR_SLOWING = 0.05;

/** A path is near its end once a segment moves it less than this. Each level of strictness asks for 100 times less. */
const NEAR_END = 0.03;

/** On a singular path the condition grows by up to 100 a segment. The estimates are good to about 10. */
const STEADY_CONDITION = 30;

/** Waypoints that agree to this, at a condition that keeps distinct paths much farther apart, are on one path. */
const SAME_PATH = 1e-8;
const SHARP_CONDITION = 1e5;

/** Paths followed together. The first of many batches is small, so that even a short time limit has something to show. */
const BATCH = { first: 256, most: 2048 };

/** More paths than this take hours on one machine, and a point of each fills a few hundred megabytes. */
export const MAX_PATHS = 1_000_000;

const last = (path: Path): Waypoint => path.waypoints[path.waypoints.length - 1];

const movement = ({ waypoints }: Path, j: number): number => gapBetween(waypoints[j], waypoints[j - 1]);

function looksRegular(path: Path, strictness: number): boolean {
  const j = path.waypoints.length - 1;
  if (j < 2 || path.waypoints[j].condition > STEADY_CONDITION * path.waypoints[j - 1].condition) return false;
  const moved = movement(path, j);
  const rounding = STEADY_CONDITION * EPSILON * path.waypoints[j].condition;
  return moved <= rounding || moved <= Math.min(NEAR_END / 100 ** strictness, REGULAR_SLOWING * movement(path, j - 1));
}

/** The last waypoint, with the measure in which the path can reach its end. */
function hopFrom({ waypoints }: Path): Waypoint {
  const [before, at] = waypoints.slice(-2);
  if (at.measure !== "toric") return at;
  const earlier = moduli(before.x);
  return moduli(at.x).some((size, j) => size < earlier[j] / 2) ? { ...at, measure: "fine" } : at;
}

/** Takes the paths that look regular straight to t = 0. */
async function finishRegular(
  tracker: Tracker,
  paths: readonly Path[],
  waypoint: number,
  strictness: number,
): Promise<void> {
  const ready = paths.filter((path) => looksRegular(path, strictness));
  const ends = await tracker.follow(ready.map(hopFrom), {
    from: [rootAtWaypoint(waypoint), 0],
    to: [0, 0],
    strictness,
    maxSteps: STEPS.hop,
  });
  ready.forEach((path, i) => {
    const limit = Math.min(WORST_CONDITION, STEADY_CONDITION * last(path).condition);
    const keptHeight = heightOf(ends[i].x) > heightOf(last(path).x) / 2;
    if (ends[i].reached && ends[i].condition <= limit && keptHeight) path.end = ends[i];
  });
}

/**
 * The toric measure serves paths below this height, and large ones while each segment leaves h below this part. A sparse
 * start system vanishes where small coordinates do, so its paths take their first segments in it too.
 */
const TORIC = { height: 1e-3, ratio: 0.9, segments: 2 };

const isLarge = ({ x }: Waypoint, waypoint: number): boolean => waypoint > 2 && heightOf(x) < FINE_HEIGHT;

/** For the segment that takes a path on to its next waypoint. */
function measureFor({ homotopy }: Tracker, { waypoints }: Path): Measure {
  const waypoint = waypoints.length;
  const at = waypoints[waypoint - 1];
  if (homotopy.isSparse && waypoint <= TORIC.segments) return "toric";
  const isFalling = waypoint > 1 && heightOf(at.x) < TORIC.ratio * heightOf(waypoints[waypoint - 2].x);
  if ((isFalling && (homotopy.isSparse || isLarge(at, waypoint))) || (waypoint > 2 && heightOf(at.x) < TORIC.height))
    return "toric";
  return at.measure !== "coarse" || isLarge(at, waypoint) || at.condition > FINE_CONDITION ? "fine" : "coarse";
}

/** Takes paths on to `waypoint`, and returns those that can go farther. */
async function advance(
  tracker: Tracker,
  paths: readonly Path[],
  waypoint: number,
  strictness: number,
): Promise<Path[]> {
  const maxSteps = waypoint === 1 ? STEPS.first : STEPS.later;
  const follow = (waypoints: Waypoint[]): Promise<SegmentEnd[]> =>
    tracker.follow(waypoints, {
      from: [rootAtWaypoint(waypoint - 1), 0],
      to: [rootAtWaypoint(waypoint), 0],
      strictness,
      maxSteps,
    });
  const starts = paths.map((path) => ({ ...last(path), measure: measureFor(tracker, path) }));
  const ends = await follow(starts);
  const tryAgain = async (failed: Measure, measure: Measure, mayTry: (i: number) => boolean): Promise<void> => {
    const again = [...starts.keys()].filter((i) => !ends[i].reached && ends[i].measure === failed && mayTry(i));
    for (const [k, end] of (await follow(again.map((i) => ({ ...starts[i], measure })))).entries())
      ends[again[k]] = end;
  };
  const isDoubtful = ({ condition }: SegmentEnd): boolean => waypoint === 1 || condition < GOOD_CONDITION;
  // The finer measures resolve a cluster of small solutions, but fail on a coordinate that is zero by cancellation.
  await tryAgain("toric", "fine", (i) => strictness === RETRIES || !isDoubtful(ends[i]));
  await tryAgain("fine", "coarse", (i) => !isLarge(starts[i], waypoint));

  return paths.filter((path, i) => {
    const { reached, condition, x } = ends[i];
    if (reached) path.waypoints.push(ends[i]);
    else {
      path.doubtful = isDoubtful(ends[i]);
      path.stalled = waypoint > 1 && movement(path, waypoint - 1) > NEAR_END;
    }
    path.gone = reached && leavesForGood(tracker.homotopy, path.waypoints);
    return reached && !path.gone && condition < WORST_CONDITION && heightOf(x) > LEAST_HEIGHT;
  });
}

/** Stops early once the paths are `done`. */
async function descend(
  tracker: Tracker,
  paths: readonly Path[],
  strictness: number,
  done: () => boolean,
): Promise<void> {
  for (const path of paths) {
    const fresh = { end: undefined, doubtful: false, collided: false, stalled: false, gone: false };
    Object.assign(path, fresh, { waypoints: path.waypoints.slice(0, 1) });
  }
  let active = paths;
  for (let waypoint = 1; waypoint <= LAST_WAYPOINT && active.length > 0 && !done(); waypoint++) {
    active = await advance(tracker, active, waypoint, strictness);
    await finishRegular(tracker, active, waypoint, strictness);
    active = active.filter((path) => !path.end);
  }
}

/** Gives the set in which a waypoint is looked up. Paths under the toric measure may differ only in tiny coordinates. */
function waypointSets({ homotopy }: Tracker): (waypoint: Waypoint) => PointSet {
  const [fine, toric] = [FLOORS.fine, FLOORS.toric].map(
    ([floor, floorOfH]) =>
      new PointSet(new Array(2 * homotopy.program.unknowns).fill(floor).fill(floorOfH, -2), SAME_PATH),
  );
  return ({ measure }) => (measure === "toric" ? toric : fine);
}

/** Where paths are compared. Paths that have met stay together, so few waypoints are needed. */
const CHECKS = [
  (path: Path) => path.waypoints[2],
  (path: Path) => path.waypoints[4],
  (path: Path) => (path.gone ? last(path) : path.end),
];

const isSharp = (waypoint: Waypoint | undefined): waypoint is Waypoint =>
  waypoint !== undefined && waypoint.condition <= SHARP_CONDITION;

function markCollided(path: Path): void {
  path.doubtful = path.collided = true;
}

/** Marks the paths that share a waypoint or an end with another: one of the two has jumped. */
function markCollisions(tracker: Tracker, paths: readonly Path[]): void {
  for (const waypointOf of CHECKS) {
    const setFor = waypointSets(tracker);
    const owners = new Map<Vector | undefined, Path>();
    for (const path of paths) {
      const waypoint = waypointOf(path);
      if (!isSharp(waypoint)) continue;
      const seen = setFor(waypoint);
      if (seen.add(waypoint.x)) owners.set(seen.points.at(-1), path);
      else for (const each of [path, owners.get(seen.points[seen.find(waypoint.x)]) as Path]) markCollided(each);
    }
  }
}

export interface Goal {
  /** Whether the fate of a stalled path is open, so that it needs more steps. */
  isOpen(path: Path): boolean;
  /** The number of solutions that are still to be found, where that is known. */
  missing(): number;
}

/** Follows all paths, a batch at a time. Once all solutions have been reached, the other paths are left where they are. */
export async function* followPaths(tracker: Tracker, ledger: Ledger, goal: Goal): AsyncGenerator<Path[]> {
  const total = tracker.homotopy.paths;
  const earlier = waypointSets(tracker);
  const [waypointOf] = CHECKS;
  for (let first = 0; first < total; ) {
    const length = Math.min(total - first, first === 0 && total > BATCH.most ? BATCH.first : BATCH.most);
    const ids = Array.from({ length }, (_, i) => first + i);
    ledger.open(length);
    const starts = await tracker.aim.starts(tracker.run, ids);
    const paths = starts.map(
      (x, i): Path => ({ id: ids[i], waypoints: x ? [{ x, condition: 1, measure: "coarse" }] : [], doubtful: true }),
    );
    const started = paths.filter(({ waypoints }) => waypoints.length > 0);
    const missing = goal.missing();
    const done = (): boolean =>
      paths.filter(({ end, collided }) => end && end.condition <= GOOD_CONDITION && !collided).length >= missing;
    let open = started;
    for (let strictness = 0; strictness <= RETRIES && open.length > 0 && !done(); strictness++) {
      await descend(tracker, open, strictness, done);
      markCollisions(tracker, paths);
      for (const path of open) {
        const waypoint = waypointOf(path);
        if (isSharp(waypoint) && earlier(waypoint).find(waypoint.x) >= 0) markCollided(path);
      }
      open = started.filter((path) => path.doubtful || (path.stalled && goal.isOpen(path)));
    }
    first += length;
    if (first < Math.min(total, MAX_PATHS))
      for (const waypoint of paths.map(waypointOf).filter(isSharp)) earlier(waypoint).add(waypoint.x);
    yield paths;
  }
}
