/** Buffers for the points of a run's rounds, each of which serves many rounds in turn. */
import { resultBytes } from "../engine/arena.ts";

/** More buffers than this are not asked for again, as when a round's points were copied out of their buffer. */
const MOST_SPARES = 8;

export class BufferPool {
  /** The longest unused first. */
  readonly #spares: ArrayBuffer[] = [];

  take(count: number, slots: number): ArrayBuffer {
    const bytes = resultBytes(count, slots);
    const place = this.#spares.findIndex(({ byteLength }) => byteLength === bytes);
    return place < 0 ? new ArrayBuffer(bytes) : this.#spares.splice(place, 1)[0];
  }

  /** Nothing may read `points`, or any other view of their memory, afterwards. */
  giveBack(points: Float64Array): void {
    if (!this.#spares.includes(points.buffer as ArrayBuffer)) this.#spares.push(points.buffer as ArrayBuffer);
    if (this.#spares.length > MOST_SPARES) this.#spares.shift();
  }
}
