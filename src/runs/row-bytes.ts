/**
 * Rows and their answers as bytes, for journals and queues: the length of a JSON head (32 bits), the head, and then
 * the arrays, all little-endian. Rows have `values` and `errors`; answers have `values`, `x`, `errorBound`, `ends` and `marks`.
 */
import { ComputationError } from "../core/errors.ts";
import type { RowBlock } from "../input/instances.ts";
import type { AnsweredRows } from "../output/row-format.ts";

const LENGTH_BYTES = 4;

type Arrays = Record<string, Float64Array | Float32Array | Uint32Array | Uint8Array>;
type ArrayTypes = Record<string, { new (buffer: ArrayBuffer): Arrays[string]; BYTES_PER_ELEMENT: number }>;

const OF_ROWS = { values: Float64Array, errors: Float64Array };
const OF_ANSWERS = {
  values: Float64Array,
  x: Float64Array,
  errorBound: Float32Array,
  ends: Uint32Array,
  marks: Uint8Array,
};

/** JSON would turn a bound that is infinite into null. */
const finite = (_: string, value: unknown): unknown => (value === Number.POSITIVE_INFINITY ? Number.MAX_VALUE : value);

function encode(fields: object, types: ArrayTypes, replacer?: typeof finite): Buffer {
  const arrays = Object.keys(types).map((name) => (fields as Arrays)[name]);
  const lengths = Object.fromEntries(Object.keys(types).map((name, k) => [name, arrays[k].length]));
  const head = Buffer.from(JSON.stringify({ ...fields, ...lengths }, replacer));
  const size = Buffer.alloc(LENGTH_BYTES);
  size.writeUInt32LE(head.length);
  return Buffer.concat([size, head, ...arrays.map((a) => new Uint8Array(a.buffer, a.byteOffset, a.byteLength))]);
}

function decode<T>({ buffer, byteOffset, length }: Uint8Array, types: ArrayTypes): T {
  const bytes = Buffer.from(buffer, byteOffset, length);
  let at = LENGTH_BYTES + bytes.readUInt32LE();
  const fields = JSON.parse(bytes.toString("utf8", LENGTH_BYTES, at));
  for (const [name, Type] of Object.entries(types)) {
    const end = at + fields[name] * Type.BYTES_PER_ELEMENT;
    if (!(end >= at && end <= length)) throw new ComputationError("a block of rows is damaged: it is cut short");
    fields[name] = new Type(new Uint8Array(bytes.subarray(at, end)).buffer);
    at = end;
  }
  return fields;
}

export const encodeRows = (block: RowBlock): Buffer => encode(block, OF_ROWS);
export const decodeRows = (bytes: Uint8Array): RowBlock => decode(bytes, OF_ROWS);
export const encodeAnswers = (rows: AnsweredRows): Buffer => encode(rows, OF_ANSWERS, finite);
export const decodeAnswers = (bytes: Uint8Array): AnsweredRows => decode(bytes, OF_ANSWERS);
