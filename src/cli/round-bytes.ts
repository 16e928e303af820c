/**
 * A round as bytes, for journals and queues: the length of a JSON head (32 bits), the head, and then for each part its
 * arrays x, dimension, residual, backwardError, condition and, where the run has them, origin, onBoundary and rankInDoubt.
 * All little-endian.
 */
import { ComputationError } from "../core/errors.ts";
import type { Outline } from "../sample/outline.ts";
import { allocatePoints, type PointBatch, SCALAR_FIELDS, slotsOf } from "../sample/points.ts";
import type { Round } from "../sample/round.ts";

function bytesOf(part: PointBatch): Uint8Array[] {
  const arrays = [part.x, ...SCALAR_FIELDS.map((field) => part[field])].filter((array) => array !== undefined);
  return arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
}

export function encodeRound({ parts, ...rest }: Round): Buffer {
  const head = Buffer.from(JSON.stringify({ ...rest, counts: parts.map((part) => part.count) }));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(head.length);
  return Buffer.concat([length, head, ...parts.flatMap(bytesOf)]);
}

export function decodeRound({ buffer, byteOffset, length }: Uint8Array, outline: Outline): Round {
  const bytes = Buffer.from(buffer, byteOffset, length);
  let at = 4 + bytes.readUInt32LE();
  const { counts, ...rest } = JSON.parse(bytes.toString("utf8", 4, at)) as Omit<Round, "parts"> & { counts: number[] };
  const parts = counts.map((count) => {
    const part = allocatePoints(Math.min(count, bytes.length), slotsOf(outline), outline.withOrigin, outline.marks);
    for (const array of bytesOf(part)) {
      array.set(bytes.subarray(at, at + array.length));
      at += array.length;
    }
    return part;
  });
  if (at !== bytes.length)
    throw new ComputationError("a round of the run is damaged: its length does not match its head");
  return { ...rest, parts };
}
