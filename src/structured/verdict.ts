/**
 * When a structure is accepted. Its misfit is the change that the data needs in order to have it, in units of the
 * data error, entry by entry.
 */
import type { DataError } from "../core/data-error.ts";
import type { Equations } from "../iteration/equations.ts";
import { type Iteration, iterate } from "../iteration/iterate.ts";
import { moduli, norm, type Vector } from "../linalg/vector.ts";

/** A stated error is often a standard deviation and not a bound, so a true structure may pass it by a little. */
export const ACCEPTED = 2;

/** A more degenerate structure that misses by less than this might be the true one, and the result says so. */
export const CLOSE_CALL = 20;

/** What every structured result says about itself. */
export interface Assessment {
  /** The relative change of the data that makes the answer exact. */
  backwardError: number;
  /** False where the data leaves the structure open. `notes` then says how. */
  decided: boolean;
  notes: string[];
  dataError: DataError;
}

/**
 * Independent errors of size 1 hardly ever have a longer part than this along `conditions` given directions. Their
 * worst case is far longer when there are many of them, but would let any large problem pass for a degenerate one.
 */
export const likelyLength = (conditions: number): number => Math.sqrt(conditions) + 2;

/**
 * How far errors of size up to 1 can move a sum in which they have these weights: by the worst case where there are few
 * of them, and otherwise by what they hardly ever pass.
 */
export function likelyReach(weights: Float64Array, conditions = 1): number {
  const worst = weights.reduce((total, weight) => total + weight, 0);
  return Math.min(worst, likelyLength(conditions) * norm(weights));
}

/**
 * The misfit of a least-squares residual r that is in units of the data error. Every change that gives the data the
 * structure has the inner product ‖r‖² with r, so it has an entry of at least ‖r‖₂²/‖r‖₁, and a length of ‖r‖₂.
 */
export function misfitOf(residual: Vector, conditions: number): number {
  const length = norm(residual);
  if (length === 0) return 0;
  const spread = moduli(residual).reduce((total, size) => total + size, 0) / length;
  return length / Math.min(spread, likelyLength(conditions)) || Infinity;
}

const briefly = (factor: number): string => String(Number(factor.toPrecision(2)));

export function closeCall(structure: string, misfit: number): string {
  return `${structure} would fit if the data error were ${briefly(misfit)} times as large.`;
}

/** From a good start a fit takes three or four steps. */
const MAX_STEPS = 30;

/** Steps are not damped, since a heavily weighted equation gets worse before it gets better. This many may do so. */
const MAX_SETBACKS = 3;

/** A step that leaves more than this fraction of the residual has made no progress. */
const PROGRESS = 0.9;

/**
 * Rank-r Newton on equations that are in units of the data error, until the residual stops falling. Most candidates
 * are wrong, and this gives up on them far sooner than a test on the steps would.
 */
export function settle(equations: Equations, start: Vector, rank: number): Pick<Iteration, "x" | "f"> {
  let best = { x: start, f: equations.residual(start) };
  let x = start;
  for (let step = 0, setbacks = 0; step < MAX_STEPS && setbacks <= MAX_SETBACKS && rank > 0; step++) {
    const next = iterate(equations, x, { rank, maxSteps: 1 });
    const [before, after] = [norm(best.f), norm(next.f)];
    if (after < before) best = next;
    if (next.end !== "exhausted") break;
    if (after > PROGRESS * before && (after < before / PROGRESS || after < 1)) break;
    if (after > before) setbacks++;
    x = next.x;
  }
  return best;
}

/** The doubt about a structure that is returned although the data error does not quite cover it. */
export function misfitDoubts(misfit: number): string[] {
  return misfit <= 1 ? [] : [`This structure needs a data error ${briefly(misfit)} times as large as assumed.`];
}

export function assessment(
  { dataError, notes }: { dataError: DataError; notes: readonly string[] },
  { backwardError, doubts }: { backwardError: number; doubts: readonly string[] },
): Assessment {
  return { backwardError, decided: doubts.length === 0, notes: [...new Set([...doubts, ...notes])], dataError };
}

/** Single problems are repeatable, so without a seed their random curves and loops come from this one. */
export const FIXED_SEED = 1;
