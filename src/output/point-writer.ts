/** Streams batches of points to any sink, in any of the formats. */
import { InputError } from "../core/errors.ts";
import type { System } from "../graph/system.ts";
import { marksOf, type PointBatch, type PointLayout, slicePoints } from "../sample/points.ts";
import { npy, ply } from "./binary-formats.ts";
import type { Chunk, PointFormat, PointStream } from "./format.ts";
import { bertini, csv, json, phcpack } from "./text-formats.ts";

/** Each is also the extension of its files. */
export type PointFormatName = "csv" | "json" | "npy" | "ply" | "phc" | "bertini";

export const POINT_FORMATS: Record<PointFormatName, PointFormat> = { csv, json, npy, ply, phc: phcpack, bertini };

/** Appends a chunk, or overwrites from byte `position`. */
export type Sink = (chunk: Chunk, position?: number) => void;

/** Coordinates turned into text at a time; short-lived strings are the cheapest to collect. */
const SLOTS_PER_CHUNK = 8192;

export class PointWriter {
  readonly #format: PointFormat;
  readonly #stream: PointStream;
  readonly #sink: Sink;
  #count = 0;

  constructor(format: PointFormatName, stream: PointStream, sink: Sink) {
    if (!Object.hasOwn(POINT_FORMATS, format)) {
      throw new InputError(
        `format must be one of ${Object.keys(POINT_FORMATS).join(", ")}, not ${JSON.stringify(format)}`,
      );
    }
    this.#format = POINT_FORMATS[format];
    this.#stream = stream;
    this.#sink = sink;
    sink(this.#format.head(stream, 0));
  }

  write(batch: PointBatch): void {
    const step = Math.ceil(SLOTS_PER_CHUNK / Math.max(1, this.#stream.variables.length));
    for (let first = 0; first < batch.count; first += step) {
      const part = slicePoints(batch, first, Math.min(batch.count, first + step));
      this.#sink(this.#format.body(this.#stream, part, this.#count));
      this.#count += part.count;
    }
  }

  /** `summary` holds the other fields of a JSON document. */
  finish(summary: object): void {
    if (this.#format.tail) this.#sink(this.#format.tail(summary));
    if (this.#format.counted) this.#sink(this.#format.head(this.#stream, this.#count), 0);
  }
}

/** Points, such as the result of `sample`, as the contents of a file. Given their system, PLY has normals too. */
export function encodePoints(points: PointBatch & PointLayout, format: PointFormatName, system?: System): Blob {
  const parts: Chunk[] = [];
  const { variables, real, origin } = points;
  const stream = {
    variables,
    real,
    system: system && (() => system),
    withOrigin: origin !== undefined,
    marks: marksOf(points),
  };
  const writer = new PointWriter(format, stream, (chunk, position) => {
    parts[position === undefined ? parts.length : 0] = chunk;
  });
  writer.write(points);
  writer.finish(Object.fromEntries(Object.entries(points).filter(([, value]) => !ArrayBuffer.isView(value))));
  return new Blob(parts as BlobPart[]);
}
