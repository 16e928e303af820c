/**
 * The roots of a squarefree polynomial to the last digit, however ill-conditioned they are in its rounded coefficients.
 * Entry k of a list of coefficients belongs to xᵏ, and all count the same unit, whatever it is.
 */
import { abs, type Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { allRoots, type NewtonStep, polishRoots } from "../polynomial/aberth.ts";
import { toComplex } from "./fraction.ts";
import { Arithmetic, isOrigin, negated, ORIGIN, type Precise, plus, shifted } from "./precise.ts";

/** A point and its step are held to this many bits, a few more than a double has. */
const POINT_BITS = 64;

const WHOLE = new Arithmetic(0);

function ratio(a: Precise, b: Precise): Complex {
  const [re, im] = WHOLE.mul(a, [b[0], -b[1]]);
  return toComplex({ re, im, denominator: b[0] ** 2n + b[1] ** 2n });
}

/** p(z)/p′(z), by Horner's rule with as many bits below the coefficients' unit as it takes. */
function newtonStep(p: readonly Precise[]): NewtonStep {
  const falling = p.toReversed();
  return (z) => {
    const octaves = Math.log2(abs(z));
    if (!Number.isFinite(octaves)) return undefined;
    const arithmetic = new Arithmetic(Math.max(0, POINT_BITS - Math.floor(octaves)));
    const point = arithmetic.ofComplex(z);
    // Each product is off by a unit, which the later ones multiply by z.
    const rounding = 2 * Math.log2(p.length) + p.length * Math.max(0, octaves);
    for (let extra = 2 * POINT_BITS; ; extra *= 2) {
      let [value, slope] = [ORIGIN, ORIGIN];
      for (const coefficient of falling) {
        slope = plus(arithmetic.mul(point, slope), value);
        value = plus(arithmetic.mul(point, value), shifted(coefficient, extra));
      }
      const isUnrounded = extra >= p.length * arithmetic.bits;
      if (!isUnrounded && WHOLE.size(slope) + Math.min(0, octaves) < rounding + POINT_BITS) continue;
      return isOrigin(slope) ? undefined : ratio(value, slope);
    }
  };
}

/** Roots that only rounding made real, or equal, need a push to part. */
const nudge = (k: number): number => 1e-12 * (1 + Math.sin(k) / 2);

export interface ScaledRoots {
  /** The power of two that the variable is measured in, which keeps the coefficients in the range of doubles. */
  unit: number;
  /** The polynomial in that variable, rounded, and its roots. */
  coefficients: Complex[];
  points: Complex[];
}

/** The first and the last coefficient must not be zero. */
export function scaledRoots(given: readonly Precise[]): ScaledRoots {
  const degree = given.length - 1;
  const octaves = Math.trunc((WHOLE.size(given[0]) - WHOLE.size(given[degree])) / degree);
  const p = given.map((c, k) => shifted(c, octaves * (octaves < 0 ? k - degree : k)));
  const middle = new Arithmetic((WHOLE.largest(p) + Math.min(WHOLE.size(p[0]), WHOLE.size(p[degree]))) >> 1);
  const coefficients = p.map((c) => middle.toComplex(c));
  if (!coefficients.flat().every(Number.isFinite))
    throw new InputError("the coefficients span more than the range of double precision");
  const unit = 2 ** octaves;
  if (degree === 1) return { unit, coefficients, points: [ratio(negated(p[0]), p[1])] };
  const starts = allRoots(coefficients).map(([re, im], k): Complex => [re - im * nudge(k), im + re * nudge(k)]);
  return { unit, coefficients, points: polishRoots(starts, newtonStep(p)) };
}
