import { InputError } from "../core/errors.ts";
import { quote, Source, type Span } from "./source.ts";
import { complexSyntax, type Syntax } from "./syntax.ts";
import { Cutter, readCell } from "./tables/cells.ts";
import { cellsOf, dataLines, LONGEST_LABEL, leavesQuoteOpen, withDecimalPoints } from "./tables/delimited.ts";
import { withFortranExponents } from "./tables/grid.ts";
import { isExtreme, isSummary } from "./tables/labels.ts";
import type { RowLayout } from "./tables/row-layout.ts";

/** Cuts lines into the cells of the parameters, by the rules of every table. */
export class LineReader {
  readonly #layout: RowLayout;
  readonly #file: string;
  readonly #topics = new Set<string>();
  /** The start of a row whose quoted label goes on in the next line. */
  #open = "";
  /** The number of the last line, from 1. */
  line: number;

  constructor(layout: RowLayout, file: string, line: number) {
    [this.#layout, this.#file, this.line] = [layout, file, line];
  }

  get isInQuotes(): boolean {
    return this.#open !== "";
  }

  /** Gives `take` the number of each parameter, and returns whether the line ended a row of data. */
  read(written: string, row: number, take: (column: number, syntax: Syntax, source: Source) => void): boolean {
    const text = this.#open + written;
    const isOpen = text.split('"').length % 2 === 0 && leavesQuoteOpen(text) && !/^\s*[#%]/.test(text);
    this.#open = isOpen && text.length < LONGEST_LABEL ? `${text}\n` : "";
    if (this.isInQuotes) return false;
    const { places, varying, headings, width, notes } = this.#layout;
    const source = new Source(text, this.#file);
    const above = this.line - text.split("\n").length;
    let column = "";
    try {
      const cells = this.#cells(source);
      if (!cells) return false;
      if (cells.length > width || (cells.length < width && !this.#hasAllDelimiters(source)))
        throw source.error(
          `this row has ${cells.length} entries, but ${headings ? "the header" : "the first"} has ${width}`,
          0,
        );
      const plain = {
        text: withFortranExponents(
          this.#withPoints(
            source,
            places.flat().flatMap((j) => cells[j] ?? []),
          ),
        ),
      };
      for (const [k, columns] of places.entries()) {
        const [re, im] = columns.map((j) => {
          column = `, column ${j + 1} (${quote(headings?.[j] ?? varying[k])})`;
          return readCell(source, plain, cells[j] ?? { text: "", at: source.text.length });
        });
        take(k, im ? complexSyntax(re, im) : re, source);
      }
      return true;
    } catch (error) {
      if (!(error instanceof InputError) || !error.location) throw error;
      throw new InputError(`row ${row + 1}${column}: ${error.reason}`, {
        ...error.location,
        line: above + error.location.line,
      });
    } finally {
      for (const [topic, note] of source.topics) {
        if (!this.#topics.has(topic)) notes.push(`line ${above + 1}: ${note}`);
        this.#topics.add(topic);
      }
    }
  }

  /** The cells of a row, without the empty ones at its end. Undefined for a comment, a summary or the header again. */
  #cells(source: Source): Span[] | undefined {
    const { delimiter, headings } = this.#layout;
    const cutter = new Cutter(source);
    const [line] = dataLines(source, cutter);
    const cells = line ? cellsOf(cutter, line, delimiter) : [];
    if (cells.length === 0) {
      if (/^\s*#\S.*\d\s*$/.test(source.text) && source.text.split(delimiter).length === this.#layout.width)
        source.note("comment", 'this line starts with "#", and is skipped as a comment', 0);
      return undefined;
    }
    const extreme = cells.find(({ text }) => isExtreme(text));
    const summary = cells.find(({ text }) => isSummary(text)) ?? (this.#topics.has("summary") ? extreme : undefined);
    if (extreme && !summary)
      source.note("extreme", `the row ${quote(extreme.text)} is read as data; if it is a summary, remove it`, 0);
    const isHeader = headings?.every((heading, j) => heading === (cells[j]?.text ?? ""));
    if (isHeader) source.note("header", "the header stands here again, and is skipped", 0);
    else if (summary) source.note("summary", `rows such as ${quote(summary.text)} are skipped as summaries`, 0);
    return isHeader || summary ? undefined : cells;
  }

  /** Whether the last cells are there but empty, so that no cell can have slipped into another column. */
  #hasAllDelimiters(source: Source): boolean {
    const { delimiter, width } = this.#layout;
    return delimiter !== " " && new Cutter(source).at({ text: source.text, at: 0 }, delimiter).length >= width;
  }

  #withPoints(source: Source, cells: readonly Span[]): string {
    if (!this.#layout.hasDecimalCommas) return withDecimalPoints(source, [cells], this.#layout.delimiter);
    const grouped = cells.find(({ text }) => /\.\d{3}(?:$|[.,])/.test(text));
    if (grouped)
      throw source.error(`does ${quote(grouped.text)} group thousands? Other cells have decimal commas`, grouped.at);
    return source.text.replace(/(?<=\d),(?=\d)/g, ".");
  }
}
