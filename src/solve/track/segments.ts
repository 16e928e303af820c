/** Follows the paths of a homotopy over one segment at a time. */
import { abs, type Complex, div, interleave, sub } from "../../core/complex.ts";
import { PathEnd } from "../../engine/engine.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { addMultiple, concatenate, largestPart, type Vector } from "../../linalg/vector.ts";
import { separation } from "../../local/distance.ts";
import { SMALLEST_COORDINATE } from "../../local/noise.ts";
import { type Run, splitPoints } from "../run.ts";
import { type Aim, type Homotopy, Parameter, ROOT } from "./homotopy.ts";

/**
 * The sizes down to which the coordinates, and h, are measured by themselves. `fine` tells a very large solution from
 * one at infinity. `toric` keeps the digits of a point whose coordinates differ by many orders, but cannot reach a zero.
 */
export const FLOORS = { coarse: [1, 1], fine: [SMALLEST_COORDINATE, 1e-30], toric: [1e-100, 1e-30] };

export type Measure = keyof typeof FLOORS;

/** Where a path is between two segments. */
export interface Waypoint {
  /** Homogeneous coordinates, h last. */
  x: Vector;
  condition: number;
  measure: Measure;
}

export interface SegmentEnd extends Waypoint {
  reached: boolean;
}

export interface Segment {
  /** Roots of t. */
  from: Complex;
  to: Complex;
  strictness: number;
  maxSteps: number;
}

/** Waypoint j of a path is at t = WAYPOINT_RATIO^j. */
export const WAYPOINT_RATIO = 0.01;

export const rootAtWaypoint = (waypoint: number): number => WAYPOINT_RATIO ** (waypoint / ROOT);

/** A path that needs shorter steps than this has met the rounding; strictness allows shorter ones. */
const MIN_STEP = 1e-5;

/** The chart keeps every path bounded, but for a close pass of its own infinity. */
const MAX_NORM = 1e12;

/** |h| relative to the whole point: the reciprocal of the size of the solution, and 0 at infinity. */
export const heightOf = (x: Vector): number => Math.hypot(x[x.length - 2], x[x.length - 1]) / largestPart(x);

export const hOf = ({ x }: Waypoint): Complex => [x[x.length - 2], x[x.length - 1]];

/** The distance between two waypoints, with h measured by its own size. */
export function gapBetween(a: Waypoint, b: Waypoint): number {
  return Math.max(separation(a.x, b.x), abs(sub(hOf(a), hOf(b))) / abs(hOf(a)));
}

/** A point in the model's coordinates. */
export function affine(point: Vector): Vector {
  const x = new Float64Array(point.length - 2);
  addMultiple(x, div([1, 0], [point[x.length], point[x.length + 1]]), point);
  return x;
}

/** A homotopy on one slice, with a start system of its own. */
export class Tracker {
  readonly aim: Aim;
  /** The parameters that stay the same on every segment. */
  readonly #fixed: Vector;

  constructor(
    readonly run: Run,
    readonly homotopy: Homotopy,
    slice: Matrix,
  ) {
    this.aim = homotopy.aim(slice, run.random);
    this.#fixed = concatenate([interleave([run.random.phase()]), ...this.aim.rows]);
  }

  /** The values of the parameters of the homotopy's `problem`, with t = 0. */
  get parameters(): Vector {
    return concatenate([new Float64Array(2 * Parameter.gamma), this.#fixed]);
  }

  async follow(waypoints: readonly Waypoint[], { from, to, strictness, maxSteps }: Segment): Promise<SegmentEnd[]> {
    const ends = new Array<SegmentEnd>(waypoints.length);
    const followAll = async (measure: Measure): Promise<void> => {
      const places = [...waypoints.keys()].filter((i) => waypoints[i].measure === measure);
      if (places.length === 0) return;
      const batch = await this.run.engine.track({
        program: this.homotopy.program,
        count: places.length,
        starts: concatenate(places.map((i) => waypoints[i].x)),
        parameters: concatenate([interleave([to, sub(from, to), ...FLOORS[measure]]), this.#fixed]),
        from: 1,
        to: 0,
        strictness,
        minStep: MIN_STEP / 100 ** strictness,
        maxSteps: maxSteps * 4 ** strictness,
        maxNorm: MAX_NORM,
        signal: this.run.signal,
      });
      splitPoints(batch.x, places.length).forEach((x, k) => {
        ends[places[k]] = { x, condition: batch.condition[k], measure, reached: batch.end[k] === PathEnd.reached };
      });
    };
    await Promise.all((Object.keys(FLOORS) as Measure[]).map(followAll));
    return ends;
  }
}
