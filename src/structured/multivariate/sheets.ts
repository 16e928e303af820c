/**
 * Follows the roots in t of a squarefree family as the point moves. A path counts only if the roots stay apart for
 * every polynomial within the data error, so two roots that a loop exchanges lie on one factor of all of them.
 */
import { abs, add, type Complex, div, EPSILON, scale, sub } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { allRoots } from "../../polynomial/aberth.ts";
import { evaluate, evaluateSizes } from "../../polynomial/univariate.ts";
import { distance, type Link, mean, nearestTo } from "../clusters.ts";
import type { Dense } from "../measured.ts";
import { type Curve, dot, type Family, imageAt, type Point, torusPoint } from "./curve.ts";

/** The roots over one point, and how far data error can move each. */
export interface Sheets {
  point: Point;
  roots: Complex[];
  deviations: number[];
}

/** Two roots meet under a change that moves each, to first order, by a quarter of their distance. */
const APART = 4;

/** The difference of two roots may change by this fraction in a step, which rules out their changing places. */
const MAX_TURN = 0.5;

/** No term may turn by more than this many radians in a step, so that roots in a ring cannot slip by one place. */
const MAX_PHASE = 1.2;

/** Newton's method from a good prediction is at this fraction of the data error within a few steps. */
const CONVERGED = 0.1;
const MAX_CORRECTIONS = 8;

/** A path that needs steps this much shorter than the longest runs too near a singular point to be worth following. */
const SHORTEST_STEP = 1e-4;
const MAX_STEPS = 3000;

/** The first step only measures the velocities. Without them, two roots that pass each other could seem to bounce. */
const FIRST_STEP = 1e-3;

function correct(
  { coefficients, errors, sizes }: Dense,
  point: Point,
  guesses: readonly Complex[],
): Sheets | undefined {
  const sheets: Sheets = { point, roots: [], deviations: [] };
  for (let z of guesses) {
    for (let round = 0; ; round++) {
      if (round === MAX_CORRECTIONS) return undefined;
      const { value, slope } = evaluate(coefficients, z);
      const error = evaluateSizes(errors, z);
      z = sub(z, div(value, slope));
      if (!(abs(value) <= CONVERGED * error + 4 * EPSILON * evaluateSizes(sizes, z))) continue;
      sheets.roots.push(z);
      sheets.deviations.push(error / abs(slope));
      break;
    }
  }
  return sheets;
}

const squared = (re: number, im: number): number => re * re + im * im;

/** The least distance between two roots, in units of the larger of their deviations. */
function separation({ roots, deviations }: Sheets): number {
  let least = Infinity;
  for (let i = 0; i < roots.length; i++) {
    for (let j = 0; j < i; j++) {
      const gap = squared(roots[i][0] - roots[j][0], roots[i][1] - roots[j][1]);
      least = Math.min(least, gap / Math.max(deviations[i], deviations[j]) ** 2);
    }
  }
  return Math.sqrt(least);
}

function keepOrder(before: readonly Complex[], after: readonly Complex[]): boolean {
  for (let i = 0; i < before.length; i++) {
    for (let j = 0; j < i; j++) {
      const re = before[i][0] - before[j][0];
      const im = before[i][1] - before[j][1];
      const change = squared(after[i][0] - after[j][0] - re, after[i][1] - after[j][1] - im);
      if (!(change <= MAX_TURN ** 2 * squared(re, im))) return false;
    }
  }
  return true;
}

/** The sheets at `to`, in the order of `from`; undefined if they come too close on the way. */
function follow(family: Family, from: Sheets, to: Point): Sheets | undefined {
  const way = to.map((end, j) => sub(end, from.point[j]));
  const [outward, around] = [way.map(([re]) => re), way.map(([, im]) => im)];
  const speed = family.terms.reduce(
    (most, { exponents: e }) => Math.max(most, Math.hypot(dot(e, outward), dot(e, around))),
    0,
  );
  const longest = Math.min(1, MAX_PHASE / speed);
  let [sheets, done, step] = [from, 0, FIRST_STEP * longest];
  let velocities = from.roots.map((): Complex => [0, 0]);
  for (let count = 0; done < 1; count++) {
    if (step < SHORTEST_STEP * longest || count > MAX_STEPS) return undefined;
    const reached = Math.min(1, done + step);
    const point = from.point.map((start, j) => add(start, scale(way[j], reached)));
    const guesses = sheets.roots.map((z, i) => add(z, scale(velocities[i], reached - done)));
    const next = correct(imageAt(family, point), point, guesses);
    if (!next || !keepOrder(sheets.roots, next.roots) || !keepOrder(guesses, next.roots)) {
      step /= 2;
      continue;
    }
    if (!(separation(next) > APART)) return undefined;
    velocities = next.roots.map((z, i) => scale(sub(z, sheets.roots[i]), 1 / (reached - done)));
    [sheets, done, step] = [next, reached, done === 0 ? longest / 4 : Math.min(longest, 1.4 * step)];
  }
  return sheets;
}

/** Ways around an obstacle that are tried before a point is given up. */
const DETOURS = 3;

/** The sheets at `to`, by the straight way or by one that bends off it, and off the torus. */
export function travel(family: Family, { pivot }: Curve, from: Sheets, to: Point, random: Random): Sheets | undefined {
  let sheets = follow(family, from, to);
  const length = Math.hypot(...to.map((end, j) => distance(end, from.point[j])));
  for (let detour = 0; !sheets && detour < DETOURS; detour++) {
    const bend = (j: number): Complex => scale(random.phase(), j === pivot ? 0 : Math.min(length, 1) / 2);
    const halfway = follow(
      family,
      from,
      to.map((end, j) => add(mean([end, from.point[j]]), bend(j))),
    );
    sheets = halfway && follow(family, halfway, to);
  }
  return sheets;
}

/** Every loop starts and ends at the base, so it is worth choosing from this many points. */
const BASE_CANDIDATES = 12;

/** The sheets over a point of the torus where they are far apart, if there is one. */
export function baseSheets(family: Family, curve: Curve, random: Random): Sheets | undefined {
  const candidates = Array.from({ length: BASE_CANDIDATES }, () => {
    const point = torusPoint(curve, random);
    const image = imageAt(family, point);
    return correct(image, point, allRoots(image.coefficients));
  });
  const apart = candidates.filter((sheets): sheets is Sheets => sheets !== undefined && separation(sheets) > APART);
  return apart.sort((a, b) => separation(b) - separation(a))[0];
}

/** The exchanges of one random loop that strays `reach` from the torus; undefined if it could not be followed. */
export function loop(
  family: Family,
  { pivot }: Curve,
  base: Sheets,
  reach: number,
  random: Random,
): Link[] | undefined {
  const turns = base.point.map((_, j) => (j === pivot ? 0 : 2 * Math.PI * Math.round(1.5 * random.uniform() - 0.75)));
  const stop = (fraction: number, stray: number): Point =>
    base.point.map(([, angle], j): Complex => {
      if (j === pivot) return [0, 0];
      return [
        stray * reach * random.normal(),
        angle + fraction * turns[j] + stray * Math.PI * (2 * random.uniform() - 1),
      ];
    });
  let sheets: Sheets | undefined = base;
  for (const point of [stop(1 / 3, 1), stop(2 / 3, 1), stop(1, 0)]) sheets &&= follow(family, sheets, point);
  return sheets?.roots.map((z, i) => [i, nearestTo(base.roots, z)]);
}
