/** Follows the paths of a homotopy over one leg at a time. */
import { abs, type Complex, interleave, sub } from "../core/complex.ts";
import { PathEnd } from "../engine/engine.ts";
import type { Matrix } from "../linalg/matrix.ts";
import { concatenate, largestPart, type Vector } from "../linalg/vector.ts";
import { compileTrack } from "../program/compile.ts";
import type { TrackProgram } from "../program/program.ts";
import { separation, unitBalance } from "./distance.ts";
import { type Homotopy, ROOT } from "./homotopy.ts";
import { SMALLEST_COORDINATE } from "./neighbourhood.ts";
import { type Run, splitPoints } from "./run.ts";

/** Where a path is between two legs. */
export interface Stop {
  /** Homogeneous coordinates, h last. */
  x: Vector;
  condition: number;
  /** Each coordinate is measured by its own size, which tells a very large solution from one at infinity. */
  fine: boolean;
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

/** The size of h down to which it is measured by itself. */
export const SMALLEST_HEIGHT = 1e-30;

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

/** The sizes below which the coordinates of a fine stop are measured absolutely. */
export function fineScales(unknowns: number): number[] {
  return Array.from({ length: unknowns }, (_, j) => (j === unknowns - 1 ? SMALLEST_HEIGHT : SMALLEST_COORDINATE));
}

/** The programs of each homotopy, by whether they measure finely. */
const programs = new WeakMap<Homotopy, Map<boolean, TrackProgram>>();

/** A homotopy on one slice, with a γ of its own. */
export class Legs {
  readonly start: (path: number) => Vector;
  /** The parameters that stay the same on every leg. */
  readonly #fixed: Vector;

  constructor(
    readonly run: Run,
    readonly homotopy: Homotopy,
    slice: Matrix,
  ) {
    this.start = homotopy.startsOn(slice);
    this.#fixed = concatenate([interleave([run.random.phase()]), slice.data]);
  }

  #program(fine: boolean): TrackProgram {
    const { problem } = this.homotopy;
    const balance = fine ? { scales: fineScales(problem.unknowns) } : unitBalance(problem);
    const known = programs.get(this.homotopy) ?? new Map<boolean, TrackProgram>();
    const program = known.get(fine) ?? compileTrack(problem, balance);
    programs.set(this.homotopy, known.set(fine, program));
    return program;
  }

  async follow(stops: readonly Stop[], { from, to, caution, maxSteps }: Leg): Promise<LegEnd[]> {
    const ends = new Array<LegEnd>(stops.length);
    const followAll = async (fine: boolean): Promise<void> => {
      const places = [...stops.keys()].filter((i) => stops[i].fine === fine);
      if (places.length === 0) return;
      const batch = await this.run.engine.track({
        program: this.#program(fine),
        count: places.length,
        starts: concatenate(places.map((i) => stops[i].x)),
        parameters: concatenate([interleave([to, sub(from, to)]), this.#fixed]),
        from: 1,
        to: 0,
        caution,
        minStep: MIN_STEP / 100 ** caution,
        maxSteps: maxSteps * 4 ** caution,
        maxNorm: MAX_NORM,
        signal: this.run.signal,
      });
      splitPoints(batch.x, places.length).forEach((x, k) => {
        ends[places[k]] = { x, condition: batch.condition[k], fine, reached: batch.end[k] === PathEnd.reached };
      });
    };
    await Promise.all([followAll(false), followAll(true)]);
    return ends;
  }
}
