/**
 * Draws splats with no graphics card. A first pass finds the nearest depth at each sample, and a second blends the discs
 * that lie about there, as in Zwicker, Pfister, van Baar and Gross, "Surface Splatting" (2001).
 */
import { along, holds, project, type Triple, triple } from "./camera.ts";
import { type Colour, mix } from "./colouring.ts";
import type { Pixels } from "./pixels.ts";
import { colourAt, type Exposure, LEAST_FACING, LIFT, LIGHT, RIMMED, type Splats } from "./splats.ts";

/** Samples along each side of a pixel. */
const SAMPLES = 2;
/** Rows of pixels drawn at a time, which bounds the memory. */
const BAND = 64;
/** Discs are of one sheet if their depths differ by less than this share of a radius, measured along the normal. */
const SAME_SHEET = 0.4;

/** A splat in the space of the samples, with `z` towards the eye. */
interface Stamp {
  x: number;
  y: number;
  z: number;
  radius: number;
  /** With its second entry downwards. A dot has none. */
  normal?: Triple;
  rimmed: boolean;
  /** Whether the disc reaches beyond the box that it is trimmed to. */
  trimmed: boolean;
  colour: Colour;
}

/** The lighting of the app's `light.frag`: matt with a little gloss. */
function lit(colour: Colour, [x, y, z]: Triple): Colour {
  const diffuse = Math.max(0, along(LIGHT, [x, y, z]));
  const gloss = Math.max(0, (along(LIGHT, [x, y, z]) + z) / Math.sqrt(2 + 2 * LIGHT[2])) ** 24;
  return mix(mix(0, colour, Math.min(1, 0.34 + 0.18 * z + 0.56 * diffuse)), 0xffffff, 0.22 * gloss);
}

/** Far points fade into the ground. `depth` is towards the eye, in a scene of radius 1. */
export function hazy(colour: Colour, depth: number, ground: Colour): Colour {
  const far = Math.min(1, Math.max(0, (0.3 - depth) / 1.3));
  return mix(colour, ground, 0.4 * far * far * (3 - 2 * far));
}

export const rimOf = (colour: Colour): Colour => mix(colour, 0, 0.35);

function stampsOf(splats: Splats, exposure: Exposure, density: number, ground: Colour): Stamp[] {
  const { camera, bounds, solid, magnification } = exposure;
  const { positions, looks, shapes, trim = bounds } = splats;
  const stamps: Stamp[] = [];
  for (let i = 0; i < splats.count; i++) {
    const [diameter, radius] = [looks[4 * i + 3] / 10, shapes?.[4 * i + 3] ?? 0];
    if (diameter === 0 || !holds(bounds, positions, 3 * i)) continue;
    const { x, y, z } = project(camera, positions, 3 * i);
    const stamp: Stamp = {
      x: x * density,
      y: y * density,
      z: (z + (radius > 0 ? 0 : LIFT * diameter * magnification)) * density,
      radius: (radius * camera.scale || (diameter * magnification) / 2) * density,
      normal: undefined,
      rimmed: diameter > RIMMED,
      trimmed: false,
      colour: colourAt(splats, i),
    };
    if (shapes) {
      const seen = [camera.right, camera.up, camera.towards].map((direction) => along(direction, shapes, 4 * i));
      const normal = triple((k) => (seen[2] < 0 ? -seen[k] : seen[k]));
      stamp.normal = [normal[0], -normal[1], Math.max(LEAST_FACING, normal[2])];
      stamp.trimmed = [-radius, radius].some((step) => {
        const corner = triple((k) => positions[3 * i + k] + step);
        return !holds(trim, corner) || !holds(bounds, corner);
      });
      if (solid) stamp.colour = lit(stamp.colour, normal);
    }
    if (solid && !stamp.rimmed) stamp.colour = hazy(stamp.colour, z / camera.scale, ground);
    stamps.push(stamp);
  }
  return stamps;
}

/** Some rows of samples: the nearest depth at each, and the weighted sums of red, green, blue and 1. */
class Band {
  readonly #width: number;
  readonly #depths: Float32Array;
  readonly #sums: Float32Array;
  readonly #isKept: (x: number, y: number, z: number) => boolean;
  #top = 0;

  constructor(width: number, isKept: (x: number, y: number, z: number) => boolean) {
    this.#width = width * SAMPLES;
    this.#depths = new Float32Array(this.#width * BAND * SAMPLES);
    this.#sums = new Float32Array(4 * this.#depths.length);
    this.#isKept = isKept;
  }

  /** Draws the rows of pixels from `row` on. */
  draw(stamps: readonly Stamp[], pixels: Pixels, row: number): void {
    this.#top = row * SAMPLES;
    const near = stamps.filter(({ y, radius }) => y + radius > this.#top && y - radius < this.#top + BAND * SAMPLES);
    if (near.length === 0) return;
    this.#depths.fill(Number.NEGATIVE_INFINITY);
    this.#sums.fill(0);
    for (const blending of [false, true]) for (const stamp of near) this.#stamp(stamp, blending);
    for (let y = 0; y < BAND; y++) for (let x = 0; x < pixels.width; x++) this.#resolve(pixels, x, y, row);
  }

  #stamp({ x, y, z, radius, normal, rimmed, trimmed, colour }: Stamp, blending: boolean): void {
    const [depths, sums, width, top] = [this.#depths, this.#sums, this.#width, this.#top];
    const [slopeX, slopeY] = normal ? [-normal[0] / normal[2], -normal[1] / normal[2]] : [0, 0];
    const slack = normal ? (SAME_SHEET * radius) / normal[2] : 0;
    const lastRow = Math.min(top + BAND * SAMPLES - 1, y + radius);
    const stretch = 1 + slopeX * slopeX;
    for (let row = Math.max(top, Math.floor(y - radius)); row <= lastRow; row++) {
      // The chord that this row cuts from the disc's ellipse.
      const dy = row + 0.5 - y;
      const middle = x - 0.5 - (slopeX * slopeY * dy) / stretch;
      const half = Math.sqrt(stretch * radius * radius - (stretch + slopeY * slopeY) * dy * dy) / stretch;
      const lastColumn = Math.min(width - 1, middle + half);
      for (let column = Math.max(0, Math.ceil(middle - half)); column <= lastColumn; column++) {
        const dx = column + 0.5 - x;
        const dz = slopeX * dx + slopeY * dy;
        const at = (row - top) * width + column;
        const depth = Math.fround(z + dz);
        if (depth + (blending ? slack : 0) < depths[at]) continue;
        if (trimmed && !this.#isKept(x + dx, y + dy, depth)) continue;
        if (!blending) {
          depths[at] = depth;
          continue;
        }
        const inside = 1 - (dx * dx + dy * dy + dz * dz) / (radius * radius);
        // A dot in front outweighs the discs just behind it.
        const weight = normal ? inside * inside + 1e-6 : 1e3;
        const shown = rimmed && inside < 0.42 ? rimOf(colour) : colour;
        sums[4 * at] += weight * (shown >> 16);
        sums[4 * at + 1] += weight * ((shown >> 8) & 255);
        sums[4 * at + 2] += weight * (shown & 255);
        sums[4 * at + 3] += weight;
      }
    }
  }

  #resolve(pixels: Pixels, x: number, y: number, row: number): void {
    const sums = this.#sums;
    let red = 0;
    let green = 0;
    let blue = 0;
    let covered = 0;
    for (let sample = 0; sample < SAMPLES * SAMPLES; sample++) {
      const at = 4 * ((y * SAMPLES + Math.floor(sample / SAMPLES)) * this.#width + x * SAMPLES + (sample % SAMPLES));
      if (sums[at + 3] === 0) continue;
      red += sums[at] / sums[at + 3];
      green += sums[at + 1] / sums[at + 3];
      blue += sums[at + 2] / sums[at + 3];
      covered++;
    }
    if (covered === 0) return;
    const colour = (Math.round(red / covered) << 16) | (Math.round(green / covered) << 8) | Math.round(blue / covered);
    pixels.cover(x, row + y, colour, covered / SAMPLES ** 2);
  }
}

/** Only the first of the sets may be discs. */
export function rasterise(sets: readonly Splats[], exposure: Exposure, pixels: Pixels, ground: Colour): void {
  const { camera, bounds } = exposure;
  const { right, up, towards, origin, scale } = camera;
  const density = pixels.density * SAMPLES;
  const stamps = sets.flatMap((splats) => stampsOf(splats, exposure, density, ground));
  const position = [0, 0, 0];
  const band = new Band(pixels.width, (x, y, z) => {
    for (let k = 0; k < 3; k++) {
      position[k] =
        (right[k] * (x / density - origin.x) + up[k] * (origin.y - y / density) + (towards[k] * z) / density) / scale;
    }
    return holds(bounds, position) && holds(sets[0].trim ?? bounds, position);
  });
  for (let row = 0; row < pixels.height; row += BAND) band.draw(stamps, pixels, row);
}
