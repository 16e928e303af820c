/**
 * The file in which a run keeps its finished blocks: for `--resume`, and as the result of a shard.
 * It is one line of JSON and then a record for each block: length and CRC-32 (32 bits each, little-endian) and the
 * record's bytes. It is only ever appended to, so a crash can damage the last record alone.
 * In version 1 the line names no kind, and a record is the block's result. In version 2 it is a `Link`.
 */
import { closeSync, fstatSync, ftruncateSync, openSync, readSync, writeFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { ComputationError, InputError } from "../core/errors.ts";
import { causeOf } from "../node/file-faults.ts";
import { OutputFile } from "../node/output-file.ts";
import { type RunKind, UNNAMED_KIND } from "./kind.ts";

const MARK = '{"format":"corank-run"';
const RECORD_HEAD_BYTES = 8;

/** A shard holds blocks `index`, `index + of`, `index + 2·of`, … A whole run is shard 0 of 1. */
export interface Shard {
  index: number;
  of: number;
}

export class JournalFile {
  readonly path: string;
  readonly kind: string;
  readonly shard: Shard;
  /** Whether the records are links, which tie each result to the run's input. */
  readonly linked: boolean;
  readonly #run: object;
  readonly #descriptor: number;
  /** The end of the last record read or written. */
  #end: number;

  /** Opens a journal to read its records from the first; with `writable`, more can then be appended. */
  constructor(path: string, writable: boolean) {
    this.path = path;
    try {
      this.#descriptor = openSync(path, writable ? "a+" : "r");
      const line = this.#firstLine();
      this.#end = line.length + 1;
      const { format: _, formatVersion, kind = UNNAMED_KIND, shard, ...run } = JSON.parse(line.toString());
      if (formatVersion !== 1 && formatVersion !== 2)
        throw new InputError(`it has format version ${formatVersion}; upgrade corank to read it`);
      const isShard =
        Number.isInteger(shard?.index) && Number.isInteger(shard?.of) && shard.index >= 0 && shard.index < shard.of;
      if (!isShard) throw new SyntaxError();
      [this.kind, this.shard, this.linked, this.#run] = [kind, shard, formatVersion === 2, run];
    } catch (error) {
      throw this.#unreadable(error);
    }
  }

  static create(path: string, kind: string, run: object, shard: Shard): JournalFile {
    const version = kind === UNNAMED_KIND ? { formatVersion: 1 } : { formatVersion: 2, kind };
    const file = new OutputFile(path);
    file.write(`${JSON.stringify({ format: "corank-run", ...version, ...run, shard })}\n`);
    file.commit();
    return new JournalFile(path, true);
  }

  /** The description of the run, which must be of this kind. */
  run<Run extends object>(kind: Pick<RunKind<Run>, "name" | "checked">): Run {
    if (this.kind !== kind.name)
      throw new InputError(`${this.path} is of a ${JSON.stringify(this.kind)} run, not of a "${kind.name}" run`);
    try {
      return kind.checked(this.#run);
    } catch (error) {
      throw this.#unreadable(error);
    }
  }

  /** The next record, or undefined where the whole ones end. */
  next(): Buffer | undefined {
    const head = this.#read(this.#end, RECORD_HEAD_BYTES);
    if (head.length < RECORD_HEAD_BYTES) return undefined;
    const length = head.readUInt32LE(0);
    const bytes = this.#read(this.#end + RECORD_HEAD_BYTES, length);
    if (length === 0 || bytes.length < length || crc32(bytes) !== head.readUInt32LE(4)) return undefined;
    this.#end += RECORD_HEAD_BYTES + length;
    return bytes;
  }

  /** Adds a record after the last one read, in place of any damaged record there. */
  append(bytes: Uint8Array): void {
    const head = Buffer.alloc(RECORD_HEAD_BYTES);
    head.writeUInt32LE(bytes.length, 0);
    head.writeUInt32LE(crc32(bytes), 4);
    try {
      ftruncateSync(this.#descriptor, this.#end);
      for (const part of [head, bytes]) writeFileSync(this.#descriptor, part);
    } catch (error) {
      throw new ComputationError(`cannot write ${this.path}: ${causeOf(error)}`);
    }
    this.#end += RECORD_HEAD_BYTES + bytes.length;
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #unreadable(error: unknown): InputError {
    const cause = error instanceof SyntaxError ? "its first line is damaged" : causeOf(error);
    return new InputError(`cannot read ${this.path}: ${cause}`);
  }

  #read(position: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, fstatSync(this.#descriptor).size - position)));
    return buffer.subarray(0, readSync(this.#descriptor, buffer, 0, buffer.length, position));
  }

  #firstLine(): Buffer {
    if (this.#read(0, MARK.length).toString() !== MARK) throw new InputError("it is not a shard or a journal of a run");
    for (let length = 2 ** 16; ; length *= 4) {
      const start = this.#read(0, length);
      if (start.includes("\n") || start.length < length) return start.subarray(0, start.indexOf("\n"));
    }
  }
}
