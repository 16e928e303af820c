/** From images of divisors to refined divisors in all the variables, with no terms at noise level. */
import { abs, div } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { type Term, withoutMonomialFactor } from "../../polynomial/polynomial.ts";
import { envelope } from "../../polynomial/univariate.ts";
import { type Measured, measured, ROUNDING, type Target } from "../measured.ts";
import { deviations, type Fit, fitProduct, fittedTerms, withoutNoiseTerms } from "../product-fit.ts";
import type { Powers } from "../product-model.ts";
import { ACCEPTED } from "../verdict.ts";
import { type Divisors, type Failure, interpolate, type Sample } from "./interpolate.ts";

/** The first leaves out all noise. The others are for a divisor with a true term that is hardly larger. */
const CUTOFFS = [0.5, 0.02, 0];

/** The fit that is accepted, or else the closest. `complete` turns the divisors into the model's factors. */
export function lift(
  divisors: Divisors,
  model: { targets: Target[]; powers: Powers; complete(divisors: Term[][]): Term[][] },
  random: Random,
): Fit | Failure {
  const { targets, powers } = model;
  let closest: Fit | undefined;
  let failure: Failure = "unclear";
  for (const cutoff of CUTOFFS) {
    const found = interpolate(divisors, cutoff, random);
    if (typeof found === "string") {
      // A term that an early stage left out can make a later stage fail, but it cannot do so twice.
      if (found === failure && cutoff !== CUTOFFS[0]) break;
      failure = found;
      continue;
    }
    const fit = withoutNoiseTerms(targets, powers, fitProduct(targets, powers, model.complete(found), true), true);
    if (fit.misfit <= ACCEPTED) return fit;
    if (!closest || fit.misfit < closest.misfit) closest = fit;
  }
  return closest ?? failure;
}

/** The first `count` factors of an accepted fit in one variable, as monic images. */
export function sampleOf(fit: Fit | undefined, count: number): Sample | undefined {
  if (!fit || fit.misfit > ACCEPTED) return undefined;
  const spread = deviations(fit);
  return fit.factors.slice(0, count).map((factor, i) => {
    const leading = factor[factor.length - 1].coefficient;
    const coefficients = factor.map(({ coefficient }) => div(coefficient, leading));
    const drift = spread[i][factor.length - 1] / abs(leading);
    const errors = envelope(coefficients).map((size, k) => spread[i][k] / abs(leading) + (drift + ROUNDING) * size);
    return { coefficients, errors };
  });
}

/** The first `count` factors of a fit, as data with the errors that the fit leaves them. */
export function fittedFactors(fit: Fit, count: number): Measured[] {
  return fit.factors.slice(0, count).map((_, i) => measured(withoutMonomialFactor(fittedTerms(fit, i))));
}
