/**
 * The file in which a run keeps its finished rounds: for `--resume`, and as the result of a shard.
 * It is one line of JSON (`JournalHead`) and then a record for each round: length and CRC-32 (32 bits each,
 * little-endian) and the round's bytes. It is only ever appended to, so a crash can damage the last record alone.
 */
import { closeSync, fstatSync, ftruncateSync, openSync, readSync, writeFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { ComputationError, InputError } from "../core/errors.ts";
import { causeOf } from "../node/file-faults.ts";
import { OutputFile } from "../node/output-file.ts";
import type { Outline } from "../sample/plan.ts";
import type { Round } from "../sample/round.ts";
import { checkedRecipe, type Recipe } from "./recipe.ts";
import { decodeRound, encodeRound } from "./round-bytes.ts";

const MARK = '{"format":"corank-run"';
const JOURNAL_VERSION = 1;
const RECORD_HEAD_BYTES = 8;

/** A shard holds rounds `index`, `index + of`, `index + 2·of`, … A whole run is shard 0 of 1. */
export interface Shard {
  index: number;
  of: number;
}

export interface JournalHead {
  recipe: Recipe;
  outline: Outline;
  shard: Shard;
}

export class Journal {
  readonly path: string;
  readonly head: JournalHead;
  readonly #descriptor: number;
  /** The end of the last record read or written. */
  #end: number;

  /** Opens a journal to read its rounds from the first; with `writable`, more can then be appended. */
  constructor(path: string, writable: boolean) {
    this.path = path;
    try {
      this.#descriptor = openSync(path, writable ? "a+" : "r");
      const line = this.#firstLine();
      this.#end = line.length + 1;
      this.head = readHead(line.toString());
    } catch (error) {
      throw new InputError(
        `cannot read ${path}: ${error instanceof SyntaxError ? "its first line is damaged" : causeOf(error)}`,
      );
    }
  }

  static create(path: string, head: JournalHead): Journal {
    const file = new OutputFile(path);
    file.write(`${JSON.stringify({ format: "corank-run", formatVersion: JOURNAL_VERSION, ...head })}\n`);
    file.commit();
    return new Journal(path, true);
  }

  /** The next round, or undefined where the whole records end. */
  next(): Round | undefined {
    const head = this.#read(this.#end, RECORD_HEAD_BYTES);
    if (head.length < RECORD_HEAD_BYTES) return undefined;
    const length = head.readUInt32LE(0);
    const bytes = this.#read(this.#end + RECORD_HEAD_BYTES, length);
    if (length === 0 || bytes.length < length || crc32(bytes) !== head.readUInt32LE(4)) return undefined;
    this.#end += RECORD_HEAD_BYTES + length;
    return decodeRound(bytes, this.head.outline);
  }

  /** Adds a round after the last one read, in place of any damaged record there. */
  append(round: Round): void {
    const bytes = encodeRound(round);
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

function readHead(line: string): JournalHead {
  const { formatVersion, recipe, outline, shard } = JSON.parse(line);
  if (formatVersion !== JOURNAL_VERSION)
    throw new InputError(`it has format version ${formatVersion}; upgrade corank to read it`);
  const isShard =
    Number.isInteger(shard?.index) && Number.isInteger(shard?.of) && shard.index >= 0 && shard.index < shard.of;
  if (!isShard || !Array.isArray(outline?.variables) || !outline.goal) throw new SyntaxError();
  return { recipe: checkedRecipe(recipe), outline, shard };
}
