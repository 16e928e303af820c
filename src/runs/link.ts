/**
 * Ties the results in a journal to the input that they came from, by a hash chain over the blocks of the whole run.
 * A shard hashes the other shards' blocks too, so the links of all shards join up only if all read the same input.
 * The input may be a pipe of unknown length, so a finished journal ends with a link that leaves the hash as it is.
 */
import { createHash } from "node:crypto";

const HASH_BYTES = 32;

/** The hash of the input before a block and with it, and the block's result. They are stored in this order. */
export interface Link {
  before: Buffer;
  after: Buffer;
  result: Uint8Array;
}

export const NO_INPUT: Buffer = Buffer.alloc(HASH_BYTES);

export const hashWith = (before: Buffer, input: Uint8Array): Buffer =>
  createHash("sha256").update(before).update(input).digest();

export const lastLink = (hash: Buffer): Link => ({ before: hash, after: hash, result: new Uint8Array() });

export const isLast = ({ before, after }: Link): boolean => before.equals(after);

export const encodeLink = ({ before, after, result }: Link): Buffer => Buffer.concat([before, after, result]);

export const decodeLink = (record: Buffer): Link => ({
  before: record.subarray(0, HASH_BYTES),
  after: record.subarray(HASH_BYTES, 2 * HASH_BYTES),
  result: record.subarray(2 * HASH_BYTES),
});
