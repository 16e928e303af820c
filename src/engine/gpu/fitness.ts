/** Says which programs the device can run. The others go to the CPU engine. */
import type { Routine } from "../../program/routine.ts";
import type { Layout } from "./shader.ts";

/** At this size the longest loops of one invocation still stay under llvmpipe's cap of 65,535 turns. */
const MOST_UNKNOWNS = 48;
const MOST_EQUATIONS = 96;

/** Compilers take more than linear time over straight-line code, and minutes for much more than this. */
const MOST_INSTRUCTIONS = 40_000;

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

/** Why the device cannot run these routines on this data, if it cannot. */
export function obstacle(layout: Layout, routines: readonly Routine[], data: readonly number[]): string | undefined {
  const { unknowns, equations } = layout.program;
  if (unknowns > MOST_UNKNOWNS || equations > MOST_EQUATIONS) {
    return `it has more than ${MOST_UNKNOWNS} unknowns or ${MOST_EQUATIONS} equations`;
  }
  if (layout.tableQuads > MOST_TABLE_QUADS || routines.some(({ code }) => code.length > MOST_INSTRUCTIONS)) {
    return "it is too long to compile as a shader";
  }
  return data.every(isInRange) ? undefined : "its numbers are outside the range of single precision";
}
