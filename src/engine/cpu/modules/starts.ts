/** Emits the drawing of random starts. Each depends only on the seed and its number. */
import { HASH } from "../../../core/random.ts";
import type { DrawingLayout, RunsFunctions } from "../tasks/runs.ts";
import type { Body } from "../wasm/body.ts";
import {
  add,
  and,
  type Code,
  DOUBLE_BYTES,
  div,
  type Index,
  indexCode,
  LANES_BYTES,
  type Lanes,
  less,
  load,
  loadSplat,
  mul,
  ONE,
  or,
  plus,
  shuffle,
  splat,
  sqrt,
  sub,
  times,
} from "../wasm/code.ts";
import { Bits, bitsOfMask, Int, indexOf, loadInteger, Words } from "../wasm/integers.ts";
import type { ModuleBuilder } from "../wasm/module.ts";

/** Vectors past the last start that drawing may overwrite. */
export const DRAWING_SLACK = 2;

/** Added to a double of modest size, it leaves the nearest integer in the last bits. */
const ROUNDER = 1.5 * 2 ** 52;

/** `scramble` of core/random.ts. */
function scrambled(body: Body, words: Code): Code {
  const folded = (value: Code, places: number): Code => {
    const known = body.let(value);
    return Words.xor(known, Words.right(known, places));
  };
  const first = Words.mul(folded(words, 16), Words.of(HASH.first));
  return folded(Words.mul(folded(first, 13), Words.of(HASH.second)), 16);
}

/** Four numbers, each uniform from −1 to 1. */
function symmetric(body: Body, positions: Code): Lanes[] {
  const words = body.let(Words.xor(scrambled(body, positions), Words.of(1 << 31)));
  return [words, shuffle(words, words, 1, 1)].map((two) =>
    body.let(mul(add(Words.toLanes(two), splat(0.5)), splat(2 ** -31))),
  );
}

const series = (x: Lanes, coefficients: readonly number[]): Lanes =>
  coefficients.map(splat).reduceRight((rest, coefficient) => add(mul(rest, x), coefficient));

/** Of a positive number, by the series of artanh for a mantissa from √½ to √2. */
function logarithm(body: Body, x: Lanes): Lanes {
  const root = 0x3fe6a09e;
  const shifted = body.let(Bits.add(x, Words.of(0, 0x3ff00000 - root)));
  const exponent = sub(or(Bits.right(shifted, 52), splat(2 ** 52)), splat(2 ** 52 + 1023));
  const mantissa = body.let(Bits.add(and(shifted, Words.of(-1, 0xfffff)), Words.of(0, root)));
  const ratio = body.let(div(sub(mantissa, ONE), add(mantissa, ONE)));
  const coefficients = Array.from({ length: 10 }, (_, k) => 2 / (2 * k + 1));
  return add(mul(exponent, splat(Math.LN2)), mul(ratio, series(body.let(mul(ratio, ratio)), coefficients)));
}

function powerOfTwo(body: Body, x: Lanes): Lanes {
  const rounded = body.let(add(x, splat(ROUNDER)));
  const coefficients = [1];
  for (let k = 1; k <= 13; k++) coefficients.push((coefficients[k - 1] * Math.LN2) / k);
  return Bits.add(series(body.let(sub(x, sub(rounded, splat(ROUNDER)))), coefficients), Bits.left(rounded, 52));
}

function squaresOf(body: Body, pairs: readonly Lanes[]): Lanes {
  const [p, q] = pairs.map((pair) => body.let(mul(pair, pair)));
  return body.let(add(shuffle(p, q, 0, 2), shuffle(p, q, 1, 3)));
}

/** Fills `bytes` with the pairs of a stream whose squared lengths are under `reach`. */
function drawPairs(body: Body, stream: Code, reach: Lanes, first: Index, bytes: number): void {
  const strides = Words.of(...[1, 2, 3, 4].map((k) => Math.imul(k, HASH.stride)));
  const positions = body.let(Words.add(Words.splat(stream), strides));
  const at = body.letInteger(indexCode(first));
  // A rejected pair is overwritten by the next, which is quicker than a branch that cannot be predicted.
  body.while(Int.less(at, indexCode(plus(first, bytes))), () => {
    const pairs = symmetric(body, positions);
    const inside = body.letInteger(bitsOfMask(less(squaresOf(body, pairs), reach)));
    pairs.forEach((pair, k) => {
      body.store(indexOf(at), pair);
      body.set(at, Int.add(at, Int.mul(Int.and(inside, 1 << k), LANES_BYTES >> k)));
    });
    body.set(positions, Words.add(positions, Words.of(Math.imul(4, HASH.stride))));
  });
}

/** Marsaglia's polar method: turns points of the disc into pairs of normal numbers, with no sine or cosine. */
function toNormals(body: Body, address: Index): void {
  const pairs = [0, 1].map((k) => body.let(load(plus(address, k * LANES_BYTES))));
  const squares = squaresOf(body, pairs);
  const factors = body.let(sqrt(div(mul(splat(-2), logarithm(body, squares)), squares)));
  for (const [k, pair] of pairs.entries())
    body.store(plus(address, k * LANES_BYTES), mul(pair, shuffle(factors, factors, k, k)));
}

/** Each stage is a loop of its own over at most `capacity` starts, so that one start need not wait for another. */
export function emitStarts(module: ModuleBuilder, slots: number, capacity: number): DrawingLayout {
  const pairs = Math.ceil(slots / 2);
  const [center, spread, octaves, reach] = [pairs, pairs, 1, 1].map((size) => module.allocate(size));
  const [streams, factors] = [1, 2].map((size) => module.allocate(size * Math.ceil(capacity / 4)));
  module.define(
    (body, target, count, firstPosition) => {
      const drawStreams = (i: Index): void => {
        const numbers = Words.add(Words.splat(indexCode(i)), Words.of(0, 1, 2, 3));
        const positions = Words.add(Words.splat(indexCode(firstPosition)), Words.mul(numbers, Words.of(HASH.stride)));
        const own = body.let(Words.add(scrambled(body, scrambled(body, positions)), Words.of(HASH.offset)));
        body.store(plus(streams, times(i, 4)), own);
        symmetric(body, own).forEach((u, k) => {
          const factor = powerOfTwo(body, body.let(mul(load(octaves), u)));
          body.store(plus(factors + k * LANES_BYTES, times(i, DOUBLE_BYTES)), factor);
        });
      };
      body.for(0, count, drawStreams, 4);
      const unitsOf = (i: Index): Index => body.letIndex(plus(target, times(i, pairs * LANES_BYTES)));
      body.for(0, count, (i) => {
        drawPairs(body, loadInteger(plus(streams, times(i, 4))), load(reach), unitsOf(i), pairs * LANES_BYTES);
      });
      body.if(bitsOfMask(less(load(reach), splat(2))), () =>
        body.for(target, unitsOf(count), (address) => toNormals(body, address), 2 * LANES_BYTES),
      );
      body.for(0, count, (i) => {
        const factor = body.let(loadSplat(plus(factors, times(i, DOUBLE_BYTES))));
        const [units, start] = [unitsOf(i), body.letIndex(plus(target, times(i, slots * DOUBLE_BYTES)))];
        body.each(0, pairs, (k) => {
          const at = (vector: Index): Index => plus(vector, times(k, LANES_BYTES));
          body.store(at(start), add(load(at(center)), mul(mul(load(at(spread)), factor), load(at(units)))));
        });
      });
    },
    "draw" satisfies keyof RunsFunctions,
  );
  return { center, spread, octaves, reach };
}
