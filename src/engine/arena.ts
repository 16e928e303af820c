/** Lays a job's results out in memory that the caller gave up, since new memory is slow to touch. */

export type Column = Uint8Array | Uint32Array | Float32Array | Float64Array;

export interface ColumnType<Made extends Column> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): Made;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Made;
}

/** What an instance takes besides its point: four numbers of four bytes, its outcome and its steps. */
const SCALAR_BYTES = 18;

/** A buffer of this size holds all the results of a job, if its widest columns are taken first. */
export const resultBytes = (count: number, slots: number): number => count * (8 * slots + SCALAR_BYTES);

export class Arena {
  readonly #memory: ArrayBuffer | undefined;
  #used = 0;

  constructor(memory: ArrayBuffer | undefined) {
    this.#memory = memory;
  }

  /** An array in the arena, or a new one if it does not fit. Its contents are arbitrary. */
  take<Made extends Column>(type: ColumnType<Made>, length: number): Made {
    const size = type.BYTES_PER_ELEMENT;
    const first = size * Math.ceil(this.#used / size);
    if (!this.#memory || first + size * length > this.#memory.byteLength) return new type(length);
    this.#used = first + size * length;
    return new type(this.#memory, first, length);
  }
}
