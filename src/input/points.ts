/** Reads points: one from the command line, or many from a file of ours, of PHCpack or of Bertini. */
import { add, type Complex, mul } from "../core/complex.ts";
import { assess } from "./accuracy.ts";
import { asComplex, checkedNames, checkedOptions } from "./arguments.ts";
import { GraphBuilder } from "./build.ts";
import type { TextInput } from "./decode.ts";
import { plainName } from "./lexer.ts";
import { readBertiniPoints, readPhcpackPoints } from "./solution-lists.ts";
import { quote, Source, type Span } from "./source.ts";
import { Cutter, type Grid, readCell, slice } from "./tables/cells.ts";
import { readGrid } from "./tables/grid.ts";

/** Gives the value of a cell. A point is a guess, so its digits imply no data error. */
function cellReader(source: Source, grid: Pick<Grid, "text" | "scale"> = source): (cell: Span) => Complex {
  const builder = new GraphBuilder(source, assess([], { exact: true }));
  return (cell) => builder.number(readCell(source, grid, cell)).value;
}

/** Reads `1, 2, 0.5-3i`, with or without brackets. Given the variables, it also reads `y = 2, x = 1`. */
export function parsePoint(text: string, variables?: readonly string[]): Complex[] {
  const source = new Source(text, "point");
  const cutter = new Cutter(source);
  const whole = slice({ text: source.text, at: 0 }, 0);
  const pieces = cutter.at(whole, ",; ");
  const isWrapped = pieces.length === 1 && /^(?:\([^,]*,.*\)|\[.*\]|\{.*\})$/s.test(whole.text);
  const body = isWrapped ? slice(whole, 1, -1) : whole;
  const cells = /[;=]|->/.test(body.text) ? cutter.at(body, body.text.includes(";") ? ";" : ",") : cutter.asList(body);
  if (cells.length === 0) throw source.error("expected coordinates, such as 1, 2, 0.5-3i", 0);
  const read = cellReader(source);
  const labels = cells.map((cell) => /^([^=>]*?)(?:=|->)/.exec(cell.text));
  if (!variables || labels.every((label) => label === null)) return cells.map(read);
  const names = labels.map((label) => plainName(label?.[1].trim() ?? ""));
  const odd = names.findIndex((name, k) => !variables.includes(name) || names.indexOf(name) < k);
  if (odd >= 0) throw source.error(`expected each of ${variables.join(", ")} once, as in x = 1`, cells[odd].at);
  return variables.map((name) => {
    const k = names.indexOf(name);
    if (k < 0) throw source.error(`the point has no value for ${quote(name)}`, 0);
    return read(slice(cells[k], labels[k]?.[0].length ?? 0));
  });
}

/** For each variable, its column and that of its imaginary part, if it has one. */
function columnsOf(
  source: Source,
  variables: readonly string[],
  row: readonly Span[],
  header?: readonly Span[],
): number[][] {
  // Spreadsheets change the case of headers, which matters only if the variables differ by case alone.
  const caseMatters = new Set(variables.map((name) => name.toLowerCase())).size < variables.length;
  const key = (name: string): string => plainName(caseMatters ? name : name.toLowerCase()).replace(/ (?=re$|im$)/, "_");
  const names = header?.map(({ text }) => key(text)) ?? [];
  const named = variables
    .map(key)
    .map((name) =>
      names.includes(`${name}_re`) ? [names.indexOf(`${name}_re`), names.indexOf(`${name}_im`)] : [names.indexOf(name)],
    );
  const missing = named.findIndex((columns) => columns.includes(-1));
  if (header?.length === row.length) {
    if (missing < 0) return named;
    throw source.error(`no column is named ${quote(variables[missing])}: rename one, or drop the header`, header[0].at);
  }
  if (header && missing < 0)
    throw source.error(`this row has ${row.length} entries, but the header has ${header.length}`, row[0].at);
  if (row.length === variables.length) return variables.map((_, j) => [j]);
  if (row.length === 2 * variables.length) return variables.map((_, j) => [2 * j, 2 * j + 1]);
  throw source.error(
    `expected a number for each of ${variables.join(", ")}, but there are ${row.length}`,
    row[0]?.at ?? 0,
  );
}

function readTablePoints(source: Source, variables: readonly string[]): Complex[][] {
  const grid = readGrid(source, true);
  const { rows, header } = grid;
  if (rows.length === 0) {
    if (!header) throw source.error("expected points, one a line", 0);
    columnsOf(source, variables, header, header);
    return [];
  }
  const columns = columnsOf(source, variables, rows[0], header);
  const read = cellReader(source, grid);
  return rows.map((row) =>
    columns.map(([re, im]) => (im === undefined ? read(row[re]) : add(read(row[re]), mul([0, 1], read(row[im]))))),
  );
}

/** The fields of corank's JSON documents that hold points. */
interface PointDocument {
  variables?: unknown;
  x?: unknown;
  points?: { x?: unknown }[];
  isolated?: { x?: unknown }[];
  components?: { witness?: { points?: unknown[] } }[];
}

function parseDocument(source: Source): PointDocument {
  try {
    return JSON.parse(source.text);
  } catch (error) {
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    throw source.error(
      "this is not valid JSON; the file may be cut short",
      Number(position ?? source.text.trimEnd().length),
    );
  }
}

/** The points of `sample`, the isolated and witness points of `solve`, or the end point of `newton`. */
function readJsonPoints(source: Source, variables: readonly string[]): Complex[][] | undefined {
  if (!/^\s*\{\s*"/.test(source.text)) return undefined;
  const document = parseDocument(source);
  const listed = <T>(list: T[] | undefined): T[] => (Array.isArray(list) ? list : []);
  const { x, points, isolated, components, variables: names = variables } = document;
  if (![x, points, isolated, components].some(Array.isArray)) throw source.error('expected a list of "points"', 0);
  const order = variables.map((name) => (Array.isArray(names) ? names.indexOf(name) : -1));
  if (!Array.isArray(names) || names.length !== variables.length || order.includes(-1))
    throw source.error(`these points are not in the variables ${variables.join(", ")}`, 0);
  const found = [
    ...(x ? [x] : []),
    ...[...listed(points), ...listed(isolated)].map((point) => (Array.isArray(point) ? point : point?.x)),
    ...listed(components).flatMap((component) => listed(component?.witness?.points)),
  ];
  return found.map((point, k) => {
    const values =
      Array.isArray(point) && point.length === order.length ? order.map((j) => asComplex(point[j])) : [undefined];
    if (values.every((z) => z !== undefined)) return values;
    throw source.error(`point ${k + 1} must have ${order.length} finite coordinates`, 0);
  });
}

/**
 * Reads a PHCpack or Bertini solution list, a table, or corank's own CSV or JSON. Coordinates follow `variables`.
 * `onWarning` is told of each reading that had to be chosen, such as a row that was skipped.
 */
export function parsePoints(
  text: TextInput,
  variables: readonly string[],
  options: { file?: string; onWarning?: (note: string) => void } = {},
): Complex[][] {
  const source = new Source(text, checkedOptions(options).file);
  const names = checkedNames(variables);
  const points =
    readJsonPoints(source, names) ??
    readPhcpackPoints(source, names) ??
    readBertiniPoints(source, names.length) ??
    readTablePoints(source, names);
  for (const note of source.notes) options.onWarning?.(note);
  return points;
}
