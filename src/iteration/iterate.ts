/** The rank-r Newton iteration x ← x − J(x)ᵣ⁺·f(x) on the host, for one point in double precision. */
import { EPSILON } from "../core/complex.ts";
import { truncate } from "../linalg/least-squares.ts";
import { columnsOf, type Matrix, rescale, rowsOf } from "../linalg/matrix.ts";
import {
  difference,
  inverseLength,
  largestPart,
  maxNorm,
  moduli,
  norm,
  scaled,
  type Vector,
  weighted,
} from "../linalg/vector.ts";
import type { Equations } from "./equations.ts";

export interface IterationOptions {
  rank: number;
  maxSteps?: number;
  /** Halve a step until it lowers ‖f‖₂, and stop if none does. The paper's iteration takes every step whole. */
  damped?: boolean;
  /** Scale the columns of J to equal length before cutting its rank. */
  equilibrate?: boolean;
}

/** One line of the step table, in max-norms. The first line is the start and has no `shift`. */
export interface Step {
  residual: number;
  shift?: number;
}

export interface Iteration {
  /** The last point at which f was finite. */
  x: Vector;
  /** f(x). */
  f: Vector;
  steps: Step[];
  /** `settled` means only that the point has stopped moving, not that it solves anything. */
  end: "settled" | "exhausted" | "diverged";
}

/** A regular zero takes under ten steps from nearby; this leaves room for the walk in from a poor start. */
export const DEFAULT_MAX_STEPS = 100;

/** A step of a few units in the last place is rounding. */
const LAST_PLACES = 4 * EPSILON;

/** Steps this small beside x would shrink quadratically, so if they do not shrink at all they are noise. */
const NOISE_STEP = 1e-11;

/** Steps at a zero of multiplicity m shrink by 1 − 1/m; any slower than this, they have stopped shrinking. */
const STALLED = 0.98;

/** A direction that does not descend at a thousandth of its length is of no use. */
const MAX_HALVINGS = 10;

/** At full row rank the step does not depend on the rows' scales, nor at full column rank on the columns'. */
function newtonStep(jacobian: Matrix, f: Vector, { rank, equilibrate }: IterationOptions): Vector {
  const left = rank === jacobian.rows ? rowsOf(jacobian).map(inverseLength) : undefined;
  const evened = left ? rescale(jacobian, left) : jacobian;
  const right = equilibrate || rank === jacobian.columns ? columnsOf(evened).map(inverseLength) : undefined;
  const { x } = truncate(right ? rescale(evened, undefined, right) : evened, left ? weighted(f, left) : f, rank);
  return right ? weighted(x, right) : x;
}

interface Move {
  x: Vector;
  f: Vector;
  step: Vector;
}

function move(equations: Equations, from: Vector, step: Vector): Move {
  const x = difference(from, step);
  return { x, f: equations.residual(x), step };
}

function descend(equations: Equations, from: Vector, f: Vector, step: Vector): Move | undefined {
  for (let halvings = 0; halvings <= MAX_HALVINGS; halvings++) {
    const trial = move(equations, from, scaled(step, 2 ** -halvings));
    // Near a least-squares point the residual changes by less than its own rounding, and the steps still improve x.
    if (norm(trial.f) <= norm(f) * (1 + Math.sqrt(EPSILON))) return trial;
  }
  return undefined;
}

/** Whether the move that follows the table's last line was the last one worth making. */
function hasSettled({ x, f, step }: Move, before: Step, startSize: number): boolean {
  const sizes = moduli(x);
  const size = largestPart(sizes);
  const floor = EPSILON ** 2 * Math.max(size, Math.min(startSize, 1));
  if (moduli(step).every((shift, j) => shift <= LAST_PLACES * sizes[j] + floor)) return true;
  const shift = maxNorm(step);
  if (shift <= LAST_PLACES * size && maxNorm(f) >= STALLED * before.residual) return true;
  return before.shift !== undefined && shift >= STALLED * before.shift && shift <= NOISE_STEP * size;
}

/** Whether a step is no shorter than the last, and comes from a residual that is all rounding. */
function stirsNoise(equations: Equations, x: Vector, f: Vector, step: Vector, before: Step): boolean {
  if (before.shift === undefined || maxNorm(step) < STALLED * before.shift) return false;
  if (maxNorm(step) <= NOISE_STEP * maxNorm(x)) return false;
  const bounds = equations.rounding?.(x);
  return bounds !== undefined && moduli(f).every((value, i) => value <= bounds[i]);
}

const allFinite = (values: Float64Array): boolean => Number.isFinite(largestPart(values));

export function iterate(equations: Equations, start: Vector, options: IterationOptions): Iteration {
  let x = start;
  let f = equations.residual(x);
  const steps: Step[] = [{ residual: maxNorm(f) }];
  const finish = (end: Iteration["end"]): Iteration => ({ x, f, steps, end });
  if (!allFinite(f)) return finish("diverged");
  while (largestPart(f) > 0) {
    if (steps.length > (options.maxSteps ?? DEFAULT_MAX_STEPS)) return finish("exhausted");
    const jacobian = equations.jacobian(x);
    if (!allFinite(jacobian.data)) return finish("diverged");
    const step = newtonStep(jacobian, f, options);
    const before = steps[steps.length - 1];
    if (stirsNoise(equations, x, f, step, before)) break;
    const next = options.damped ? descend(equations, x, f, step) : move(equations, x, step);
    if (!next) break;
    if (!allFinite(next.x) || !allFinite(next.f)) return finish("diverged");
    ({ x, f } = next);
    steps.push({ residual: maxNorm(f), shift: maxNorm(next.step) });
    if (hasSettled(next, before, maxNorm(start))) break;
  }
  return finish("settled");
}
