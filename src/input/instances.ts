/** The instances of a family: rows of parameter values in packed blocks, whether from a file, a sweep or arrays. */
import { abs, type ComplexLike } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { type Constant, constant } from "../graph/expression.ts";
import type { System } from "../graph/system.ts";
import { checkedComplex, checkedNames, checkedOptions } from "./arguments.ts";
import { exactNumber } from "./build.ts";
import { binaryAccuracy, HEAD_ROWS } from "./row-accuracy.ts";
import { quote } from "./source.ts";
import { defaultOf, type ParseOptions, type SystemInput, shortestDecimal, toSystem, withNumbers } from "./system.ts";

/**
 * Consecutive rows. Each has a number for every parameter of the system, in the system's order, with the defaults
 * filled in. Parameter `j` of row `i` is the cell `i * parameters + j`.
 */
export interface RowBlock {
  /** The index of the first row among all instances, from 0. */
  readonly first: number;
  readonly count: number;
  /** `re, im` of each cell. */
  readonly values: Float64Array;
  /** The absolute data error of each cell, 0 if it is exact. It takes the place of the error in a parameter's node. */
  readonly errors: Float64Array;
  /** By cell, the formula of each exact number that is not simply the shortest decimal of its double, such as `1/3`. */
  readonly formulas: Readonly<Record<number, string>>;
}

export interface Instances<Blocks = Iterable<RowBlock> | AsyncIterable<RowBlock>> {
  /** The system, in which the names that vary are parameters. */
  readonly system: System;
  /** The parameters that the rows give. As the option `varying`, they let the same system be read again. */
  readonly varying: readonly string[];
  /** The number of rows, where it is known beforehand. */
  readonly count?: number;
  /** The accuracy of the rows. That of the system's own numbers is in `system`. */
  readonly dataError: DataError;
  /** Readings that were chosen for the rows. A file may add more while its blocks are read. */
  readonly notes: readonly string[];
  /** Blocks of `BLOCK_ROWS` rows, the last one shorter. Those of a file can be read only once. */
  readonly blocks: Blocks;
}

/** Enough to make the cost of a block negligible, and at 40 parameters only 4 MB. */
export const BLOCK_ROWS = 4096;

/** Fills blocks row by row. The columns are the names that vary. */
export class BlockWriter {
  readonly #places: number[];
  readonly #defaults: { place: number; number: Constant; formula?: string }[];
  readonly #width: number;
  #first = 0;
  #count = 0;
  #values = new Float64Array(0);
  #errors = new Float64Array(0);
  #formulas: Record<number, string> = {};

  /** `missing` makes the error for a parameter that has neither a column nor a default. */
  constructor(system: System, varying: readonly string[], missing: (name: string) => Error) {
    const names = system.parameters.map(({ name }) => name);
    this.#width = names.length;
    this.#places = varying.map((name) => names.indexOf(name));
    this.#defaults = names.flatMap((name, place) => {
      if (varying.includes(name)) return [];
      const known = defaultOf(system, place);
      if (!known) throw missing(name);
      return [{ place, ...known }];
    });
  }

  /** The index of the row that is being written. */
  get row(): number {
    return this.#first + this.#count;
  }

  set(column: number, re: number, im: number, error: number, formula?: string): void {
    this.#put(this.#places[column], re, im, error, formula);
  }

  #put(place: number, re: number, im: number, error: number, formula?: string): void {
    if (this.#errors.length === 0) {
      this.#values = new Float64Array(2 * BLOCK_ROWS * this.#width);
      this.#errors = new Float64Array(BLOCK_ROWS * this.#width);
    }
    const cell = this.#count * this.#width + place;
    this.#values[2 * cell] = re;
    this.#values[2 * cell + 1] = im;
    this.#errors[cell] = error;
    if (formula !== undefined && error === 0) this.#formulas[cell] = formula;
  }

  /** Ends the row, and returns the block if that fills it. */
  endRow(): RowBlock | undefined {
    for (const { place, number, formula } of this.#defaults)
      this.#put(place, number.value[0], number.value[1], number.error, formula);
    return ++this.#count === BLOCK_ROWS ? this.flush()[0] : undefined;
  }

  /** The rows that are not yet in a block, as one block or none. */
  flush(): RowBlock[] {
    const [first, count, cells] = [this.#first, this.#count, this.#count * this.#width];
    const [values, errors] = [this.#values.subarray(0, 2 * cells), this.#errors.subarray(0, cells)];
    const block = { first, count, values, errors, formulas: this.#formulas };
    [this.#first, this.#count, this.#errors, this.#formulas] = [first + count, 0, new Float64Array(0), {}];
    return count > 0 ? [block] : [];
  }
}

export const noValue = (name: string): Error => new InputError(`the parameter ${name} has no value`);

/** The blocks of `count` rows, each of which `write` sets. They can be read again and again. */
export function generated(
  newWriter: () => BlockWriter,
  count: number,
  write: (writer: BlockWriter, row: number) => void,
): Iterable<RowBlock> {
  // A parameter with no value is refused at once, not at the first block.
  newWriter();
  return {
    *[Symbol.iterator]() {
      const writer = newWriter();
      for (let row = 0; row < count; row++) {
        write(writer, row);
        const block = writer.endRow();
        if (block) yield block;
      }
      yield* writer.flush();
    },
  };
}

/** The instances of the library's option `instances`: a list of values for each name. */
export function instancesOf(
  input: SystemInput,
  lists: Readonly<Record<string, ArrayLike<ComplexLike>>>,
  options: ParseOptions = {},
): Instances<Iterable<RowBlock>> {
  const columns = typeof lists === "object" && lists !== null && !Array.isArray(lists) ? Object.values(lists) : [];
  if (columns.length === 0) throw new InputError("instances must have a list for each name, as in { a: [1, 2, 3] }");
  const lengths = columns.map((column) => column?.length);
  const [count] = lengths;
  if (!(count > 0) || lengths.some((length) => length !== count))
    throw new InputError(`instances needs equally long lists that are not empty, but their lengths are ${lengths}`);
  const varying = checkedNames(Object.keys(lists));
  const system = toSystem(input, { ...checkedOptions(options), varying });
  const at = (row: number, j: number): readonly [number, number] => {
    const value = columns[j][row];
    if (typeof value === "number" && Number.isFinite(value)) return [value, 0];
    return checkedComplex(value, `entry ${row} of the instances of ${quote(varying[j])}`);
  };
  const heads = columns.map((column, j) => ({
    values: Array.from({ length: Math.min(count, HEAD_ROWS) }, (_, row) => at(row, j)).flat(),
    isSingle: column instanceof Float32Array,
  }));
  const notes: string[] = [];
  const { dataError, errorOf } = binaryAccuracy(heads, options, notes);
  const write = (writer: BlockWriter, row: number): void => {
    for (let j = 0; j < columns.length; j++) {
      const [re, im] = at(row, j);
      writer.set(j, re, im, errorOf(j, re, im));
    }
  };
  const blocks = generated(() => new BlockWriter(system, varying, noValue), count, write);
  return { system, varying, count, dataError, notes, blocks };
}

/** The numbers of one row of a block: with their data error, or else exactly as they were written. */
export function numbersOfRow({ count, values, errors, formulas }: RowBlock, row: number): Constant[] {
  const width = errors.length / count;
  return Array.from({ length: width }, (_, j) => {
    const cell = row * width + j;
    const value: [number, number] = [values[2 * cell], values[2 * cell + 1]];
    if (errors[cell] > 0) return constant(value, errors[cell]);
    return cell in formulas ? exactNumber(formulas[cell]) : shortestDecimal(value);
  });
}

/** The system of one row of a block, with no parameters left. */
export function systemOfRow(
  { system, dataError: ofRows }: Pick<Instances, "system" | "dataError">,
  block: RowBlock,
  row: number,
): System {
  const numbers = numbersOfRow(block, row);
  const inexact = numbers.filter(({ error }) => error > 0);
  const total = (of: (number: Constant) => number): number => inexact.reduce((sum, number) => sum + of(number), 0);
  // The first rows of a file may all be exact, and this one not.
  const relative = ofRows.relative || total(({ error }) => error) / total(({ value, error }) => abs(value) + error);
  const isCoarser = inexact.length > 0 && relative > system.dataError.relative;
  return { ...withNumbers(system, numbers), dataError: isCoarser ? { ...ofRows, relative } : system.dataError };
}
