/**
 * The one place that decides whether an end point of rank-r Newton is a solution of dimension n − r.
 * The decision is a graph, so both engines and the host carry out the very same one.
 *
 * In balanced units let ν be the noise in f, κ the noise in J, L the curvature of f and σ = σᵣ. The true solution set
 * is then within ρ = ν/σ of the point, and J is known only to κ + L·ρ.
 */
import { Random } from "../core/random.ts";
import { type Balance, TINY } from "./balance.ts";
import { noiseBounds, relativeDataErrors } from "./bounds.ts";
import { directional } from "./derivative.ts";
import { abs, add, constant, div, type Expression, max, measured, mul, ONE, sum, unknown, ZERO } from "./expression.ts";
import type { Problem } from "./problem.ts";
import { substitute } from "./traverse.ts";

/** What an engine measures at the end point for the verdict. Each need only be right within a factor of about 3. */
export const Measured = {
  /** σᵣ of A; 1 when r = 0. */
  sigmaKept: 0,
  /** σᵣ₊₁ of A; 0 if there is none, or if it is lost in the rounding of the factorization that measured it. */
  sigmaDropped: 1,
  /** The relative precision to which x is held and f was evaluated: 2⁻⁵² for doubles, more for double-float. */
  precision: 2,
  /** From here: |gᵢ| for each of the m rows, from the accurate f; then the 2-norm of each of the m rows of A. */
  rows: 3,
} as const;

/** The outputs of a verdict. The first three pass when they are at most 1; NaN fails. */
export const Score = {
  /** The residual over what data error and rounding can cause. */
  misfit: 0,
  /** The noise in σᵣ over σᵣ. */
  blur: 1,
  /** σᵣ₊₁ over the noise in it. */
  excess: 2,
  /** The residual relative to the size of the equations' terms. */
  backwardError: 3,
} as const;

/** Least squares moves noise from one equation to another, so a true point may pass its bound by a little. */
const RESIDUAL_MARGIN = 4;

/** At a double zero split by noise of full size, L·ρ is only σ/2; the rest allows for L being a sample. */
const RANK_MARGIN = 3;

/**
 * On a true set σᵣ₊₁ stays far below L·ρ, since ρ is a worst case. Where several curves meet it is small without being
 * noise, and on the paper's Example 1 a margin of 1 lets one real point in 10,000 pass there as part of a surface.
 */
const EXCESS_MARGIN = 0.2;

/** Rounding in the factorization of J, in units of the precision times the longest row. */
const FACTORIZATION_ROUNDING = 32;

/** One direction could be flat for a given system; two hardly are. */
const CURVATURE_PROBES = 2;

/** Stands for a singular value of zero, which never passes. Quotients by it stay finite in single precision. */
const SMALLEST_SIGMA = constant(1e-30);

const largest = (values: readonly Expression[]): Expression => (values.length === 0 ? ZERO : values.reduce(max));

/** Fixed directions with entries of order one in balanced units and no simple relation among them. */
function probeDirections(columns: readonly Expression[]): Expression[][] {
  const random = new Random(columns.length);
  const entry = (): Expression => constant((0.6 + 0.4 * random.uniform()) * Math.sign(random.normal()));
  return Array.from({ length: CURVATURE_PROBES }, () => columns.map((size) => mul(entry(), size)));
}

/** The graphs of `Score`, in its order. They read the point, the parameters and `Measured`. */
export function verdict({ equations }: Problem, { rows, columns, terms }: Balance): Expression[] {
  const weighted = (values: readonly Expression[]): Expression[] => values.map((value, i) => mul(rows[i], value));
  const residuals = equations.map((_, i) => measured(Measured.rows + i));
  const rowNorms = equations.map((_, i) => measured(Measured.rows + equations.length + i));
  const precision = measured(Measured.precision);
  const sizes = columns.map((size, j) => max(size, abs(unknown(j))));

  const uncertainty = sizes.map((size) => mul(precision, size));
  const bounds = weighted(noiseBounds(equations, uncertainty, precision)).map((bound) => max(bound, TINY));
  const noise = max(largest(bounds), TINY);
  const kept = measured(Measured.sigmaKept);
  const reach = div(noise, max(kept, SMALLEST_SIGMA));
  const allowed = bounds.map((bound, i) => add(bound, mul(rowNorms[i], reach)));
  const misfit = largest([div(largest(residuals), noise), ...residuals.map((value, i) => div(value, allowed[i]))]);

  // The directions move with the point through D, so they are held as stand-ins while differentiating.
  const held = columns.map((_, j) => measured(-1 - j));
  const release = (roots: readonly Expression[]): Expression[] =>
    substitute(roots, (leaf) => (leaf.op === "measured" && leaf.index < 0 ? columns[-1 - leaf.index] : undefined));
  const directions = probeDirections(held);
  const slopes = directions.map((direction) => directional(equations, direction));
  const bends = slopes.map((slope, k) => release(directional(slope, directions[k])));
  const curvature = largest(bends.flatMap((bend) => weighted(bend.map(abs))));
  const radius = largest([ONE, ...sizes.map((size, j) => div(size, columns[j]))]);
  const jacobianNoise = sum([
    largest(weighted(noiseBounds(release(slopes[0]), [], ZERO))),
    // The rounding in J, which can be all there is of it, is about that in f over the size of the point.
    div(noise, radius),
    mul(mul(constant(FACTORIZATION_ROUNDING), precision), largest(rowNorms)),
  ]);
  const sigmaNoise = (margin: number): Expression =>
    max(add(jacobianNoise, mul(constant(margin), mul(curvature, reach))), TINY);

  const dropped = measured(Measured.sigmaDropped);
  const relative = residuals.map((value, i) => div(value, max(terms[i], TINY)));
  return [
    div(misfit, constant(RESIDUAL_MARGIN)),
    div(max(sigmaNoise(RANK_MARGIN), add(SMALLEST_SIGMA, SMALLEST_SIGMA)), max(kept, SMALLEST_SIGMA)),
    div(dropped, sigmaNoise(EXCESS_MARGIN)),
    largest(relative),
  ];
}

/** A balanced residual above which no point is accepted, wherever it is. */
export function residualCeiling({ equations }: Problem): number {
  // Far above any rounding, also of a search in single precision.
  const floor = 1e-5;
  return relativeDataErrors(equations).reduce((most, error) => Math.max(most, 2 * RESIDUAL_MARGIN * error), floor);
}
