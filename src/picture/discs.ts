/**
 * Turns the points of a surface into oriented discs that cover it without holes: the surfels of Pfister, Zwicker, van
 * Baar and Gross (2000). A disc lies in the plane that fits its neighbours, and reaches the farthest corner of its
 * Voronoi cell there. It takes no equations, so it also serves projections and complex curves.
 */
import { along, type Triple, triple } from "./camera.ts";
import { Neighbours } from "./neighbours.ts";

/** Four numbers for each point: a unit normal and a radius. A radius of 0 leaves a dot, and `COVERED` nothing. */
export type Discs = Float32Array;
export const COVERED = -1;

/** Of the points in a cube of this side only one gets a disc. It is about two CSS pixels, in a scene of radius 1. */
export const CELL = 1 / 200;
/** A cell's Voronoi neighbours number six on average, and are seldom beyond the nearest fourteen. */
const NEIGHBOURS = 14;
/** A cell's corners are looked for in this many directions, and `OVERLAP` makes up for those in between. */
const DIRECTIONS = 12;
const OVERLAP = 1.25;
/** A larger disc would show a surface where too few points say so. */
const LARGEST_RADIUS = 0.09;
/** Neighbours that vary this little across their main direction, beside their variance along it, lie on a curve. */
const THREAD = 1e-3;
/** Neighbours with this share of their variance out of their plane lie on several sheets, or round a sharp bend. */
const THICK = 0.02;
/** Such a neighbourhood is cut to its nearest half, and its disc shrinks as much. */
const FEWEST = NEIGHBOURS / 2;

const COMPASS = Array.from({ length: DIRECTIONS }, (_, k) => [
  Math.cos((2 * Math.PI * k) / DIRECTIONS),
  Math.sin((2 * Math.PI * k) / DIRECTIONS),
]);

/** A whole number that differs between cubes of side `CELL`, for positions within a few radii of the scene. */
export function cellOf(positions: ArrayLike<number>, at: number): number {
  const index = (k: number): number => Math.floor(positions[at + k] / CELL) & 1023;
  return (index(0) << 20) | (index(1) << 10) | index(2);
}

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

/** The least-squares plane through the origin of the first `count` offsets. Undefined if they lie on a line. */
function planeOf(offsets: Float64Array, count: number): { normal: Triple; thickness: number } | undefined {
  let [xx, xy, xz, yy, yz, zz] = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < 3 * count; at += 3) {
    const x = offsets[at];
    const y = offsets[at + 1];
    const z = offsets[at + 2];
    xx += x * x;
    xy += x * y;
    xz += x * z;
    yy += y * y;
    yz += y * z;
    zz += z * z;
  }
  const [a, b, c]: Triple[] = [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ];
  // Inverse iteration: the adjugate's leading eigenvector is the direction of least variance.
  const adjugate = [cross(b, c), cross(c, a), cross(a, b)];
  const variance = xx + yy + zz;
  if (!(adjugate[0][0] + adjugate[1][1] + adjugate[2][2] > THREAD * variance ** 2)) return undefined;
  const step = (v: Triple): Triple => unit(triple((k) => along(adjugate[k], v)));
  const normal = step(step(longest(adjugate)));
  return { normal, thickness: along(normal, [along(a, normal), along(b, normal), along(c, normal)]) / variance };
}

/** How far the Voronoi cell of the origin reaches in a plane, up to the distance of the last of `count` neighbours. */
function cellRadius(offsets: Float64Array, count: number, normal: Triple): number {
  const u = unit(longest([cross(normal, [1, 0, 0]), cross(normal, [0, 1, 0])]));
  const v = cross(normal, u);
  const reach = COMPASS.map(() => Math.hypot(...offsets.subarray(3 * count - 3, 3 * count)));
  for (let at = 0; at < 3 * count; at += 3) {
    const s = along(u, offsets, at);
    const t = along(v, offsets, at);
    const half = (offsets[at] ** 2 + offsets[at + 1] ** 2 + offsets[at + 2] ** 2) / 2;
    for (let k = 0; k < DIRECTIONS; k++) {
      const ahead = s * COMPASS[k][0] + t * COMPASS[k][1];
      if (ahead * reach[k] > half) reach[k] = half / ahead;
    }
  }
  return Math.max(...reach);
}

/** `positions` has three numbers for each point of the scene, and `places` lists those that lie on surfaces. */
export function discsOf(positions: Float32Array, places: ArrayLike<number>): Discs {
  const discs = new Float32Array((positions.length / 3) * 4);
  const cells = new Map<number, number>();
  for (let i = 0; i < places.length; i++) {
    const cell = cellOf(positions, 3 * places[i]);
    if (cells.has(cell)) discs[4 * places[i] + 3] = COVERED;
    else cells.set(cell, places[i]);
  }
  if (cells.size <= NEIGHBOURS) return discs;
  const tree = new Neighbours(positions, 3, [...cells.values()]);
  const offsets = new Float64Array(3 * NEIGHBOURS);
  for (const place of cells.values()) {
    const point = positions.subarray(3 * place, 3 * place + 3);
    const near = tree.nearest(point, NEIGHBOURS + 1);
    for (let at = 0; at < offsets.length; at++) {
      offsets[at] = positions[3 * near[1 + Math.floor(at / 3)] + (at % 3)] - point[at % 3];
    }
    let [count, plane] = [NEIGHBOURS, planeOf(offsets, NEIGHBOURS)];
    if (plane && plane.thickness > THICK) [count, plane] = [FEWEST, planeOf(offsets, FEWEST)];
    if (!plane) continue;
    const radius = OVERLAP * cellRadius(offsets, count, plane.normal);
    if (radius <= LARGEST_RADIUS) discs.set([...plane.normal, radius], 4 * place);
  }
  return discs;
}
