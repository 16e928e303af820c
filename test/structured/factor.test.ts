import { describe, expect, it } from "vitest";
import { scale } from "../../src/core/complex.ts";
import { Random } from "../../src/core/random.ts";
import { factor } from "../../src/structured/factor.ts";
import { fixture } from "../support/fixtures.ts";
import { densePolynomial, errorUpToScale, integerIn, noisy, product, repeated, sparsePolynomial } from "./planted.ts";
import { forPlantedProblems } from "./planted-problems.ts";

const shown = ({ factors }) =>
  factors
    .map(({ polynomial, multiplicity }) => `(${polynomial.text})${multiplicity > 1 ? `^${multiplicity}` : ""}`)
    .join("");
const term = (coefficient, ...exponents) => ({ coefficient: [coefficient, 0], exponents });

function expectFactors(result, planted, bound) {
  expect(result.factors).toHaveLength(planted.length);
  for (const [terms, multiplicity] of planted) {
    const found = result.factors.find(({ polynomial }) => errorUpToScale(polynomial.terms, terms) < bound);
    expect([found?.multiplicity, found?.polynomial.terms.length]).toEqual([multiplicity, terms.length]);
  }
}

function expectRecovered(planted, { random, noise, complex }) {
  const result = factor(noisy(product(repeated(planted)), noise, random, complex), { tolerance: noise });
  expectFactors(result, planted, 5 * result.condition * noise);
}

describe("factors of inexact data", () => {
  it.each([1, 2, 3])("finds the paper's two sparse factors from six digits, with seed %i", (seed) => {
    const cube = [term(1, 0, 3, 0), term(9 / 7, 2, 0, 4)];
    const square = [term(-1, 0, 0, 0), term(5 / 11, 0, 1, 1), term(Math.sqrt(3), 5, 0, 0)];
    const result = factor(fixture("paper/factor.txt"), { seed });
    expectFactors(
      result,
      [
        [cube, 3],
        [square, 2],
      ],
      1e-6,
    );
    expect(result.decided).toBe(true);
    expect(
      result.factors.flatMap(({ polynomial }) => polynomial.terms).every(({ coefficient }) => coefficient[1] === 0),
    ).toBe(true);
  });

  it("recovers planted factors with their multiplicities, dense and sparse", () => {
    forPlantedProblems(24, (problem) => {
      const { random, complex } = problem;
      const [make, variables] = [random.uniform() < 0.5 ? densePolynomial : sparsePolynomial, integerIn(random, 2, 3)];
      const planted = Array.from({ length: integerIn(random, 1, 3) }, () => [
        make(random, variables, 2, complex),
        integerIn(random, 1, 2),
      ]);
      expectRecovered(planted, problem);
    });
  });

  it("finds six planes in four variables", () => {
    const random = new Random(4);
    expectRecovered(
      Array.from({ length: 6 }, () => [densePolynomial(random, 4, 1), 1]),
      { random, noise: 1e-8 },
    );
  });

  it("is not misled by badly scaled variables", () => {
    const random = new Random(9);
    const stretched = (terms) =>
      terms.map(({ coefficient, exponents: [i, j] }) => ({
        coefficient: scale(coefficient, 1e5 ** (i - j)),
        exponents: [i, j],
      }));
    const planted = [2, 3].map((degree) => [stretched(densePolynomial(random, 2, degree)), 1]);
    expectFactors(factor(noisy(product(repeated(planted)), 1e-8, random), { tolerance: 1e-8 }), planted, 1e-6);
  });

  it("gives exact conjugates for real data", () => {
    const [first, second] = factor("x^2 + 0.76543*x*y + 1.2345*y^2").factors.map(
      ({ polynomial }) => polynomial.terms[1].coefficient,
    );
    expect(first[1]).toBeLessThan(-1);
    expect(second).toEqual([first[0], -first[1]]);
  });

  it("splits or not as the tolerance says, and flags the close call between", () => {
    const at = (tolerance) => factor("x^2 - y^2 + 3*x + y + 2.0001", { tolerance });
    expect([1e-4, 1e-6, 1e-9].map((t) => [at(t).factors.length, at(t).decided])).toEqual([
      [2, true],
      [1, false],
      [1, true],
    ]);
  });

  it("refines a guess", () => {
    const guess = ["x + 1.1*y", "x - 0.9*y"].map((polynomial) => ({ polynomial, multiplicity: 1 }));
    expect(shown(factor("x^2 - y^2", { guess }))).toBe("(x - y)(x + y)");
  });
});

describe("factors of exact data", () => {
  it.each([
    ["0.0001*x**2 + 0.0005*x*y + 0.0004*y**2", 0.0001, "(x + y)(x + 4*y)"],
    ["x^2 + y^2", 1, "(x - 1i*y)(x + 1i*y)"],
    ["x^2 + y^2 - 1", 1, "(x^2 + y^2 - 1)"],
    ["a*d - b*c", 1, "(a*d - b*c)"],
    ["-2*x^2*y^3 + 2*y^3", -2, "(x - 1)(x + 1)(y)^3"],
    ["x^2 - 2*x + 1", 1, "(x - 1)^2"],
    ["(x + y + 1)^200*(x^2 - y^2)*(x + y)", 1, "(x - y)(x + y)^2(x + y + 1)^200"],
    ["(x^9 + y^8*z + 1)*(x^5*y^4 - z^2 + 3) + x - x", 1, "(x^9 + y^8*z + 1)(x^5*y^4 - z^2 + 3)"],
    ["(x + y + 1)*(x - y + 2) + 1e-17", 1, "(x^2 - y^2 + 3*x + y + 2)"],
    ["7", 7, ""],
    ["0", 0, ""],
  ])("of %s", (text, constant, factors) => {
    const result = factor(text);
    expect([result.constant, shown(result), result.decided]).toEqual([[constant, 0], factors, true]);
  });
});
