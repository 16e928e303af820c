/** Rows and columns of a table that are not data: totals and other summaries, and labels among the numbers. */
import { quote, type Source, type Span } from "../source.ts";
import { type Grid, isWord } from "./cells.ts";

type Rows = Grid["rows"];

const SUMMARY =
  /^(?:(?:grand|sub|column|overall)[- ]?)?(?:total[es]?|sums?|summe|gesamt|somme|suma|Σ|∑|mean|mittelwert|moyenne|average|avg|median|st(?:d|andard)?\.? ?dev(?:iation)?|std|variance|count|合計|合计)(?:\.?:?$| *\(| of )|. total:?$/iu;
export const isSummary = (text: string): boolean => SUMMARY.test(text);

/** These could as well name a point. */
const EXTREME = /^(?:min|max)(?:imum)?\.?:?$|^(?:sd|all|overall)$/i;

export const isExtreme = (text: string): boolean => EXTREME.test(text);

/** Drops rows labelled `Total`, `Mean` or the like, unless every row has such a label. */
export function withoutSummaries(source: Source, rows: Span[][], header: readonly Span[] = []): Span[][] {
  // In a matrix of covariances, `count` names both a row and a column.
  const columns = new Set(header.map(({ text }) => text).filter((text) => !/total|sum/i.test(text)));
  const labelIn = (row: readonly Span[], pattern: RegExp): Span | undefined =>
    row.length > 1
      ? row.find(({ text }) => !/^-?[\d.]+$/.test(text) && pattern.test(text) && !columns.has(text))
      : undefined;
  const data = rows.filter((row) => !labelIn(row, SUMMARY) && !labelIn(row, EXTREME));
  if (data.length === 0 || data.length === rows.length) return rows;
  const label = rows.map((row) => labelIn(row, SUMMARY)).find((cell) => cell !== undefined);
  if (label) {
    source.note("summary", `rows such as ${quote(label.text)} are skipped as summaries`, label.at);
    return data;
  }
  const last = labelIn(rows[rows.length - 1], EXTREME);
  if (last) throw source.error(`is the row ${quote(last.text)} data or a summary? Rename it, or remove it`, last.at);
  return rows;
}

/** Drops each column after the first that holds only words. */
export function withoutLabelColumns(source: Source, table: Omit<Grid, "text">): Omit<Grid, "text"> {
  const { rows, header } = table;
  const width = rows[0]?.length;
  const isRegular = rows.every((row) => row.length === width) && (header ? header.length === width : true);
  if (!isRegular || rows.length < (header ? 1 : 2)) return table;
  const isLabel = (j: number): boolean => rows.every((row) => !/^[-+−]?[\d.]/.test(row[j].text) && isWord(row[j].text));
  const dropped = rows[0].map((_, j) => j > 0 && isLabel(j));
  const first = rows[0][dropped.indexOf(true)];
  if (!first) return table;
  source.note("column", `the column of ${quote(first.text)} is read as labels`, first.at);
  const kept = (row: Rows[number]): Span[] => row.filter((_, j) => !dropped[j]);
  return { rows: rows.map(kept), header: header && kept(header) };
}
