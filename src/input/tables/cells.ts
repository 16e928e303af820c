/** Cutting lines into cells, and reading the number in a cell. */
import { PLUS_MINUS, tokenize } from "../lexer.ts";
import { MAX_ENTRIES, pastLimit } from "../limits.ts";
import { parseFormula, parseNumber } from "../parser.ts";
import { quote, type Source, type Span } from "../source.ts";
import { complexSyntax, list, negative, type Syntax } from "../syntax.ts";
import { CONSTANTS, isCallable } from "../vocabulary.ts";

/** Rows of cells. `text` is the source's text, with decimal commas turned into points where it has them. */
export interface Grid {
  readonly rows: readonly (readonly Span[])[];
  /** The names above the columns, if there are any. */
  readonly header?: readonly Span[];
  readonly text: string;
  /** The power of ten that MATLAB takes out of the entries that it displays. */
  readonly scale?: Syntax;
}

/** Part of a span, without blanks at its ends. */
export function slice({ text, at }: Span, from: number, to = text.length): Span {
  const rest = text.slice(from, to).trimStart();
  return { text: rest.trimEnd(), at: at + (to < 0 ? text.length + to : to) - rest.length };
}

const unquoted = (cell: Span): Span => (/^(["']).*\1$/s.test(cell.text) ? slice(cell, 1, -1) : cell);

const ERROR_SIGN = String.raw`${PLUS_MINUS}|\+[-−]`;
const ENDS_OPEN = new RegExp(`(?:[-+−*/^]|${ERROR_SIGN})$`);
const CARRIES_ON = new RegExp(`^(?:[-+−%]$|[*/^]|${ERROR_SIGN})`);
const LONE_SIGN = new RegExp(`^(?:[-+−*/^]|${ERROR_SIGN})$`);

/** A blank between two of these is inside a number: `1 + 2i`, `3 / 4`, `40.0 ± 0.1`, and NumPy's `1. +2.j`. */
const isOneNumber = (left: string, right: string): boolean =>
  ENDS_OPEN.test(left) ||
  CARRIES_ON.test(right) ||
  (/^[-+][\d.][\d.e+-]*j$/.test(right) && /^[-+]?[\d.][\d.e+-]*$/.test(left));

/** Cuts spans at separators outside brackets and quotes, and refuses to make more cells than the limit. */
export class Cutter {
  readonly #source: Source;
  #cells = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  /** Counts a cell or a line. Rows and headers count too, hence the factor of two over the limit on entries. */
  count(at: number): void {
    if (++this.#cells > 2 * MAX_ENTRIES) throw tooManyEntries(this.#source, at);
  }

  /** The cells between any of the characters in `separators`, empty ones too. */
  at(span: Span, separators: string): Span[] {
    const cells: Span[] = [];
    let [from, depth, isQuoted] = [0, 0, false];
    for (let k = 0; k <= span.text.length; k++) {
      const character = span.text[k];
      if (character === undefined || (depth <= 0 && !isQuoted && separators.includes(character))) {
        const cell = slice(span, from, k);
        if (cell.text !== "" || !separators.includes(" ")) {
          this.count(cell.at);
          cells.push(unquoted(cell));
        }
        from = k + 1;
      } else if (character === '"') isQuoted = !isQuoted && !/[\p{L}\d]/u.test(span.text[k - 1] ?? "");
      else if (isQuoted) continue;
      else if ("([{".includes(character)) depth++;
      else if (")]}".includes(character)) depth--;
    }
    return cells;
  }

  atBlanks(span: Span): Span[] {
    const cells: Span[] = [];
    let before = "";
    for (const piece of this.at(span, " \t\n")) {
      const last = before !== "" && isOneNumber(before, piece.text) ? cells.pop() : undefined;
      cells.push(last ? slice(span, last.at - span.at, piece.at - span.at + piece.text.length) : piece);
      before = last && !LONE_SIGN.test(piece.text) ? `(${piece.text})` : piece.text;
    }
    return cells;
  }

  /** At commas if there are any, else at blanks. */
  asList(span: Span): Span[] {
    const cells = this.at(span, ",");
    if (cells.length === 1) return this.atBlanks(span);
    return cells[cells.length - 1].text === "" ? cells.slice(0, -1) : cells;
  }
}

export const tooManyEntries = (source: Source, at: number): Error =>
  source.error(pastLimit("too many entries", MAX_ENTRIES), at);

const PLAIN_NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const MISSING = /^[-+]?(?:nan|inf(?:inity)?|n\/?a|null|none|missing)$|^#[A-Z/\d]+[!?]?$/i;

/** Whether a cell holds text, as opposed to a number or what stands for a missing one. */
export function isWord(text: string): boolean {
  if (PLAIN_NUMBER.test(text) || MISSING.test(text)) return false;
  const names = text.replace(/(?<=[\d.)])[ed][-+−]?\d+|\\pm|\\\[PlusMinus\]/gi, "").match(/\p{L}[\p{L}\w]*/gu) ?? [];
  return names.some((name) => !CONSTANTS.has(name) && !isCallable(name));
}

/** The number in a cell of a grid. */
export function readCell(source: Source, { text, scale }: Pick<Grid, "text" | "scale">, cell: Span): Syntax {
  const number = readNumber(source, text, cell);
  return scale ? list("product", [number, scale]) : number;
}

/** A real or complex number, a constant formula such as `sqrt(2)/2`, or a pair `(re, im)`. */
function readNumber(source: Source, text: string, cell: Span): Syntax {
  const { at } = cell;
  const written = text.slice(at, at + cell.text.length);
  if (PLAIN_NUMBER.test(written)) {
    const number = parseNumber(source, written.replace(/^[-+]/, ""), at);
    return written[0] === "-" ? negative(number) : number;
  }
  if (written === "") throw source.error("an entry is empty: write 0 for zero", at);
  if (MISSING.test(written)) throw source.error(`${quote(written)} is not a finite number`, at);
  if (/^\([\d.]+\)$/.test(written))
    throw source.error("spreadsheets put negative numbers in brackets: write a minus sign, or drop the brackets", at);
  if (/^(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/]\d\d?[-/]\d{2,4})$/.test(written))
    throw source.error(`${quote(written)} is a date; a spreadsheet may have made it from a number`, at);
  const pair = /^([([][^,()[\]]+),[^,()[\]]+[)\]]$/.exec(written);
  const formula = (from: number, to: number): Syntax => {
    const tokens = tokenize(source, at + from, at + to, text);
    if (tokens.length === 0) throw source.error("expected a number", at + from);
    return parseFormula(source, tokens);
  };
  if (!pair) return formula(0, written.length);
  return complexSyntax(formula(1, pair[1].length), formula(pair[1].length + 1, written.length - 1));
}
