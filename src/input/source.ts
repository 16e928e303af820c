/** A text being read: it turns offsets into located errors and collects notes on the readings that were chosen. */
import { InputError } from "../core/errors.ts";
import { decodeText, type TextInput } from "./decode.ts";

/** A stretch of the text and the offset at which it starts. */
export interface Span {
  readonly text: string;
  readonly at: number;
}

/** Characters of the user's text that a message repeats. */
const QUOTED_LENGTH = 40;

export const quote = (text: string): string =>
  JSON.stringify(text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text);

/** Text copied from a chat or a web page often comes between these. */
const MARKDOWN_FENCE = /^```\w*[ \t]*$/gm;

/** Text copied from a terminal may keep its colours. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with the escape character
const COLOUR_CODE = /\x1b\[[\d;]*[mK]/g;

export class Source {
  readonly text: string;
  readonly file?: string;
  readonly #notes = new Map<string, { message: string; at: number }>();

  readonly #isOption: boolean;

  /** The text of an option has the option's name as its `file`, and its notes are headed by that name. */
  constructor(input: TextInput, file?: string, isOption = false) {
    this.#isOption = isOption;
    this.text = decodeText(input, file).replace(MARKDOWN_FENCE, "").replace(COLOUR_CODE, "");
    this.file = file;
  }

  get notes(): string[] {
    const place = (at: number): string | undefined => (this.#isOption ? this.file : `line ${this.#lineNumber(at)}`);
    return [...this.#notes.values()].map(({ message, at }) => `${place(at)}: ${message}`);
  }

  /** The notes by topic, without their places. */
  get topics(): [string, string][] {
    return [...this.#notes].map(([topic, { message }]) => [topic, message]);
  }

  lineStart(at: number): number {
    return at === 0 ? 0 : this.text.lastIndexOf("\n", at - 1) + 1;
  }

  lineEnd(at: number): number {
    const end = this.text.indexOf("\n", at);
    return end < 0 ? this.text.length : end;
  }

  #lineNumber(at: number): number {
    let line = 1;
    for (let i = this.text.indexOf("\n"); i >= 0 && i < at; i = this.text.indexOf("\n", i + 1)) line++;
    return line;
  }

  /** The lines that are not blank, trimmed. */
  *lines(from = 0): Generator<Span> {
    const line = /\S.*/g;
    line.lastIndex = from;
    for (const match of this.text.matchAll(line)) yield { text: match[0].trimEnd(), at: match.index };
  }

  /** The first lines that are neither blank nor comments. Formats are recognised by them. */
  statementLines(count: number): (Span | undefined)[] {
    const found: Span[] = [];
    for (const line of this.lines()) if (!line.text.startsWith("#") && found.push(line) === count) break;
    return found;
  }

  error(reason: string, at: number): InputError {
    const start = this.lineStart(at);
    const lineText = this.text.slice(start, this.lineEnd(at));
    return new InputError(reason, { file: this.file, line: this.#lineNumber(at), column: at - start + 1, lineText });
  }

  /** Records a reading. Only the first on each topic is kept, so that a long file gives a short list. */
  note(topic: string, message: string, at: number): void {
    if (!this.#notes.has(topic)) this.#notes.set(topic, { message, at });
  }
}
