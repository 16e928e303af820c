/** Says which programs the device can run. The others go to the CPU engine. */
import type { Routine } from "../../program/routine.ts";
import type { Layout } from "./layout.ts";

/** At this size the longest loops of one invocation still stay under llvmpipe's cap of 65,535 turns. */
const MOST_UNKNOWNS = 48;
const MOST_EQUATIONS = 96;

/** The interpreter's loop counts towards that cap too. */
const MOST_INSTRUCTIONS = 30_000;

/** Compatibility mode binds 16 KiB of uniforms, and the job's settings need up to 2 KiB of that. */
const MOST_TABLE_QUADS = 896;

/** Outside this range, the trailing parts of products with a number underflow or its squares overflow. */
const LEAST_DATUM = 1e-24;
const LARGEST_DATUM = 1e15;

export function isInRange(value: number): boolean {
  return value === 0 || (Math.abs(value) >= LEAST_DATUM && Math.abs(value) <= LARGEST_DATUM);
}

/** The constants that a routine reads. */
export function constantsOf({ program }: Layout, { code }: Routine): number[] {
  return code.filter(({ op }) => op === "constant").map(({ a }) => program.constants[a]);
}

/** Why the device cannot run the program on this data, if it cannot. `instructions` are the most in one kernel. */
export function obstacle(layout: Layout, instructions: number, data: readonly number[]): string | undefined {
  const { unknowns, equations } = layout.program;
  if (unknowns > MOST_UNKNOWNS || equations > MOST_EQUATIONS) {
    return `it has more than ${MOST_UNKNOWNS} unknowns or ${MOST_EQUATIONS} equations`;
  }
  if (layout.tableQuads > MOST_TABLE_QUADS || instructions > MOST_INSTRUCTIONS) {
    return "its equations are too long";
  }
  return data.every(isInRange) ? undefined : "its numbers are outside the range of single precision";
}
