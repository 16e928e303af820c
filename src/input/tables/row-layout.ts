/** Finds from the first lines of a file of instances its delimiter, its header and its decimal mark. */
import { InputError } from "../../core/errors.ts";
import { type Columns, columnsByName, columnsByOrder } from "../columns.ts";
import { quote, type Source, type Span } from "../source.ts";
import type { ParseOptions, SystemInput } from "../system.ts";
import { Cutter, isWord, slice } from "./cells.ts";
import { cellsOf, chooseDelimiter, dataLines, isTitle, withDecimalPoints } from "./delimited.ts";
import { isSummary } from "./labels.ts";

export interface RowLayout extends Columns {
  /** A blank stands for any run of blanks. */
  readonly delimiter: string;
  readonly hasDecimalCommas: boolean;
  /** The cells in a row. */
  readonly width: number;
  /** The heading of each column, if there is a header. */
  readonly headings?: readonly string[];
  /** The offset of the first row of data. */
  readonly start: number;
}

/** Lines above the data that are tried as its header. Each costs a reading of the system. */
const MOST_HEADERS = 10;

/** A line such as `e, j` is a header, though each of its names is also a number. */
const areNames = (row: readonly Span[]): boolean =>
  row.some(({ text }) => text !== "") && row.every(({ text }) => /^(?:[eEiIj]|)$/.test(text));

/** The heading over each of `width` columns, if the row has as many. R writes none over its row names. */
function headingsOf(row: readonly Span[], width: number, delimiter: string, hasLabels: boolean): string[] | undefined {
  const headings = row.map(({ text }) => text).filter((text) => delimiter !== " " || !/^[([].*[)\]]$/.test(text));
  if (headings.length === width - 1 && hasLabels) return ["", ...headings];
  return headings.length >= width ? headings : undefined;
}

export function readRowLayout(source: Source, input: SystemInput, options: ParseOptions): RowLayout {
  const cutter = new Cutter(source);
  const lines = dataLines(source, cutter);
  if (lines.length === 0) throw source.error("expected rows of numbers", 0);
  const delimiter = chooseDelimiter(lines);
  const all = lines.map((line) => cellsOf(cutter, line, delimiter));
  const lengths = all.map((row) => row.length).sort((a, b) => a - b);
  const typical = all.findLast((row) => row.length === lengths[lengths.length >> 1]) as Span[];
  const first = all.findIndex((row, k) => row.length > 0 && !isTitle(row, typical) && !(k === 0 && areNames(row)));
  if (first < 0) throw source.error("expected rows of numbers below this line", lines[lines.length - 1].at);
  const rows = all.slice(first).filter((row) => !row.some(({ text }) => isSummary(text)));
  if (rows.length === 0) throw source.error("expected rows of numbers, not only their summary", lines[first].at);
  const start = source.lineStart(lines[first].at);
  const isLabel = (j: number): boolean =>
    rows.every((row) => row[j] && (row[j].text === "" || (!/^[-+−]?[\d.]/.test(row[j].text) && isWord(row[j].text))));
  const hasLabels = isLabel(0) || source.text[rows[0][0].at - 1] === '"';

  // NumPy writes its header as a comment.
  const comments = [...source.lines()].filter(({ text, at }) => at < start && /^[#%]/.test(text)).slice(-1);
  const commented = comments.map((line) => cutter.asList(slice(line, 1)).flatMap((cell) => cutter.at(cell, ";")));
  const above = all.slice(0, first).slice(-MOST_HEADERS);
  const width = rows[0].length;
  const headers = [...above, ...commented].map((row) => ({
    row,
    headings: headingsOf(row, width, delimiter, hasLabels),
  }));
  const located = <T>(at: number, match: () => T): T => {
    try {
      return match();
    } catch (error) {
      throw error instanceof InputError && !error.location ? source.error(error.reason, at) : error;
    }
  };
  const layoutOf = (columns: Columns, headings?: string[]): RowLayout => {
    const cells = rows.map((row) => columns.places.flat().flatMap((j) => row[j] ?? []));
    const hasDecimalCommas = withDecimalPoints(source, cells, delimiter) !== source.text;
    return { ...columns, delimiter, hasDecimalCommas, width: headings?.length ?? width, headings, start };
  };
  for (const { row, headings } of headers) {
    const columns = headings && located(row[0].at, () => columnsByName(input, headings, options));
    if (!columns) continue;
    // Units may stand below the header, but a line with a number in it is a row that has gone wrong.
    const below = above.includes(row) ? above.slice(above.indexOf(row) + 1) : [];
    const spoilt = below.find((cells) => cells.some(({ text }) => /\d/.test(text) && !isWord(text)));
    if (spoilt) throw source.error(`row 1: expected ${width} entries, with a number for each parameter`, spoilt[0].at);
    if (above.some((other) => other !== row)) source.note("title", "text above the rows of numbers is skipped", 0);
    return layoutOf(columns, headings);
  }
  for (const { row, headings } of headers.toReversed()) {
    const names = row.map(({ text }) => text);
    if (headings && above.includes(row))
      throw source.error(
        `no column, such as ${quote(names.at(-1) ?? "")}, is named after a parameter: rename the columns, or start this line with "#" to read them in order`,
        row[0].at,
      );
    if (!headings && row.length > 1 && columnsByName(input, names, options))
      throw source.error(
        `this row has ${width} entries, but the header has ${row.length}${delimiter === "," ? '; with decimal commas, separate the entries by ";"' : ""}`,
        start,
      );
  }
  const numeric = rows[0].flatMap((_, j) => (isLabel(j) ? [] : [j]));
  if (above.length > 0) source.note("title", "text above the rows of numbers is skipped", 0);
  if (width > 2 && rows[0].every(({ text }, j) => text === String(j)))
    source.note("numbers", "this line is read as a row; if it only numbers the columns, remove it", start);
  if (numeric.length < width) source.note("labels", "a column of text is read as labels", start);
  return layoutOf(located(start, () => columnsByOrder(input, numeric, options)));
}
