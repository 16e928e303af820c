/** Dense polynomials in one variable. */
import { abs, type Complex, div, mul, scale, sub } from "../core/complex.ts";
import type { Term } from "./polynomial.ts";

/** Entry k is the coefficient of xᵏ. */
export type Coefficients = readonly Complex[];

export const toTerms = (p: Coefficients): Term[] => p.map((coefficient, k) => ({ coefficient, exponents: [k] }));

export const derivative = (p: Coefficients): Complex[] => p.slice(1).map((c, k) => scale(c, k + 1));

/** The value and slope of a polynomial. Outside the unit circle both are divided by zⁿ, so that neither overflows. */
export interface Evaluation {
  value: Complex;
  slope: Complex;
}

/** Horner's rule at `x`, from the leading coefficient or, if `reversed`, from the constant one. */
export type Horner = (p: Coefficients, x: Complex, reversed: boolean) => Evaluation;

const horner: Horner = (p, [re, im], reversed) => {
  let valueRe = 0;
  let valueIm = 0;
  let slopeRe = 0;
  let slopeIm = 0;
  for (let k = 0; k < p.length; k++) {
    const c = p[reversed ? k : p.length - 1 - k];
    const nextSlope = slopeRe * re - slopeIm * im + valueRe;
    slopeIm = slopeRe * im + slopeIm * re + valueIm;
    slopeRe = nextSlope;
    const nextValue = valueRe * re - valueIm * im + c[0];
    valueIm = valueRe * im + valueIm * re + c[1];
    valueRe = nextValue;
  }
  return { value: [valueRe, valueIm], slope: [slopeRe, slopeIm] };
};

export function evaluate(p: Coefficients, z: Complex, rule = horner): Evaluation {
  if (z[0] * z[0] + z[1] * z[1] <= 1) return rule(p, z, false);
  const inverse = div([1, 0], z);
  const { value, slope } = rule(p, inverse, true);
  return { value, slope: mul(inverse, sub(scale(value, p.length - 1), mul(inverse, slope))) };
}

/** Σ sizesₖ·|z|ᵏ, on the scale of `evaluate`. */
export function evaluateSizes(sizes: readonly number[], z: Complex): number {
  const radius = abs(z);
  if (radius <= 1) return sizes.reduceRight((total, size) => total * radius + size, 0);
  return sizes.reduce((total, size) => total / radius + size, 0);
}

/** The indices at the corners of the least log-concave sequence above `sizes`: the Newton polygon. */
export function polygonCorners(sizes: readonly number[]): number[] {
  const logs = sizes.map(Math.log);
  const rise = (from: number, to: number): number => (logs[to] - logs[from]) / (to - from);
  const corners: number[] = [];
  for (const [k, size] of sizes.entries()) {
    if (size === 0) continue;
    for (
      let last = corners.length - 1;
      last > 0 && rise(corners[last - 1], corners[last]) <= rise(corners[last], k);
      last--
    )
      corners.pop();
    corners.push(k);
  }
  return corners;
}

/**
 * The Newton polygon's height at each power: the size that a coefficient has unless it is small by cancellation.
 * It follows any change of the variable's unit. The first and last coefficient must not be zero.
 */
export function envelope(p: Coefficients): number[] {
  const sizes = p.map(abs);
  const corners = polygonCorners(sizes);
  for (let c = 1; c < corners.length; c++) {
    const [from, to] = [corners[c - 1], corners[c]];
    for (let k = from + 1; k < to; k++)
      sizes[k] = sizes[from] ** ((to - k) / (to - from)) * sizes[to] ** ((k - from) / (to - from));
  }
  return sizes;
}

/** The items in Leja order: each point is as far as can be from those before it, so partial products stay small. */
export function spreadOut<T>(items: readonly T[], pointOf: (item: T) => Complex): T[] {
  const rest = items.map((item) => ({ item, point: pointOf(item), score: Math.log(abs(pointOf(item))) }));
  const ordered: T[] = [];
  while (rest.length > 0) {
    const best = rest.reduce((at, { score }, i) => (score > rest[at].score ? i : at), 0);
    const [{ item, point }] = rest.splice(best, 1);
    ordered.push(item);
    for (const other of rest) other.score += Math.log(abs(sub(other.point, point)));
  }
  return ordered;
}

export function fromRoots(roots: readonly Complex[], leading: Complex = [1, 0]): Complex[] {
  const p: Complex[] = [leading];
  for (const root of spreadOut(roots, (z) => z)) {
    p.unshift([0, 0]);
    for (let k = 0; k < p.length - 1; k++) p[k] = sub(p[k], mul(root, p[k + 1]));
  }
  return p;
}
