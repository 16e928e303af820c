/** Tables as spreadsheets and programs save them: any delimiter, decimal commas, titles, headers and row labels. */
import { quote, type Source, type Span } from "../source.ts";
import { Cutter, type Grid, isWord, slice } from "./cells.ts";
import { readDisplay } from "./displays.ts";
import { withoutLabelColumns, withoutSummaries } from "./labels.ts";

/** Comments, Excel's hint at the delimiter, rules, and rows with only delimiters. `#N/A` is a cell, not a comment. */
const NO_DATA = /^(?:#(?![A-Z/\d]+[!?]|N\/A)|%|\/\/|"?sep=.|[-=+|:,;&"\s]*$|\\(?:begin|end|hline))/;

/** Lines looked at to choose the delimiter. They are the last ones, since titles are at the top. */
const SAMPLED_LINES = 50;

/** Characters searched for the other end of a quoted label. */
export const LONGEST_LABEL = 2000;

export const leavesQuoteOpen = (line: string): boolean =>
  /(?:^|[,;\t ])"(?:[^"]|"")*$/.test(line.slice(-LONGEST_LABEL));

/** A line that leaves a quoted cell open, carried on to the line that closes it. */
function withQuotedBreaks(source: Source, line: Span): Span {
  if (!leavesQuoteOpen(line.text)) return line;
  const rest = source.text.slice(line.at + line.text.length).slice(0, LONGEST_LABEL);
  const closed = /^[^"]*"(?:[^"\n]*"[^"]*")*/.exec(rest)?.[0];
  if (!closed) throw source.error("a quote in this line is never closed", line.at);
  return slice({ text: source.text, at: 0 }, line.at, source.lineEnd(line.at + line.text.length + closed.length));
}

export function dataLines(source: Source, cutter: Cutter): Span[] {
  const lines: Span[] = [];
  let covered = 0;
  for (let line of source.lines()) {
    cutter.count(line.at);
    if (line.at < covered || NO_DATA.test(line.text)) continue;
    if (line.text.split('"').length % 2 === 0) line = withQuotedBreaks(source, line);
    covered = line.at + line.text.length;
    // Leading tabs are empty cells.
    const start = source.text[line.at - 1] === "\t" ? source.lineStart(line.at) : line.at;
    const comment = line.text.search(/\s#\s/);
    const end = line.at + (comment < 0 ? line.text.length : comment);
    lines.push({ text: source.text.slice(start, end), at: start });
  }
  return lines;
}

/** A blank stands for any run of blanks. */
export function chooseDelimiter(lines: readonly Span[]): string {
  const last = lines.slice(-SAMPLED_LINES).map(({ text }) => text.trim().replace(/"[^"]*"|\([^()]*\)/g, "0"));
  const numeric = last.filter((text) => !isWord(text));
  const sample = (numeric.length > 0 ? numeric : last.slice(-1)).join("\n");
  if (/;(?!$)/m.test(sample)) return ";";
  if (sample.includes("|")) return "|";
  const commas = (text: string): number => text.split(",").length;
  // A header such as `time,a,b` shows the delimiter where cells have blanks in them.
  const isHeader = ({ text }: Span): boolean =>
    /\p{L}\w*,\p{L}/u.test(text) && last.every((row) => commas(row) === commas(text));
  const commasSeparate = /,\D|\D,/.test(sample.replaceAll("\n", "0")) || lines.slice(0, SAMPLED_LINES).some(isHeader);
  if (sample.includes("\t") && !commasSeparate && !/\d +[-+]?\d/.test(sample)) return "\t";
  return sample.includes(",") && (commasSeparate || !/\d\s+[-+]?\d/.test(sample.replaceAll("\n", ";"))) ? "," : " ";
}

/** A title is a line of words, or one that starts with a word and cannot be a row of the table. */
export function isTitle(row: readonly Span[], lastRow: readonly Span[]): boolean {
  const cells = row.filter(({ text }) => text !== "");
  if (/[:=]$/.test(cells[cells.length - 1].text)) return true;
  if (!cells.some(({ text }) => isWord(text))) return false;
  const hasNumber = cells.some(({ text }) => /^[-+]?\.?\d/.test(text) || (/\d/.test(text) && !isWord(text)));
  return !hasNumber || (isWord(cells[0].text) && row.length !== lastRow.length);
}

/** Whether the cells count up from 0 or 1, as the row and column numbers of a data frame do. */
const countsUp = (cells: readonly Span[]): boolean =>
  /^[01]$/.test(cells[0]?.text) && cells.every(({ text }, k) => text === String(Number(cells[0].text) + k));

/** Drops titles and row labels, and sets the header aside. */
function trimLabels(source: Source, all: readonly Span[][], readsHeader = false): Omit<Grid, "text"> {
  const lastRow = all[all.length - 1];
  const isNumbering = (row: readonly Span[]): boolean =>
    row[0].text === "" && lastRow[0].text !== "" && countsUp(row.slice(1));
  let first = all.findIndex((row) => !isTitle(row, lastRow) && !isNumbering(row));
  if (first < 0) first = all.length;
  const [header, rows] = [
    all[first - 1] as Span[] | undefined,
    withoutSummaries(source, all.slice(first), all[first - 1]),
  ];
  const numbers = lastRow.length - 1;
  if (
    header &&
    numbers > 0 &&
    header.length > lastRow.length &&
    isWord(lastRow[0].text) &&
    !header.slice(-numbers).some(({ text }) => isWord(text))
  )
    throw source.error('is this a title or a row? Start a title with "#", and put a label in quotes', header[0].at);
  // One word above one column may as well be a title or a mistyped number, unless the caller checks it.
  const isHeading = lastRow.length === 1 && header?.length === 1 && readsHeader;
  if (first > 1 || (header && !isHeading && header.length < Math.max(2, lastRow.length - 1)))
    source.note("title", "the text above the first row of numbers is skipped", all[0][0].at);
  if (rows.length === 0) return { header, rows };
  const labels = rows.map((row) => row[0]);
  const isUnnamed = header !== undefined && header[0].text === "";
  const isShort = header !== undefined && header.length > 1 && header.length === lastRow.length - 1;
  const isNamed = lastRow.length > 1 && labels.every(({ text }) => isWord(text)) && (rows.length > 1 || !!header);
  const isIndex = isUnnamed || (isShort && /^"/.test(source.text[header[0].at - 1]));
  if (!(isNamed || labels.every(({ text }) => text === "") || (isIndex && countsUp(labels)))) return { header, rows };
  if (labels[0].text !== "") source.note("labels", "the first column is read as labels", labels[0].at);
  return { header: isShort ? header : header?.slice(1), rows: rows.map((row) => row.slice(1)) };
}

/** The text with decimal commas as points. Refuses commas and points that may group thousands. */
export function withDecimalPoints(source: Source, rows: Grid["rows"], delimiter: string): string {
  const cells = rows.flat().filter(({ text }) => !/^[([][^,]*,.*[)\]]$/.test(text));
  const withComma = cells.filter(({ text }) => /\d,\d/.test(text));
  if (withComma.length === 0) return source.text;
  const [{ text, at }] = withComma;
  const groups = (cell: Span): boolean => /^[-+]?[1-9]\d{0,2}(?:,\d{3})+$/.test(cell.text);
  const withPoint = cells.filter((cell) => cell.text.includes("."));
  const doubtful =
    withPoint.find((cell) => /,|\.\d{3}$/.test(cell.text)) ??
    ((delimiter !== ";" || withPoint.length > 0) && withComma.every(groups) ? withComma[0] : undefined);
  if (doubtful)
    throw source.error(
      `does ${quote(doubtful.text)} group thousands? Use decimal points, and no grouping`,
      doubtful.at,
    );
  source.note("comma", `commas in numbers such as ${quote(text)} are read as decimal commas`, at);
  return source.text.replace(/(?<=\d),(?=\d)/g, ".");
}

/** The cells of a line, without the empty ones at its end. */
export function cellsOf(cutter: Cutter, line: Span, delimiter: string): Span[] {
  const body = delimiter !== ";" && line.text.endsWith(";") ? slice(line, 0, -1) : line;
  const cells = delimiter === " " ? cutter.atBlanks(body) : cutter.at(body, delimiter);
  while (cells.at(-1)?.text === "") cells.pop();
  return delimiter === "|" && cells[0]?.text === "" ? cells.slice(1) : cells;
}

export function readDelimited(source: Source, readsHeader = false): Grid {
  const cutter = new Cutter(source);
  const { lines, scale } = readDisplay(source, dataLines(source, cutter));
  const delimiter = chooseDelimiter(lines);
  const all = lines.map((line) => cellsOf(cutter, line, delimiter));
  const filled = all.filter((row) => row.length > 0);
  if (filled.length === 0) return { rows: [], text: source.text };
  const { header, rows } = withoutLabelColumns(source, trimLabels(source, filled, readsHeader));
  const isCaption = /[:=]$/.test(header?.at(-1)?.text ?? "");
  return { header: isCaption ? undefined : header, rows, scale, text: withDecimalPoints(source, rows, delimiter) };
}
