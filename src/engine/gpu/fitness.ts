/** Says which programs the device can run. The others go to the CPU engine. */
import { isInRange } from "../single-precision.ts";
import type { Layout } from "./layout.ts";

/** The kernels hold two rows in registers, and beyond this a row alone fills them. */
const MOST_UNKNOWNS = 48;
const MOST_EQUATIONS = 96;

/** The loop turns allowed to one invocation: under llvmpipe's cap of 65,535, and on a GPU well under a second. */
const MOST_TURNS = { software: 60_000, hardware: 400_000 };

/** Jacobi seldom needs more, and an instance that then meets the cap notices it. */
const SWEEPS = 10;

/** Compatibility mode binds 16 KiB of uniforms, and the job's settings need up to 2 KiB of that. */
const MOST_TABLE_QUADS = 896;

/** The loop turns of one pass of the longest kernel, which linearizes and factors. */
function loopTurns({ program, quads, compiled }: Layout): number {
  const { equations, unknowns, linearize } = program;
  const side = Math.min(equations, unknowns);
  const [sweeps, further] =
    "verdict" in program
      ? [SWEEPS, program.verdict.code.length / 2]
      : [1, program.residual.code.length + program.weights.code.length];
  const algebra = (sweeps * side * side) / 2 + equations * (side + 6 * quads);
  return algebra + (compiled ? 0 : linearize.code.length + further);
}

/** How many such passes one invocation may make. Every kernel needs two. */
export function mostPasses(layout: Layout, software: boolean, furtherTurns = 0): number {
  return MOST_TURNS[software ? "software" : "hardware"] / (loopTurns(layout) + furtherTurns);
}

/** Why the device cannot run the program on this data, if it cannot. */
export function obstacle(layout: Layout, software: boolean, data: readonly number[]): string | undefined {
  const { unknowns, equations } = layout.program;
  if (unknowns > MOST_UNKNOWNS || equations > MOST_EQUATIONS) {
    return `it has more than ${MOST_UNKNOWNS} unknowns or ${MOST_EQUATIONS} equations`;
  }
  if (layout.tableQuads > MOST_TABLE_QUADS || mostPasses(layout, software) < 2) {
    return "its equations are too long";
  }
  return data.every(isInRange) ? undefined : "its numbers are outside the range of single precision";
}
