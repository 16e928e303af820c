/** Takes the paths of a homotopy from t = 1 towards 0, stop by stop, and tries again those that failed or jumped. */
import { abs, div, EPSILON, mul, sub } from "../../core/complex.ts";
import { PointSet } from "../../core/point-set.ts";
import { moduli, type Vector } from "../../linalg/vector.ts";
import { RETRIES } from "../witness/section.ts";
import { leavesForGood } from "./infinity.ts";
import {
  FLOORS,
  gapBetween,
  heightOf,
  hOf,
  type LegEnd,
  type Legs,
  type Measure,
  rootAtStop,
  type Stop,
} from "./segments.ts";

export interface Path {
  /** Stop 0 is the start. A path whose start was not found has none. */
  stops: Stop[];
  /** Its point at t = 0, if it arrived there as a regular path does. */
  end?: Stop;
  /** It failed where it should not have, or ran into another path. */
  doubtful: boolean;
  /** Its last leg failed while it was still far from its end. */
  stalled?: boolean;
  /** It was left on a course to infinity that nothing can change. */
  gone?: boolean;
}

/** t = 1e-120: by then a solution of size 1e10 has parted from infinity, in equations of degree 12. */
const LAST_STOP = 60;

/** Past this, a path has too few digits left to be followed. */
const WORST_CONDITION = 1e12;

/** A path that fails below this condition did not fail for lack of digits. */
const GOOD_CONDITION = 1e7;

/** Below this height a solution is large enough for the fine measure to matter. */
const FINE_HEIGHT = 0.02;

/** So it does above this condition, which small coordinates may be the cause of. */
const FINE_CONDITION = 1e4;

/** Solutions beyond 1e20 times the natural scale count as infinite. */
export const LEAST_HEIGHT = 1e-20;

/** Steps for the first leg, which covers most of the way; for the others; and for the last hop of a regular path. */
const STEPS = { first: 1000, later: 150, hop: 12 };

/** A regular path moves 100 times less on each leg, and one of cycle number 2 only 10 times less. */
const REGULAR_SLOWING = 0.05;

/** A path is near its end once a leg moves it less than this. Each level of caution asks for 100 times less. */
const NEAR_END = 0.03;

/** On a singular path the condition grows by up to 100 a leg. The estimates are good to about 10. */
const STEADY_CONDITION = 30;

/** Stops that agree to this, at a condition that keeps distinct paths much farther apart, are on one path. */
const SAME_PATH = 1e-8;
const SHARP_CONDITION = 1e5;

/** Paths followed together. The first of many batches is small, so that even a short time limit has something to show. */
const BATCH = { first: 256, most: 2048 };

/** More paths than this take hours on one machine, and a point of each fills a few hundred megabytes. */
export const MAX_PATHS = 1_000_000;

const last = (path: Path): Stop => path.stops[path.stops.length - 1];

const movement = ({ stops }: Path, j: number): number => gapBetween(stops[j], stops[j - 1]);

function looksRegular(path: Path, caution: number): boolean {
  const j = path.stops.length - 1;
  if (j < 2 || path.stops[j].condition > STEADY_CONDITION * path.stops[j - 1].condition) return false;
  const moved = movement(path, j);
  const rounding = STEADY_CONDITION * EPSILON * path.stops[j].condition;
  return moved <= rounding || moved <= Math.min(NEAR_END / 100 ** caution, REGULAR_SLOWING * movement(path, j - 1));
}

/** The last stop, with the measure in which the path can reach its end. */
function hopFrom({ stops }: Path): Stop {
  const [before, at] = stops.slice(-2);
  if (at.measure !== "toric") return at;
  const earlier = moduli(before.x);
  return moduli(at.x).some((size, j) => size < earlier[j] / 2) ? { ...at, measure: "fine" } : at;
}

/** Takes the paths that look regular straight to t = 0. */
async function finishRegular(legs: Legs, paths: readonly Path[], stop: number, caution: number): Promise<void> {
  const ready = paths.filter((path) => looksRegular(path, caution));
  const ends = await legs.follow(ready.map(hopFrom), {
    from: [rootAtStop(stop), 0],
    to: [0, 0],
    caution,
    maxSteps: STEPS.hop,
  });
  ready.forEach((path, i) => {
    const limit = Math.min(WORST_CONDITION, STEADY_CONDITION * last(path).condition);
    const keptHeight = heightOf(ends[i].x) > heightOf(last(path).x) / 2;
    if (ends[i].reached && ends[i].condition <= limit && keptHeight) path.end = ends[i];
  });
}

/**
 * The toric measure serves paths below this height, and large ones while each leg leaves h below this part. A sparse
 * start system vanishes where small coordinates do, so its paths take their first legs in it too.
 */
const TORIC = { height: 1e-3, ratio: 0.9, legs: 2 };

const isLarge = ({ x }: Stop, stop: number): boolean => stop > 2 && heightOf(x) < FINE_HEIGHT;

/** For the leg that takes a path on to its next stop. */
function measureFor({ homotopy }: Legs, { stops }: Path): Measure {
  const stop = stops.length;
  const at = stops[stop - 1];
  if (homotopy.isSparse && stop <= TORIC.legs) return "toric";
  const isFalling = stop > 1 && heightOf(at.x) < TORIC.ratio * heightOf(stops[stop - 2].x);
  if ((isFalling && (homotopy.isSparse || isLarge(at, stop))) || (stop > 2 && heightOf(at.x) < TORIC.height))
    return "toric";
  return at.measure !== "coarse" || isLarge(at, stop) || at.condition > FINE_CONDITION ? "fine" : "coarse";
}

/** Takes paths on to `stop`, and returns those that can go farther. */
async function advance(legs: Legs, paths: readonly Path[], stop: number, caution: number): Promise<Path[]> {
  const maxSteps = stop === 1 ? STEPS.first : STEPS.later;
  const follow = (stops: Stop[]): Promise<LegEnd[]> =>
    legs.follow(stops, { from: [rootAtStop(stop - 1), 0], to: [rootAtStop(stop), 0], caution, maxSteps });
  const starts = paths.map((path) => ({ ...last(path), measure: measureFor(legs, path) }));
  const ends = await follow(starts);
  const tryAgain = async (failed: Measure, measure: Measure, mayTry: (i: number) => boolean): Promise<void> => {
    const again = [...starts.keys()].filter((i) => !ends[i].reached && ends[i].measure === failed && mayTry(i));
    for (const [k, end] of (await follow(again.map((i) => ({ ...starts[i], measure })))).entries())
      ends[again[k]] = end;
  };
  const isDoubtful = ({ condition }: LegEnd): boolean => stop === 1 || condition < GOOD_CONDITION;
  // The finer measures resolve a cluster of small solutions, but fail on a coordinate that is zero by cancellation.
  await tryAgain("toric", "fine", (i) => caution === RETRIES || !isDoubtful(ends[i]));
  await tryAgain("fine", "coarse", (i) => !isLarge(starts[i], stop));

  return paths.filter((path, i) => {
    const { reached, condition, x } = ends[i];
    if (reached) path.stops.push(ends[i]);
    else {
      path.doubtful = isDoubtful(ends[i]);
      path.stalled = stop > 1 && movement(path, stop - 1) > NEAR_END;
    }
    path.gone = reached && leavesForGood(legs.homotopy, path.stops);
    return reached && !path.gone && condition < WORST_CONDITION && heightOf(x) > LEAST_HEIGHT;
  });
}

async function descend(legs: Legs, paths: readonly Path[], caution: number): Promise<void> {
  for (const path of paths)
    Object.assign(path, {
      stops: path.stops.slice(0, 1),
      end: undefined,
      doubtful: false,
      stalled: false,
      gone: false,
    });
  let active = paths;
  for (let stop = 1; stop <= LAST_STOP && active.length > 0; stop++) {
    active = await advance(legs, active, stop, caution);
    await finishRegular(legs, active, stop, caution);
    active = active.filter((path) => !path.end);
  }
}

/** Gives the set in which a stop is looked up. Paths under the toric measure may differ only in tiny coordinates. */
function stopSets({ homotopy }: Legs): (stop: Stop) => PointSet {
  const [fine, toric] = [FLOORS.fine, FLOORS.toric].map(
    ([floor, floorOfH]) =>
      new PointSet(new Array(2 * homotopy.program.unknowns).fill(floor).fill(floorOfH, -2), SAME_PATH),
  );
  return ({ measure }) => (measure === "toric" ? toric : fine);
}

/** Where paths are compared. Paths that have met stay together, so few stops are needed. */
const CHECKS = [
  (path: Path) => path.stops[2],
  (path: Path) => path.stops[4],
  (path: Path) => (path.gone ? last(path) : path.end),
];

const isSharp = (stop: Stop | undefined): stop is Stop => stop !== undefined && stop.condition <= SHARP_CONDITION;

/** Marks the paths that share a stop or an end with another: one of the two has jumped. */
function markCollisions(legs: Legs, paths: readonly Path[]): void {
  for (const stopOf of CHECKS) {
    const setFor = stopSets(legs);
    const owners = new Map<Vector | undefined, Path>();
    for (const path of paths) {
      const stop = stopOf(path);
      if (!isSharp(stop)) continue;
      const seen = setFor(stop);
      if (seen.add(stop.x)) owners.set(seen.points.at(-1), path);
      else path.doubtful = (owners.get(seen.points[seen.find(stop.x)]) as Path).doubtful = true;
    }
  }
}

/** Follows all paths, a batch at a time. A stalled path gets more steps only if its fate `isOpen`. */
export async function* followPaths(legs: Legs, isOpen: (path: Path) => boolean): AsyncGenerator<Path[]> {
  const total = legs.homotopy.paths;
  const earlier = stopSets(legs);
  const [stopOf] = CHECKS;
  for (let first = 0; first < total; ) {
    const length = Math.min(total - first, first === 0 && total > BATCH.most ? BATCH.first : BATCH.most);
    const starts = await legs.aim.starts(
      legs.run,
      Array.from({ length }, (_, i) => first + i),
    );
    const paths = starts.map(
      (x): Path => ({ stops: x ? [{ x, condition: 1, measure: "coarse" }] : [], doubtful: true }),
    );
    const started = paths.filter(({ stops }) => stops.length > 0);
    let open = started;
    for (let caution = 0; caution <= RETRIES && open.length > 0; caution++) {
      await descend(legs, open, caution);
      markCollisions(legs, paths);
      for (const path of open) {
        const stop = stopOf(path);
        path.doubtful ||= isSharp(stop) && earlier(stop).find(stop.x) >= 0;
      }
      open = started.filter((path) => path.doubtful || (path.stalled && isOpen(path)));
    }
    first += length;
    if (first < Math.min(total, MAX_PATHS))
      for (const stop of paths.map(stopOf).filter(isSharp)) earlier(stop).add(stop.x);
    yield paths;
  }
}

/** The limit of h must be this much below its last value, and below this height, to be taken for zero. */
const VANISHING = { ratio: 0.1, height: 1e-4 };

/** The limit of h over its last value, by Aitken's extrapolation from three stops. */
function remainingShare(stops: readonly Stop[]): number {
  const [a, b, c] = stops.map(hOf);
  const step = sub(c, b);
  return abs(c) < abs(b) ? abs(sub(c, div(mul(step, step), sub(step, sub(b, a))))) / abs(c) : 1;
}

/** Whether h tends to zero. */
export function goesToInfinity({ stops, gone }: Path): boolean {
  if (gone) return true;
  if (stops.length < 4) return false;
  const height = heightOf(stops[stops.length - 1].x);
  const share = remainingShare(stops.slice(-3));
  return height <= LEAST_HEIGHT || (share < VANISHING.ratio && share * height < VANISHING.height);
}

/** On each of so many legs h must fall to this part at least, as it does up to a cycle number of 20. */
const FALLING = { legs: 3, ratio: 0.8, height: 0.2 };

/** Weaker evidence of infinity, for a path that the endgame could not finish: h fell until the digits ran out. */
export function keepsFalling({ stops }: Path): boolean {
  const heights = stops.slice(-FALLING.legs - 1).map(({ x }) => heightOf(x));
  const isSteady = heights.every((height, j) => j === 0 || height <= FALLING.ratio * heights[j - 1]);
  return stops.length > FALLING.legs + 1 && isSteady && heights[FALLING.legs] < FALLING.height;
}
