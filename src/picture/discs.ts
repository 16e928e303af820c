/**
 * Turns the points of a surface into oriented discs that cover it without holes: the surfels of Pfister, Zwicker, van
 * Baar and Gross (2000). Each point covers its Voronoi cell on the quadric that fits its neighbours, with several discs
 * if the cell is large, as in Alexa and others, "Point Set Surfaces" (2001). It takes no equations, so it also serves
 * projections and complex curves.
 */
import { bitsAt } from "../core/random.ts";
import { along, type Bounds, holds, triple } from "./camera.ts";
import { Neighbours } from "./neighbours.ts";
import { type Height, heightOf, LEVEL, ownSheet, type Plane, patchAt, planeOf } from "./patch.ts";

export interface SurfacePoints {
  /** `width` numbers for each: its position in the scene, then any that tell apart what the projection brings together. */
  x: Float32Array;
  width: number;
  /** The place of each in its cloud. */
  places: Uint32Array;
  /** The box round them, at which the discs will be cut off. */
  extent: Bounds;
}

export interface Discs {
  /** For each disc, the point whose colour it takes. */
  parents: Uint32Array;
  /** Three numbers for each disc. */
  positions: Float32Array;
  /** Four numbers for each disc: a unit normal and a radius. */
  shapes: Float32Array;
  /** The points that need no dot any more. */
  covered: Uint32Array;
  extent: Bounds;
}

/** Of the points in a cube of this side only one gets discs. It is about two CSS pixels, in a scene of radius 1. */
const CELL = 1 / 200;
/** A cell's Voronoi neighbours number six on average, and are seldom beyond the nearest sixteen. */
const NEIGHBOURS = 16;
/** A quadric has five coefficients, so fewer neighbours than this cannot show that it fits. */
const FEWEST = 8;
/** Of twice `NEIGHBOURS`, each of two crossing sheets has about half. Fewer than this can be coplanar by chance. */
const FEWEST_ON_SHEET = 13;
/** A cell's corners are looked for in this many directions, and `OVERLAP` makes up for those in between. */
const DIRECTIONS = 12;
const OVERLAP = 1.25;
/** A neighbour is ahead if the cosine of its bearing is above this. Among sixteen, one fails to be 1 time in 200. */
const AHEAD = 0.64;
/** No point farther than this is a neighbour. A point with few nearer ones stays a dot: too few points say that there is a surface. */
const WIDEST_GAP = 0.2;
/** Neighbours that miss their quadric by this share of their distance lie on several sheets, or round a sharp bend. */
const MOST_MISFIT = 0.03;
/** A hidden coordinate may be steep, and so misses by more. On a bridge it misses by about its whole range. */
const MOST_HIDDEN_MISFIT = 0.1;
/** A larger cell is tiled with discs of this radius, which are flat to a pixel on all but the sharpest bends. */
const TILE = 0.012;
const EDGE_TILE = 0.004;

const COMPASS = Array.from({ length: DIRECTIONS }, (_, k) => [
  Math.cos((2 * Math.PI * k) / DIRECTIONS),
  Math.sin((2 * Math.PI * k) / DIRECTIONS),
]);

/** A whole number that differs between cubes of side `CELL`, for positions within a few radii of the scene. */
export function cellOf(positions: ArrayLike<number>, at: number): number {
  const index = (k: number): number => Math.floor(positions[at + k] / CELL) & 1023;
  return (index(0) << 20) | (index(1) << 10) | index(2);
}

function reachOf(offsets: Float64Array): number {
  let square = 0;
  for (let at = 0; at < offsets.length; at += 3) {
    square = Math.max(square, offsets[at] ** 2 + offsets[at + 1] ** 2 + offsets[at + 2] ** 2);
  }
  return Math.sqrt(square);
}

/** How far the origin's Voronoi cell goes in each direction. It is 0 where no neighbour lies ahead: the set ends there. */
function cellRadii(offsets: Float64Array, { u, v }: Plane): number[] {
  const radii = COMPASS.map(() => Number.POSITIVE_INFINITY);
  const goesOn = COMPASS.map(() => false);
  for (let at = 0; at < offsets.length; at += 3) {
    const s = along(u, offsets, at);
    const t = along(v, offsets, at);
    const distance = Math.sqrt(offsets[at] ** 2 + offsets[at + 1] ** 2 + offsets[at + 2] ** 2);
    for (let k = 0; k < DIRECTIONS; k++) {
      const cosine = (s * COMPASS[k][0] + t * COMPASS[k][1]) / distance;
      if (cosine > 0) radii[k] = Math.min(radii[k], distance / 2 / cosine);
      goesOn[k] ||= cosine > AHEAD;
    }
  }
  return radii.map((radius, k) => (goesOn[k] ? radius : 0));
}

interface Patch {
  plane: Plane;
  height: Height;
  radii: number[];
  /** The distance of the farthest neighbour. */
  reach: number;
}

function patchOf(offsets: Float64Array, fewest = FEWEST): Patch | undefined {
  const plane = offsets.length >= 3 * fewest ? planeOf(offsets) : undefined;
  if (!plane) return undefined;
  const { height, misfit } = heightOf(offsets, plane, reachOf(offsets));
  // A quadric that rises more than it runs passes through its neighbours by chance.
  const isTame = height.every((part, k) => Math.abs(part) * (k < 2 ? 1 : reachOf(offsets)) <= 1);
  return isTame && misfit <= MOST_MISFIT
    ? { plane, height, radii: cellRadii(offsets, plane), reach: reachOf(offsets) }
    : undefined;
}

/** Where no quadric fits, as at the tip of a cone: a small disc in the plane of the nearest neighbours. */
function chipOf(offsets: Float64Array): Patch | undefined {
  const plane = offsets.length >= 3 * FEWEST && reachOf(offsets) <= WIDEST_GAP / 2 ? planeOf(offsets) : undefined;
  return (
    plane && {
      plane,
      height: LEVEL,
      reach: 0,
      radii: cellRadii(offsets, plane).map((radius) => Math.min(radius, CELL)),
    }
  );
}

/** The middles, in the plane, of discs of radius `tile` that cover a cell: rings round its point. */
function tilesOf(radii: readonly number[], tile: number): number[][] {
  const tiles = [[0, 0]];
  for (let ring = 1; (ring - 0.5) * tile < Math.max(...radii); ring++) {
    for (let k = 0; k < 6 * ring; k++) {
      const [turn, distance] = [k / (6 * ring), ring * tile];
      const beside = [Math.floor, Math.ceil].map((round) => radii[round(turn * DIRECTIONS) % DIRECTIONS]);
      if (distance - tile / 2 > Math.max(...beside)) continue;
      tiles.push([distance * Math.cos(2 * Math.PI * turn), distance * Math.sin(2 * Math.PI * turn)]);
    }
  }
  return tiles;
}

/** `near` gives the offsets of so many nearest neighbours. */
function bestPatch(near: (count: number) => Float64Array): Patch | undefined {
  const offsets = near(NEIGHBOURS);
  const usual = patchOf(offsets);
  if (usual && !usual.radii.includes(0)) return usual;
  // The set may go on beyond a gap, or the neighbours may be of two sheets.
  const wider = near(2 * NEIGHBOURS);
  if (usual) return patchOf(wider) ?? usual;
  const nearest = offsets.subarray(0, 3 * FEWEST);
  return patchOf(ownSheet(wider), FEWEST_ON_SHEET) ?? patchOf(nearest) ?? chipOf(nearest);
}

/**
 * A projection can shrink surfaces to curves, or bring several side by side, and a quadric would then bridge them. So a
 * patch counts only if every hidden coordinate is a smooth function on it too. `hidden` has their offsets.
 */
function projectedPatch(offsets: Float64Array, hidden: readonly number[][]): Patch | undefined {
  const patch = patchOf(offsets, NEIGHBOURS);
  if (!patch) return undefined;
  const isSmooth = (rises: number[]): boolean =>
    heightOf(offsets, patch.plane, patch.reach, rises).misfit <= MOST_HIDDEN_MISFIT;
  return hidden.every(isSmooth) ? patch : undefined;
}

/** A set that ends at the box round it was cut off there, and its cells go right up to the cut. */
function radiiWithin({ plane, radii, reach }: Patch, point: Float32Array, extent: Bounds): number[] {
  const openings = radii.filter((radius, k) => radius === 0 && radii[(k + 1) % DIRECTIONS] > 0).length;
  return radii.map((radius, k) => {
    if (radius > 0 || openings !== 1) return radius;
    const end = triple((j) => point[j] + (reach / 2) * (COMPASS[k][0] * plane.u[j] + COMPASS[k][1] * plane.v[j]));
    return holds(extent, end) ? 0 : reach / 2;
  });
}

/** Like `cellOf`, but it also tells apart points that only the projection brings together, on a coarser grid. */
function keyOf(x: Float32Array, width: number, i: number): number {
  let key = cellOf(x, width * i);
  for (let k = 3; k < width; k++) key = bitsAt(key, Math.floor(x[width * i + k] / (2 * TILE)));
  return key;
}

export function discsOf({ x, width, places, extent }: SurfacePoints): Discs {
  const cells = new Map<number, number>();
  for (let i = 0; i < places.length; i++) {
    const cell = keyOf(x, width, i);
    if (!cells.has(cell)) cells.set(cell, i);
  }
  const tree = new Neighbours(x, width, [...cells.values()]);
  const offsetsOf = (point: Float32Array, near: readonly number[]): Float64Array => {
    const offsets = new Float64Array(3 * near.length);
    for (let at = 0; at < offsets.length; at++) {
      offsets[at] = x[width * near[Math.floor(at / 3)] + (at % 3)] - point[at % 3];
    }
    return offsets;
  };
  const patchAround = (point: Float32Array): Patch | undefined => {
    const nearest = (count: number): number[] => tree.nearest(point, count + 1, WIDEST_GAP).slice(1);
    if (width === 3) return bestPatch((count) => offsetsOf(point, nearest(count)));
    const among = (near: number[]): Patch | undefined => {
      const hidden = Array.from(point.subarray(3), (own, k) => near.map((i) => x[width * i + 3 + k] - own));
      return projectedPatch(offsetsOf(point, near), hidden);
    };
    const usual = among(nearest(NEIGHBOURS));
    return usual && !usual.radii.includes(0) ? usual : (among(nearest(2 * NEIGHBOURS)) ?? usual);
  };
  const [parents, centres, shapes]: number[][] = [[], [], []];
  const fitted = new Set<number>();
  for (const [cell, i] of cells.size > NEIGHBOURS ? cells : []) {
    const point = x.subarray(width * i, width * (i + 1));
    const patch = patchAround(point);
    if (!patch) continue;
    fitted.add(cell);
    const radii = radiiWithin(patch, point, extent);
    const radius = Math.max(CELL / 2, OVERLAP * Math.max(...radii));
    // Fine tiles keep the edge of a set sharp.
    const tile = radii.includes(0) ? EDGE_TILE : TILE;
    for (const [s, t] of radius > tile ? tilesOf(radii, tile) : [[0, 0]]) {
      const [offset, normal] = patchAt(patch.plane, patch.height, s, t);
      parents.push(places[i]);
      centres.push(point[0] + offset[0], point[1] + offset[1], point[2] + offset[2]);
      shapes.push(normal[0], normal[1], normal[2], Math.min(radius, tile));
    }
  }
  // Where most of a projection is no surface, the patches that did fit are more likely chance.
  if (width > 3 && fitted.size < cells.size / 2) return discsOf({ x, width, places: new Uint32Array(), extent });
  return {
    parents: Uint32Array.from(parents),
    positions: Float32Array.from(centres),
    shapes: Float32Array.from(shapes),
    covered: places.filter((_, i) => fitted.has(keyOf(x, width, i))),
    extent,
  };
}
