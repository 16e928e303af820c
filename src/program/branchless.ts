/**
 * The algebra of rank-r Newton as straight-line code, for the well-conditioned points at which a long run spends most
 * of its time. It has no branch, so it fills vectors of any width, and it says when it is not to be trusted.
 */
import type { Assembler } from "./assembler.ts";
import { extremeSingularValues } from "./extreme-values.ts";
import { difference, type Pair, scaled, squaredModulus, squaredNorm } from "./pairs.ts";
import type { NewtonProgram } from "./program.ts";
import { ZERO_VALUE } from "./routine.ts";
import { SparseSolver } from "./sparse-solve.ts";

export interface Linearized {
  code: Assembler;
  width: number;
  a: Pair[][];
  g: Pair[];
  /** The diagonals of W and D. */
  weights: number[];
  sizes: number[];
}

/** The first `count` numbers among the outputs of a routine. */
export function numbersOf(values: readonly number[], count: number, width: number): Pair[] {
  return Array.from({ length: count }, (_, k) => [values[k * width], width === 2 ? values[2 * k + 1] : ZERO_VALUE]);
}

export function linearized(
  code: Assembler,
  { equations: m, unknowns: n, width, linearize }: NewtonProgram,
): Linearized {
  const values = code.include(linearize);
  const numbers = numbersOf(values, m * (n + 1), width);
  const rows = Array.from({ length: m }, (_, i) => numbers.slice(i * (n + 1), (i + 1) * (n + 1)));
  const [a, g] = [rows.map((row) => row.slice(0, n)), rows.map((row) => row[n])];
  return { code, width, a, g, weights: values.slice(-n - m, -n), sizes: values.slice(-n) };
}

export interface BranchlessStep {
  /** δ, and the slots of the new point. */
  balanced: Pair[];
  point: number[];
  /** ‖δ‖₂ before the step was shortened. */
  length: number;
  /** Squared 2-norms: of g, and of the part of it that the step removes, unless that is all of it. */
  residual: number;
  removed?: number;
  /** The square of ‖g‖∞. */
  largest: number;
  /** About the factor by which the step magnified rounding errors. */
  strain: number;
}

/** δ is shortened to `longest`. Undefined if the zeros of A keep its rank below a full `rank`. */
export function branchlessStep(
  { code, width, a, g, sizes }: Linearized,
  rank: number,
  longest: number,
): BranchlessStep | undefined {
  const residual = squaredNorm(code, g);
  const largest = code.largest(g.map((entry) => squaredModulus(code, entry)));
  const step = new SparseSolver(code, code.constant(1)).step(a, g, rank);
  if (!step) return undefined;
  const length = code.unary("sqrt", squaredNorm(code, step.x));
  const fraction = code.div(longest, code.largest([longest, length]));
  const point = sizes.flatMap((size, j) => {
    const x: Pair = [code.load("unknown", j * width), width === 2 ? code.load("unknown", 2 * j + 1) : ZERO_VALUE];
    return difference(code, x, scaled(code, step.x[j], code.mul(fraction, size))).slice(0, width);
  });
  return { balanced: step.x, point, length, residual, removed: step.removed, largest, strain: step.strain };
}

export interface BranchlessSpectrum {
  /** σ₁/σᵣ of J. */
  condition: number;
  /** A lower bound on σᵣ of A, but for the tolerance and a few times the precision. */
  least: number;
  /** 0 if both are within the tolerance, and else at least 1. */
  doubt: number;
}

/** For the rank of all the rows. `tolerance` is for squared singular values. */
export function branchlessSpectrum({ code, a, weights, sizes }: Linearized, tolerance: number): BranchlessSpectrum {
  const one = code.constant(1);
  // These turn A into a multiple of J, and lengthen no row or column.
  const [byRow, byColumn] = [weights, sizes].map((diagonal) => {
    const inverses = diagonal.map((entry) => code.div(one, entry));
    return inverses.map((inverse) => code.div(inverse, code.largest(inverses)));
  });
  const j = a.map((row, i) => row.map((entry, k) => scaled(code, entry, code.mul(byRow[i], byColumn[k]))));
  const { first, last, doubt } = extremeSingularValues(code, j, one, tolerance);
  return { condition: a.length > 1 ? code.div(first, last) : one, least: last, doubt };
}
