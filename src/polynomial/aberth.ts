/** All the roots of a polynomial at once, by the Ehrlich-Aberth iteration. Each is accurate relative to its own size. */
import { abs, type Complex, div, EPSILON, mul, sub } from "../core/complex.ts";
import { addProduct, SLOTS } from "./double-double.ts";
import { type Coefficients, evaluate, evaluateSizes, type Horner, polygonCorners } from "./univariate.ts";

/** p(z)/p′(z), or undefined where p(z) is lost in its own rounding. */
export type NewtonStep = (z: Complex) => Complex | undefined;

/** Simple roots take about ten sweeps; the approach to a tight cluster is linear and takes many more. */
const MAX_SWEEPS = 500;

/** Turns the starting circles, so that no start is real or the mirror image of another. */
const START_ANGLE = 0.7;

/** Starts on the circles where the Newton polygon puts the roots. */
function startingPoints(sizes: readonly number[]): Complex[] {
  const corners = polygonCorners(sizes);
  const points = Array.from({ length: corners[0] }, (): Complex => [0, 0]);
  for (let c = 1; c < corners.length; c++) {
    const count = corners[c] - corners[c - 1];
    const radius = Math.exp((Math.log(sizes[corners[c - 1]]) - Math.log(sizes[corners[c]])) / count);
    for (let k = 0; k < count; k++) {
      const angle = (2 * Math.PI * k) / count + START_ANGLE * c;
      points.push([radius * Math.cos(angle), radius * Math.sin(angle)]);
    }
  }
  return points;
}

/** Σ step/(zᵢ − zⱼ) over the other roots. Working in units of the step keeps the squares in range. */
function repulsion(roots: readonly Complex[], i: number, step: Complex): Complex {
  const unit = abs(step);
  let re = 0;
  let im = 0;
  for (const other of roots) {
    const gapRe = (roots[i][0] - other[0]) / unit;
    const gapIm = (roots[i][1] - other[1]) / unit;
    const squared = gapRe * gapRe + gapIm * gapIm;
    if (!(squared > 0 && squared < Infinity)) continue;
    re += gapRe / squared;
    im -= gapIm / squared;
  }
  return mul([step[0] / unit, step[1] / unit], [re, im]);
}

/** Iterates until no root moves by more than its last digit. */
export function polishRoots(starts: readonly Complex[], newtonStep: NewtonStep): Complex[] {
  const roots = [...starts];
  let moving = roots.map((_, i) => i);
  for (let sweep = 0; sweep < MAX_SWEEPS && moving.length > 0; sweep++) {
    moving = moving.filter((i) => {
      const step = newtonStep(roots[i]);
      if (!step || abs(step) === 0) return false;
      const shift = div(step, sub([1, 0], repulsion(roots, i, step)));
      if (shift.every(Number.isFinite)) roots[i] = sub(roots[i], shift);
      return abs(shift) > 2 * EPSILON * abs(roots[i]);
    });
  }
  return roots;
}

const accurateHorner: Horner = (p, [re, im], reversed) => {
  const x = Float64Array.of(re, 0, im, 0);
  // The value and then the slope.
  let state = new Float64Array(2 * SLOTS);
  let next = new Float64Array(2 * SLOTS);
  for (let k = 0; k < p.length; k++) {
    const c = p[reversed ? k : p.length - 1 - k];
    next[0] = c[0];
    next[2] = c[1];
    next[1] = next[3] = 0;
    for (let slot = 0; slot < SLOTS; slot++) next[SLOTS + slot] = state[slot];
    addProduct(next, 0, state, 0, x, 0);
    addProduct(next, SLOTS, state, SLOTS, x, 0);
    [state, next] = [next, state];
  }
  return { value: [state[0], state[2]], slope: [state[SLOTS], state[SLOTS + 2]] };
};

/** The roots of the coefficients as they stand, so a multiple root comes out as a cluster around it. */
export function allRoots(p: Coefficients): Complex[] {
  const sizes = p.map(abs);
  const stepWith =
    (precision: number, rule?: Horner): NewtonStep =>
    (z) => {
      const { value, slope } = evaluate(p, z, rule);
      return abs(value) > 2 * precision * evaluateSizes(sizes, z) ? div(value, slope) : undefined;
    };
  const rough = polishRoots(startingPoints(sizes), stepWith(EPSILON));
  return polishRoots(rough, stepWith(EPSILON ** 2, accurateHorner));
}
