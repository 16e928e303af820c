/** A file that arrives in chunks, read as bytes or as lines. Nothing here depends on where the chunks end. */
import { InputError } from "../../core/errors.ts";
import { encodingOf, SNIFFED_BYTES } from "../decode.ts";
import { MAX_FORMULA_SIZE, pastLimit } from "../limits.ts";

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Bytes decoded at a time, so that one huge chunk does not become one huge string. */
const TEXT_BYTES = 2 ** 16;

export class ByteStream {
  readonly #chunks: Iterator<Uint8Array> | AsyncIterator<Uint8Array>;
  #held: Uint8Array = new Uint8Array(0);

  constructor(chunks: Chunks) {
    this.#chunks = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** The next `length` bytes, or all that are left, without passing them. */
  async peek(length: number): Promise<Uint8Array> {
    const pieces = [this.#held];
    let size = this.#held.length;
    while (size < length) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      // The producer may fill the same buffer again.
      pieces.push(new Uint8Array(value));
      size += value.length;
    }
    if (pieces.length > 1) {
      this.#held = new Uint8Array(size);
      for (let [k, at] = [0, 0]; k < pieces.length; at += pieces[k++].length) this.#held.set(pieces[k], at);
    }
    return this.#held.subarray(0, length);
  }

  async take(length: number): Promise<Uint8Array> {
    const bytes = await this.peek(length);
    this.#held = this.#held.subarray(bytes.length);
    return bytes;
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}

/** The lines of a text in UTF-8 or UTF-16, some at a time. */
export async function* linesOf(stream: ByteStream, file: string): AsyncGenerator<string[], undefined> {
  const decoder = new TextDecoder(encodingOf(await stream.peek(SNIFFED_BYTES)));
  for (let [rest, isLast] = ["", false]; !isLast; ) {
    const bytes = await stream.take(TEXT_BYTES);
    isLast = bytes.length < TEXT_BYTES;
    const text = rest + decoder.decode(bytes, { stream: !isLast });
    if (text.includes("\0")) throw new InputError(`${file} is not text in UTF-8 or UTF-16: save it as CSV or NPY`);
    // A carriage return at the end may be the first half of a line end.
    let end = text.length;
    while (!isLast && text[end - 1] === "\r") end--;
    const lines = text.slice(0, end).split(text.includes("\r") ? /\r+\n|\r|\n/ : "\n");
    rest = isLast ? "" : lines.pop() + text.slice(end);
    if (rest.length > MAX_FORMULA_SIZE)
      throw new InputError(pastLimit(`${file} has too many characters in a line`, MAX_FORMULA_SIZE));
    yield lines;
  }
}
