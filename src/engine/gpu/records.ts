/** Moves numbers between the host's doubles and the device's records, as shaders/batch.wgsl lays them out. */
import type { Layout } from "./layout.ts";
import type { Job } from "./slice.ts";

/** The fate of an instance that the CPU engine must finish, and how many fates there are. */
export const HANDED_OVER = 7;
export const FATES = 8;

const HEADER_WORDS = 4;

/** `HUGE` in the shaders. */
const HUGE = 1e37;

/** WGSL may assume that there is no infinity. */
export const finite = (value: number): number => Math.max(-HUGE, Math.min(value, HUGE));

/** Writes each value as its leading and its trailing part. */
export function writeDoubleFloats(values: Float64Array, target: Float32Array, at: number): void {
  for (let k = 0; k < values.length; k++) {
    target[at + 2 * k] = values[k];
    target[at + 2 * k + 1] = values[k] - target[at + 2 * k];
  }
}

/** The first contents of the records, or undefined if they are all zeros. */
export function initialRecords(layout: Layout, recordQuads: number, job: Job): Float32Array | undefined {
  const { slots, quads, program } = layout;
  const starts = job.starts instanceof Float64Array ? job.starts : undefined;
  const parameters = layout.sharedParameters ? undefined : job.parameters;
  if (!starts && !parameters) return undefined;
  const records = new Float32Array(job.count * recordQuads * 4);
  const own = program.parameters * program.width;
  for (let i = 0, at = HEADER_WORDS; i < job.count; i++, at += recordQuads * 4) {
    for (let k = 0; starts && k < slots; k++) {
      records[at + k] = starts[i * slots + k];
      records[at + 4 * quads + k] = starts[i * slots + k] - records[at + k];
    }
    if (parameters) writeDoubleFloats(parameters.subarray(i * own, (i + 1) * own), records, at + 8 * quads);
  }
  return records;
}

/** Keeps the floors of balancing and of the verdict, such as 1e-300, positive. */
const LEAST_CONSTANT = 1e-36;

/** A kernel's `Job` uniform: `leadingQuads` for the caller to fill in, then the table. */
export function jobUniform(layout: Layout, leadingQuads: number, { program, parameters }: Job): Float32Array {
  const uniform = new Float32Array(4 * (leadingQuads + layout.tableQuads));
  const constants = program.constants.map(
    (value) => Math.sign(value) * Math.max(finite(Math.abs(value)), LEAST_CONSTANT),
  );
  writeDoubleFloats(constants, uniform, 4 * leadingQuads);
  if (layout.sharedParameters && parameters) {
    writeDoubleFloats(parameters, uniform, 4 * leadingQuads + 2 * constants.length);
  }
  return uniform;
}

export const resultWords = (slots: number): number => HEADER_WORDS + 2 * slots;

/** The instances that a batch read back, in the order of their starts. */
export class Results {
  readonly count: number;
  readonly #slots: number;
  readonly #stride: number;
  readonly #words: Uint32Array;
  readonly #floats: Float32Array;

  constructor(packed: ArrayBuffer, slots: number) {
    this.#slots = slots;
    this.#stride = resultWords(slots);
    this.#words = new Uint32Array(packed);
    this.#floats = new Float32Array(packed);
    this.count = this.#words.length / this.#stride;
  }

  index(row: number): number {
    return this.#words[row * this.#stride] >>> 12;
  }

  steps(row: number): number {
    return (this.#words[row * this.#stride] >>> 4) & 255;
  }

  fate(row: number): number {
    return this.#words[row * this.#stride] & 15;
  }

  /** Number 1, 2 or 3 of the header. */
  field(row: number, k: number): number {
    return this.#floats[row * this.#stride + k];
  }

  copyPoint(row: number, target: Float64Array, at: number): void {
    const floats = this.#floats;
    const first = row * this.#stride + HEADER_WORDS;
    for (let k = 0; k < this.#slots; k++) target[at + k] = floats[first + 2 * k] + floats[first + 2 * k + 1];
  }
}
