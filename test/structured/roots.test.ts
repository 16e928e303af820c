import { describe, expect, it } from "vitest";
import { abs } from "../../src/core/complex.ts";
import { InputError } from "../../src/core/errors.ts";
import { Random } from "../../src/core/random.ts";
import { roots } from "../../src/structured/roots.ts";
import { distance, integerIn, linear, noisy, product, repeated, separatedPoints } from "./planted.ts";
import { forPlantedProblems } from "./planted-problems.ts";

/** The exact coefficients, lowest first, of the product of (x − z)^m. */
function expandIntegers(pairs) {
  let p = [1n];
  for (const z of repeated(pairs)) p = [0n, ...p].map((c, k) => c - BigInt(z) * (p[k] ?? 0n));
  return p;
}

const asText = (coefficients) => coefficients.map((c, k) => `(${c})*x^${k}`).join(" + ");
const realRoots = (result) =>
  result.roots.map(({ value, multiplicity }) => (value[1] === 0 ? [value[0], multiplicity] : value));
const withRoots = (pairs) => product(repeated(pairs.map(([z, m]) => [linear(z), m])));
const HIGH = [
  [1, 20],
  [2, 15],
  [3, 10],
  [4, 5],
];
const WILKINSON = Array.from({ length: 20 }, (_, k) => [k + 1, 1]);

describe("roots of rounded data", () => {
  it.each([
    ["doubles", expandIntegers(HIGH).map(Number)],
    ["doubles printed as integers", asText(expandIntegers(HIGH).map((c) => BigInt(Number(c))))],
  ])("finds multiplicities 20, 15, 10 and 5 from %s", (_, polynomial) => {
    const result = roots(polynomial);
    expect(result.roots.map(({ multiplicity }) => multiplicity)).toEqual([20, 15, 10, 5]);
    for (const [k, { value }] of result.roots.entries()) expect(distance(value, [k + 1, 0])).toBeLessThan(1e-10);
    expect(result.decided).toBe(true);
  });

  it("recovers planted multiplicities, with errors within condition times noise", () => {
    forPlantedProblems(60, ({ random, noise, complex }) => {
      const planted = separatedPoints(random, integerIn(random, 1, 4), 0.6, complex).map((z) => [
        z,
        integerIn(random, 1, 4),
      ]);
      const result = roots(noisy(withRoots(planted), noise, random, complex), { tolerance: noise });
      expect(result.roots).toHaveLength(planted.length);
      for (const [z, multiplicity] of planted) {
        const found = result.roots.find(({ value }) => distance(value, z) <= 5 * result.condition * noise * abs(z));
        expect(found?.multiplicity).toBe(multiplicity);
      }
    });
  });

  it("tells apart multiple roots whose sizes span twelve decades", () => {
    const planted = [
      [[1e-6, 0], 3],
      [[1, 0], 2],
      [[1e6, 0], 4],
    ];
    const result = roots(noisy(withRoots(planted), 1e-8, new Random(1)), { tolerance: 1e-8 });
    expect(result.roots.map(({ multiplicity }) => multiplicity)).toEqual([3, 2, 4]);
    expect(result.roots[0].value[0] / 1e-6).toBeCloseTo(1, 6);
  });

  it("keeps a tiny root", () => {
    const [[large], [small]] = realRoots(roots("1.7273219441449328e-6 + 257.8444185695129*x + 111.17574047075946*x^2"));
    expect(large).toBeCloseTo(-2.31925, 5);
    expect(small * 1e9).toBeCloseTo(-6.699, 3);
  });

  it("keeps Wilkinson's roots simple in doubles, and says that rounding allows otherwise", () => {
    const result = roots(expandIntegers(WILKINSON).map(Number));
    expect(realRoots(result).map(([z, m]) => [Math.round(z), m])).toEqual(WILKINSON);
    expect(result.decided).toBe(false);
  });

  it("allows for the cancellation of multiplying out in doubles", () => {
    const planted = [
      [[-1.3, 0], 11],
      [[0.7, 0], 12],
      [[2.1, 0], 9],
    ];
    expect(roots(withRoots(planted)).roots.map(({ multiplicity }) => multiplicity)).toEqual([11, 12, 9]);
  });

  it("joins or parts two roots as the tolerance says, and flags the close call between", () => {
    const at = (tolerance) => roots("x^2 - 2.01*x + 1.01", { tolerance });
    expect([1e-4, 1e-6, 1e-9].map((t) => [at(t).roots.length, at(t).decided])).toEqual([
      [1, true],
      [2, false],
      [2, true],
    ]);
  });

  it("finds a structure under noise of one size in all coefficients, and says how it read the tolerance", () => {
    const random = new Random(1);
    const planted = withRoots([
      [[0.3, 0], 3],
      [[2, 0], 4],
    ]);
    const terms = planted.map(({ coefficient, exponents }) => ({
      coefficient: coefficient[0] + 2e-7 * random.normal(),
      exponents,
    }));
    const result = roots(terms, { tolerance: 1e-8 });
    expect(result.roots.map(({ multiplicity }) => multiplicity)).toEqual([3, 4]);
    expect(result.notes).toEqual([expect.stringMatching(/largest coefficient/)]);
  });

  it("gives exact conjugates for real data", () => {
    const [below, above] = roots("x^4 + 2.00001*x^3 + 2.99999*x^2 + 2.00001*x + 1.00001").roots;
    expect(above.multiplicity).toBe(2);
    expect(below.value).toEqual([above.value[0], -above.value[1]]);
  });

  it("takes written factors one by one", () => {
    expect(realRoots(roots("(x - 1.2345)^20*(x - 2.3456)^3*(x - 1.2345)"))).toEqual([
      [1.2345, 21],
      [2.3456, 3],
    ]);
  });
});

describe("roots of exact data", () => {
  it.each([
    ["x^3 - 9*x^2 + 27*x - 27", [[3, 3]]],
    [
      "y**3 - 6*y**2 + 11.25*y - 6.25",
      [
        [1, 1],
        [2.5, 2],
      ],
    ],
    [
      "x^2 - 1e-20",
      [
        [-1e-10, 1],
        [1e-10, 1],
      ],
    ],
    [
      "(x - 1)*(x - 10001/10000)",
      [
        [1, 1],
        [1.0001, 1],
      ],
    ],
    [
      "(x - 1)^500*(x^2 - 1)*x^3",
      [
        [-1, 1],
        [0, 3],
        [1, 501],
      ],
    ],
    ["x^2 - 2*sqrt(2)*x + 2", [[Math.SQRT2, 2]]],
    ["7", []],
  ])("solves %s", (text, expected) => expect(realRoots(roots(text))).toEqual(expected));

  it.each([[HIGH], [WILKINSON]])("is exact where the integers are too long for doubles", (pairs) => {
    expect(realRoots(roots(asText(expandIntegers(pairs))))).toEqual(pairs);
  });
});

describe("roots with a given structure", () => {
  it("refines a guess", () => {
    const result = roots([-2, 5, -4, 1], {
      guess: [
        { value: 1.1, multiplicity: 2 },
        { value: 1.9, multiplicity: 1 },
      ],
    });
    expect(realRoots(result)).toEqual([
      [1, 2],
      [2, 1],
    ]);
  });

  it("says when the multiplicities do not fit", () => {
    const result = roots("x^2 - 3*x + 2", { multiplicities: [2] });
    expect(result.decided).toBe(false);
    expect(result.backwardError).toBeGreaterThan(0.01);
  });
});

it.each([
  ["0", {}, /every number is a root/],
  ["x*y - 1", {}, /one variable/],
  ["1/x", {}, /expected a polynomial/],
  [[1, Number.NaN], {}, /coefficient 1/],
  [null, {}, /must be text/],
  ["x^1001 - 1", {}, /limit/],
  ["x^2 - 1", { multiplicities: [3] }, /add up to 3/],
])("refuses %s", (polynomial, options, message) => {
  expect(() => roots(polynomial, options)).toThrow(InputError);
  expect(() => roots(polynomial, options)).toThrow(message);
});
