/** Says what a search in single precision can hold, on either engine. */
import type { Routine } from "../program/routine.ts";
import type { NewtonJob, RandomStarts } from "./engine.ts";

/** Outside this range, the trailing parts of products with a number underflow or its squares overflow. */
const LEAST_DATUM = 1e-24;
const LARGEST_DATUM = 1e15;

export function isInRange(value: number): boolean {
  return value === 0 || (Math.abs(value) >= LEAST_DATUM && Math.abs(value) <= LARGEST_DATUM);
}

/** WGSL may assume that there is no infinity. This is `HUGE` in the shaders. */
export const HUGE = 1e37;

/** Keeps the floors of balancing and of the verdict, such as 1e-300, positive. */
const LEAST_CONSTANT = 1e-36;

export const finite = (value: number): number => Math.max(-HUGE, Math.min(value, HUGE));

export const toSingleRange = (constant: number): number =>
  Math.sign(constant) * Math.max(finite(Math.abs(constant)), LEAST_CONSTANT);

/** The entries of a program's table that a routine reads. */
export function constantsOf(table: Float64Array, { code }: Routine): number[] {
  return code.filter(({ op }) => op === "constant").map(({ a }) => table[a]);
}

/** Starts whose spread is under this fraction of their center would mostly be equal in single precision. */
const NARROWEST_SPREAD = 2 ** -10;

/** Why single precision cannot hold these starts, if it cannot. */
export function startsObstacle(starts: RandomStarts | Float64Array): string | undefined {
  if (!("seed" in starts)) return undefined;
  const resolved = starts.spread.every((spread, k) => {
    const center = Math.abs(starts.center[k]);
    return isInRange(spread) && center <= LARGEST_DATUM && (spread === 0 || spread >= NARROWEST_SPREAD * center);
  });
  return resolved ? undefined : "single precision cannot tell its starts apart";
}

export function fitsSinglePrecision({ program, starts, parameters = new Float64Array() }: NewtonJob): boolean {
  const data = [constantsOf(program.constants, program.residual), parameters];
  return !startsObstacle(starts) && data.every((values) => values.every(isInRange));
}
