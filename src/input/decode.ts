/** Turns a file's bytes into clean text: any Unicode encoding, no byte-order mark, plain blanks, `\n` at the end of each line. */
import { InputError } from "../core/errors.ts";
import { MAX_TEXT_SIZE } from "./limits.ts";
import { isNpy, npyText } from "./tables/npy.ts";

/** Text, or the bytes of a text file in UTF-8 or UTF-16. */
export type TextInput = string | Uint8Array | ArrayBuffer;

export const isText = (input: unknown): input is TextInput =>
  typeof input === "string" || input instanceof Uint8Array || input instanceof ArrayBuffer;

export function requireTextSize(size: number, file = "the input"): void {
  if (size > MAX_TEXT_SIZE) throw new InputError(`${file} is too large: the limit is ${MAX_TEXT_SIZE / 2 ** 20} MB`);
}

/** Bytes looked at to recognise UTF-16 without a mark. Formulas are mostly ASCII, so every other one is zero. */
export const SNIFFED_BYTES = 512;

export function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const mostlyZero = (parity: number): boolean =>
    head.filter((byte, i) => byte === 0 && i % 2 === parity).length > head.length / 4;
  if (mostlyZero(1)) return "utf-16le";
  return mostlyZero(0) ? "utf-16be" : "utf-8";
}

/**
 * The text of a file. Bytes of a legacy code page become U+FFFD, which does no harm in a comment or a title and is
 * refused, with its place, in a formula. A NumPy `.npy` file becomes a nested list.
 */
export function decodeText(input: TextInput, file = "the input"): string {
  if (!isText(input)) throw new InputError(`${file} must be a string or the bytes of a text file`);
  requireTextSize(typeof input === "string" ? input.length : input.byteLength, file);
  const bytes = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
  if (typeof bytes !== "string" && isNpy(bytes)) return npyText(bytes, file);
  const text = typeof bytes === "string" ? bytes : new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes("\0")) throw new InputError(`${file} is not text in UTF-8 or UTF-16: save it as plain text or CSV`);
  // DOS editors end a file with Ctrl-Z.
  const body = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  return body
    .replaceAll("\ufeff", "")
    .replaceAll("\u00a0", " ")
    .replace(/\r+\n|[\r\u0085\u2028\u2029]\r*/g, "\n");
}
