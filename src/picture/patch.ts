/** The piece of surface that fits a point's neighbours. They are given as offsets from the point, three numbers each. */
import { along, type Triple, triple } from "./camera.ts";

/** A plane through the origin, with two unit vectors in it. */
export interface Plane {
  normal: Triple;
  u: Triple;
  v: Triple;
}

/** The height over a plane at `s u + t v`, as coefficients of s, t, s², st and t². */
export type Height = readonly number[];
export const LEVEL: Height = [0, 0, 0, 0, 0];

/** Neighbours that vary this little across their main direction, beside their variance along it, lie on a curve. */
const THREAD = 0.02;
/** Draws a coefficient that the neighbours leave undecided towards zero. */
const RIDGE = 1e-4;
/** A neighbour is on a sheet if it is seen at an angle to the sheet's plane whose sine is below this. */
const OFF_SHEET = 0.2;
/** Planes are tried through each pair of this many nearest neighbours, of which about half are on the point's sheet. */
const SPANNERS = 7;

const cross = (a: Triple, b: Triple): Triple => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

function unit(a: Triple): Triple {
  const length = Math.sqrt(along(a, a));
  return [a[0] / length, a[1] / length, a[2] / length];
}

const longest = (rows: readonly Triple[]): Triple => rows.reduce((a, b) => (along(a, a) >= along(b, b) ? a : b));

/** The least-squares plane. Undefined if the offsets lie on a line. */
export function planeOf(offsets: Float64Array): Plane | undefined {
  const moment = (j: number, k: number): number => {
    let sum = 0;
    for (let at = 0; at < offsets.length; at += 3) sum += offsets[at + j] * offsets[at + k];
    return sum;
  };
  const [a, b, c] = [0, 1, 2].map((j) => triple((k) => moment(j, k)));
  // Inverse iteration: the adjugate's leading eigenvector is the direction of least variance.
  const adjugate = [cross(b, c), cross(c, a), cross(a, b)];
  if (!(adjugate[0][0] + adjugate[1][1] + adjugate[2][2] > THREAD * (a[0] + b[1] + c[2]) ** 2)) return undefined;
  const step = (v: Triple): Triple => unit(triple((k) => along(adjugate[k], v)));
  const normal = step(step(longest(adjugate)));
  const u = unit(longest([cross(normal, [1, 0, 0]), cross(normal, [0, 1, 0])]));
  return { normal, u, v: cross(normal, u) };
}

/** Where sheets cross, the neighbours on the point's own: those of the plane that most agree with, as in RANSAC. */
export function ownSheet(offsets: Float64Array): Float64Array {
  const points = Array.from({ length: offsets.length / 3 }, (_, i) => triple((k) => offsets[3 * i + k]));
  const directions = points.map(unit);
  const support = (normal: Triple, direction: Triple): number => 1 - (along(normal, direction) / OFF_SHEET) ** 2;
  let [best, most]: [Triple, number] = [[0, 0, 1], 0];
  for (let i = 1; i < Math.min(SPANNERS, points.length); i++) {
    for (let j = 0; j < i; j++) {
      const normal = unit(cross(directions[i], directions[j]));
      const total = directions.reduce((sum, direction) => sum + Math.max(0, support(normal, direction)), 0);
      if (total > most) [best, most] = [normal, total];
    }
  }
  return Float64Array.from(points.filter((_, i) => support(best, directions[i]) > 0).flat());
}

/**
 * The least-squares quadric over `plane`, and the root mean square of its misfit as a share of `reach`.
 * `rises` can stand in for the heights of the offsets.
 */
export function heightOf(
  offsets: Float64Array,
  plane: Plane,
  reach: number,
  rises?: readonly number[],
): { height: Height; misfit: number } {
  // The Gram matrix of the five terms and the heights. Elimination leaves the squared misfit in its last entry.
  const gram = new Float64Array(36);
  for (let at = 0; at < offsets.length; at += 3) {
    const s = along(plane.u, offsets, at) / reach;
    const t = along(plane.v, offsets, at) / reach;
    const row = [s, t, s * s, s * t, t * t, (rises?.[at / 3] ?? along(plane.normal, offsets, at)) / reach];
    for (let i = 0; i < 6; i++) for (let j = 0; j < 6; j++) gram[6 * i + j] += row[i] * row[j];
  }
  for (let k = 0; k < 5; k++) gram[7 * k] += RIDGE;
  for (let k = 0; k < 5; k++) {
    for (let i = 0; i < 6; i++) {
      const factor = i === k ? 0 : gram[6 * i + k] / gram[7 * k];
      for (let j = k; j < 6; j++) gram[6 * i + j] -= factor * gram[6 * k + j];
    }
  }
  const height = LEVEL.map((_, k) => gram[6 * k + 5] / gram[7 * k] / (k < 2 ? 1 : reach));
  return { height, misfit: Math.sqrt(Math.abs(gram[35]) / (offsets.length / 3)) };
}

/** The offset of the patch's point over `s u + t v`, and its unit normal there. */
export function patchAt({ normal, u, v }: Plane, h: Height, s: number, t: number): [offset: Triple, normal: Triple] {
  const rise = h[0] * s + h[1] * t + h[2] * s * s + h[3] * s * t + h[4] * t * t;
  const slopeS = h[0] + 2 * h[2] * s + h[3] * t;
  const slopeT = h[1] + h[3] * s + 2 * h[4] * t;
  return [
    triple((k) => s * u[k] + t * v[k] + rise * normal[k]),
    unit(triple((k) => normal[k] - slopeS * u[k] - slopeT * v[k])),
  ];
}
