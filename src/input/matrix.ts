/** Reads matrices and vectors, from text or from arrays, and gives each entry its data error. */
import { abs, type ComplexLike, interleave } from "../core/complex.ts";
import type { AccuracyOptions, DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { assess, assessNumbers, statesAccuracy } from "./accuracy.ts";
import { checkedComplex, checkedOptions } from "./arguments.ts";
import { GraphBuilder } from "./build.ts";
import { isText, type TextInput } from "./decode.ts";
import { MAX_ENTRIES, pastLimit } from "./limits.ts";
import { Source } from "./source.ts";
import { dataLiterals, type Syntax } from "./syntax.ts";
import { readCell } from "./tables/cells.ts";
import { readGrid } from "./tables/grid.ts";
import { readMatrixMarket } from "./tables/matrix-market.ts";

/** A dense complex matrix with the accuracy of its entries. */
export interface MatrixData {
  readonly rows: number;
  readonly columns: number;
  /** `re, im` of each entry, row by row. */
  readonly data: Float64Array;
  /** A bound on the absolute data error of each entry. */
  readonly errors: Float64Array;
  readonly dataError: DataError;
  /** Readings that the parser had to choose, and that the user should know of. */
  readonly notes: readonly string[];
}

export interface MatrixOptions extends AccuracyOptions {
  /** The name that error messages give to the text. */
  file?: string;
}

type Row = readonly ComplexLike[] | Float64Array | Float32Array;

/** Text in any known notation, an array of rows, or the result of `parseMatrix`. */
export type MatrixInput = TextInput | readonly Row[] | MatrixData;
export type VectorInput = TextInput | Row | MatrixData;

function readRows(source: Source): Syntax[][] {
  const market = readMatrixMarket(source);
  if (market) return market;
  const grid = readGrid(source);
  const { rows } = grid;
  if (rows.length === 0 || rows[0].length === 0) throw source.error("expected rows of numbers", 0);
  return rows.map((row) => row.map((cell) => readCell(source, grid, cell)));
}

/** The entries of a matrix as they were written, row by row, for work in exact arithmetic. */
export const entrySyntax = (text: TextInput): Syntax[] => readRows(new Source(text)).flat();

/** Reads CSV with any delimiter, `[1 2; 3 4]`, nested lists, LaTeX or Matrix Market. */
export function parseMatrix(text: TextInput, options: MatrixOptions = {}): MatrixData {
  const source = new Source(text, checkedOptions(options).file);
  const rows = readRows(source);
  const syntax = rows.flat();
  const accuracy = assess(dataLiterals(syntax), options);
  const builder = new GraphBuilder(source, accuracy);
  const entries = syntax.map((entry) => builder.entry(entry));
  return {
    rows: rows.length,
    columns: rows[0].length,
    data: interleave(entries.map(({ value }) => value)),
    errors: Float64Array.from(entries, ({ error }) => error),
    dataError: accuracy.dataError,
    notes: [...source.notes, ...(accuracy.notes ?? [])],
  };
}

const isRow = (row: unknown): row is Row =>
  Array.isArray(row) || row instanceof Float64Array || row instanceof Float32Array;

function isMatrixData(input: unknown): input is MatrixData {
  const { rows = 0, columns = 0, data, errors } = (input ?? {}) as Partial<MatrixData>;
  return data instanceof Float64Array && data.length === 2 * rows * columns && errors?.length === rows * columns;
}

function fromRows(rows: readonly Row[], options: AccuracyOptions): MatrixData {
  if (!Array.isArray(rows) || rows.length === 0 || !Array.from(rows).every(isRow) || rows[0].length === 0)
    throw new InputError("a matrix must be text or an array of rows, such as [[1, 2], [3, 4]]");
  const columns = rows[0].length;
  if (rows.length * columns > MAX_ENTRIES) throw new InputError(pastLimit("too many entries", MAX_ENTRIES));
  const entries = rows.flatMap((row: Row, i) => {
    if (row.length !== columns)
      throw new InputError(`row ${i + 1} has ${row.length} entries, but the first has ${columns}`);
    return Array.from<ComplexLike, ComplexLike>(row, (z, j) => checkedComplex(z, `entry ${j + 1} of row ${i + 1}`));
  });
  return { rows: rows.length, columns, data: interleave(entries), ...assessNumbers(entries, options), notes: [] };
}

/** Any form of matrix. A parsed one is returned as it is, unless the options state another accuracy. */
export function toMatrix(input: MatrixInput, options: MatrixOptions = {}): MatrixData {
  if (isText(input)) return parseMatrix(input, options);
  if (!isMatrixData(input)) return fromRows(input, checkedOptions(options));
  if (!statesAccuracy(checkedOptions(options))) return input;
  const { dataError, ofCoefficient } = assess([], options);
  const errors = input.errors.map((_, k) => ofCoefficient(abs([input.data[2 * k], input.data[2 * k + 1]])));
  return { ...input, errors, dataError };
}

/** A row or a column in any form, as a column. In an array, `[re, im]` is one entry and `[x]` a row of one. */
export function toVector(input: VectorInput, options: MatrixOptions = {}): MatrixData {
  if (!isText(input) && !isMatrixData(input) && !(isRow(input) && input.length > 0))
    throw new InputError("a vector must be text or an array of numbers, such as [1, 2]");
  const asRow = (entry: unknown): Row => (Array.isArray(entry) && entry.length === 1 ? entry : [entry as ComplexLike]);
  const matrix = toMatrix(isRow(input) ? Array.from<unknown, Row>(input, asRow) : input, options);
  const { rows, columns } = matrix;
  if (rows === 1 || columns === 1) return { ...matrix, rows: rows * columns, columns: 1 };
  const hint = columns === 2 ? "; write decimals with a point, and complex numbers as 1+2i" : "";
  throw new InputError(`${options.file ?? "the vector"} must be one row or one column, not ${rows}×${columns}${hint}`);
}
