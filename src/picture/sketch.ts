/** What a picture needs of a stream of points, in bounded memory. */
import { type PointBatch, type PointLayout, pickPoints, placesWhere, slicePoints } from "../sample/points.ts";
import { Cloud } from "./cloud.ts";
import { byDimension } from "./colouring.ts";
import { cellOf } from "./discs.ts";
import { checkAxes, type FigureOptions, frameFor } from "./figures.ts";
import { type Frame, place } from "./frame.ts";
import { counted } from "./numbers.ts";
import type { Scene } from "./scene.ts";

/** The most points and real coordinates that are kept. A surface that fills the frame has fewer cells than this. */
const MOST_POINTS = 400_000;
const MOST_NUMBERS = 8e6;
/** This share of the room goes to the first points, which are all kept and which decide the frame. */
const FIRST_SHARE = 0.25;

/** Later points are kept only in cells of the frame that have none of their dimension, so rare parts still fill up. */
export class Sketch {
  readonly cloud: Cloud;
  readonly #options: FigureOptions;
  readonly #room: number;
  #frame?: Frame;
  /** The cells that have a point, for each dimension. */
  readonly #cells: Set<number>[] = [];
  /** How many points lay outside the frame. */
  #outside = 0;
  /** Isolated points beyond the frame are kept too, and widen it at the end. */
  #widened = false;

  constructor(layout: PointLayout, options: FigureOptions = {}) {
    this.cloud = new Cloud(layout);
    checkAxes(this.cloud, options.axes);
    this.#options = options;
    this.#room = Math.min(MOST_POINTS, Math.ceil(MOST_NUMBERS / this.cloud.slots.length));
  }

  add(batch: PointBatch): void {
    const { cloud } = this;
    const first = this.#frame ? 0 : Math.min(batch.count, Math.ceil(FIRST_SHARE * this.#room) - cloud.count);
    cloud.add(slicePoints(batch, 0, first));
    if (first === batch.count) return;
    if (!this.#frame) {
      this.#frame = frameFor(cloud, this.#options);
      this.#newPlaces(cloud, this.#frame);
    }
    const rest = slicePoints(batch, first, batch.count);
    const places = this.#newPlaces(rest, this.#frame).slice(0, this.#room - cloud.count);
    cloud.add(pickPoints(rest, places, cloud.slots.length));
  }

  scene(): Scene {
    const { cloud } = this;
    const frame = this.#frame && !this.#widened ? this.#frame : frameFor(cloud, this.#options);
    const counts = frame === this.#frame && this.#outside > 0;
    const caption = counts ? `${counted(this.#outside, "point")} outside the frame` : undefined;
    return { cloud, frame, colouring: byDimension(cloud), caption: cloud.count === 0 ? "No points" : caption };
  }

  #newPlaces({ x, count, dimension }: PointBatch, frame: Frame): number[] {
    const positions = new Float64Array(3 * count);
    place(x, frame, positions, 0, count);
    const isFull = this.cloud.count >= this.#room;
    return placesWhere(count, (i) => {
      const inside = frame.every(({ half }, k) => Math.abs(positions[3 * i + k]) <= half);
      if (!inside && dimension[i] > 0) this.#outside++;
      if (isFull || (!inside && dimension[i] > 0)) return false;
      this.#widened ||= !inside;
      this.#cells[dimension[i]] ??= new Set();
      const [cells, cell] = [this.#cells[dimension[i]], cellOf(positions, 3 * i)];
      return !cells.has(cell) && cells.add(cell).size > 0;
    });
  }
}
