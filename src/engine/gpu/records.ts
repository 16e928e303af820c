/** Moves numbers between the host's doubles and the device's records, as shaders/batch.wgsl lays them out. */
import { Arena } from "../arena.ts";
import { HUGE, isInRange, toSingleRange } from "../single-precision.ts";
import type { Layout } from "./layout.ts";
import type { Job } from "./slice.ts";

/** The fate of an instance that the CPU engine must finish, and how many fates there are. */
export const HANDED_OVER = 7;
export const FATES = 8;

/** `UNFIT` in shaders/batch.wgsl. It is read back as `HANDED_OVER`. */
const UNFIT = 15;

const HEADER_WORDS = 4;

/** Writes each value as its leading and its trailing part. */
export function writeDoubleFloats(values: Float64Array, target: Float32Array, at: number): void {
  for (let k = 0; k < values.length; k++) {
    target[at + 2 * k] = values[k];
    target[at + 2 * k + 1] = values[k] - target[at + 2 * k];
  }
}

/** The first contents of the records, or undefined if the device fills them. */
export function initialRecords(layout: Layout, recordQuads: number, job: Job): Float32Array | undefined {
  const { slots, quads, program } = layout;
  const starts = job.starts instanceof Float64Array ? job.starts : undefined;
  const parameters = layout.sharedParameters ? undefined : job.parameters;
  if (!starts && !parameters) return undefined;
  const records = new Float32Array(job.count * recordQuads * 4);
  const words = new Uint32Array(records.buffer);
  const own = program.parameters * program.width;
  for (let i = 0, at = HEADER_WORDS; i < job.count; i++, at += recordQuads * 4) {
    let fits = true;
    for (let k = 0; starts && k < slots; k++) {
      fits &&= Math.abs(starts[i * slots + k]) < HUGE;
      records[at + k] = starts[i * slots + k];
      records[at + 4 * quads + k] = starts[i * slots + k] - records[at + k];
    }
    for (let k = 0; parameters && k < own; k++) {
      const value = parameters[i * own + k];
      fits &&= isInRange(value);
      records[at + 8 * quads + 2 * k] = value;
      records[at + 8 * quads + 2 * k + 1] = value - Math.fround(value);
    }
    if (!fits) words[at - HEADER_WORDS] = UNFIT;
  }
  return records;
}

/** A kernel's `Job` uniform: `leadingQuads` for the caller to fill in, then the table. */
export function jobUniform(layout: Layout, leadingQuads: number, { program, parameters }: Job): Float32Array {
  const uniform = new Float32Array(4 * (leadingQuads + layout.tableQuads));
  const constants = program.constants.map(toSingleRange);
  writeDoubleFloats(constants, uniform, 4 * leadingQuads);
  if (layout.sharedParameters && parameters) {
    writeDoubleFloats(parameters, uniform, 4 * leadingQuads + 2 * constants.length);
  }
  return uniform;
}

export const resultWords = (slots: number): number => HEADER_WORDS + 4 * Math.ceil(slots / 2);

/** The instances that a batch read back, in the order of their starts. */
export interface Results {
  index: Uint32Array;
  fate: Uint8Array;
  steps: Uint8Array;
  /** The three numbers of each header. */
  fields: Float32Array[];
  x: Float64Array;
}

function readHeaders(words: Int32Array, stride: number, { index, fate, steps, fields }: Results): void {
  // Copied as bits, which spares each number two conversions.
  const [first, second, third] = fields.map((field) => new Int32Array(field.buffer, field.byteOffset, field.length));
  for (let row = 0, at = 0, count = index.length; row < count; row++, at += stride) {
    const word = words[at];
    index[row] = word >>> 12;
    steps[row] = word >>> 4;
    fate[row] = word & 15;
    first[row] = words[at + 1];
    second[row] = words[at + 2];
    third[row] = words[at + 3];
  }
}

/** One flat loop, since a loop for each point is slower when points are short. */
function readPoints(floats: Float32Array, stride: number, slots: number, x: Float64Array): void {
  const padding = stride - 2 * slots;
  for (let slot = 0, at = HEADER_WORDS, left = slots, length = x.length; slot < length; slot++, at += 2) {
    x[slot] = floats[at] + floats[at + 1];
    if (--left > 0) continue;
    left = slots;
    at += padding;
  }
}

export function unpack(packed: Int32Array, slots: number, memory?: ArrayBuffer): Results {
  const arena = new Arena(memory);
  const stride = resultWords(slots);
  const count = packed.length / stride;
  const results = {
    x: arena.take(Float64Array, count * slots),
    index: arena.take(Uint32Array, count),
    fields: [0, 1, 2].map(() => arena.take(Float32Array, count)),
    fate: arena.take(Uint8Array, count),
    steps: arena.take(Uint8Array, count),
  };
  readHeaders(packed, stride, results);
  readPoints(new Float32Array(packed.buffer), stride, slots, results.x);
  return results;
}
