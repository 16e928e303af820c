/** NumPy's binary `.npy` files: their layout, and their entries as the nested list that the readers of text take. */
import { InputError } from "../../core/errors.ts";
import { MAX_ENTRIES, pastLimit } from "../limits.ts";

export const isNpy = (bytes: Uint8Array): boolean => String.fromCharCode(...bytes.subarray(0, 6)) === "\x93NUMPY";

/** The fewest digits that stand for a single-precision number, so that they tell its accuracy. */
export function singleText(value: number): string {
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return value.toPrecision(digits);
}

const READERS: Record<string, ((view: DataView, at: number, little: boolean) => number | bigint) | undefined> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  i8: (view, at, little) => view.getBigInt64(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
};

export interface NpyLayout {
  readonly rows: number;
  readonly columns: number;
  readonly isVector: boolean;
  readonly byColumns: boolean;
  readonly isComplex: boolean;
  readonly isSingle: boolean;
  /** The bytes of an entry. An imaginary part starts half way. */
  readonly width: number;
  read(view: DataView, at: number): number | bigint;
}

/** So many bytes hold the length of the header. */
export const NPY_PREFIX = 12;

const cutShort = (file: string): Error => new InputError(`${file} is cut short`);

/** The length of the header. */
export function npyDataStart(bytes: Uint8Array, file: string): number {
  if (bytes.length < NPY_PREFIX) throw cutShort(file);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
}

/** `bytes` has at least the header. */
export function npyLayout(bytes: Uint8Array, file: string): NpyLayout {
  const start = npyDataStart(bytes, file);
  if (start > bytes.length) throw cutShort(file);
  const head = new TextDecoder().decode(bytes.subarray(10, start));
  const [, order, kind, size] = /'descr': *'([<>])([fic])(\d+)'/.exec(head) ?? [];
  const shape = /'shape': *\( *(\d+), *(\d+)? *\)/.exec(head);
  const part = kind === "c" ? `f${Number(size) / 2}` : kind + size;
  const [read, isLittle] = [READERS[part], order === "<"];
  if (!read || !shape)
    throw new InputError(`${file} must hold a vector or a matrix of floats, complex numbers, int32 or int64`);
  const [rows, columns, width] = [shape[1], shape[2] ?? 1, size].map(Number);
  if (rows * columns === 0) throw new InputError(`${file} holds an empty array`);
  return {
    rows,
    columns,
    width,
    isVector: shape[2] === undefined,
    byColumns: /'fortran_order': *True/.test(head),
    isComplex: kind === "c",
    isSingle: part === "f4",
    read: (view, at) => read(view, at, isLittle),
  };
}

export function npyText(bytes: Uint8Array, file: string): string {
  const { rows, columns, width, byColumns, isComplex, isSingle, read } = npyLayout(bytes, file);
  const start = npyDataStart(bytes, file);
  if (rows * columns > MAX_ENTRIES) throw new InputError(pastLimit(`${file} has too many entries`, MAX_ENTRIES));
  if (start + rows * columns * width > bytes.length) throw cutShort(file);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const part = (at: number): string => (isSingle ? singleText(Number(read(view, at))) : String(read(view, at)));
  const entry = (i: number, j: number): string => {
    const at = start + width * (byColumns ? j * rows + i : i * columns + j);
    return isComplex ? `(${part(at)}, ${part(at + width / 2)})` : part(at);
  };
  const row = (i: number): string => `[${Array.from({ length: columns }, (_, j) => entry(i, j)).join(", ")},]`;
  return `[${Array.from({ length: rows }, (_, i) => row(i)).join(",\n")}]`;
}
