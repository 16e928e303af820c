/**
 * Routines for the well-conditioned points at which a long run spends most of its time. They have no branch, so they
 * fill vectors of any width, and each says when it is not to be trusted. Neither has a constant that its program lacks.
 */
import { RecentlyUsed } from "../core/recently-used.ts";
import { Assembler, ConstantTable } from "./assembler.ts";
import { extremeSingularValues } from "./extreme-values.ts";
import { difference, type Pair, scaled, squaredModulus, squaredNorm } from "./pairs.ts";
import type { NewtonProgram } from "./program.ts";
import { type Routine, ZERO_VALUE } from "./routine.ts";
import { SparseSolver } from "./sparse-solve.ts";

export interface BranchlessRoutines {
  /** A whole step of rank-r Newton. It outputs `Report`, and then the slots of the new point. */
  step: Routine;
  /** Outputs `Spectrum`. Only if the rank is that of all the rows. */
  spectrum?: Routine;
}

/** What the routines read as `measured`. `tolerance` is for squared singular values. */
export const Setting = { one: 0, maxStepLength: 1, tolerance: 2 } as const;

export const Report = {
  /** ‖δ‖₂ before the step was shortened. */
  length: 0,
  /** Squared 2-norms: of g, and of the part of it that the step removes. */
  residual: 1,
  removed: 2,
  /** The square of ‖g‖∞. */
  largest: 3,
  /** About the factor by which the step magnified rounding errors. */
  strain: 4,
} as const;

export const Spectrum = {
  /** σ₁/σᵣ of J. */
  condition: 0,
  /** A lower bound on σᵣ of A, but for the tolerance and a few times the precision. */
  least: 1,
  /** 0 if both are within the tolerance. */
  doubt: 2,
} as const;

/** Straight-line algebra beyond this outgrows the processor's cache for instructions, and loops are as fast. */
const MOST_ALGEBRA = 20_000;

/** Zeros seldom save more than this share of the dense algebra, so past it no routine is tried. */
const MOST_SPARSITY = 10;

/** A routine under way, which has linearized the system. */
interface Linearized {
  code: Assembler;
  one: number;
  a: Pair[][];
  g: Pair[];
  /** The diagonals of W and D. */
  weights: number[];
  sizes: number[];
}

function assemble(
  program: NewtonProgram,
  outputsOf: (system: Linearized) => number[] | undefined,
): Routine | undefined {
  const { equations: m, unknowns: n, width, linearize, constants } = program;
  const code = new Assembler(new ConstantTable(constants.length));
  const values = code.include(linearize);
  const numberAt = (k: number): Pair => [values[k * width], width === 2 ? values[k * width + 1] : ZERO_VALUE];
  const a = Array.from({ length: m }, (_, i) => Array.from({ length: n }, (_, j) => numberAt(i * (n + 1) + j)));
  const g = a.map((_, i) => numberAt(i * (n + 1) + n));
  const one = code.load("measured", Setting.one);
  const outputs = outputsOf({ code, one, a, g, weights: values.slice(-n - m, -n), sizes: values.slice(-n) });
  if (!outputs) return undefined;
  const routine = code.finish(outputs);
  // A new constant would be a zero that is divided by or compared with: the rank is out of reach.
  const ownConstant = routine.code.some(({ op, a: slot }) => op === "constant" && slot >= constants.length);
  return ownConstant || routine.code.length > linearize.code.length + MOST_ALGEBRA ? undefined : routine;
}

function stepOutputs({ code, one, a, g, sizes }: Linearized, rank: number, width: number): number[] | undefined {
  const residual = squaredNorm(code, g);
  const largest = code.largest(g.map((entry) => squaredModulus(code, entry)));
  const step = new SparseSolver(code, one).step(a, g, rank);
  if (!step) return undefined;
  const length = code.unary("sqrt", squaredNorm(code, step.x));
  const longest = code.load("measured", Setting.maxStepLength);
  const fraction = code.div(longest, code.largest([longest, length]));
  const moved = sizes.flatMap((size, j) => {
    const x: Pair = [code.load("unknown", j * width), width === 2 ? code.load("unknown", 2 * j + 1) : ZERO_VALUE];
    return difference(code, x, scaled(code, step.x[j], code.mul(fraction, size))).slice(0, width);
  });
  return [length, residual, step.removed ?? residual, largest, step.strain, ...moved];
}

function spectrumOutputs({ code, one, a, weights, sizes }: Linearized): number[] {
  // These turn A into a multiple of J, and lengthen no row or column.
  const [byRow, byColumn] = [weights, sizes].map((diagonal) => {
    const inverses = diagonal.map((entry) => code.div(one, entry));
    return inverses.map((inverse) => code.div(inverse, code.largest(inverses)));
  });
  const j = a.map((row, i) => row.map((entry, k) => scaled(code, entry, code.mul(byRow[i], byColumn[k]))));
  const { first, last, doubt } = extremeSingularValues(code, j, one, code.load("measured", Setting.tolerance));
  return [code.div(first, last), last, doubt];
}

function build(program: NewtonProgram, rank: number): BranchlessRoutines | undefined {
  const { equations, unknowns, width } = program;
  const denseAlgebra = 2 * width ** 2 * equations * unknowns * rank;
  if (rank === 0 || denseAlgebra > MOST_SPARSITY * MOST_ALGEBRA) return undefined;
  const step = assemble(program, (system) => stepOutputs(system, rank, width));
  // Reflections fill the zeros in.
  const measurable = step && rank === equations && denseAlgebra < MOST_ALGEBRA;
  return step && { step, spectrum: measurable ? assemble(program, spectrumOutputs) : undefined };
}

const built = new RecentlyUsed<{ routines?: BranchlessRoutines }>();

/** Undefined if the system is too large for them, or if its Jacobian cannot have this rank. */
export function branchlessRoutines(program: NewtonProgram, rank: number): BranchlessRoutines | undefined {
  return built.obtain(`${program.key} ${rank}`, () => ({ routines: build(program, rank) })).routines;
}
