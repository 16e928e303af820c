/** Emits the batched complex matrix product. Here the two lanes hold the real and the imaginary part of one entry. */
import type { ProductJob } from "../../matrices.ts";
import type { MatricesFunctions, MatricesLayout } from "../tasks/matrices.ts";
import type { Body } from "../wasm/body.ts";
import {
  add,
  DOUBLE_BYTES,
  type Index,
  type Lanes,
  load,
  loadSplat,
  mul,
  neg,
  plus,
  shuffle,
  times,
  ZERO,
} from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { addressIn, COMPLEX_BYTES, groupSize, newPort } from "./ports.ts";

/** An m × k matrix times a k × n one, after any adjoints. */
export interface ProductShape extends Pick<ProductJob, "adjointA" | "adjointB"> {
  m: number;
  k: number;
  n: number;
  /** Whether that operand is one matrix for the whole batch. */
  singleA: boolean;
  singleB: boolean;
}

/** The sums of a tile of this side, and their operands, fill the 16 vector registers of x86. */
const TILE = 2;

/** The address of an entry. */
type Locator = (i: Index, j: Index) => Index;

function locator(address: Index, rows: number, columns: number, transposed: boolean): Locator {
  const [down, across] = transposed ? [1, rows] : [columns, 1];
  return (i, j) => plus(address, plus(times(i, down * COMPLEX_BYTES), times(j, across * COMPLEX_BYTES)));
}

/** Visits 0 to `length` in pieces of `TILE`, and a last shorter one. */
function inTiles(body: Body, length: number, block: (places: Index[]) => void): void {
  const whole = length - (length % TILE);
  const places = (first: Index, count: number): Index[] => Array.from({ length: count }, (_, k) => plus(first, k));
  body.for(0, whole, (first) => block(places(first, TILE)), TILE);
  if (whole < length) block(places(whole, length - whole));
}

/** An entry of the product, from Σ Re(a)·b and Σ Im(a)·b. */
function combine(body: Body, byReal: Lanes, byImaginary: Lanes, { adjointA, adjointB }: ProductShape): Lanes {
  const turned = shuffle(neg(byImaginary), byImaginary, 1, 2);
  const value = body.let(add(byReal, adjointA === adjointB ? turned : neg(turned)));
  return add(adjointB ? shuffle(value, neg(value), 0, 3) : value, ZERO);
}

function multiply(body: Body, shape: ProductShape, a: Locator, b: Locator, c: Locator): void {
  inTiles(body, shape.m, (rows) =>
    inTiles(body, shape.n, (columns) => {
      const sums = rows.map(() => [0, 1].map(() => columns.map(() => body.let(ZERO))));
      // Written out, this loop would have V8 do all its loads first, and run out of registers.
      body.for(0, shape.k, (l) => {
        const right = columns.map((j) => body.let(load(b(l, j))));
        for (const [r, i] of rows.entries()) {
          for (const [part, partSums] of sums[r].entries()) {
            const left = body.let(loadSplat(plus(a(i, l), part * DOUBLE_BYTES)));
            for (const [s, sum] of partSums.entries()) body.set(sum, add(sum, mul(left, right[s])));
          }
        }
      });
      for (const [r, [byReal, byImaginary]] of sums.entries()) {
        for (const [s, j] of columns.entries())
          body.store(c(rows[r], j), combine(body, byReal[s], byImaginary[s], shape));
      }
    }),
  );
}

export function emitMatmul(module: ModuleBuilder, shape: ProductShape): MatricesLayout {
  const { m, k, n } = shape;
  const group = groupSize(m * k + k * n + m * n);
  const [a, b, c] = [m * k, k * n, m * n].map((entries) => newPort(module, group, 2 * entries));
  module.define(
    (body, count) =>
      body.for(0, count, (matrix) =>
        multiply(
          body,
          shape,
          locator(body.letIndex(addressIn(a, shape.singleA ? 0 : matrix)), m, k, shape.adjointA),
          locator(body.letIndex(addressIn(b, shape.singleB ? 0 : matrix)), k, n, shape.adjointB),
          locator(body.letIndex(addressIn(c, matrix)), m, n, false),
        ),
      ),
    "run" satisfies keyof MatricesFunctions,
  );
  return {
    group,
    inputs: [
      { ...a, single: shape.singleA },
      { ...b, single: shape.singleB },
    ],
    outputs: [c],
  };
}
