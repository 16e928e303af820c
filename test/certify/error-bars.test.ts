import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import * as library from "../../src/index.ts";
import { ErrorBounds } from "../../src/local/error-bound.ts";
import { formatWithError, termsWithErrors } from "../../src/output/error-bars.ts";
import { distance } from "../structured/planted.ts";
import { range } from "../support/range.ts";
import { plantedBars, summary } from "./planted-bars.ts";

const { eig, eigBatch, factor, factorBatch, gcd, gcdBatch, linearSolve, parseSystem, roots, rootsBatch, solve } =
  library;

it("holds the true answers of planted problems, and is not far wider than their errors", async () => {
  const outcomes = [];
  for (const seed of range(48)) outcomes.push(await plantedBars(library, 5000 + seed));
  const { held, medianRatio } = summary(outcomes);
  expect(held).toBe(48);
  expect(medianRatio).toBeLessThan(100);
});

/** The bar must reach the farthest true value, and not be much longer than that. */
function expectReach(bar, farthest, slack = 1.25) {
  expect(bar).toBeGreaterThanOrEqual(farthest);
  expect(bar).toBeLessThan(slack * farthest);
}

describe("an error for each number", () => {
  it("reaches the solution at the very end of the error", async () => {
    const farthest = Math.SQRT2 - Math.sqrt(1.9);
    expectReach((await solve("x^2 = 2.0 ± 0.1", { seed: 1 })).isolated[0].errorBound[0], farthest);
    expectReach(roots("x^2 - (2.0 ± 0.1)").roots[0].errorBound, farthest);
    expectReach(roots("(2.0 ± 0.2)*x - 2").roots[0].errorBound, 2 / 1.8 - 1);
    expectReach(factor("x^2 - (2.0 ± 0.1)*y^2").factors[0].polynomial.errorBound[1], 0.98 * farthest);
    expectReach(linearSolve("2.0 ± 0.2", "2").errorBound[0], 2 / 1.8 - 1.000001);
    // Errors off the diagonal have no effect in first order.
    expectReach(eig("[1, 0 ± 0.1; 0 ± 0.1, 2]").eigenvalues[0].errorBound, 0.5 - Math.sqrt(0.24), 2.5);
  });

  it("keeps the bars of roots that the data hardly determines within their spread", () => {
    const found = roots("x^3 - 3*x^2 + 3.1*x - (1.0 ± 0.5)").roots;
    for (const { errorBound } of found) expect(errorBound).toBeLessThan(2);
  });

  it("lets the accurate numbers decide a fit", () => {
    const common = gcd("x^2 - (3.05 ± 0.1)*x + 2", "x^2 - 1").gcd;
    expect(distance(common.terms[1].coefficient, [-1, 0])).toBeLessThanOrEqual(common.errorBound[1]);
    expect(common.errorBound[1]).toBeLessThan(1e-12);
    const mean = linearSolve("1\n1\n1", "10.0 ± 1\n10.500 ± 0.001\n9.9 ± 1");
    expect(mean.x[0][0]).toBeCloseTo(10.5, 5);
    expectReach(mean.errorBound[0], 0.001);
    const [double] = eig("[1 ± 0.5, 0; 0, 1.2]").eigenvalues;
    expect(double.multiplicity).toBe(2);
    expect(double.value[0]).toBeCloseTo(1.2, 7);
  });

  it("does not spend the error of one entry on the others", () => {
    const found = eig("[1 ± 0.5, 0, 0; 0, 1.1, 0; 0, 0, 1.2]").eigenvalues;
    expect(found.map(({ multiplicity }) => multiplicity).sort()).toEqual([1, 2]);
    expect(linearSolve("1 ± 0.5, 0\n0, 0.1", "1\n1").rank).toBe(2);
    expect(linearSolve("1\n1\n1", "10.0 ± 1\n10.5\n10.4").consistent).toBe(false);
  });

  it("is refused in a batch, which has one accuracy", async () => {
    await expect(rootsBatch(["x^2 - 3", "x^2 - (2.0 ± 0.1)"])).rejects.toThrow(/problem 2 .*one accuracy/);
    await expect(eigBatch(["[1 0; 0 2]", "[1 ± 0.1, 0; 0, 2]"])).rejects.toThrow(/problem 2 .*one accuracy/);
  });
});

describe("exact data", () => {
  it("has bars near the last place, however badly the solution is conditioned", async () => {
    const { isolated } = await solve("x^2 - 2*x + 1 - 1/10^14; y - 3*x", { seed: 1 });
    for (const [k, { x, errorBound }] of isolated.entries()) {
      expect(Math.abs(x[0][0] - 1 - (2 * k - 1) * 1e-7)).toBeLessThanOrEqual(errorBound[0]);
      expect(Math.max(...errorBound)).toBeLessThan(1e-14);
    }
    expect(isolated).toHaveLength(2);
  });

  it("bounds each kernel direction and the solution nearest to a point", () => {
    const { x, errorBound, kernel, kernelErrorBound } = linearSolve("0.333333, 0.666667\n0.666667, 1.33333", "1\n2", {
      near: [10, 0],
    });
    for (const [j, value] of [8.6, -2.8].entries()) expectReach(errorBound[j], Math.abs(x[j][0] - value), 300);
    const [[[u], [v]]] = kernel;
    expect(Math.abs(u + 2 * v)).toBeLessThan(kernelErrorBound[0][0] + 2 * kernelErrorBound[0][1]);
    expect(Math.max(...kernelErrorBound[0])).toBeLessThan(1e-4);
  });
});

it("takes parameters with their errors at each call, also at a multiple point", () => {
  const { equations } = parseSystem("x^2 - 2*a*x + b", { parameters: { a: 1, b: 1 } });
  const bounds = new ErrorBounds({ equations, unknowns: 1, parameters: 2 });
  const at = (x, multiplicity, a, b, errors) =>
    bounds.at(Float64Array.of(x, 0), multiplicity, { values: [a, 0, b, 0], errors })[0];
  expectReach(at(2, 1, 0, -4, [0, 0.39]), 0.1);
  expectReach(at(3, 2, 3, 9, [1e-6, 1e-3]), 1e-6);
  expectReach(at(5, 2, 5, 25, [1e-5, 1e-2]), 1e-5);
});

it("gives every instance of a batch its bars", async () => {
  const random = new Random(1);
  const truths = range(20).map(() => [1 + random.uniform(), -1 - random.uniform()]);
  const short = (values) => values.map((value) => Number(value.toPrecision(8)));
  const cubics = truths.map(([a, b]) => short([-a * a * b, a * a + 2 * a * b, -2 * a - b, 1]));
  const pairs = truths.map(([a, b]) => [short([a * b, -a - b, 1]), short([5 * a, -a - 5, 1])]);
  const matrices = truths.map(([a, b]) => [short([a + b, -b]), short([b, a - b])]);
  const options = { digits: 8, backend: "cpu" };
  const [found, factored, common, eigen] = [
    await rootsBatch(cubics, options),
    await factorBatch(cubics, options),
    await gcdBatch(pairs, options),
    await eigBatch(matrices, options),
  ];
  const twice = factored.factors.find(({ multiplicity }) => multiplicity === 2).polynomial;
  const checks = truths.flatMap(([a, b], k) => [
    [found.values[4 * k] - b, found.errorBound[2 * k]],
    [found.values[4 * k + 2] - a, found.errorBound[2 * k + 1]],
    [twice.coefficients[4 * k + 2] + a, twice.errorBound[2 * k + 1]],
    [common.gcd.coefficients[4 * k + 2] + a, common.gcd.errorBound[2 * k + 1]],
    [common.cofactors[1].coefficients[4 * k + 2] + 5, common.cofactors[1].errorBound[2 * k + 1]],
    [eigen.values[2 * k] - a, eigen.errorBound[k]],
  ]);
  for (const [error, bar] of checks) {
    expect(Math.abs(error)).toBeLessThanOrEqual(bar);
    expect(bar).toBeLessThan(1e-4);
  }
});

describe("the printed number", () => {
  it.each([
    [[1.4142111281, 0], 3.1e-5, "1.41421 ± 0.00004"],
    [[40, 0], 0.1, "40.00 ± 0.10"],
    [[1.5, -0.25], 0.004, "1.500-0.250i ± 0.004"],
    [[123456, 0], 700, "1.235e5 ± 8e2"],
    [[1e-9, 0], 0.05, "0.00 ± 0.05"],
    [[1 / 3, 1e-17], 1e-16, "0.333333333333"],
    [[2.5e-20, 0], 0, "2.5e-20"],
    [[1, 1e-20], 1e-30, "1+1e-20i"],
    [[1e-17, 0], 1e-16, "0"],
  ])("shows %j with the error %d", (z, error, text) => {
    expect(formatWithError(z, error)).toBe(text);
  });

  it("covers the whole bar, and little more", () => {
    const number = fc.tuple(fc.integer({ min: -1e9, max: 1e9 }), fc.integer({ min: -40, max: 40 }));
    const property = fc.property(number, fc.integer({ min: 1, max: 999 }), fc.nat(9), ([whole, e], units, up) => {
      const [value, error] = [whole * 10 ** e, units * 10 ** (e + up)];
      fc.pre(error > 1e-11 || error < Math.abs(value));
      const [shown, bar] = formatWithError([value, 0], error).split(" ± ").map(Number);
      expect(Math.abs(shown - value) + error).toBeLessThanOrEqual(bar * 1.00001);
      expect(bar).toBeLessThanOrEqual(1.7 * error);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("is read back as a polynomial with those errors", () => {
    const terms = [-1.23456, 1].map((c, k) => ({ coefficient: [c, 0], exponents: [k] }));
    const text = termsWithErrors(terms, [3.2e-4, 0], ["x"]);
    expect(text).toBe("x - (1.2346 ± 0.0004)");
    expect(roots(text).roots[0].errorBound).toBeCloseTo(4e-4, 9);
  });
});
