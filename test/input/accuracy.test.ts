import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { expand } from "../../src/graph/expand.ts";
import { assessNumbers } from "../../src/input/accuracy.ts";
import { parseMatrix } from "../../src/input/matrix.ts";
import { roundSystem } from "../../src/input/round.ts";
import { parseSystem, withParameterValues } from "../../src/input/system.ts";
import { fixture, systemText } from "../support/fixtures.ts";

const termsOf = (system) => withParameterValues(system).equations.map((root) => expand(root, system.variables.length));

/** The errors of a polynomial's coefficients in one unknown, by falling degree, to two digits. */
const errorsOf = (text, options = {}) =>
  termsOf(parseSystem(text, options))[0]
    .sort((a, b) => b.exponents[0] - a.exponents[0])
    .map(({ error }) => Number(error.toPrecision(2)));

describe("inferred data error", () => {
  it.each([
    "x^3 - 9*x^2 + 27*x - 27",
    "29/16*x - sqrt(2)*pi",
    "y**3 - 6*y**2 + 11.25*y - 6.25",
    "0.0001*x**2 + 0.0005*x*y + 0.0004*y**2",
    "1.00000000000000*x - 4e+0 + 9.81*x^2 + 1.0625*x^3",
    "x^1.41421 - 2",
  ])("takes %s as exact", (text) => {
    expect(parseSystem(text).dataError).toMatchObject({ relative: 0, source: "inferred" });
  });

  it.each([
    ["paper/rounded-sphere.txt", 5],
    ["paper/factor.txt", 6],
    ["systems/cyclic-4-rounded.txt", 7],
    ["systems/illustrative-rounded.txt", 8],
    ["paper/rounded-sphere-exact-decimal.txt", 16],
  ])("finds that %s has %i digits", (name, digits) => {
    expect(parseSystem(fixture(name)).dataError.digits).toBe(digits);
  });

  it.each(["rounded-sphere", "rounded-sphere-exact-decimal"])("bounds the true error of %s", (name) => {
    const exact = termsOf(parseSystem(fixture("paper/rounded-sphere-exact.txt")));
    for (const [i, terms] of termsOf(parseSystem(fixture(`paper/${name}.txt`))).entries()) {
      expect(terms).toHaveLength(exact[i].length);
      for (const { coefficient, exponents, error } of terms) {
        const [truth] = exact[i].find((term) => `${term.exponents}` === `${exponents}`).coefficient;
        expect(Math.abs(coefficient[0] - truth)).toBeLessThanOrEqual(error + 4e-16 * Math.abs(truth));
        expect(error).toBeLessThan(3e-4 * Math.abs(truth));
      }
    }
  });

  it("restores dropped zeros and leaves integers exact", () => {
    expect(errorsOf("4.899*x^4 + 5.6568*x^3 + 14.697*x^2 + 11.314*x + 4")).toEqual([3e-4, 3e-4, 3e-3, 3e-3, 0]);
  });

  it("does not lend a short rounding the digits of a long one", () => {
    expect(errorsOf("1.4142*x + 3.14159265359")).toEqual([3e-4, 3e-11]);
  });

  it("does not drown a small round coefficient in the error of a large one", () => {
    expect(errorsOf("0.0001*x + 1.2345")).toEqual([3e-8, 3e-4]);
  });

  it("gives every entry of a matrix with four decimals the same error", () => {
    const { errors, dataError } = parseMatrix(fixture("paper/defective.csv"));
    expect(dataError.reason).toMatch(/4 decimal places/);
    expect([...errors]).toEqual(new Array(64).fill(expect.closeTo(3e-4, 10)));
  });

  it("gives doubles a few units of rounding", () => {
    const { errors } = assessNumbers([5, -5 / 3, [0, 0.1 + 0.2]]);
    expect(errors[0]).toBe(0);
    expect(errors[1] / Number.EPSILON).toBeCloseTo(20 / 3);
    expect(errors[2] / Number.EPSILON).toBeCloseTo(1.2);
  });

  it("carries the error of a parameter's written value", () => {
    expect(errorsOf("# parameters: a = 1.2345\nx - a")).toEqual([0, 3e-4]);
  });

  it.each([
    ["significant digits", (x, k) => x.toPrecision(k), 6],
    ["decimal places", (x, k) => x.toFixed(k), 2],
  ])("bounds the error of random data rounded to %s, without gross excess", (_, round, decades) => {
    const property = fc.property(
      fc.nat(),
      fc.integer({ min: 5, max: 12 }),
      fc.integer({ min: 8, max: 60 }),
      (seed, k, count) => {
        const random = new Random(seed);
        const truth = Array.from({ length: count }, () => random.normal() * 10 ** (decades * (random.uniform() - 0.5)));
        const rounded = truth.map((x) => Number(round(x, k)));
        const { errors } = assessNumbers(rounded);
        const actual = truth.map((x, j) => Math.abs(x - rounded[j]));
        for (const [j, error] of errors.entries())
          if (!Number.isInteger(rounded[j])) expect(error).toBeGreaterThan(actual[j]);
        const ratios = actual.map((error, j) => errors[j] / error).sort((a, b) => a - b);
        expect(ratios[count >> 2]).toBeLessThan(100);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe("given data error", () => {
  it("counts once for each coefficient: integers, fractions and an unwritten 1 too", () => {
    expect(errorsOf("x^3 - 2*x^2 + 3/4*x + 1.000001", { tolerance: 1e-6 })).toEqual([1e-6, 2e-6, 7.5e-7, 1e-6]);
    expect(errorsOf("x^2 - 25*x + sqrt(2)", { digits: 5 })).toEqual([3e-4, 3e-3, 3e-4]);
  });

  it("puts the error of a factored form inside its brackets", () => {
    expect(errorsOf("(x - 1)*(x + 1) - 0", { tolerance: 1e-6 })).toEqual([2e-6, 2e-6]);
  });

  it("overrides the digits", () => {
    expect(errorsOf("1.2345*x + 1", { exact: true })).toEqual([0, 0]);
    expect(parseSystem("1.2345*x", { digits: 8 }).dataError).toMatchObject({ digits: 8, source: "given" });
  });
});

describe("roundSystem", () => {
  it("expands, rounds and keeps the order of the variables", () => {
    expect(roundSystem("# variables: y, x\n(sqrt(2)*x - y)^2 = 1/3 + i", 5)).toBe(
      "# variables: y, x\ny^2 - 2.8284*y*x + 2*x^2 + (-0.33333-1i)\n",
    );
  });

  it("gives text whose digits tell its accuracy, also where they look like an integer", () => {
    expect(parseSystem(roundSystem(fixture("paper/rounded-sphere-exact.txt"), 7)).dataError.digits).toBe(7);
    expect(errorsOf(roundSystem("1000000*pi*x + 1", 5))).toEqual([300, 0]);
  });

  it("changes nothing at full length", () => {
    const system = parseSystem(systemText("caprasse"));
    const sorted = (terms) => terms.map((row) => row.map((term) => `${term.exponents} ${term.coefficient}`).sort());
    expect(sorted(termsOf(parseSystem(roundSystem(system, 17))))).toEqual(sorted(termsOf(system)));
  });
});
