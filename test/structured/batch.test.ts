import { describe, expect, it } from "vitest";
import { deinterleave } from "../../src/core/complex.ts";
import { Random } from "../../src/core/random.ts";
import { eigBatch, factorBatch, gcdBatch, rootsBatch } from "../../src/structured/api.ts";
import { BACKENDS, fixture } from "../support/fixtures.ts";
import {
  densePolynomial,
  distance,
  errorUpToScale,
  jordanMatrix,
  linear,
  noisy,
  noisyMatrix,
  product,
  separatedPoints,
} from "./planted.ts";

const tolerance = 1e-10;
const many = (count, make) => Array.from({ length: count }, make);

function termsAt({ exponents, coefficients }, k) {
  return deinterleave(coefficients, k * exponents.length, exponents.length).map((coefficient, j) => ({
    coefficient,
    exponents: exponents[j],
  }));
}

describe.each(BACKENDS)("batches on the %s", (backend) => {
  it("finds a different gcd in each pair, and marks the pair that has none", async () => {
    const random = new Random(1);
    const planted = many(100, () => [2, 1, 2].map((degree) => densePolynomial(random, 1, degree)));
    const pairs = planted.map(([u, v, w]) =>
      [v, w].map((cofactor) => noisy(product([u, cofactor]), tolerance, random)),
    );
    const result = await gcdBatch([...pairs, ["x^3 - 1", "x^4 + 5"]], { tolerance, backend });
    expect([result.backend.kind, result.outcomes.withinDataError]).toEqual([backend, 100]);
    for (const [k, [u]] of planted.entries()) expect(errorUpToScale(termsAt(result.gcd, k), u)).toBeLessThan(1e-7);
    expect(result.backwardError[100]).toBeGreaterThan(1e-4);
  });

  it("shows the spread of a defective eigenvalue over perturbed copies", async () => {
    const random = new Random(2);
    const a = jordanMatrix(random, [
      [[2, 0], [2]],
      [[-1, 0], [1]],
    ]);
    const result = await eigBatch(
      many(50, () => noisyMatrix(a, 1e-6, random)),
      { tolerance: 1e-6, near: 2, backend },
    );
    expect([result.backend.kind, result.support, result.outcomes.withinDataError]).toEqual([backend, [1, 2], 50]);
    const errors = deinterleave(result.values).map((z) => distance(z, [2, 0]));
    expect(Math.max(...errors)).toBeLessThan(2e-5);
    expect(new Set(errors).size).toBe(50);
  });
});

describe("batches of unlike problems", () => {
  it("finds each polynomial's own multiple roots", async () => {
    const random = new Random(3);
    const planted = many(40, () => separatedPoints(random, 2, 0.5, false));
    const polynomials = planted.map(([a, b]) => noisy(product([a, b, b, b].map(linear)), tolerance, random));
    const { multiplicities, values, outcomes } = await rootsBatch(polynomials, { tolerance });
    expect(outcomes.withinDataError).toBe(40);
    for (const [k, [, b]] of planted.entries())
      expect(distance(deinterleave(values)[2 * k + multiplicities.indexOf(3)], b)).toBeLessThan(1e-8);
  });

  it("finds each polynomial's own factors", async () => {
    const random = new Random(4);
    const planted = many(8, () => [1, 2].map((degree) => densePolynomial(random, 2, degree)));
    const result = await factorBatch(
      planted.map(([a, b]) => noisy(product([a, a, b]), tolerance, random)),
      { tolerance },
    );
    expect(result.factors.map(({ multiplicity }) => multiplicity)).toEqual([2, 1]);
    for (const [k, factors] of planted.entries())
      for (const [i, terms] of factors.entries())
        expect(errorUpToScale(termsAt(result.factors[i].polynomial, k), terms)).toBeLessThan(1e-8);
  });
});

it("takes structure and accuracy from `like`", async () => {
  const [like, random] = [fixture("paper/defective.csv"), new Random(5)];
  const rows = like
    .trim()
    .split("\n")
    .map((line) => line.split(",").map((cell) => [Number(cell), 0]));
  const result = await eigBatch(
    many(20, () => noisyMatrix(rows, 2e-6, random)),
    { like, near: 1.98 },
  );
  expect([result.support, result.outcomes.withinDataError]).toEqual([[2, 2], 20]);
  for (const z of deinterleave(result.values)) expect(distance(z, [2, 0])).toBeLessThan(2e-4);
});

it("gives small entries the error of large ones, as `eig` does", async () => {
  const copies = many(20, (_, k) => [
    [2, 1],
    [1e-7 * Math.sin(k + 1), 2 + 1e-7 * Math.cos(k)],
  ]);
  expect((await eigBatch(copies, { tolerance: 1e-7 })).outcomes.withinDataError).toBe(20);
});

it("names the problem that does not belong, and stops when told to", async () => {
  await expect(
    rootsBatch([
      [1, 2, 1],
      [1, 3, 3, 1],
    ]),
  ).rejects.toThrow(/problem 2 of the batch/);
  await expect(gcdBatch([])).rejects.toThrow(/not empty/);
  await expect(rootsBatch([[1, 2, 1]], { signal: AbortSignal.abort() })).rejects.toThrow(/abort/i);
});
