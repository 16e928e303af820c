/** A scene's points as a sheet draws them: dots of a fixed size on the sheet, and discs that lie in a surface. */
import { Random } from "../core/random.ts";
import { type Bounds, type Camera, holds, type Triple, triple } from "./camera.ts";
import { withCapacity } from "./cloud.ts";
import type { Colour } from "./colouring.ts";
import type { Discs, SurfacePoints } from "./discs.ts";
import { place } from "./frame.ts";
import { dot } from "./projection.ts";
import type { Scene } from "./scene.ts";

export interface Splats {
  count: number;
  /** Three numbers for each, in the scene. */
  positions: Float32Array;
  /** Four bytes for each: red, green, blue, and the diameter of its dot in tenths of a CSS pixel, or 0 to hide it. */
  looks: Uint8Array;
  /** If they are discs, four numbers for each: a unit normal and a radius. */
  shapes?: Float32Array;
  /** Discs are cut off at this box round their points, so that a surface ends where its `box` does. */
  trim?: Bounds;
}

export interface Exposure {
  camera: Camera;
  /** Nothing outside is drawn. */
  bounds: Bounds;
  /** Whether to light the surfaces and let far points fade. */
  solid: boolean;
  /** Scales the diameters of the dots. */
  magnification: number;
}

/** In tenths of a CSS pixel, by real dimension: the thinner a set, the larger its dots. */
export const DIAMETERS = [105, 28, 26];
/** A dot with a diameter above this many CSS pixels is an isolated point, and gets a darker rim. */
export const RIMMED = 7;
/** A dot comes forward by this many diameters, so that a curve which lies in a surface shows. */
export const LIFT = 2;
/** A disc seen more nearly edge on than this is turned a little to the eye, so that it still covers some pixels. */
export const LEAST_FACING = 0.12;
/** The direction of the light: to the right, upwards and towards the eye. */
export const LIGHT: Triple = [-0.42, 0.57, 0.71];
/** About half a pixel, in a scene of radius 1. Without it, rounding would riddle a plane that is level with an axis. */
const TRIM_SLACK = 1e-3;
/** Random mixtures of all coordinates that go with a projected point. Five keep any surface from meeting itself. */
const MIXTURES = 5;

export const colourAt = ({ looks }: Splats, i: number): Colour =>
  (looks[4 * i] << 16) | (looks[4 * i + 1] << 8) | looks[4 * i + 2];

export function setLook({ looks }: Splats, i: number, colour: Colour, diameter: number): void {
  looks[4 * i] = colour >> 16;
  looks[4 * i + 1] = colour >> 8;
  looks[4 * i + 2] = colour;
  looks[4 * i + 3] = diameter;
}

/** The points of a scene's cloud, which may still be growing. */
export class CloudSplats implements Splats {
  readonly scene: Scene;
  count = 0;
  positions = new Float32Array();
  looks = new Uint8Array();
  /** The discs that stand for the points of surfaces, once they are set. */
  surface?: Splats & { discs: Discs };
  /** Whether any point lies on a surface or a larger set. */
  hasSurface = false;
  /** The last answer of `outside`, which is asked at every frame while a picture turns. */
  #outside = { asked: "", count: 0 };

  constructor(scene: Scene) {
    this.scene = scene;
    this.extend();
  }

  /** Adds the points that the cloud has gained. */
  extend(): void {
    const { cloud, frame, colouring, isHidden, isOnLine } = this.scene;
    this.positions = withCapacity(this.positions, 3 * cloud.count);
    this.looks = withCapacity(this.looks, 4 * cloud.count);
    place(cloud.x, frame, this.positions, this.count, cloud.count);
    for (let i = this.count; i < cloud.count; i++) {
      const freedom = cloud.freedom(i);
      const diameter = isHidden?.(i) || isOnLine?.(i) ? 0 : DIAMETERS[Math.min(freedom, DIAMETERS.length - 1)];
      setLook(this, i, colouring.colourOf(i), diameter);
      this.hasSurface ||= freedom > 1;
    }
    this.count = cloud.count;
  }

  isDrawn(i: number, bounds: Bounds): boolean {
    return !this.scene.isHidden?.(i) && holds(bounds, this.positions, 3 * i);
  }

  outside(bounds: Bounds): number {
    if (String([bounds.low, bounds.high, this.count]) === this.#outside.asked) return this.#outside.count;
    let count = 0;
    for (let i = 0; i < this.count; i++) if (!holds(bounds, this.positions, 3 * i)) count++;
    this.#outside = { asked: String([bounds.low, bounds.high, this.count]), count };
    return count;
  }

  /** The points that can be discs: those of surfaces, and of anything larger in a flat picture, in or near the frame. */
  #surfacePlaces(): Uint32Array {
    const { cloud, frame } = this.scene;
    const most = frame.length === 2 ? Number.POSITIVE_INFINITY : frame.length - 1;
    const reach = triple((k) => (frame.length === 3 ? frame[k].half : 2));
    const near = { low: triple((k) => -reach[k]), high: reach };
    const places = Uint32Array.from({ length: this.hasSurface ? this.count : 0 }, (_, i) => i);
    return places.filter(
      (i) => cloud.freedom(i) >= 2 && cloud.freedom(i) <= most && holds(near, this.positions, 3 * i),
    );
  }

  surfacePoints(): SurfacePoints {
    const { cloud, frame } = this.scene;
    const places = this.#surfacePlaces();
    const slots = cloud.slots.length;
    const scale = Math.min(...frame.map((axis) => axis.scale));
    const random = new Random(1);
    const mixtures = Array.from({ length: frame.length === 3 && slots > 3 ? MIXTURES : 0 }, () =>
      Float64Array.from(cloud.slots, () => (scale * random.normal()) / Math.sqrt(MIXTURES)),
    );
    const origins = mixtures.map((mixture) => dot(mixture, cloud.point(places[0] ?? 0)));
    const width = 3 + mixtures.length;
    const x = new Float32Array(width * places.length);
    places.forEach((place, i) => {
      for (let k = 0; k < 3; k++) x[width * i + k] = this.positions[3 * place + k];
      for (let k = 3; k < width; k++) x[width * i + k] = dot(mixtures[k - 3], cloud.x, place * slots) - origins[k - 3];
    });
    const end = (k: number, side: number): number =>
      side * (TRIM_SLACK + places.reduce((most, _, i) => Math.max(most, side * x[width * i + k]), -Infinity));
    return { x, width, places, extent: { low: triple((k) => end(k, -1)), high: triple((k) => end(k, 1)) } };
  }

  /** The points that the discs cover lose their dots. */
  setDiscs(discs: Discs): void {
    const { parents, positions, shapes, covered, extent: trim } = discs;
    const looks = new Uint32Array(this.looks.buffer);
    const inherited = new Uint8Array(parents.map((parent) => looks[parent]).buffer);
    this.surface = { count: parents.length, positions, looks: inherited, shapes, trim, discs };
    this.looks = this.looks.slice();
    for (const i of covered) this.looks[4 * i + 3] = 0;
  }
}
