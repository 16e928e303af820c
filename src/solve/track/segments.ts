/** Follows the paths of a homotopy over one leg at a time. */
import { abs, type Complex, interleave, sub } from "../../core/complex.ts";
import { PathEnd } from "../../engine/engine.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { concatenate, largestPart, type Vector } from "../../linalg/vector.ts";
import { separation } from "../../local/distance.ts";
import { SMALLEST_COORDINATE } from "../../local/noise.ts";
import { type Run, splitPoints } from "../run.ts";
import { type Aim, type Homotopy, ROOT } from "./homotopy.ts";

/** Where a path is between two legs. */
/**
 * The sizes down to which the coordinates, and h, are measured by themselves. `fine` tells a very large solution from
 * one at infinity. `toric` keeps the digits of a point whose coordinates differ by many orders, but cannot reach a zero.
 */
export const FLOORS = { coarse: [1, 1], fine: [SMALLEST_COORDINATE, 1e-30], toric: [1e-100, 1e-30] };

export type Measure = keyof typeof FLOORS;

export interface Stop {
  /** Homogeneous coordinates, h last. */
  x: Vector;
  condition: number;
  measure: Measure;
}

export interface LegEnd extends Stop {
  reached: boolean;
}

export interface Leg {
  /** Roots of t. */
  from: Complex;
  to: Complex;
  caution: number;
  maxSteps: number;
}

/** Stop j of a path is at t = STOP_RATIO^j. */
export const STOP_RATIO = 0.01;

export const rootAtStop = (stop: number): number => STOP_RATIO ** (stop / ROOT);

/** A path that needs shorter steps than this has met the rounding; caution allows shorter ones. */
const MIN_STEP = 1e-5;

/** The chart keeps every path bounded, but for a close pass of its own infinity. */
const MAX_NORM = 1e12;

/** |h| relative to the whole point: the reciprocal of the size of the solution, and 0 at infinity. */
export const heightOf = (x: Vector): number => Math.hypot(x[x.length - 2], x[x.length - 1]) / largestPart(x);

export const hOf = ({ x }: Stop): Complex => [x[x.length - 2], x[x.length - 1]];

/** The distance between two stops, with h measured by its own size. */
export function gapBetween(a: Stop, b: Stop): number {
  return Math.max(separation(a.x, b.x), abs(sub(hOf(a), hOf(b))) / abs(hOf(a)));
}

/** A homotopy on one slice, with a start system of its own. */
export class Legs {
  readonly aim: Aim;
  /** The parameters that stay the same on every leg. */
  readonly #fixed: Vector;

  constructor(
    readonly run: Run,
    readonly homotopy: Homotopy,
    slice: Matrix,
  ) {
    this.aim = homotopy.aim(slice, run.random);
    this.#fixed = concatenate([interleave([run.random.phase()]), ...this.aim.rows]);
  }

  async follow(stops: readonly Stop[], { from, to, caution, maxSteps }: Leg): Promise<LegEnd[]> {
    const ends = new Array<LegEnd>(stops.length);
    const followAll = async (measure: Measure): Promise<void> => {
      const places = [...stops.keys()].filter((i) => stops[i].measure === measure);
      if (places.length === 0) return;
      const batch = await this.run.engine.track({
        program: this.homotopy.program,
        count: places.length,
        starts: concatenate(places.map((i) => stops[i].x)),
        parameters: concatenate([interleave([to, sub(from, to), ...FLOORS[measure]]), this.#fixed]),
        from: 1,
        to: 0,
        caution,
        minStep: MIN_STEP / 100 ** caution,
        maxSteps: maxSteps * 4 ** caution,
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
