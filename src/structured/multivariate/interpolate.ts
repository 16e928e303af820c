/**
 * Recovers divisors from their monic images in t, one variable after another (Zippel's scheme): a monomial is a
 * candidate only if its part in the earlier variables has shown up, so sparse divisors need few samples.
 */
import { abs, type Complex, deinterleave, interleave, scale } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { tabulate } from "../../linalg/matrix.ts";
import { qr, solveUpper } from "../../linalg/qr.ts";
import { norm } from "../../linalg/vector.ts";
import { constantTerm, extremeExponents, type Term } from "../../polynomial/polynomial.ts";
import { variablesIn } from "../measured.ts";
import { CLOSE_CALL } from "../verdict.ts";
import { type Curve, dot, type Family, monomialSize, type Point, torusPoint } from "./curve.ts";

/** The monic image of each divisor at one point, and the error of each of its coefficients. */
export type Sample = { coefficients: readonly Complex[]; errors: readonly number[] }[];

export interface Divisors {
  curve: Curve;
  /** For each divisor, a family that it divides and its own degree in t. */
  shapes: { family: Family; degree: number }[];
  /** A point of the torus at which sampling works. */
  base: Point;
  /** Undefined at a point where the images cannot be told apart. */
  sample(point: Point): Sample | undefined;
}

/** `refuted`: the images belong to no polynomials. `unclear`: they could not be sampled, or have too many terms. */
export type Failure = "refuted" | "unclear";

/** The monomials of one divisor that go with t^(degree − depth). */
interface Level {
  divisor: number;
  depth: number;
  terms: Term[];
}

/** One least-squares problem of this many unknowns takes about a second. */
const MAX_CANDIDATES = 600;

/** Random samples on the torus are well conditioned once there are half as many again as unknowns. */
const OVERSAMPLING = 1.5;
const SPARE_SAMPLES = 8;

/** Steps of this fraction of a turn cover a circle evenly, however few of them are taken. */
const GOLDEN_TURN = (Math.sqrt(5) - 1) / 2;

/** Sampling is given up when fewer than one point in this many works. */
const MAX_TRIES = 4;

/** A coefficient is noise unless it is this many times what the scatter of the samples explains. */
const SIGNIFICANCE = 4;

/** Tests whether exponents in the `known` variables can belong to a divisor: its polytope lies in the family's. */
function polytopeTest(
  { terms, degree }: Family,
  known: readonly number[],
): (exponents: number[], depth: number) => boolean {
  const measures = (exponents: readonly number[], depth: number): number[] => {
    const sum = known.reduce((total, j) => total + exponents[j], 0);
    return [sum, sum - depth, sum + depth];
  };
  const measured = terms.map(({ coefficient, exponents, power }) => ({
    coefficient,
    exponents: measures(exponents, degree - power),
  }));
  const [least, most] = [extremeExponents(measured, Math.min), extremeExponents(measured, Math.max)];
  return (exponents, depth) => measures(exponents, depth).every((value, k) => value >= least[k] && value <= most[k]);
}

/** The candidates of each level once the last of `known` may vary too. */
function widen({ shapes }: Divisors, levels: readonly Level[], known: readonly number[]): number[][][] {
  const j = known[known.length - 1];
  const limits = shapes.map(({ family }) => ({
    least: extremeExponents(family.terms, Math.min)[j],
    most: extremeExponents(family.terms, Math.max)[j],
    fits: polytopeTest(family, known),
  }));
  return levels.map(({ divisor, depth, terms }) => {
    const { least, most, fits } = limits[divisor];
    const range = Array.from({ length: most - least + 1 }, (_, k) => least + k);
    return terms
      .flatMap(({ exponents }) => range.map((e) => exponents.with(j, e)))
      .filter((wider) => fits(wider, depth));
  });
}

interface Sampled {
  angles: number[];
  sample: Sample;
}

/** The points in an order that keeps the way through them short, since a sampler may have to walk it. */
function tour(points: readonly Point[], from: Point): Point[] {
  const [rest, ordered] = [[...points], [from]];
  while (rest.length > 0) {
    const last = ordered[ordered.length - 1];
    const gaps = rest.map((point) => point.reduce((sum, [, angle], j) => sum + (angle - last[j][1]) ** 2, 0));
    ordered.push(...rest.splice(gaps.indexOf(Math.min(...gaps)), 1));
  }
  return ordered.slice(1);
}

/** Samples at points that differ from the base in the `known` variables. Any first few of them are well spread. */
function drawSamples(
  divisors: Divisors,
  known: readonly number[],
  count: number,
  random: Random,
): Sampled[] | undefined {
  const { curve, base } = divisors;
  const drawn: Sampled[] = [];
  let turn = random.uniform();
  // Random angles leave gaps on the circle, in which a polynomial of high degree could do anything.
  const nextPoint = (): Point => {
    turn = (turn + GOLDEN_TURN) % 1;
    const point = torusPoint(curve, random).map((free, j) => (known.includes(j) ? free : base[j]));
    return point.with(known[known.length - 1], [0, Math.PI * (2 * turn - 1)]);
  };
  for (let tries = 0; drawn.length < count; ) {
    const points = Array.from({ length: count - drawn.length }, nextPoint);
    const samples = new Map<Point, Sample>();
    for (const point of tour(points, base)) {
      if (++tries > MAX_TRIES * (drawn.length + samples.size + SPARE_SAMPLES)) return undefined;
      const sample = divisors.sample(point);
      if (sample) samples.set(point, sample);
    }
    for (const point of points) {
      const sample = samples.get(point);
      if (sample) drawn.push({ angles: point.map(([, angle]) => angle), sample });
    }
  }
  return drawn;
}

/** The significant terms of one level, or undefined if the candidates cannot explain the samples. */
function fitLevel(level: Level, candidates: number[][], drawn: readonly Sampled[], cutoff: number): Term[] | undefined {
  const rows = drawn
    .slice(0, Math.ceil(2 * OVERSAMPLING * candidates.length) + SPARE_SAMPLES)
    .map(({ angles, sample }) => {
      const { coefficients, errors } = sample[level.divisor];
      const power = coefficients.length - 1 - level.depth;
      return { angles, value: coefficients[power], weight: 1 / errors[power] };
    });
  const values = interleave(rows.map(({ value, weight }) => scale(value, weight)));
  const factored = qr(
    tabulate(rows.length, candidates.length, (i, k) => {
      const angle = dot(candidates[k], rows[i].angles);
      return scale([Math.cos(angle), Math.sin(angle)], rows[i].weight);
    }),
  );
  const rotated = factored.qAdjointTimes(values);
  const spare = rows.length - candidates.length;
  const scatter = norm(rotated.subarray(2 * candidates.length)) / Math.sqrt(spare);
  if (!(scatter <= CLOSE_CALL)) return undefined;
  const error = Math.sqrt(rows.length) / norm(Float64Array.from(rows, ({ weight }) => weight));
  const noise = error * Math.max(cutoff, cutoff > 0 ? (SIGNIFICANCE * scatter) / Math.sqrt(spare) : 0);
  const terms = deinterleave(solveUpper(factored.r, rotated)).map((coefficient, k) => ({
    coefficient,
    exponents: candidates[k],
  }));
  return terms.filter(({ coefficient }) => abs(coefficient) > noise);
}

/** A level's terms in the user's units, with the pivot's exponent that their weight implies. */
function completed({ curve, shapes }: Divisors, { divisor, depth, terms }: Level): Term[] {
  const { weights, units, pivot } = curve;
  const [least, most] = [Math.min, Math.max].map((pick) => extremeExponents(shapes[divisor].family.terms, pick)[pivot]);
  return terms.flatMap((term) => {
    const implied = (-depth - dot(term.exponents, weights)) / weights[pivot] + 0;
    if (!Number.isInteger(implied) || implied < least || implied > most) return [];
    const exponents = term.exponents.with(pivot, implied);
    return [{ coefficient: scale(term.coefficient, 1 / monomialSize(units, exponents)), exponents }];
  });
}

/**
 * Each divisor over its vertex, so with negative exponents and with 1 as its last term.
 * Terms below `cutoff` times the error of the samples are left out.
 */
export function interpolate(divisors: Divisors, cutoff: number, random: Random): Term[][] | Failure {
  const { curve, shapes } = divisors;
  const one = constantTerm([1, 0], curve.weights.length);
  const free = variablesIn(shapes.flatMap(({ family }) => family.terms)).filter((j) => j !== curve.pivot);
  const levels = shapes.flatMap(({ degree }, divisor) =>
    Array.from({ length: degree }, (_, k): Level => ({ divisor, depth: k + 1, terms: [one] })),
  );
  for (const stage of free.keys()) {
    const known = free.slice(0, stage + 1);
    const candidates = widen(divisors, levels, known);
    const most = Math.max(...candidates.map(({ length }) => length));
    const count = Math.ceil(OVERSAMPLING * most) + SPARE_SAMPLES;
    const drawn = most <= MAX_CANDIDATES ? drawSamples(divisors, known, count, random) : undefined;
    if (!drawn) return "unclear";
    for (const [k, level] of levels.entries()) {
      const terms = fitLevel(level, candidates[k], drawn, cutoff);
      if (!terms) return "refuted";
      level.terms = terms;
    }
  }
  return shapes.map((_, i) => [
    ...levels.filter(({ divisor }) => divisor === i).flatMap((level) => completed(divisors, level)),
    one,
  ]);
}
