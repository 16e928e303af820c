import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { degreeOf } from "../../src/polynomial/polynomial.ts";
import { gcd } from "../../src/structured/gcd.ts";
import { densePolynomial, errorUpToScale, integerIn, noisy, product, sparsePolynomial } from "./planted.ts";
import { forPlantedProblems } from "./planted-problems.ts";

const texts = (result) => [result.gcd, ...result.cofactors].map(({ text }) => text);
const ascending = (list) => list.map((c, k) => ({ coefficient: [c, 0], exponents: [k] }));

function expectRecovered([u, v, w], { random, noise, complex }) {
  const [p, q] = [v, w].map((cofactor) => noisy(product([u, cofactor]), noise, random, complex));
  const result = gcd(p, q, { tolerance: noise });
  expect(result.gcd.terms).toHaveLength(u.length);
  for (const [k, found] of [result.gcd, ...result.cofactors].entries())
    expect(errorUpToScale(found.terms, [u, v, w][k])).toBeLessThan(5 * result.condition * noise);
}

describe("gcd of inexact data", () => {
  it("finds the factor that Euclid loses in floating point", () => {
    const d = ascending([0.5490673726445683, 0.15991109487875477]);
    const a = ascending([0.8457170323029561, 0.47175077674705257, 0.9775441940117577]);
    const { terms } = gcd(product([a, d]), product([ascending([0.5410010714904849, 0.533604905984294]), d])).gcd;
    expect(terms.map(({ coefficient }) => coefficient)).toEqual([
      [1, 0],
      [expect.closeTo(3.4335789712457, 12), 0],
    ]);
  });

  it("finds a factor of degree 50 in two polynomials of degree 200 with absolute noise", () => {
    const random = new Random(200);
    const [u, v, w] = [50, 150, 150].map((degree) => densePolynomial(random, 1, degree));
    const [p, q] = [v, w].map((cofactor) =>
      product([u, cofactor]).map(({ coefficient }) => coefficient[0] + 1e-10 * random.normal()),
    );
    const result = gcd(p, q, { tolerance: 1e-10 });
    expect(degreeOf(result.gcd.terms)).toBe(50);
    expect(errorUpToScale(result.gcd.terms, u)).toBeLessThan(1e-9);
  });

  it("recovers planted gcds in one variable, coprime pairs among them", () => {
    forPlantedProblems(40, (problem) => {
      const { random, complex } = problem;
      expectRecovered(
        [0, 1, 1].map((least) => densePolynomial(random, 1, integerIn(random, least, 8), complex)),
        problem,
      );
    });
  });

  it("recovers planted gcds in several variables, dense and sparse", () => {
    forPlantedProblems(12, (problem) => {
      const { random, complex } = problem;
      const [make, variables] = [random.uniform() < 0.5 ? densePolynomial : sparsePolynomial, integerIn(random, 2, 4)];
      expectRecovered(
        [2, 2, 1].map((degree) => make(random, variables, degree, complex)),
        problem,
      );
    });
  });

  it("leaves no terms at noise level", () => {
    expect(gcd("x^100 - 1", "x^60 - 1.0000000001").gcd.terms.map(({ exponents }) => exponents)).toEqual([[20], [0]]);
  });

  it("does not let the error of a written power swallow other factors", () => {
    expect(degreeOf(gcd("(x - 1.2345)^12*(x - 2)^9", "(x - 1.2345)^7*(x - 3)^9").gcd.terms)).toBe(7);
  });

  it("says when a common root misses narrowly", () => {
    const result = gcd("x^2 - 1", "x - 1.00001", { tolerance: 5e-7 });
    expect([result.gcd.text, result.decided]).toEqual(["1", false]);
  });

  it("suggests a tolerance that works for noisy data written out in full", () => {
    const random = new Random(3);
    const [u, v, w] = [4, 3, 3].map((degree) => densePolynomial(random, 1, degree));
    const [p, q] = [v, w].map((cofactor) => noisy(product([u, cofactor]), 1e-10, random));
    const tolerance = Number(/tolerance of (\S+)\.$/.exec(gcd(p, q).notes[0])[1]);
    expect(degreeOf(gcd(p, q, { tolerance }).gcd.terms)).toBe(4);
  });

  it("refines a given degree or a guess", () => {
    expect(degreeOf(gcd("x^2 - 1", "x - 1.01", { degree: 1 }).gcd.terms)).toBe(1);
    const guess = { gcd: "x + 1.1*y", cofactors: ["x - 0.9*y", "1"] };
    expect(texts(gcd("x^2 - y^2", "x + y", { guess }))).toEqual(["x + y", "x - y", "1"]);
  });
});

describe("gcd of exact data", () => {
  it.each([
    ["x^2 - 1", "2*x^2 - 4*x + 2", ["x - 1", "x + 1", "2*x - 2"]],
    ["x^2*y - y^3", "x^2*y + 2*x*y^2 + y^3", ["x*y + y^2", "x - y", "x + y"]],
    ["x - 1", "x - 1 - 1/10^30", ["1", "x - 1", "x - 1"]],
    ["x^2 + 1", "x - i", ["x - 1i", "x + 1i", "1"]],
    ["x + 1", "y + 1", ["1", "x + 1", "y + 1"]],
    ["0", "2*x + 2", ["x + 1", "0", "2"]],
    ["0", "0", ["0", "0", "0"]],
    ["3", "x", ["1", "3", "x"]],
    [[1, 2, 1], "y + 1", ["y + 1", "y + 1", "1"]],
  ])("of %s and %s", (p, q, expected) => expect(texts(gcd(p, q))).toEqual(expected));

  it("is exact at high multiplicity", () => {
    expect(degreeOf(gcd("(x - 1)^60*(x + 2)^40", "(x - 1)^30*(x - 3)^70").gcd.terms)).toBe(30);
  });
});
