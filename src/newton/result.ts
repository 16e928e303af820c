/** The result of `newton`. */
import type { DataError } from "../core/data-error.ts";
import type { Step } from "../iteration/iterate.ts";
import { type Extremes, truncate } from "../linalg/least-squares.ts";
import { largestPart, maxNorm, type Vector } from "../linalg/vector.ts";
import { isSolved, type Model, type NewtonStatus } from "./model.ts";
import type { Run } from "./run.ts";

export interface NewtonResult<X> {
  /** The names of the coordinates, for a system given as text. */
  variables?: string[];
  x: X;
  /** Only `zero` and `withinDataError` are answers. */
  status: NewtonStatus;
  /** After deflation, this and `gap`, `condition` and `sensitivity` belong to the last deflated system. */
  rank: number;
  /** σᵣ and σᵣ₊₁ of the Jacobian at `x`; 0 where there is none. */
  gap: { kept: number; dropped: number };
  steps: Step[];
  /** ‖f(x)‖∞. */
  residual: number;
  /** The residual relative to the size of the equations' terms. */
  backwardError: number;
  /** σ₁/σᵣ. */
  condition: number;
  /** 1/σᵣ. */
  sensitivity: number;
  /** For an answer: a first-order bound, in the max-norm, on its distance from a zero of the exact equations. */
  errorEstimate?: number;
  /** For an answer: an orthonormal basis of the tangent space of its branch. */
  tangent: X[];
  /** For an isolated zero: 1 if it is regular, and otherwise known only after deflation. */
  multiplicity?: number;
  /** With `multiplicity` after deflation: the Jacobian's nullity, the highest order in the dual space, and the count by order. */
  breadth?: number;
  depth?: number;
  hilbertFunction?: number[];
  /** The rank at which each system was deflated, and the size of the last. */
  deflation?: { ranks: number[]; equations: number; unknowns: number };
  seed?: number;
  dataError: DataError;
  /** What was assumed or could not be done, in sentences. */
  notes: string[];
}

/** A result whose points are still flat. */
export type Findings = Omit<NewtonResult<Vector>, "dataError" | "variables">;

type Conditioning = Pick<Findings, "rank" | "gap" | "condition" | "sensitivity">;

export function conditioning(rank: number, { largest, kept, dropped }: Extremes): Conditioning {
  const gap = { kept, dropped };
  if (rank === 0) return { rank, gap, condition: 1, sensitivity: 0 };
  return { rank, gap, condition: kept > 0 ? largest / kept : Number.POSITIVE_INFINITY, sensitivity: 1 / kept };
}

export function findingsOf(model: Model, { x, f, status, rank, steps, backwardError, errorEstimate }: Run): Findings {
  const jacobian = model.equations.jacobian(x);
  const factored = Number.isFinite(largestPart(jacobian.data)) ? truncate(jacobian, f, rank) : undefined;
  const answer = isSolved(status) && factored;
  return {
    x,
    status,
    ...conditioning(rank, factored?.extremes() ?? { largest: 0, kept: 0, dropped: 0 }),
    steps,
    residual: maxNorm(f),
    backwardError,
    ...(answer && { errorEstimate }),
    tangent: answer ? factored.kernel() : [],
    ...(answer && 2 * rank === x.length && { multiplicity: 1 }),
    notes: [],
  };
}
