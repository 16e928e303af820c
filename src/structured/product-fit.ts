/** Refines the factors of a product model by weighted Newton steps, and judges the result against the data error. */
import { abs, type Complex, conj, EPSILON, interleave } from "../core/complex.ts";
import { truncate } from "../linalg/least-squares.ts";
import type { Matrix } from "../linalg/matrix.ts";
import { type Qr, qr, solveUpperAdjoint } from "../linalg/qr.ts";
import { inner, moduli, norm, type Vector, weighted } from "../linalg/vector.ts";
import { type Term, timesNumber } from "../polynomial/polynomial.ts";
import { type MeasuredTerm, ROUNDING, type Target } from "./measured.ts";
import { type Expansion, type Powers, ProductModel } from "./product-model.ts";
import { ACCEPTED, likelyReach, misfitOf, settle } from "./verdict.ts";

export interface Fit {
  factors: Term[][];
  misfit: number;
  backwardError: number;
  /** How far data error can move Σ gradientₖ·(coefficient k of factor i). */
  deviation(i: number, gradient: readonly Complex[]): number;
  /** The error bar of that sum. A deviation adds the errors as squares, and this as they can add up at worst. */
  bound(i: number, gradient: readonly Complex[]): number;
}

/** Factors whose terms cancel by more than this in the product get no further allowance for their rounding. */
const MAX_CANCELLATION = 1e5;

interface Allowance {
  /** The error that each row may have, and the size to which its backward error is relative. */
  bounds: number[];
  sizes: number[];
}

/** With `lenient`, a monomial that the data lacks may be off by as much as the largest that it could be. */
function allowance(model: ProductModel, targets: readonly Target[], powers: Powers, lenient = false): Allowance {
  const counts = powers.map((list) => list.reduce((total, power) => total + power, 0));
  const sizes: number[] = [];
  const bounds = model.reach(model.start).map((reach, row) => {
    const { target, exponents, term } = model.rows[row];
    const { tolerance, gapTolerance } = targets[target];
    const ceiling = targets[target].ceiling(exponents);
    const uncancelled = lenient && !term ? ceiling : Math.min(reach / counts[target], ceiling);
    sizes[row] = Math.max(term ? abs(term.coefficient) : 0, uncancelled, EPSILON ** 2 * ceiling, Number.MIN_VALUE);
    const error = Math.max(term?.error ?? gapTolerance * sizes[row], Math.max(tolerance, EPSILON) * sizes[row]);
    return error + EPSILON * Math.min(reach, MAX_CANCELLATION * ceiling);
  });
  return { bounds, sizes };
}

const lengthOf = (terms: readonly Term[]): number => norm(interleave(terms.map(({ coefficient }) => coefficient)));

/** σ₁/σᵣ of the Jacobian, with every factor and every product scaled to length 1. */
export function conditionOf(powers: Powers, given: readonly Term[][]): number {
  const factors = given.map((terms) => timesNumber(terms, [1 / lengthOf(terms), 0]));
  const model = new ProductModel(
    powers.map(() => ({ terms: [] })),
    powers,
    factors,
  );
  const lengths = model.start.products.map(({ product }) => norm(product.values));
  const weights = model.rows.map(({ target }) => 1 / lengths[target]);
  const jacobian = model.jacobian(model.start, weights, [...factors.flat().keys()]);
  const rank = jacobian.columns - (factors.length - powers.length);
  const { largest, kept } = truncate(jacobian, new Float64Array(2 * jacobian.rows), rank).extremes();
  return largest / kept;
}

/**
 * The column of each coefficient. With k factors and s products, scaling the factors leaves a solution set of
 * dimension k − s. Holding the last coefficient of the first k − s factors picks one point of it.
 */
function freeColumns(factors: readonly Term[][], products: number): number[][] {
  let next = 0;
  return factors.map((factor, i) =>
    factor.map((_, k) => (i < factors.length - products && k === factor.length - 1 ? -1 : next++)),
  );
}

export function fitProduct(targets: readonly Target[], powers: Powers, start: readonly Term[][], lenient = false): Fit {
  const model = new ProductModel(targets, powers, start);
  const { bounds, sizes } = allowance(model, targets, powers, lenient);
  const weights = bounds.map((bound) => 1 / bound);
  const columns = freeColumns(start, targets.length);
  const places = columns.flat();
  const factorsAt = (x: Vector): Term[][] =>
    start.map((factor, i) =>
      factor.map((term, k) => {
        const at = 2 * columns[i][k];
        return at < 0 ? term : { coefficient: [x[at], x[at + 1]], exponents: term.exponents };
      }),
    );
  const first = interleave(start.flat().flatMap(({ coefficient }, j) => (places[j] < 0 ? [] : [coefficient])));
  const expansions = new WeakMap<Vector, Expansion>([[first, model.start]]);
  const expansionAt = (x: Vector): Expansion => {
    if (!expansions.has(x)) expansions.set(x, model.expand(factorsAt(x)));
    return expansions.get(x) as Expansion;
  };
  const residual = (x: Vector): Vector => weighted(model.residual(expansionAt(x)), weights);
  const jacobian = (x: Vector): Matrix => model.jacobian(expansionAt(x), weights, places);

  const { x, f } = settle({ residual, jacobian }, first, Math.min(first.length / 2, bounds.length));
  const factors = factorsAt(x);
  const misfit = misfitOf(f, Math.max(0, f.length - x.length) / 2);
  let factored: Qr | undefined;
  const response = (i: number, gradient: readonly Complex[]): Vector => {
    factored ??= qr(jacobian(x));
    const functional = new Float64Array(x.length);
    for (const [k, slope] of gradient.entries()) if (columns[i][k] >= 0) functional.set(conj(slope), 2 * columns[i][k]);
    return solveUpperAdjoint(factored.r, functional);
  };
  return {
    factors,
    misfit,
    backwardError: moduli(f).reduce((most, size, row) => Math.max(most, (size * bounds[row]) / sizes[row]), 0),
    deviation: (i, gradient) => norm(response(i, gradient)),
    bound(i, gradient) {
      const short = response(i, gradient);
      const weights = (factored as Qr).qTimes(short);
      // A misfit shows that the errors are larger than assumed. The last term is the step that the fit has not taken.
      return Math.max(1, misfit) * likelyReach(moduli(weights)) + abs(inner(weights, f));
    },
  };
}

const unitGradient = (factor: readonly Term[], k: number): Complex[] =>
  factor.map((_, other): Complex => [other === k ? 1 : 0, 0]);

/** How far data error can move each coefficient. */
export const deviations = (fit: Fit): number[][] =>
  fit.factors.map((factor, i) => factor.map((_, k) => fit.deviation(i, unitGradient(factor, k))));

/** Factor i as data, with the errors and the bars that the fit leaves it. */
export function fittedTerms(fit: Fit, i: number): MeasuredTerm[] {
  return fit.factors[i].map((term, k, factor) => {
    const [gradient, rounding] = [unitGradient(factor, k), ROUNDING * abs(term.coefficient)];
    return { ...term, error: fit.deviation(i, gradient) + rounding, bound: fit.bound(i, gradient) + rounding };
  });
}

/** Coefficients within this many deviations of zero are dropped. If the rest does not fit, the next number is tried. */
const NOISE_LEVELS = [3, 0.5, 0.02, 0];

/** The fit with the fewest terms that is accepted, or the closest one. Each factor keeps its last term. */
export function withoutNoiseTerms(targets: readonly Target[], powers: Powers, fit: Fit, lenient = false): Fit {
  const spread = deviations(fit);
  let closest: Fit | undefined;
  let tried = -1;
  for (const level of NOISE_LEVELS) {
    const kept = fit.factors.map((factor, i) =>
      factor.filter(({ coefficient }, k) => k === factor.length - 1 || !(abs(coefficient) <= level * spread[i][k])),
    );
    const count = kept.flat().length;
    if (count === tried) continue;
    tried = count;
    const sparse = count === fit.factors.flat().length && !lenient ? fit : fitProduct(targets, powers, kept);
    if (sparse.misfit <= ACCEPTED) return sparse;
    if (!closest || sparse.misfit < closest.misfit) closest = sparse;
  }
  return closest as Fit;
}
