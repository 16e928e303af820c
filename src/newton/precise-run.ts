/** Ordinary Newton in high precision, from a start that may be far outside the region of quadratic convergence. */
import { finish } from "../core/steps.ts";
import { preciseEvaluator } from "../exact/evaluate.ts";
import type { PreciseSystem, PreciseZero } from "../exact/newton.ts";
import { Arithmetic, ORIGIN, type Precise, rounded } from "../exact/precise.ts";
import { jacobian } from "../graph/derivative.ts";
import type { Step } from "../iteration/iterate.ts";
import type { Extremes } from "../linalg/least-squares.ts";
import { fromRows } from "../linalg/matrix.ts";
import { singularValues } from "../linalg/svd.ts";
import { maxNorm, type Vector } from "../linalg/vector.ts";

export interface PreciseRun {
  /** A regular zero of as many of the equations as there are unknowns. */
  zero: PreciseZero;
  /** The zero in doubles. */
  x: Vector;
  /** Whether the other equations hold there too. */
  solvesAll: boolean;
  /** A line for each step, and none for the start. */
  steps: Required<Step>[];
}

export interface PreciseRunSettings {
  bits: number;
  maxSteps: number;
  /** Whether the equations have values of a size that doubles can hold. Others could take any time to compute. */
  isInRange(x: Vector): boolean;
}

function run(system: PreciseSystem, start: Vector, settings: PreciseRunSettings): PreciseRun | undefined {
  const { bits, maxSteps, isInRange } = settings;
  const [arithmetic, fine] = [new Arithmetic(bits), new Arithmetic(2 * bits)];
  if (!(maxSteps > 0)) return undefined;
  const sizeOf = (entries: readonly Precise[]): number => maxNorm(rounded({ bits, entries }));
  const [residuals, shifts]: number[][] = [[], []];
  const end = finish(
    system.iterate(arithmetic, arithmetic.of(start), [], (iterate) => {
      residuals.push(sizeOf(iterate.values));
      shifts.push(sizeOf(iterate.step));
      if (!isInRange(rounded(iterate))) return "give up";
      if (arithmetic.largest(iterate.step) < -bits / 2) return "accept";
      return iterate.count < maxSteps ? "go on" : "give up";
    }),
  );
  if (!end) return undefined;
  const f = system.values(arithmetic, end.entries);
  const steps = shifts.map((shift, k) => ({ residual: residuals[k + 1] ?? sizeOf(f), shift }));
  // Only quadratic convergence reaches twice the precision in a few steps, and only a residual that is zero falls with it.
  const zero = finish(system.correct(fine, fine.of(end), [], -bits / 4));
  if (!zero) return undefined;
  const solvesAll = system.residual(zero) < Math.max(arithmetic.largest(f), -bits) - bits / 2;
  const x = rounded(zero).map((part) => (Math.log2(Math.abs(part)) < -bits ? 0 : part));
  return { zero, x, solvesAll, steps };
}

/** Undefined unless the iteration ends in quadratic convergence. */
export function preciseRun(system: PreciseSystem, start: Vector, settings: PreciseRunSettings): PreciseRun | undefined {
  try {
    return run(system, start, settings);
  } catch (error) {
    // A divisor, or the argument of a logarithm, is zero.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Doubles give a singular value above this part of the largest to half their digits. */
const RESOLVED = 1e-8;

/** Of the Jacobian at a zero. A least singular value that doubles lose comes from the inverse of the pivots' rows. */
export function extremesAt({ problem }: PreciseSystem, { bits, entries, factors }: PreciseZero): Extremes {
  const { equations, unknowns } = problem;
  const { arithmetic } = factors;
  const sigmaOf = (rows: readonly Precise[][]): number[] =>
    singularValues(
      fromRows(
        rows.map((row) => rounded({ bits, entries: row })),
        unknowns,
      ),
    );
  const slopes = preciseEvaluator(jacobian(equations, unknowns).flat())(arithmetic, entries);
  const sigma = sigmaOf(equations.map((_, i) => slopes.slice(i * unknowns, (i + 1) * unknowns)));
  const [largest, least] = [sigma[0], sigma[unknowns - 1]];
  if (least > RESOLVED * largest) return { largest, kept: least, dropped: 0 };
  const inverse = equations.map((_, i) => factors.solve(equations.map((_, k) => (k === i ? arithmetic.one : ORIGIN))));
  return { largest, kept: 1 / sigmaOf(inverse)[0], dropped: 0 };
}
