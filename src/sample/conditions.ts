/** Holds the accepted points of a batch to a system's inequalities. */
import { EPSILON } from "../core/complex.ts";
import { Outcome } from "../engine/engine.ts";
import { noiseBounds, relativeDataErrors, termSizes } from "../graph/bounds.ts";
import { abs, constant, max, measured, mul, sub, unknown } from "../graph/expression.ts";
import { lazyEvaluator } from "../iteration/equations.ts";
import { entry, rescale, rowsOf } from "../linalg/matrix.ts";
import { svd } from "../linalg/svd.ts";
import { inverseLength, moduli, type Vector } from "../linalg/vector.ts";
import { Inequalities, jointStanding, type Standing } from "../local/conditions.ts";
import { MISFIT_MARGIN, Noise } from "../local/noise.ts";
import { rowsAt, type SampleRequest } from "./options.ts";
import { type Angle, turnBack } from "./periodic.ts";
import { pointAt } from "./points.ts";
import { OUTSIDE_CONDITIONS } from "./round.ts";
import { mark, type Review, type Source } from "./source.ts";
import { widen } from "./space.ts";

/** An error under this share of an inequality's terms is rounding, with room for a condition of some hundreds. */
const ROUNDING = 1e-13;

/** To first order, how far the noise in the equations can have moved each coordinate of a point of this rank. */
function coordinateErrors(
  noise: Noise,
  rank: number,
  scales: readonly number[],
  x: Vector,
  parameters: Vector,
): number[] {
  const slopes = rescale(noise.jacobian(x, parameters), undefined, scales);
  const weights = rowsOf(slopes).map(inverseLength);
  const { u, sigma, v } = svd(rescale(slopes, weights));
  const residuals = moduli(noise.values(x, parameters));
  const changes = noise.bounds(x, parameters).map((bound, i) => weights[i] * (bound + 2 * residuals[i]));
  const inverse = (j: number, i: number): number =>
    sigma.slice(0, rank).reduce((sum, value, k) => sum + (entry(v, j, k)[0] * entry(u, i, k)[0]) / value, 0);
  return scales.map(
    (scale, j) => scale * changes.reduce((sum, change, i) => sum + Math.abs(inverse(j, i)) * change, 0),
  );
}

/**
 * The review of a source's real points. Noise moves even a double zero by only about its square root, so one evaluation
 * settles every point that is further than that from a boundary, and only the others need their own errors.
 * The `angles` are moved into their turns first.
 */
export function sieveOf(
  { system, instances }: SampleRequest,
  { space, rank }: Source,
  angles: readonly Angle[],
): Review {
  const { conditions, dataError } = system;
  const { scales } = space.settings;
  const values = conditions.map(({ value }) => value);
  const inequalities = new Inequalities(values, scales.length);
  const noise = new Noise(space.problem);
  const sizes = scales.map((scale, j) => max(constant(scale), abs(unknown(j))));
  const beyondRounding = lazyEvaluator(() => {
    const bounds = noiseBounds(
      values,
      scales.map((_, j) => measured(j)),
    );
    return termSizes(values, sizes).map((size, i) => sub(bounds[i], mul(constant(ROUNDING), size)));
  });
  const isExact = relativeDataErrors(values).map((error) => error === 0);
  const farthest = MISFIT_MARGIN * Math.sqrt(Math.max(EPSILON, dataError.relative));
  const x = new Float64Array(2 * scales.length);
  const reaches = new Float64Array(scales.length);

  const standingAt = (parameters: Vector): Standing => {
    const rough = jointStanding(inequalities.standings(x, reaches, parameters));
    if (rough !== "boundary") return rough;
    const errors = coordinateErrors(noise, rank, scales, x, parameters).map((error, j) =>
      Math.min(Number.isNaN(error) ? reaches[j] : error, reaches[j]),
    );
    const standings = inequalities.standings(x, errors, parameters);
    if (!standings.includes("boundary")) return jointStanding(standings);
    // A strict inequality fails where its value is zero whatever the data, as that of `x > 0` is on a factor x.
    const beyond = beyondRounding(x, parameters, errors);
    const isZero = (i: number): boolean => isExact[i] && (dataError.relative === 0 || beyond[2 * i] <= 0);
    return jointStanding(
      standings.map((standing, i) =>
        standing === "boundary" && conditions[i].isStrict && isZero(i) ? "outside" : standing,
      ),
    );
  };

  const parametersOf = (instance: number): Vector => widen(rowsAt(instances, [instance]), true);
  const shared = instances.count === 1 ? parametersOf(0) : undefined;
  return async (_, batch, instanceOf) => {
    for (let i = 0; i < batch.count; i++) {
      if (batch.outcome[i] !== Outcome.accepted) continue;
      if (angles.length > 0) turnBack(pointAt(batch, i), angles);
      for (let j = 0; j < scales.length; j++) {
        x[2 * j] = batch.x[i * scales.length + j];
        reaches[j] = farthest * Math.max(scales[j], Math.abs(x[2 * j]));
      }
      const standing = standingAt(shared ?? parametersOf(instanceOf(batch.index[i])));
      if (standing === "outside") batch.outcome[i] = OUTSIDE_CONDITIONS;
      else if (standing === "boundary") mark(batch, "onBoundary", i);
    }
  };
}
