/** Fits roots of given multiplicities. Those of one multiplicity share a factor: p = c·Π fₘᵐ. */
import { abs, type Complex, div, mul } from "../../core/complex.ts";
import { allRoots } from "../../polynomial/aberth.ts";
import { constantTerm } from "../../polynomial/polynomial.ts";
import { type Coefficients, evaluate, evaluateSizes, fromRoots, toTerms } from "../../polynomial/univariate.ts";
import { symmetric } from "../clusters.ts";
import { type Dense, ROUNDING, targetOf } from "../measured.ts";
import { type Fit, fitProduct } from "../product-fit.ts";
import { isReal, realParts } from "./search.ts";

export interface Root {
  value: Complex;
  multiplicity: number;
}

export interface FittedRoot extends Root {
  /** How far data error can move the root while the multiplicities stay. */
  deviation: number;
  /** Its error bar, where that is not the deviation. The search has no use for it, so it is found on demand. */
  bound?(): number;
}

export const rootBound = ({ bound, deviation }: FittedRoot): number => bound?.() ?? deviation;

/** `factors` holds the monic fₘ in the order of `powers`, and then c. */
export interface RootFit extends Fit {
  powers: number[];
}

export function fitRoots(p: Dense, start: readonly Root[]): RootFit {
  const powers = [...new Set(start.map(({ multiplicity }) => multiplicity))].sort((a, b) => a - b);
  const real = isReal(p.coefficients);
  const factors = powers.map((power) => {
    const factor = fromRoots(start.filter(({ multiplicity }) => multiplicity === power).map(({ value }) => value));
    return toTerms(real ? realParts(factor) : factor);
  });
  const leading = [constantTerm(p.coefficients[p.coefficients.length - 1], 1)];
  return { ...fitProduct([targetOf(p)], [[...powers, 1]], [...factors, leading]), powers };
}

/** The roots of p, exactly symmetric if p is real. */
export const distinctRoots = (p: Coefficients): Complex[] => (isReal(p) ? symmetric(allRoots(p)) : allRoots(p));

/** How a simple root z of f moves with each coefficient, up to sign: zᵏ/f′(z). */
function rootGradient(f: Coefficients, z: Complex): Complex[] {
  const outside = abs(z) > 1;
  const ratio = outside ? div([1, 0], z) : z;
  const gradient = [div([1, 0], evaluate(f, z).slope)];
  while (gradient.length < f.length) gradient.push(mul(gradient[gradient.length - 1], ratio));
  return outside ? gradient.reverse() : gradient;
}

export function rootsOf(fit: RootFit): FittedRoot[] {
  return fit.powers.flatMap((multiplicity, i) => {
    const factor = fit.factors[i].map(({ coefficient }) => coefficient);
    return distinctRoots(factor).map((value) => {
      const gradient = rootGradient(factor, value);
      const deviation = fit.deviation(i, gradient);
      const bound = (): number => {
        const { value: rest, slope } = evaluate(factor, value);
        const rounding = abs(rest) + ROUNDING * evaluateSizes(factor.map(abs), value);
        return fit.bound(i, gradient) + rounding / abs(slope);
      };
      return { value, multiplicity, deviation: Number.isNaN(deviation) ? Infinity : deviation, bound };
    });
  });
}

/** The multiplicities as text, largest first, such as `3, 2, 1×4`. Equal patterns give equal text. */
export function patternOf(multiplicities: readonly number[]): string {
  const distinct = [...new Set(multiplicities)].sort((a, b) => b - a);
  const counts = distinct.map((value) => multiplicities.filter((other) => other === value).length);
  return distinct.map((value, k) => (counts[k] === 1 ? value : `${value}×${counts[k]}`)).join(", ");
}

export const multiplicitiesOf = ({ powers, factors }: RootFit): number[] =>
  powers.flatMap((power, i) => new Array<number>(factors[i].length - 1).fill(power));

export const leadingOf = ({ factors, powers }: RootFit): Complex => factors[powers.length][0].coefficient;
