/** Sets whose uniform distribution is known in closed form or by quadrature, and a test against it. */
import { readFileSync } from "node:fs";
import type { SampleResult } from "../../src/index.ts";

const fixture = (path: string) => readFileSync(new URL(`../fixtures/${path}`, import.meta.url), "utf8");

const { PI, sin, cos, atan2, hypot, acos } = Math;

export const turn = (y: number, x: number) => atan2(y, x) / (2 * PI) + 0.5;

/** The distribution function and the total of a density on an interval, by the midpoint rule. */
export function integrated(density: (at: number) => number, low: number, high: number, steps = 2000) {
  const width = (high - low) / steps;
  const sums = [0];
  for (let k = 0; k < steps; k++) sums.push(sums[k] + width * density(low + (k + 0.5) * width));
  const share = (value: number) => {
    const place = Math.min(steps - 1e-9, Math.max(0, (value - low) / width));
    const k = Math.floor(place);
    return (sums[k] + (place - k) * (sums[k + 1] - sums[k])) / sums[steps];
  };
  return { share, total: sums[steps] };
}

/** The area of 2x² + 3y² + z² = 1 at height z, for each unit of height. */
const ring = (z: number) =>
  integrated((t) => Math.sqrt((1 - z * z) * (cos(t) ** 2 / 3 + sin(t) ** 2 / 2) + (z * z) / 6), 0, 2 * PI, 64).total;
const ellipsoid = integrated(ring, -1, 1);

const determinant = ([a, b, c, d, e, f, g, h, i]: number[]) =>
  a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);

function rotationShare(q: number[]) {
  const angle = acos(Math.max(-1, Math.min(1, (determinant(q) * (q[0] + q[4] + q[8]) - 1) / 2)));
  return (angle - sin(angle)) / PI;
}

/** Each of `shares` takes a uniform point of the set to a uniform number between 0 and 1. */
export const LAWS: Record<string, { system: string; volume: number; shares: ((x: number[]) => number)[] }> = {
  torus: {
    system: fixture("systems/torus.txt"),
    volume: 8 * PI ** 2,
    shares: [([x, y, z]) => turn(z, hypot(x, y) - 2) + z / (4 * PI), ([x, y]) => turn(y, x)],
  },
  "orthogonal-3": {
    system: fixture("systems/orthogonal-3.txt"),
    volume: 32 * Math.SQRT2 * PI ** 2,
    shares: [rotationShare, (q) => (q[4] + 1) / 4 + (determinant(q) > 0 ? 0.5 : 0)],
  },
  "two spheres": {
    system: "(x^2 + y^2 + z^2 - 1)*((x - 5)^2 + y^2 + z^2 - 9)",
    volume: 40 * PI,
    shares: [([x, , z]) => (x < 1.5 ? (z + 1) / 20 : 0.1 + (0.9 * (z + 3)) / 6)],
  },
  "rounded ellipsoid": {
    system: fixture("paper/rounded-sphere.txt"),
    volume: ellipsoid.total,
    shares: [([, , z]) => ellipsoid.share(z)],
  },
};

export function pointsIn({ x, count, variables: { length } }: SampleResult) {
  return Array.from({ length: count }, (_, i) => [...x.subarray(i * length, (i + 1) * length)]);
}

/** Kolmogorov's statistic √n·D against the uniform law. Independent numbers exceed 1.95 once in a thousand times. */
export function kolmogorov(values: number[]) {
  const sorted = Float64Array.from(values).sort();
  const n = sorted.length;
  return Math.sqrt(n) * sorted.reduce((most, value, k) => Math.max(most, value - k / n, (k + 1) / n - value), 0);
}
