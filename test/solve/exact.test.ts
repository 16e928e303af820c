import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError, solve } from "../../src/index.ts";
import { decomposition } from "./decomposition.ts";
import { summary } from "./summary.ts";

const lines = (text) => text.split(";");
/** The same solutions, but with no fractions for a count modulo a prime or for row reduction. */
const irrational = (text) => lines(text).map((line) => `pi*(${line.replace(/=(.*)/, "- ($1)")})`);
const ratios = (values, truths) => values.map((value, k) => value / truths[k]);
const ones = (count, digits = 13) => new Array(count).fill(expect.closeTo(1, digits));

const HARD = [
  ["x = 1e12*(1-x-y)^2; y = 1e6*(1-x-y)", "2 of point"],
  ["x = 1e14*(1-x-y)^2; y = 1e14*(1-x-y)^2", "2 of point"],
  ["4*(300000-x)*(z-x) = y^2; 4*(410000-x)*(z-x) = (0.18-y)^2; 4*(610000-x)*(z-x) = (0.86-y)^2", "point"],
  ["x^3 + y^3 - 1; x^3 + y^3 + x/10^6 - 2", "3 of point"],
  ["x^4 + y^4 - 1; x^4 + y^4 + x/10^4 - 2", "4 of point"],
  ["(x-1)^2*(x-1-1/10^6); y - x", "point, point ×2"],
  ["(x-y)*(x-100000)^2; (x-y)*(y-100001)", "dim 1 deg 1, point ×2"],
  ["(x - 70*y)^2 - y^3; 2^150*y - 1", "2 of point"],
  ["(x-1)*((x-1)^2 - 1/10^40); y - x^2", "3 of point"],
  ["x*y - 1; x*y - 1 + (x - 2)/10^30", "point"],
  ["x^2 + y^2 - 1; x - y; 2*x^2 - 1 - 1/10^40", ""],
  ["(x^2 + y^2 - 1)*(x - 3/5); (x^2 + y^2 - 1)*(y - 4/5 - 1/10^30)", "dim 1 deg 2, point"],
  ["x + y - 1; sqrt(2)*x + sqrt(2)*y - sqrt(2)", "dim 1 deg 1"],
  ["x^20 - 2*(2^40*x - 1)^2", "20 of point"],
  ["x*y - 1/10^40", "dim 1 deg 2"],
  ["(x - y)*(x - y - 1/10^20)", "2 of dim 1 deg 1"],
  ["((x - 10^6)^2 + (y - 10^6)^2 - 1)^2*(x + y)^2", "dim 1 deg 2 ×2, dim 1 deg 1 ×2"],
  ["(x - 1)^2; (x - 1)*(y - 2); (y - 2)^2*(y - 2 - 1/10^12)", "point, point ×3"],
];

describe("exact data that doubles cannot settle", () => {
  it.each(HARD)("%s", async (text, answer) => {
    expect(await decomposition(lines(text))).toBe(answer);
    expect(await decomposition(irrational(text), { seed: 2 })).toBe(answer);
  });

  it("gives two equilibria their digits", async () => {
    // y = 10⁶·u and x = y², so y² + (1 + 10⁻⁶)·y = 1.
    const b = 1 + 1e-6;
    const ys = [(Math.sqrt(b * b + 4) - b) / 2, -(Math.sqrt(b * b + 4) + b) / 2];
    const { isolated } = await solve(lines(HARD[0][0]), { seed: 1 });
    const found = isolated.flatMap(({ x }) => x.map(([re]) => re));
    expect(ratios(found, [ys[0] ** 2, ys[0], ys[1] ** 2, ys[1]])).toEqual(ones(4));
  });

  it("finds the roots 1 to 20 of Wilkinson's polynomial, factored and expanded", async () => {
    const roots = Array.from({ length: 20 }, (_, k) => k + 1);
    const coefficients = roots.reduce((p, r) => p.concat(0n).map((c, k) => c - BigInt(r) * (p[k - 1] ?? 0n)), [1n]);
    const forms = [
      roots.map((r) => `(x - ${r})`).join("*"),
      coefficients.map((c, k) => `(${c})*x^${20 - k}`).join(" + "),
    ];
    for (const form of forms) {
      const { isolated, complete } = await solve([form, "y - x"], { seed: 1 });
      expect([complete, isolated.every(({ real }) => real)]).toEqual([true, true]);
      expect(
        ratios(
          isolated.map(({ x }) => x[0][0]),
          roots,
        ),
      ).toEqual(ones(20, 10));
    }
  });

  it("tells a close pair from a double root at any distance, and says which are real", async () => {
    const isSplit = fc.asyncProperty(fc.integer({ min: 6, max: 60 }), fc.boolean(), fc.nat(), async (k, real, seed) => {
      const result = await solve([`(x + 2*y - 3)^2 ${real ? "-" : "+"} 1/10^${2 * k}`, "x - y"], { seed });
      expect([summary(result), result.complete]).toEqual(["2 of point", true]);
      expect(result.isolated.map((point) => point.real)).toEqual([real, real]);
      if (!real) expect(Math.abs(result.isolated[0].x[0][1]) * 3 * 10 ** k).toBeCloseTo(1, 12);
    });
    await fc.assert(isSplit, { seed: 1, numRuns: 12 });
  });

  it("finds the one solution of a chain of squares, at 1e64", async () => {
    const chain = Array.from({ length: 7 }, (_, k) => `x${k + 1} - x${k}^2 - 1`);
    const last = chain.reduce((x) => x * x + 1n, 3n);
    const { isolated, complete } = await solve(["x0 - 3", ...chain], { seed: 1 });
    expect([complete, ...isolated.map(({ x }) => x[7][0] / Number(last))]).toEqual([true, ...ones(1)]);
  });

  it("keeps numbers exact through formulas and parameters", async () => {
    expect(await decomposition("x^2 - 2*sqrt(2)*x + 2")).toBe("point ×2");
    expect(await decomposition("x^2 - 2*sqrt(2)*x + 2 - 1/10^30")).toBe("2 of point");
    expect(await decomposition("(10^20 + 1 - 10^20)*x - 1")).toBe("point");
    expect(await decomposition("# parameters: a = 1/3\n9*x^2 - 6*x + 3*a")).toBe("point ×2");
    expect(await decomposition("100*x^2 - 20*x + 10*a", { parameters: { a: 0.1 } })).toBe("point ×2");
  });
});

describe("the ends of paths", () => {
  const none = { regular: 0, singular: 0, atInfinity: 0, onComponent: 0, extraneous: 0, unresolved: 0 };

  it.each([
    ["x^2 + y^2 - 5; x*y - 2", { regular: 4 }],
    ["y - x^2; y - 2*x + 1", { singular: 2 }],
    ["x*y - 1; x - 2", { regular: 1, atInfinity: 1 }],
    ["x*y - 1.23456; x - 2", { regular: 1, atInfinity: 1 }],
    // The line takes one of two paths on its slice, and three of the four to the points.
    ["x*(x - 1); x*(y - 2)", { regular: 2, extraneous: 1, onComponent: 3 }],
  ])("of %s are as Bézout's theorem has them", async (text, ends) => {
    const { pathEnds, paths } = await solve(lines(text), { seed: 1 });
    expect(pathEnds).toEqual({ ...none, ...ends });
    expect(paths).toBe(Object.values(ends).reduce((a, b) => a + b));
  });

  it("leave the result incomplete if any is unresolved", async () => {
    const sextic = "x^6 - 21*x^5 + 175*x^4 - 735*x^3 + 1624*x^2 - 1764*x + 720";
    const { complete, pathEnds } = await solve(sextic, { tolerance: 1e-3, seed: 1 });
    expect([complete, pathEnds.unresolved > 0]).toEqual([false, true]);
  });
});

describe("precision", () => {
  /** Whether a decimal is the square root of a whole number, rounded to its last digit. */
  const isRootOf = (text, square) => {
    const [whole, fraction] = text.replace("-", "").split(".");
    const [twice, scale] = [2n * BigInt(whole + fraction), 4n * 100n ** BigInt(fraction.length)];
    return (twice - 1n) ** 2n < square * scale && square * scale < (twice + 1n) ** 2n;
  };

  it("gives 1,000 digits of simple and multiple points", async () => {
    const { isolated, complete } = await solve(["(x^2 - 2)^3*(x^2 + 3)", "y - x^2"], { precision: 1000, seed: 1 });
    expect([complete, ...isolated.map(({ multiplicity }) => multiplicity)]).toEqual([true, 3, 3, 1, 1]);
    for (const { digits, real } of isolated) {
      const [[re, im], y] = digits;
      expect(real ? im : re).toBe("0");
      expect((real ? re : im).replace(/\D/g, "")).toHaveLength(1000);
      expect(real ? isRootOf(re, 2n) : isRootOf(im, 3n)).toBe(true);
      expect(y).toEqual([`${real ? "2" : "-3"}.${"0".repeat(999)}`, "0"]);
    }
  });

  it("counts the digits of each coordinate from its own first one", async () => {
    const { isolated } = await solve(["3*10^40*x - 1", "7*y - 10^30", "z - pi"], { precision: 25, seed: 1 });
    expect(isolated[0].digits.map(([re]) => re)).toEqual([
      "3.333333333333333333333333e-41",
      "1.428571428571428571428571e29",
      "3.141592653589793238462643",
    ]);
  });

  it.each([0, 1001, 2.5, "20"])("of %j is refused", async (precision) => {
    await expect(solve("x - 1", { precision } as never)).rejects.toThrow(InputError);
  });

  it("is refused for rounded data, unless that is called exact", async () => {
    await expect(solve("x - 1.23456", { precision: 8 })).rejects.toThrow(/needs exact data/);
    const { isolated } = await solve("x - 1.23456", { precision: 30, exact: true });
    expect(isolated[0].digits).toEqual([["1.23456000000000000000000000000", "0"]]);
  });
});
