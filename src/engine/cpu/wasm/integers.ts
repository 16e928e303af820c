/** WebAssembly expressions on integers, alone or in vectors, and on single numbers in memory. */
import {
  access,
  binary,
  bytes,
  type Code,
  equal,
  type Index,
  indexCode,
  type Lanes,
  Op,
  unary,
  vectorOf,
} from "./code.ts";

/** An `i32` expression. As a condition it holds unless it is 0. */
export type Integer = Code;

const scalar =
  (opcode: number) =>
  (a: Integer, b: Integer | number): Integer =>
    a + (typeof b === "number" ? indexCode(b | 0) : b) + bytes(opcode);

export const Int = {
  equal: scalar(0x46),
  unequal: scalar(0x47),
  less: scalar(0x48),
  add: scalar(0x6a),
  sub: scalar(0x6b),
  mul: scalar(0x6c),
  and: scalar(0x71),
  or: scalar(0x72),
  xor: scalar(0x73),
  left: scalar(0x74),
  right: scalar(0x76),
  lowestBit: (a: Integer): Integer => a + bytes(0x68),
  select: (condition: Integer, a: Integer, b: Integer): Integer => a + b + condition + bytes(0x1b),
};

export const indexOf = (code: Integer, offset = 0): Index => ({ code, offset });

/** How numbers are stored. `from` converts an expression of each type to this one. */
const TYPES = {
  byte: { bytes: 1, load: 0x2d, store: 0x3a, from: { byte: "", single: bytes(0xfc, 0), double: Op.f64ToI32 } },
  single: { bytes: 4, load: 0x2a, store: 0x38, from: { byte: bytes(0xb2), single: "", double: bytes(0xb6) } },
  double: { bytes: 8, load: 0x2b, store: 0x39, from: { byte: Op.i32ToF64, single: bytes(0xbb), double: "" } },
};

export type NumberType = keyof typeof TYPES;

export const bytesOf = (type: NumberType): number => TYPES[type].bytes;

export const loadByte = (address: Index): Integer => access(bytes(TYPES.byte.load), address);
export const loadInteger = (address: Index): Integer => access(bytes(0x28), address);
export const storeInteger = (address: Index, value: Integer): Code => access(bytes(0x36), address, value);

/** The statement that copies one number. */
export function move(from: Index, fromType: NumberType, to: Index, toType: NumberType): Code {
  const value = access(bytes(TYPES[fromType].load), from) + TYPES[toType].from[fromType];
  return access(bytes(TYPES[toType].store), to, value);
}

/** A bit for each of four singles, or of two doubles, that equals its like in `other`. */
export function equalBits(value: Lanes, other: Lanes, type: NumberType): Integer {
  return type === "single" ? unary(164)(binary(65)(value, other)) : bitsOfMask(equal(value, other));
}

export const bitsOfMask = unary(196);

const shift =
  (opcode: number) =>
  (a: Code, places: number): Code =>
    binary(opcode)(a, indexCode(places));

/** Four 32-bit integers. */
export const Words = {
  of: (...words: number[]): Code => vectorOf(Int32Array.from({ length: 4 }, (_, k) => words[k % words.length])),
  splat: unary(17),
  add: binary(174),
  mul: binary(181),
  xor: binary(81),
  right: shift(173),
  /** The first two, as doubles. */
  toLanes: unary(254),
};

/** The bits of two doubles. */
export const Bits = { add: binary(206), left: shift(203), right: shift(205) };
