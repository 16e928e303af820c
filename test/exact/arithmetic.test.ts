import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { abs, cos, exp, log, sin, sqrt, sub } from "../../src/core/complex.ts";
import { finish } from "../../src/core/steps.ts";
import { Factors } from "../../src/exact/elimination.ts";
import { preciseEvaluator } from "../../src/exact/evaluate.ts";
import { fractionOf, preciseOf } from "../../src/exact/number.ts";
import { Arithmetic, decimalText, minus, plus } from "../../src/exact/precise.ts";
import { withLowerDegrees } from "../../src/exact/reduce.ts";
import { exactTerms, rationalTerms } from "../../src/exact/terms.ts";
import { parseSystem } from "../../src/input/system.ts";
import { exactMultiplicity } from "../../src/local/exact-multiplicity.ts";

const arithmetic = new Arithmetic(600);
const graphs = (lines) => parseSystem(lines, { variables: ["x", "y"] }).equations;
const numberOf = (formula) => graphs([formula])[0];
const part = fc.double({ min: -5, max: 5, noNaN: true }).filter((value) => Math.abs(value) > 1e-3);
const anyComplex = fc.tuple(part, part);

describe("numbers as they are written", () => {
  it("keep their fractions", () => {
    expect(fractionOf(numberOf("0.1 + 1/3 + i/10^30"))).toEqual({
      re: 13n * 10n ** 29n,
      im: 3n,
      denominator: 3n * 10n ** 30n,
    });
  });

  it.each([
    ["1e20 + 1 - 1e20", 1],
    ["sqrt(2)^2 - 2", 0],
    ["sin(pi)", 0],
    ["cos(1e-100) - 1", -5e-201],
  ])("%s rounds to %d", (formula, value) => {
    expect(numberOf(formula).value).toEqual([value, 0]);
  });

  it.each([
    ["pi", "3.1415926535897932384626433832795028841971693993751"],
    ["e", "2.7182818284590452353602874713526624977572470937000"],
    ["log(2)", "0.69314718055994530941723212145817656807550013436026"],
    ["2*cos(pi/5)", "1.6180339887498948482045868343656381177203091798058"],
  ])("%s has its published digits", (formula, digits) => {
    expect(decimalText(preciseOf(numberOf(formula), arithmetic)[0], arithmetic.bits, 50)).toBe(digits);
  });
});

describe("arithmetic in fixed point", () => {
  it("agrees with doubles, and holds identities to its last bits", () => {
    const holds = fc.property(anyComplex, (z) => {
      const x = arithmetic.ofComplex(z);
      const of = (op) => arithmetic.apply(op, x);
      for (const [op, inDoubles] of Object.entries({ exp, log, sqrt, sin, cos })) {
        const miss = sub(arithmetic.toComplex(of(op)), inDoubles(z));
        expect(abs(miss)).toBeLessThan(1e-13);
      }
      const squares = plus(arithmetic.power(of("sin"), 2), arithmetic.power(of("cos"), 2));
      const misses = [
        minus(squares, arithmetic.one),
        minus(arithmetic.exp(of("log")), x),
        minus(arithmetic.power(of("sqrt"), 2), x),
      ];
      expect(arithmetic.largest(misses)).toBeLessThan(-570);
    });
    fc.assert(holds, { seed: 1, numRuns: 30 });
  });

  it("evaluates a graph through any cancellation", () => {
    const [value] = preciseEvaluator(graphs(["10^200*(x + 1/10^200)^2 - 10^200*x^2"]))(arithmetic, [[3n << 600n, 0n]]);
    expect(arithmetic.size(minus(value, [6n << 600n, 0n]))).toBeLessThan(-590);
  });

  it("solves Hilbert's matrix of order 30", () => {
    const entry = (i, j) => arithmetic.ofFraction({ re: 1n, im: 0n, denominator: BigInt(i + j + 1) });
    const matrix = Array.from({ length: 30 }, (_, i) => Array.from({ length: 30 }, (_, j) => entry(i, j)));
    const x = finish(new Factors(arithmetic, matrix).eliminate()).solve(matrix.map((row) => row.reduce(plus)));
    expect(arithmetic.largest(x.map((z) => minus(z, arithmetic.one)))).toBeLessThan(-400);
  });
});

it("row reduction lowers degrees, and leaves other equations alone", () => {
  const lines = ["x^2 + y^2 - 1", "x*y - 3", "3*x^2 + 3*y^2 + x/10^30", "2*x*y - 6"];
  const lowered = withLowerDegrees(graphs(lines).map((graph) => rationalTerms(finish(exactTerms(graph, 2)))));
  expect(Object.fromEntries(lowered)).toEqual({
    2: [
      { coefficient: { re: 1n, im: 0n, denominator: 10n ** 30n }, exponents: [1, 0] },
      { coefficient: { re: 3n, im: 0n, denominator: 1n }, exponents: [0, 0] },
    ],
    3: [],
  });
});

describe("the dual space of an exact zero", () => {
  const multiplicityOf = (lines, most) => {
    const equations = graphs(lines);
    const centre = { bits: 600, entries: [arithmetic.one, arithmetic.one] };
    return finish(
      exactMultiplicity(
        { equations, unknowns: 2, parameters: 0 },
        equations.map(() => 0),
        centre,
        560,
        most,
      ),
    );
  };

  it("counts the monomials under a staircase, in any coordinates", () => {
    const size = fc.integer({ min: 1, max: 4 });
    const counts = fc.property(size, size, size, size, (a, b, c, d) => {
      const [u, v] = ["(x + 2*y - 3)", "(3*x - y - 2 + (x - 1)^2)"];
      const cut = Math.max(0, a - c) * Math.max(0, b - d);
      expect(multiplicityOf([`${u}^${a}`, `${v}^${b}`, `${u}^${c}*${v}^${d}`], 16)).toBe(a * b - cut);
    });
    fc.assert(counts, { seed: 1, numRuns: 25 });
  });

  it("tells a point on a curve from one that misses it by 1e-40", () => {
    expect(multiplicityOf(["(x - y)*(x - 1)^2", "(x - y)*(y - 1)"], 6)).toBe("notIsolated");
    expect(multiplicityOf(["(x - y + 1/10^40)*(x - 1)^2", "(x - y + 1/10^40)*(y - 1)"], 6)).toBe(2);
  });
});
