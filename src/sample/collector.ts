/** Gathers batches in one set of arrays as they arrive, so that their memory is free for the next ones. */
import { ComputationError } from "../core/errors.ts";
import { allocatePoints, type Mark, marksOf, type PointBatch, SCALAR_FIELDS, slicePoints } from "./points.ts";

/** Room for this many slots is reserved at once. Pages that are never written cost nothing. */
const FIRST_RESERVE = 2 ** 26;

export class PointCollector {
  readonly #slots: number;
  readonly #most: number;
  #store: PointBatch;
  #count = 0;

  /** At most `most` points will come. */
  constructor(slots: number, withOrigin: boolean, most: number, marks?: readonly Mark[]) {
    this.#slots = slots;
    this.#most = most;
    this.#store = allocatePoints(0, slots, withOrigin, marks);
  }

  add(batch: PointBatch): void {
    const needed = this.#count + batch.count;
    if (needed > this.#store.count)
      this.#resize(Math.min(this.#most, Math.max(2 * needed, Math.floor(FIRST_RESERVE / this.#slots))));
    this.#store.x.set(batch.x, this.#count * this.#slots);
    for (const field of SCALAR_FIELDS) this.#store[field]?.set(batch[field] ?? [], this.#count);
    this.#count = needed;
  }

  /** The points, in arrays of exactly their size. */
  finish(): PointBatch {
    if (this.#count < this.#store.count) this.#resize(this.#count);
    return this.#store;
  }

  #resize(capacity: number): void {
    const held = slicePoints(this.#store, 0, this.#count);
    try {
      this.#store = allocatePoints(capacity, this.#slots, held.origin !== undefined, marksOf(held));
    } catch {
      throw new ComputationError(
        `${capacity} points do not fit in memory: stream them with onPoints and collect: false`,
      );
    }
    this.#count = 0;
    this.add(held);
  }
}
