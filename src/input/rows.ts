/** Streams the instances of a family from a file: a table as spreadsheets and programs save it, or NumPy's `.npy`. */
import { InputError } from "../core/errors.ts";
import { checkedOptions } from "./arguments.ts";
import { columnsByOrder } from "./columns.ts";
import { BLOCK_ROWS, BlockWriter, type Instances, noValue, type RowBlock } from "./instances.ts";
import { MAX_TEXT_SIZE } from "./limits.ts";
import { binaryAccuracy, HEAD_ROWS } from "./row-accuracy.ts";
import { quote } from "./source.ts";
import { type ParseOptions, type SystemInput, toSystem } from "./system.ts";
import { isNpy, NPY_PREFIX, npyDataStart, npyLayout } from "./tables/npy.ts";
import { ByteStream, type Chunks } from "./tables/stream.ts";
import { readTextRows } from "./text-rows.ts";

/** An array that is stored column by column must be held whole: this much is a million rows of 32 doubles. */
const MAX_HELD_BYTES = 4 * MAX_TEXT_SIZE;

type Streamed = Instances<AsyncIterable<RowBlock>>;

async function readNpyRows(
  input: SystemInput,
  stream: ByteStream,
  file: string,
  options: ParseOptions,
): Promise<Streamed> {
  const layout = npyLayout(await stream.take(npyDataStart(await stream.peek(NPY_PREFIX), file)), file);
  const { width, isComplex, isSingle, read } = layout;
  // A vector is one row, unless one parameter is to be given.
  const isOneRow =
    layout.isVector &&
    ((): boolean => {
      const { parameters } = toSystem(input, options);
      return parameters.length > 1 && parameters.filter(({ value }) => !value).length !== 1;
    })();
  const [count, columns] = isOneRow ? [1, layout.rows] : [layout.rows, layout.columns];
  const byColumns = layout.byColumns && columns > 1;
  if (byColumns && count * columns * width > MAX_HELD_BYTES)
    throw new InputError(`${file} is stored by columns, and too large for that: save numpy.ascontiguousarray(rows)`);
  const { system, varying, notes } = columnsByOrder(
    input,
    Array.from({ length: Math.min(columns, 2 ** 16) }, (_, j) => j),
    options,
  );

  /** Gives each part of the entries of `rows` rows from `first` on, which `bytes` holds. */
  const entries = (bytes: Uint8Array, first: number, rows: number) => {
    if (bytes.length < rows * columns * width) throw new InputError(`${file} is cut short`);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return (i: number, j: number, part: number): number => {
      if (part === 1 && !isComplex) return 0;
      const value = read(view, width * ((byColumns ? j * rows + i : i * columns + j) + part / 2));
      if (typeof value === "number" ? Number.isFinite(value) : Number.isSafeInteger(Number(value)))
        return Number(value);
      const fault = typeof value === "number" ? "is not a finite number" : "has too many digits for a double";
      throw new InputError(`${file}: row ${first + i + 1}, column ${j + 1} (${quote(varying[j])}): ${value} ${fault}`);
    };
  };
  const held = Math.min(count, byColumns ? count : BLOCK_ROWS);
  const head = entries(await stream.peek(held * columns * width), 0, held);
  const heads = varying.map((_, j) => ({
    values: Array.from({ length: 2 * Math.min(count, HEAD_ROWS) }, (_, k) => head(k >> 1, j, k & 1)),
    isSingle,
  }));
  const { dataError, errorOf } = binaryAccuracy(heads, options, notes);
  const writer = new BlockWriter(system, varying, noValue);
  async function* blocks(): AsyncGenerator<RowBlock> {
    try {
      for (let first = 0; first < count; first += held) {
        const rows = Math.min(held, count - first);
        const entry = entries(await stream.take(rows * columns * width), first, rows);
        for (let i = 0; i < rows; i++) {
          for (let j = 0; j < columns; j++) {
            const re = entry(i, j, 0);
            const im = entry(i, j, 1);
            writer.set(j, re, im, errorOf(j, re, im));
          }
          const block = writer.endRow();
          if (block) yield block;
        }
      }
    } finally {
      yield* writer.flush();
    }
  }
  return { system, varying, count, dataError, notes, blocks: blocks() };
}

/**
 * Reads the header and the first rows of `file`, and the system with the parameters that they name. The other rows
 * are read as `blocks` is. A bad cell throws an `InputError` there, after the rows before it have been given.
 */
export async function readInstances(
  input: SystemInput,
  chunks: Chunks,
  file: string,
  options: ParseOptions = {},
): Promise<Streamed> {
  const stream = new ByteStream(chunks);
  async function* closing(blocks: AsyncIterable<RowBlock>): AsyncGenerator<RowBlock> {
    try {
      yield* blocks;
    } finally {
      await stream.close();
    }
  }
  try {
    const read = isNpy(await stream.peek(NPY_PREFIX)) ? readNpyRows : readTextRows;
    const instances = await read(input, stream, file, checkedOptions(options));
    return { ...instances, blocks: closing(instances.blocks) };
  } catch (error) {
    await stream.close();
    throw error;
  }
}
