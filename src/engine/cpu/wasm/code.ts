/**
 * WebAssembly expressions, as nested lists of bytes. Building one computes nothing: it is evaluated at each place
 * where it is used, so bind it with `Body.let` to use it twice or to read memory before a store.
 */
export type Code = readonly (number | Code)[];

/** An `f64x2` expression: one double for each of the instances that run side by side. */
export type Lanes = Code;

/** A comparison of `Lanes`: all bits set in the lanes where it holds. */
export type Mask = Code;

export const LANES = 2;
export const LANES_BYTES = 16;

export function unsigned(value: number): Code {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];

function operator<Operands extends Code[]>(opcode: number): (...operands: Operands) => Code {
  const instruction = simd(opcode);
  return (...operands) => [operands, instruction];
}

export const abs = operator<[Lanes]>(236);
export const neg = operator<[Lanes]>(237);
export const sqrt = operator<[Lanes]>(239);
export const add = operator<[Lanes, Lanes]>(240);
export const sub = operator<[Lanes, Lanes]>(241);
export const mul = operator<[Lanes, Lanes]>(242);
export const div = operator<[Lanes, Lanes]>(243);
/** NaN if either is. Several times slower than `max`. */
export const strictMax = operator<[Lanes, Lanes]>(245);
/** These two give their first operand if either is NaN. */
export const min = operator<[Lanes, Lanes]>(246);
export const max = operator<[Lanes, Lanes]>(247);

export const equal = operator<[Lanes, Lanes]>(71);
export const less = operator<[Lanes, Lanes]>(73);
export const atMost = operator<[Lanes, Lanes]>(75);
export const not = operator<[Mask]>(77);
/** Also keeps `Lanes` where a mask holds, and gives 0 elsewhere. */
export const and = operator<[Mask, Mask | Lanes]>(78);
export const or = operator<[Mask, Mask]>(80);
/** A condition for `Body.if` and `Body.while`. */
export const anyLane = operator<[Mask]>(83);
export const select = (mask: Mask, ifSet: Lanes, otherwise: Lanes): Lanes => [ifSet, otherwise, mask, simd(82)];

export function splat(value: number): Lanes {
  return [simd(12), ...new Uint8Array(Float64Array.of(value, value).buffer)];
}

export const ZERO = splat(0);
export const ONE = splat(1);

const laneBytes = (lane: number): Code => Array.from({ length: 8 }, (_, byte) => 8 * lane + byte);

/** Two of the four lanes of `a` and `b`, which are numbered 0 to 3. */
export function shuffle(a: Lanes, b: Lanes, first: number, second: number): Lanes {
  return [a, b, simd(13), laneBytes(first), laneBytes(second)];
}

/** Applies a function on scalar doubles to each lane. */
export function laneByLane(call: Code, operands: readonly Lanes[]): Lanes {
  const [first, second] = [0, 1].map((lane) => [operands.map((operand) => [operand, simd(33), lane]), call]);
  return [first, simd(20), second, simd(34), 1];
}

/** A 32-bit count or address: a number if it is known now, and otherwise a non-negative expression plus a constant. */
export type Index = number | { readonly code: Code; readonly offset: number };

export function indexCode(index: Index): Code {
  if (typeof index === "number") return [0x41, signed(index)];
  return index.offset === 0 ? index.code : [index.code, indexCode(index.offset), 0x6a];
}

export function plus(a: Index, b: Index): Index {
  if (typeof a === "number") return typeof b === "number" ? a + b : plus(b, a);
  if (typeof b === "number") return { code: a.code, offset: a.offset + b };
  return { code: [a.code, b.code, 0x6a], offset: a.offset + b.offset };
}

export function times(index: Index, factor: number): Index {
  if (typeof index === "number") return index * factor;
  return { code: [index.code, indexCode(factor), 0x6c], offset: index.offset * factor };
}

/** A condition for `Body.if` and `Body.while`. */
export const below = (a: Index, b: Index): Code => [indexCode(a), indexCode(b), 0x48];

export const indexToLanes = (index: Index): Lanes => [indexCode(index), 0xb7, simd(20)];

/** One lane of a value that holds whole numbers. */
export const laneToIndex = (value: Lanes, lane: number): Index => ({
  code: [value, simd(33), lane, 0xfc, 2],
  offset: 0,
});

function access(opcode: number, address: Index, value: Code): Code {
  const [base, offset] =
    typeof address === "number"
      ? [indexCode(0), address]
      : address.offset < 0
        ? [indexCode(address), 0]
        : [address.code, address.offset];
  return [base, value, simd(opcode), 3, unsigned(offset)];
}

export const load = (address: Index): Lanes => access(0, address, []);

/** One double, copied to every lane. */
export const loadSplat = (address: Index): Lanes => access(10, address, []);

/** Stores one lane as a plain double. */
export const storeLane = (address: Index, value: Lanes, lane: number): Code => [access(91, address, value), lane];

export const storeCode = (address: Index, value: Lanes): Code => access(11, address, value);
