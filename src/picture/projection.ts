/** Takes points of any number of coordinates to the two or three of the picture. */
import { largestPart } from "../linalg/vector.ts";
import type { Cloud } from "./cloud.ts";

/** A direction in the space of the points, and its name. */
export interface Axis {
  name: string;
  direction: Float64Array;
}

const PRINCIPAL_NAMES = ["PC 1", "PC 2", "PC 3"];

/** Enough points to fix the leading directions to about a degree. */
const PRINCIPAL_POINTS = 3000;
/** The farthest points are left out, or a few on an unbounded branch would decide the directions. */
const PRINCIPAL_SHARE = 0.95;
/** Directions that have not separated by then have nearly equal variance, and either will do. */
const POWER_STEPS = 40;

export function dot(a: Float64Array, b: Float64Array, offset = 0): number {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += a[j] * b[offset + j];
  return sum;
}

function addMultiple(target: Float64Array, factor: number, source: Float64Array): void {
  for (let j = 0; j < target.length; j++) target[j] += factor * source[j];
}

/** The points less their mean, scaled to at most 1 so that their fourth powers neither overflow nor vanish. */
function centred(points: readonly Float64Array[]): Float64Array[] {
  const mean = new Float64Array(points[0]?.length ?? 0);
  for (const point of points) addMultiple(mean, 1 / points.length, point);
  const moved = points.map((point) => point.map((value, j) => value - mean[j]));
  const size = moved.reduce((most, point) => Math.max(most, largestPart(point)), 0) || 1;
  return moved.map((point) => point.map((value) => value / size));
}

/** The leading principal directions, by power iteration. One in which the points do not vary may be zero. */
function principalDirections(cloud: Cloud): Float64Array[] {
  const all = centred(cloud.spread(PRINCIPAL_POINTS).map((place) => cloud.point(place)));
  const bulk = centred(all.sort((a, b) => dot(a, a) - dot(b, b)).slice(0, Math.ceil(PRINCIPAL_SHARE * all.length)));
  const found: Float64Array[] = [];
  while (found.length < PRINCIPAL_NAMES.length) {
    let direction = Float64Array.from(cloud.slots, (_, j) => Math.sin((1 + j) * (1 + found.length)));
    for (let step = 0; step < POWER_STEPS; step++) {
      const next = new Float64Array(direction.length);
      for (const point of bulk) addMultiple(next, dot(point, direction), point);
      // Twice, since the first pass leaves rounding error that is large beside a direction of no variance.
      for (const earlier of [...found, ...found]) addMultiple(next, -dot(next, earlier), earlier);
      const length = Math.sqrt(dot(next, next)) || 1;
      direction = next.map((value) => value / length);
    }
    found.push(direction);
  }
  return found;
}

export function axisChoices({ slots }: Cloud): string[] {
  return slots.length > 3 ? [...PRINCIPAL_NAMES, ...slots] : [...slots];
}

/** The wanted axes if the cloud has them all. Otherwise the usual ones: its coordinates, or its principal axes. */
export function axisNames(cloud: Cloud, wanted: readonly string[], usual?: readonly string[]): readonly string[] {
  const { variables, slots, real } = cloud;
  if (wanted.length > 0 && wanted.every((name) => axisChoices(cloud).includes(name))) return wanted.slice(0, 3);
  if (usual) return usual;
  if (variables.length > 3) return PRINCIPAL_NAMES;
  if (real) return slots;
  return [...slots.filter((_, j) => j % 2 === 0), slots[1]].slice(0, 3);
}

export function axesOf(cloud: Cloud, names: readonly string[]): Axis[] {
  const principal = names.some((name) => PRINCIPAL_NAMES.includes(name)) ? principalDirections(cloud) : [];
  return names.map((name) => ({
    name,
    direction: principal[PRINCIPAL_NAMES.indexOf(name)] ?? Float64Array.from(cloud.slots, (slot) => +(slot === name)),
  }));
}
