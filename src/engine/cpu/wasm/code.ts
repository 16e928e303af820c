/**
 * WebAssembly expressions. Building one computes nothing: it is evaluated at each place where it is used, so bind it
 * with `Body.let` to use it twice or to read memory before a store.
 */

/** A character for each byte. Strings are joined several times faster than arrays, which shortens every start-up. */
export type Code = string;

/** An `f64x2` expression: one double for each of the instances that run side by side. */
export type Lanes = Code;

/** A comparison of `Lanes`: all bits set in the lanes where it holds. */
export type Mask = Code;

export const LANES = 2;
export const DOUBLE_BYTES = 8;
export const LANES_BYTES = LANES * DOUBLE_BYTES;

export const bytes: (...values: number[]) => Code = String.fromCharCode;

export const Op = {
  localGet: bytes(0x20),
  localSet: bytes(0x21),
  call: bytes(0x10),
  i32Const: bytes(0x41),
  i32Less: bytes(0x48),
  i32Add: bytes(0x6a),
  i32Mul: bytes(0x6c),
  i32ToF64: bytes(0xb7),
  f64ToI32: bytes(0xfc, 2),
} as const;

export function unsigned(value: number): Code {
  return value < 0x80 ? bytes(value) : bytes((value & 0x7f) | 0x80) + unsigned(value >>> 7);
}

function signed(value: number): Code {
  return value >= -0x40 && value < 0x40 ? bytes(value & 0x7f) : bytes((value & 0x7f) | 0x80) + signed(value >> 7);
}

const simd = (opcode: number): Code => bytes(0xfd) + unsigned(opcode);

const Simd = {
  load: simd(0),
  loadSplat: simd(10),
  store: simd(11),
  constant: simd(12),
  shuffle: simd(13),
  splat: simd(20),
  extractLane: simd(33),
  replaceLane: simd(34),
  select: simd(82),
  storeLane: simd(91),
} as const;

export function unary(opcode: number): (a: Code) => Code {
  const instruction = simd(opcode);
  return (a) => a + instruction;
}

export function binary(opcode: number): (a: Code, b: Code) => Code {
  const instruction = simd(opcode);
  return (a, b) => a + b + instruction;
}

export const abs = unary(236);
export const neg = unary(237);
export const sqrt = unary(239);
export const add = binary(240);
export const sub = binary(241);
export const mul = binary(242);
export const div = binary(243);
/** These two give their first operand if either is NaN. */
export const min = binary(246);
export const max = binary(247);

export const equal = binary(71);
const unequal = binary(72);
export const less = binary(73);
export const atMost = binary(75);
export const not = unary(77);
/** Also keeps `Lanes` where a mask holds, and gives 0 elsewhere. */
export const and = binary(78);
export const or = binary(80);
/** A condition for `Body.if` and `Body.while`. */
export const anyLane = unary(83);
export const select = (mask: Mask, ifSet: Lanes, otherwise: Lanes): Lanes => ifSet + otherwise + mask + Simd.select;

/** NaN if either operand is, since a set mask reads as NaN. Evaluates `b` three times. */
export const strictMax = (a: Lanes, b: Lanes): Lanes => or(max(a, b), unequal(b, b));

/** A constant with the 16 bytes of this array. */
export const vectorOf = ({ buffer }: ArrayBufferView): Code => Simd.constant + bytes(...new Uint8Array(buffer));

export const splat = (value: number): Lanes => vectorOf(Float64Array.of(value, value));

export const ZERO = splat(0);
export const ONE = splat(1);

/** The arithmetic of a routine. */
export const IN_DOUBLES = {
  add,
  sub,
  mul,
  div,
  max,
  neg,
  abs,
  sqrt,
  above: (a: Lanes, b: Lanes): Lanes => and(less(b, a), ONE),
  below: (a: Lanes, b: Lanes): Lanes => and(less(a, b), ONE),
  strictMax,
};

const SINGLE_ONE = vectorOf(new Float32Array(4).fill(1));

/** The same on `f32x4`, for twice as many instances. */
export const IN_SINGLES: typeof IN_DOUBLES = {
  add: binary(228),
  sub: binary(229),
  mul: binary(230),
  div: binary(231),
  max: binary(235),
  neg: unary(225),
  abs: unary(224),
  sqrt: unary(227),
  above: (a, b) => and(binary(68)(a, b), SINGLE_ONE),
  below: (a, b) => and(binary(67)(a, b), SINGLE_ONE),
  strictMax: (a, b) => or(binary(235)(a, b), binary(66)(b, b)),
};

/** A condition for `Body.while`, on two doubles or on four singles. */
export const areAllPositive = (value: Lanes, single: boolean): Code =>
  single ? unary(163)(binary(68)(value, ZERO)) : unary(195)(less(ZERO, value));

const LANE_BYTES = [0, 8, 16, 24].map((first) => bytes(...Array.from({ length: 8 }, (_, byte) => first + byte)));

/** Two of the four lanes of `a` and `b`, which are numbered 0 to 3. */
export function shuffle(a: Lanes, b: Lanes, first: number, second: number): Lanes {
  return a + b + Simd.shuffle + LANE_BYTES[first] + LANE_BYTES[second];
}

const laneOf = (value: Lanes, lane: number): Code => value + Simd.extractLane + bytes(lane);

/** Applies a function on scalar doubles to each lane. Evaluates the operands twice. */
export function laneByLane(call: Code, operands: readonly Lanes[]): Lanes {
  const [first, second] = [0, 1].map((lane) => operands.map((operand) => laneOf(operand, lane)).join("") + call);
  return first + Simd.splat + second + Simd.replaceLane + bytes(1);
}

/** A 32-bit count or address: a number if it is known now, and otherwise a non-negative expression plus a constant. */
export type Index = number | { readonly code: Code; readonly offset: number };

export function indexCode(index: Index): Code {
  if (typeof index === "number") return Op.i32Const + signed(index);
  return index.offset === 0 ? index.code : index.code + indexCode(index.offset) + Op.i32Add;
}

export function plus(a: Index, b: Index): Index {
  if (typeof a === "number") return typeof b === "number" ? a + b : plus(b, a);
  if (typeof b === "number") return { code: a.code, offset: a.offset + b };
  return { code: a.code + b.code + Op.i32Add, offset: a.offset + b.offset };
}

export function times(index: Index, factor: number): Index {
  if (typeof index === "number") return index * factor;
  return { code: index.code + indexCode(factor) + Op.i32Mul, offset: index.offset * factor };
}

/** A condition for `Body.if` and `Body.while`. */
export const below = (a: Index, b: Index): Code => indexCode(a) + indexCode(b) + Op.i32Less;

export function indexToLanes(index: Index): Lanes {
  return typeof index === "number" ? splat(index) : indexCode(index) + Op.i32ToF64 + Simd.splat;
}

/** One lane of a value that holds whole numbers. */
export const laneToIndex = (value: Lanes, lane: number): Index => ({
  code: laneOf(value, lane) + Op.f64ToI32,
  offset: 0,
});

const NO_BASE = indexCode(0);
const ANY_ALIGNMENT = bytes(0);

/** A load, or with a `value` a store. */
export function access(instruction: Code, address: Index, value: Code = ""): Code {
  const operation = value + instruction + ANY_ALIGNMENT;
  if (typeof address === "number") return NO_BASE + operation + unsigned(address);
  if (address.offset < 0) return indexCode(address) + operation + unsigned(0);
  return address.code + operation + unsigned(address.offset);
}

export const load = (address: Index): Lanes => access(Simd.load, address);

/** One double, copied to every lane. */
export const loadSplat = (address: Index): Lanes => access(Simd.loadSplat, address);

export const storeLanes = (address: Index, value: Lanes): Code => access(Simd.store, address, value);

/** Stores one lane as a plain double. */
export function storeLane(address: Index, value: Lanes, lane: number): Code {
  return access(Simd.storeLane, address, value) + bytes(lane);
}
