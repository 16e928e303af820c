/** NumPy's binary `.npy` files, turned into the nested list that the other readers take. */
import { InputError } from "../../core/errors.ts";
import { MAX_ENTRIES, pastLimit } from "../limits.ts";

export const isNpy = (bytes: Uint8Array): boolean => String.fromCharCode(...bytes.subarray(0, 6)) === "\x93NUMPY";

/** The fewest digits that stand for a single-precision number, so that they tell its accuracy. */
function singleText(value: number): string {
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return value.toPrecision(digits);
}

const READERS: Record<string, ((view: DataView, at: number, little: boolean) => string | number | bigint) | undefined> =
  {
    f8: (view, at, little) => view.getFloat64(at, little),
    f4: (view, at, little) => singleText(view.getFloat32(at, little)),
    i8: (view, at, little) => view.getBigInt64(at, little),
    i4: (view, at, little) => view.getInt32(at, little),
  };

export function npyText(bytes: Uint8Array, file: string): string {
  const cutShort = (): Error => new InputError(`${file} is cut short`);
  if (bytes.length < 12) throw cutShort();
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const start = bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  if (start > bytes.length) throw cutShort();
  const head = new TextDecoder().decode(bytes.subarray(10, start));
  const [, order, kind, size] = /'descr': *'([<>])([fic])(\d+)'/.exec(head) ?? [];
  const shape = /'shape': *\( *(\d+), *(\d+)? *\)/.exec(head);
  const read = READERS[kind === "c" ? `f${Number(size) / 2}` : kind + size];
  if (!read || !shape)
    throw new InputError(`${file} must hold a vector or a matrix of floats, complex numbers, int32 or int64`);
  const [rows, columns, width] = [shape[1], shape[2] ?? 1, size].map(Number);
  if (rows * columns === 0) throw new InputError(`${file} holds an empty array`);
  if (rows * columns > MAX_ENTRIES) throw new InputError(pastLimit(`${file} has too many entries`, MAX_ENTRIES));
  if (start + rows * columns * width > bytes.length) throw cutShort();
  const byColumns = /'fortran_order': *True/.test(head);
  const entry = (i: number, j: number): string => {
    const at = start + width * (byColumns ? j * rows + i : i * columns + j);
    const re = read(view, at, order === "<");
    return kind === "c" ? `(${re}, ${read(view, at + width / 2, order === "<")})` : String(re);
  };
  const row = (i: number): string => `[${Array.from({ length: columns }, (_, j) => entry(i, j)).join(", ")},]`;
  return `[${Array.from({ length: rows }, (_, i) => row(i)).join(",\n")}]`;
}
