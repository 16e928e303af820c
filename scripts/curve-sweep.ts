/**
 * Checks `curves` on seeded random plane curves against marching squares, and on rounded singular curves against their
 * known lengths. After a build: npx tsx scripts/curve-sweep.ts plane|rounded FIRST_SEED COUNT [DIGITS]
 */
import type * as Library from "../src/curves/api.ts";
import { marchingSquares, randomCurve } from "../test/curves/marching-squares.ts";
import { roundedCopy, SHAPES } from "../test/curves/shapes.ts";

const { curves }: typeof Library = await import(new URL("../dist/node/index.js", import.meta.url).href);
const [kind, ...numbers] = process.argv.slice(2);
const [first = 1, count = 20, digits = 6] = numbers.map(Number);
const tally = { right: 0, rightButIncomplete: 0, wrongAndIncomplete: 0, wrong: 0 };
let worst = 0;

/** The largest relative error in a length. It is infinite if the counts differ. */
const errorOf = (result: Library.CurvesResult, lengths: readonly number[], least = 0): number =>
  result.curves.length === lengths.length
    ? Math.max(0, ...lengths.map((length, k) => Math.abs(result.curves[k].length - length) / Math.max(length, least)))
    : Number.POSITIVE_INFINITY;

function record(name: string, result: Library.CurvesResult, error: number): void {
  const isRight = error <= 1e-3;
  if (isRight) worst = Math.max(worst, error);
  tally[
    isRight ? (result.complete ? "right" : "rightButIncomplete") : result.complete ? "wrong" : "wrongAndIncomplete"
  ]++;
  const remarks = [...result.shortfalls, ...result.notes];
  if (!isRight || remarks.length > 0)
    console.log(name, error, ...result.curves.map(({ length }) => length), ...remarks);
}

for (let seed = first; seed < first + count; seed++) {
  if (kind === "plane") {
    const { text, f } = randomCurve(seed, 3 + (seed % 6));
    const result = await curves(text, { box: "-1:1", seed, variables: ["x", "y"] });
    // A grid measures a piece only to a share of its cells, so short pieces are compared as if they had length 1/10.
    const errorAt = (cells: number): number =>
      errorOf(
        result,
        marchingSquares(f, cells).map(({ length }) => length),
        0.1,
      );
    const coarse = errorAt(400);
    record(`seed ${seed}`, result, coarse <= 1e-3 ? coarse : errorAt(3000));
    continue;
  }
  for (const [name, shape] of Object.entries(SHAPES)) {
    const { equations, options } = roundedCopy(shape, seed, digits);
    const result = await curves(equations, { ...options, box: "-3:3", seed });
    record(`${name}, seed ${seed}`, result, errorOf(result, shape.lengths));
  }
}
console.log(tally, `The largest error among the right lengths is ${worst.toExponential(1)}.`);
process.exitCode = tally.wrong > 0 ? 1 : 0;
