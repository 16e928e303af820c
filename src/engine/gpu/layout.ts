/** Decides how a program runs on a device, and where its numbers are kept. A quad is four slots of single precision. */

import type { NewtonProgram, TrackProgram } from "../../program/program.ts";
import type { BulkRoutines } from "../bulk-routines.ts";

export type Program = NewtonProgram | TrackProgram;

/** A multiple of the SIMD width of every GPU. */
export const WORKGROUP = 64;

/** The queues that collect instances for each of the later kernels, how many there are in all, and a batch's rounds. */
export const QUEUE_CONSTANTS = {
  SEARCH_QUEUE: 2,
  POLISH_QUEUE: 3,
  SPECTRUM_QUEUE: 4,
  JUDGE_QUEUE: 5,
  QUEUES: 6,
  MOST_ROUNDS: 256,
};

/**
 * How large a matrix may be to stay in registers, and how long the routines to be compiled. The code that results
 * is several times faster, but software adapters need seconds to compile what a GPU's driver does in a moment.
 * The tracker has one kernel to Newton's three. The largest matrix leaves room in the 8 KiB of private memory.
 */
const COMPILED = {
  hardware: { newtonQuads: 160, trackQuads: 160, instructions: 100_000 },
  software: { newtonQuads: 72, trackQuads: 112, instructions: 30_000 },
};

/** Instructions in single precision for one in double-float. */
export const DOUBLE_FLOAT_COST = 15;

/** Tables come in steps of this many quads, so that interpreted programs of one size mostly share their shaders. */
const TABLE_STEP = 128;

/** The rows of the workspace after those of the equations. The trailing parts must be right below the point. */
export const VECTORS = ["POINT", "POINT_TRAILING", "SCALES", "STEP", "SLOPE", "EXPECTED_SLOPE", "SCALARS"] as const;

export interface Layout {
  program: Program;
  /** The length of a point. */
  slots: number;
  quads: number;
  /** Whether all instances have the same parameters, which then follow the constants in the table. */
  sharedParameters: boolean;
  /** The room for parameters in a record, and for the table. */
  parameterQuads: number;
  tableQuads: number;
  /** Whether the routines are compiled and the workspace is in registers, or interpreted with it in storage. */
  compiled: boolean;
  /** Roughly the multiplications in one factorization without a singular value decomposition. */
  factorCost: number;
  /** In a bulk job that is compiled: the routines for its rank. */
  branchless?: BulkRoutines & { rank: number };
  /** Whether it has only those, and hands what they leave to the CPU. */
  isLean?: boolean;
}

/** The instructions in all the kernels of a program. Three of Newton's linearize. */
function codeSize(program: Program): number {
  if (!("verdict" in program)) return program.linearize.code.length;
  const { linearize, residual, verdict } = program;
  return 3 * linearize.code.length + DOUBLE_FLOAT_COST * residual.code.length + verdict.code.length;
}

export function layoutOf(program: Program, sharedParameters: boolean, software: boolean): Layout {
  const { equations, unknowns, width } = program;
  const [slots, parameterSlots] = [unknowns * width, program.parameters * width];
  const quads = Math.ceil(slots / 4);
  const side = Math.min(equations, unknowns);
  const pairs = (side * (side - 1)) / 2 + (equations > unknowns ? side * (equations - (side + 1) / 2) : 0);
  const tableLength = program.constants.length + (sharedParameters ? parameterSlots : 0);
  const most = COMPILED[software ? "software" : "hardware"];
  const matrixQuads = "verdict" in program ? most.newtonQuads : most.trackQuads;
  return {
    program,
    slots,
    quads,
    sharedParameters,
    parameterQuads: sharedParameters ? 0 : Math.ceil(parameterSlots / 2),
    tableQuads: TABLE_STEP * Math.max(1, Math.ceil(tableLength / 2 / TABLE_STEP)),
    compiled: equations * (quads + 1) <= matrixQuads && codeSize(program) <= most.instructions,
    factorCost: 2 * (pairs + side) * slots * width,
  };
}

/** The quads in 8 KiB of private memory, less some for other variables. */
const MOST_PRIVATE_QUADS = 480;

/**
 * The layout with as many of these routines as are worth compiling. They need no matrix, so they also serve a system too
 * large for the general kernels to be compiled. A software adapter interprets far more slowly than the CPU finishes.
 */
export function inBulk(layout: Layout, routines: BulkRoutines, rank: number, software: boolean): Layout {
  const most = COMPILED[software ? "software" : "hardware"].instructions;
  const { equations, residual } = layout.program;
  const polish = routines.search.code.length + DOUBLE_FLOAT_COST * residual.code.length;
  const accept = Math.max(routines.accept?.code.length ?? 0, polish) <= most ? routines.accept : undefined;
  const branchless = { ...routines, accept, rank };
  if (layout.compiled) return { ...layout, branchless };
  const fits =
    routines.search.code.length <= most && (equations + VECTORS.length) * rowLength(layout) <= MOST_PRIVATE_QUADS;
  return fits && (accept || software) ? { ...layout, branchless, compiled: true, isLean: true } : layout;
}

/** A single solve compiles several homotopies, and a software adapter needs about a second for this much of each. */
const BRIEF_INSTRUCTIONS = 6000;

/** How many of the tracker's three precisions are worth compiling. The many rows of a family repay more than other jobs. */
export function precisionsFor({ program, compiled }: Layout, isFamily: boolean, software: boolean): number {
  const { equations, unknowns, linearize, residual } = program;
  if (!compiled) return 2;
  if (!isFamily) return software && DOUBLE_FLOAT_COST * residual.code.length > BRIEF_INSTRUCTIONS ? 1 : 2;
  const isShort =
    DOUBLE_FLOAT_COST * linearize.code.length <= COMPILED[software ? "software" : "hardware"].instructions;
  return isShort && equations === unknowns ? 3 : 2;
}

/** In quads: the coefficients, the right-hand sides and the notes. */
export const rowLength = ({ quads }: Layout): number => quads + 2;

/** The number of a slot in the whole workspace. */
export function placeOf(layout: Layout, row: number | (typeof VECTORS)[number], slot: number): number {
  const i = typeof row === "number" ? row : layout.program.equations + VECTORS.indexOf(row);
  return 4 * rowLength(layout) * i + slot;
}
