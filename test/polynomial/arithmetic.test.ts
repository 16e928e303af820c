import fc from "fast-check";
import { expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { allRoots } from "../../src/polynomial/aberth.ts";
import { collect, exactGcd, multiplyIntegers, timesInteger } from "../../src/polynomial/integer.ts";
import { countFactors } from "../../src/polynomial/modular.ts";
import { multiplyOut } from "../../src/polynomial/product.ts";
import { integerGcd, quotient } from "../../src/polynomial/rational.ts";
import { envelope } from "../../src/polynomial/univariate.ts";

const integers = (...terms) =>
  terms.map(([coefficient, ...exponents]) => ({ coefficient: BigInt(coefficient), exponents }));
const real = (list) => list.map((c) => [c, 0]);

it("finds the gcd of two Fibonacci numbers with thousands of digits", () => {
  const fibonacci = [0n, 1n];
  while (fibonacci.length <= 21000) fibonacci.push(fibonacci.at(-1) + fibonacci.at(-2));
  expect(integerGcd(fibonacci[21000], -fibonacci[18200])).toBe(fibonacci[1400]);
});

it("divides integers that are too long for doubles", () => {
  expect(quotient(-(10n ** 400n), 3n * 10n ** 399n)).toBe(-10 / 3);
});

it("recovers the common factor of u·v and u·(v + 1)", () => {
  const term = fc.record({ coefficient: fc.bigInt(1n, 10n ** 20n), exponents: fc.tuple(fc.nat(3), fc.nat(3)) });
  const polynomial = fc.array(term, { minLength: 1, maxLength: 5 }).map(collect);
  const property = fc.property(polynomial, polynomial, (u, v) => {
    const { gcd } = exactGcd(multiplyIntegers(u, v), multiplyIntegers(u, collect([...v, ...integers([1, 0, 0])])));
    expect(collect([...u, ...timesInteger(gcd, gcd[0].coefficient > 0n ? -1n : 1n)])).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it.each([
  ["x² + y² − 1", integers([1, 2, 0], [1, 0, 2], [-1, 0, 0]), 1],
  ["x⁵ + 2y⁵", integers([1, 5, 0], [2, 0, 5]), 5],
  ["x³ + y³ + z³ − 3xyz", integers([1, 3, 0, 0], [1, 0, 3, 0], [1, 0, 0, 3], [-3, 1, 1, 1]), 3],
])("counts the factors of %s over ℂ", (_, p, count) => expect(countFactors(p, new Random(1))).toBe(count));

it("multiplies (x + 1)³⁰ by (x − 1)³⁰ without loss to cancellation", () => {
  const factors = [1, -1].map((c) => real([c, 1]).map((coefficient, k) => ({ coefficient, exponents: [k] })));
  const at = (k) => multiplyOut(factors, [30, 30]).find(({ exponents }) => exponents[0] === k).coefficient[0];
  expect([at(29), at(30)]).toEqual([0, -155117520]);
});

it("finds roots of very different sizes, each to its own precision", () => {
  const sizes = allRoots(real([-1, 1e40, -1e40, 1])).map(([re]) => Math.log10(re));
  expect(sizes.sort((a, b) => a - b)).toEqual([-40, 0, 40].map((size) => expect.closeTo(size, 12)));
});

it("raises cancelled coefficients to the Newton polygon", () => {
  expect(envelope(real([1e-20, 0, 1, 1e-9]))).toEqual([1e-20, expect.closeTo(1e-10, 20), 1, 1e-9]);
});
