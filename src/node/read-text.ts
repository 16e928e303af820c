/** Reads the text that a command's argument names: a file, standard input, or the argument itself. */
import { closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";
import { InputError } from "../core/errors.ts";
import { decodeText, requireTextSize } from "../input/decode.ts";
import { causeOf } from "./file-faults.ts";

export interface NamedText {
  text: string;
  /** The name that error messages give to the text. */
  file: string;
}

const STANDARD_INPUT = 0;
const CHUNK_BYTES = 2 ** 20;

/** How long to wait for a terminal or pipe that another program left non-blocking. */
const RETRY_MILLISECONDS = 10;

function readChunk(descriptor: number, buffer: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows reports the end of a pipe as an error.
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}

/** Reads in chunks, since a pipe has no size to check beforehand and may never end. */
function readBytes(descriptor: number, file: string): Buffer {
  requireTextSize(fstatSync(descriptor).size, file);
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  const chunks: Buffer[] = [];
  for (let total = 0; ; ) {
    const length = readChunk(descriptor, buffer);
    if (length === 0) return Buffer.concat(chunks);
    total += length;
    requireTextSize(total, file);
    chunks.push(Buffer.from(buffer.subarray(0, length)));
  }
}

/** The decoded text of a file, or of standard input for `-`. */
export function readText(path: string): NamedText {
  const file = path === "-" ? "stdin" : path;
  let descriptor = STANDARD_INPUT;
  try {
    if (path !== "-") descriptor = openSync(path, "r");
    return { text: decodeText(readBytes(descriptor, file), file), file };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`cannot read ${file}: ${causeOf(error)}`);
  } finally {
    if (descriptor !== STANDARD_INPUT) closeSync(descriptor);
  }
}

/** No formula ends in an extension or starts like a path, so a mistyped file name is never read as one. */
const LOOKS_LIKE_PATH = /^(?:\.{0,2}\/|~|[A-Za-z]:\\)|\.(?![eE]\d*$|[ijI]$|im$)[A-Za-z]\w*$(?<!\d\.\w)/;

/** The text of the file that the argument names or, if there is no such file, the argument itself. */
export function readTextOrLiteral(argument: string): NamedText {
  const isFile = argument === "-" || existsSync(argument) || LOOKS_LIKE_PATH.test(argument);
  return isFile ? readText(argument) : { text: argument, file: "argument" };
}

const namesNoFile = (argument: string): boolean =>
  argument !== "-" && !existsSync(argument) && !LOOKS_LIKE_PATH.test(argument);

/** A system's file, or the argument itself if it has a relation or a power. `x-y` may as well be a mistyped name. */
export function readEquations(argument: string): NamedText {
  if (!namesNoFile(argument)) return readText(argument);
  if (/[=<>≤≥^²³]|\w\*\*\d/.test(argument)) return { text: argument, file: "argument" };
  const hint = /[-+*( ]/.test(argument) ? `; if it is an equation, write "${argument} = 0"` : "";
  throw new InputError(`cannot read ${argument}: there is no such file or folder${hint}`);
}

/** A matrix's file, or the argument itself if it has brackets or several rows. */
export function readMatrixText(argument: string): NamedText {
  if (!namesNoFile(argument)) return readText(argument);
  if (/^\s*(?:[[{(]|[\w.]+\s*\(\s*\[)|\n/.test(argument)) return { text: argument, file: "argument" };
  if (argument.includes(";")) return { text: `[${argument}]`, file: "argument" };
  const hint = /^[-\d\s]|[\s,]/.test(argument) ? '; if it is a matrix, write it as in "[2 1; 0 2]"' : "";
  throw new InputError(`cannot read ${argument}: there is no such file or folder${hint}`);
}
