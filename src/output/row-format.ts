/** Streams the answers for the rows of a family to any sink. */
import type { Complex } from "../core/complex.ts";
import type { SolvedRows } from "../family/solved-rows.ts";
import type { Chunk } from "./format.ts";
import type { Sink } from "./point-writer.ts";
import type { SolutionLayout } from "./solution-columns.ts";

export interface AnsweredRows extends SolvedRows {
  /** `re, im` of each name that varies, in each row. */
  readonly values: Float64Array;
}

export interface RowLayout extends SolutionLayout {
  /** The names that vary. Their values are written only in a sweep, since a file of rows has them already. */
  parameters: readonly string[];
  isSweep: boolean;
  /** Whether some value of the sweep is not real, so that a table needs two columns for each. */
  isComplexSweep?: boolean;
  /** Whether only some of the rows come, so that their places do not tell which they are. */
  isShard?: boolean;
}

export interface RowFormat {
  head(): Chunk;
  /** The rows from `from` on, up to `to`. */
  body(rows: AnsweredRows, from: number, to: number): Chunk;
  /** `summary` holds the other fields of the JSON document. */
  finish?(sink: Sink, summary: object): void;
}

/** The place of a row's first packed point. */
export const startOf = ({ ends }: SolvedRows, row: number): number => (row > 0 ? ends[row - 1] : 0);

export function valuesOf({ values, ends }: AnsweredRows, row: number): Complex[] {
  const width = values.length / ends.length;
  return Array.from({ length: width / 2 }, (_, j) => [values[row * width + 2 * j], values[row * width + 2 * j + 1]]);
}

/** Coordinates turned into text at a time; short-lived strings are the cheapest to collect. */
const COORDINATES_PER_CHUNK = 1024;

export function writeRows(format: RowFormat, rows: AnsweredRows, sink: Sink): void {
  const { ends, unknowns } = rows;
  for (let from = 0, to = 1; to <= ends.length; to++) {
    const lines = Math.max(to - from, ends[to - 1] - startOf(rows, from));
    if (to < ends.length && lines * unknowns < COORDINATES_PER_CHUNK) continue;
    sink(format.body(rows, from, to));
    from = to;
  }
}
