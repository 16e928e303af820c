/**
 * Turns the points of a surface into oriented discs that cover it without holes: the surfels of Pfister, Zwicker, van
 * Baar and Gross (2000). Each point covers its Voronoi cell on the quadric that fits its neighbours, with several discs
 * if the cell is large, as in Alexa and others, "Point Set Surfaces" (2001). It takes no equations, so it also serves
 * projections and complex curves.
 */
import { along } from "./camera.ts";
import { Neighbours } from "./neighbours.ts";
import { type Height, heightOf, LEVEL, ownSheet, type Plane, patchAt, planeOf } from "./patch.ts";

export interface Discs {
  /** For each disc, the point whose colour it takes. */
  parents: Uint32Array;
  /** Three numbers for each disc. */
  positions: Float32Array;
  /** Four numbers for each disc: a unit normal and a radius. */
  shapes: Float32Array;
  /** The points that need no dot any more. */
  covered: Uint32Array;
}

/** Of the points in a cube of this side only one gets discs. It is about two CSS pixels, in a scene of radius 1. */
const CELL = 1 / 200;
/** A cell's Voronoi neighbours number six on average, and are seldom beyond the nearest sixteen. */
const NEIGHBOURS = 16;
/** A quadric has five coefficients, so fewer neighbours than this cannot show that it fits. */
const FEWEST = 8;
/** A cell's corners are looked for in this many directions, and `OVERLAP` makes up for those in between. */
const DIRECTIONS = 12;
const OVERLAP = 1.25;
/** A point whose neighbours are farther than this stays a dot: too few points say that there is a surface. */
const WIDEST_GAP = 0.2;
/** Neighbours that miss their quadric by this share of their distance lie on several sheets, or round a sharp bend. */
const MOST_MISFIT = 0.03;
/** A larger cell is tiled with discs of this radius, which are flat to a pixel on all but the sharpest bends. */
const TILE = 0.012;

const COMPASS = Array.from({ length: DIRECTIONS }, (_, k) => [
  Math.cos((2 * Math.PI * k) / DIRECTIONS),
  Math.sin((2 * Math.PI * k) / DIRECTIONS),
]);

/** A whole number that differs between cubes of side `CELL`, for positions within a few radii of the scene. */
export function cellOf(positions: ArrayLike<number>, at: number): number {
  const index = (k: number): number => Math.floor(positions[at + k] / CELL) & 1023;
  return (index(0) << 20) | (index(1) << 10) | index(2);
}

/** The distance of the last offset, which is the farthest. */
function reachOf(offsets: Float64Array): number {
  const at = offsets.length - 3;
  return Math.hypot(offsets[at], offsets[at + 1], offsets[at + 2]);
}

/** How far the origin's Voronoi cell goes in each direction. Where it is open, a neighbour may lie just out of reach. */
function cellRadii(offsets: Float64Array, { u, v }: Plane): number[] {
  const radii = COMPASS.map(() => Number.POSITIVE_INFINITY);
  for (let at = 0; at < offsets.length; at += 3) {
    const s = along(u, offsets, at);
    const t = along(v, offsets, at);
    const half = (offsets[at] ** 2 + offsets[at + 1] ** 2 + offsets[at + 2] ** 2) / 2;
    for (let k = 0; k < DIRECTIONS; k++) {
      const ahead = s * COMPASS[k][0] + t * COMPASS[k][1];
      if (ahead * radii[k] > half) radii[k] = half / ahead;
    }
  }
  const reach = reachOf(offsets);
  return radii.map((radius) => (radius < Number.POSITIVE_INFINITY ? Math.min(radius, reach) : reach / 2));
}

interface Patch {
  plane: Plane;
  height: Height;
  radii: number[];
}

function patchOf(offsets: Float64Array): Patch | undefined {
  const plane = offsets.length >= 3 * FEWEST && reachOf(offsets) <= WIDEST_GAP ? planeOf(offsets) : undefined;
  if (!plane) return undefined;
  const { height, misfit } = heightOf(offsets, plane, reachOf(offsets));
  return misfit <= MOST_MISFIT ? { plane, height, radii: cellRadii(offsets, plane) } : undefined;
}

/** Where no quadric fits, as at the tip of a cone: a small disc in the plane of the nearest neighbours. */
function chipOf(offsets: Float64Array): Patch | undefined {
  const plane = reachOf(offsets) <= WIDEST_GAP / 2 ? planeOf(offsets) : undefined;
  return plane && { plane, height: LEVEL, radii: cellRadii(offsets, plane).map((radius) => Math.min(radius, CELL)) };
}

/** The middles, in the plane, of discs of radius `TILE` that cover a cell: rings round its point. */
function tilesOf(radii: readonly number[]): number[][] {
  const tiles = [[0, 0]];
  for (let ring = 1; (ring - 0.5) * TILE < Math.max(...radii); ring++) {
    for (let k = 0; k < 6 * ring; k++) {
      const [turn, distance] = [k / (6 * ring), ring * TILE];
      const beside = [Math.floor, Math.ceil].map((round) => radii[round(turn * DIRECTIONS) % DIRECTIONS]);
      if (distance - TILE / 2 > Math.max(...beside)) continue;
      tiles.push([distance * Math.cos(2 * Math.PI * turn), distance * Math.sin(2 * Math.PI * turn)]);
    }
  }
  return tiles;
}

/** `positions` has three numbers for each point of the scene, and `places` lists those that lie on surfaces. */
export function discsOf(positions: Float32Array, places: Uint32Array): Discs {
  const cells = new Map<number, number>();
  for (const place of places) {
    const cell = cellOf(positions, 3 * place);
    if (!cells.has(cell)) cells.set(cell, place);
  }
  const tree = new Neighbours(positions, 3, [...cells.values()]);
  const offsetsOf = (point: Float32Array, count: number): Float64Array => {
    const near = tree.nearest(point, count + 1);
    const offsets = new Float64Array(3 * (near.length - 1));
    for (let at = 0; at < offsets.length; at++) {
      offsets[at] = positions[3 * near[1 + Math.floor(at / 3)] + (at % 3)] - point[at % 3];
    }
    return offsets;
  };
  const [parents, centres, shapes]: number[][] = [[], [], []];
  const fitted = new Set<number>();
  for (const [cell, place] of cells.size > NEIGHBOURS ? cells : []) {
    const point = positions.subarray(3 * place, 3 * place + 3);
    const offsets = offsetsOf(point, NEIGHBOURS);
    const nearest = offsets.subarray(0, 3 * FEWEST);
    const patch =
      patchOf(offsets) ?? patchOf(ownSheet(offsetsOf(point, 2 * NEIGHBOURS))) ?? patchOf(nearest) ?? chipOf(nearest);
    if (!patch) continue;
    fitted.add(cell);
    const radius = OVERLAP * Math.max(...patch.radii);
    for (const [s, t] of radius > TILE ? tilesOf(patch.radii) : [[0, 0]]) {
      const [offset, normal] = patchAt(patch.plane, patch.height, s, t);
      parents.push(place);
      centres.push(point[0] + offset[0], point[1] + offset[1], point[2] + offset[2]);
      shapes.push(normal[0], normal[1], normal[2], Math.min(radius, TILE));
    }
  }
  return {
    parents: Uint32Array.from(parents),
    positions: Float32Array.from(centres),
    shapes: Float32Array.from(shapes),
    covered: places.filter((place) => fitted.has(cellOf(positions, 3 * place))),
  };
}
