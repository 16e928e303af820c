import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { newton } from "../../src/newton/newton.ts";
import { expandedText, wilkinsonRoots } from "../support/expanded.ts";

const EQUILIBRIA = ["x = 1e12*(1-x-y)^2", "y = 1e6*(1-x-y)"];
const REGULAR = { status: "zero", multiplicity: 1, tangent: [] };

describe("newton on exact equations that doubles cannot settle", () => {
  it("finds the regular solution of two chemical equilibria, within its error estimate", () => {
    // x = y² and y² + (1 + 10⁻⁶)·y = 1, here in units of 10⁻⁴⁰.
    const one = 10n ** 40n;
    const b = one + one / 10n ** 6n;
    let y = one;
    for (let k = 0; k < 10; k++) y = (y * y + one * one) / (2n * y + b);
    const run = newton(EQUILIBRIA, { start: [0.38196567, 0.61803371] });
    expect(run).toMatchObject({ ...REGULAR, rank: 2 });
    expect(run.errorEstimate).toBeLessThan(2e-16);
    for (const [j, exact] of [(y * y) / one, y].entries()) {
      const error = Number((BigInt(run.x[j][0] * 2 ** 60) * one) / 2n ** 60n - exact) / 1e40;
      expect(Math.abs(error)).toBeLessThanOrEqual(run.errorEstimate as number);
      expect(run.x[j][1]).toBe(0);
    }
  });

  it("does not call a factored double root simple", () => {
    const { x, multiplicity, notes } = newton("(x - 1)^2*(x - 1 - 1/10^6)", { start: [0.9] });
    expect([x[0][0], multiplicity, notes]).toEqual([
      expect.closeTo(1, 12),
      undefined,
      [expect.stringMatching(/linearly/)],
    ]);
  });

  it.each([false, true])("tells apart close simple roots, with deflate %s", (deflate) => {
    const random = new Random(1);
    for (let digits = 9; digits <= 30; digits += 3) {
      const scale = 10n ** BigInt(digits);
      const low = BigInt(1 + (random.bits() % 9));
      const roots = [low * scale, low * scale + 1n];
      const text = expandedText(
        roots.map((root) => [root, 0n]),
        scale,
      );
      for (const [side, root] of roots.entries()) {
        const run = newton(text, { start: [Number(low) + (side - 0.5) * random.uniform()], deflate });
        expect(run).toMatchObject({ ...REGULAR, x: [[Number(`${root}e-${digits}`), 0]] });
        expect(run.gap.kept / Number(scale)).toBeCloseTo(1, 12);
      }
    }
  });

  it("leaves the real line for a close complex pair", () => {
    const [[re, im]] = newton("x^2 - 2*x + 1 + 1/10^18", { start: [0.9], deflate: true }).x;
    expect([re, Math.abs(im)]).toEqual([1, 1e-9]);
  });

  it.each([20, 30])("reaches every root of Wilkinson's polynomial of degree %i from beside it", (degree) => {
    const text = expandedText(wilkinsonRoots(degree));
    for (let root = 1; root <= degree; root++) {
      const run = newton(text, { start: [root + 0.05] });
      expect(run).toMatchObject(REGULAR);
      expect(Math.abs(run.x[0][0] - root)).toBeLessThanOrEqual(Math.min(run.errorEstimate as number, 1e-10));
    }
  });

  it.each([
    ["cos(x) - 1 + 1/10^20", 0.1, Math.SQRT2 * 1e-10],
    ["1/x + x - 2 - 1/10^20", 1.2, 1 + 1e-10],
  ])("solves %s", (text, start, root) => {
    const run = newton(text, { start: [start] });
    expect(run).toMatchObject(REGULAR);
    expect(run.x[0][0] / root).toBeCloseTo(1, 15);
  });

  it("solves a linear system that is singular in doubles, and gives its condition", () => {
    const run = newton(["x + y - 2", "x + (1 + 1/10^20)*y - 3"], { start: [0, 0] });
    expect(run.x.flat()).toEqual([-1e20, 0, 1e20, 0]);
    expect(run.condition / 4e20).toBeCloseTo(1, 10);
  });

  it("does not take two nearly equal circles for one", () => {
    const run = newton(["x^2 + y^2 - 1", "x^2 + y^2 - 1 + (x - y)/10^20"], { start: [0.7, 0.72] });
    expect(run).toMatchObject(REGULAR);
    expect(run.x.flat()).toEqual([Math.SQRT1_2, 0, Math.SQRT1_2, 0]);
  });

  it.each([
    ["stationary", ["x^2 - 2", "x^3 - 2*x + 1/10^30"]],
    ["stationary", ["x - 1/10", "x^30 + x - 1/10"]],
    ["zero", ["x^2 - 2", "x - sqrt(2)"]],
    ["zero", ["sin(x)", "2*x - 2*pi"]],
    ["zero", ["10^40*(x - 1)*(x - 1 - 1/10^30)", "x - 1"]],
  ])("says %s for the overdetermined %j", (status, equations) => {
    expect(newton(equations, { start: [3] }).status).toBe(status);
  });

  it("reads the numbers of a mapping as decimals, unless they look rounded", () => {
    expect(newton((x) => x.sub(1).mul(x).sub(x).add(1).sub(1e-18), { start: 2 })).toMatchObject({
      ...REGULAR,
      x: [1.000000001, 0],
    });
    expect(newton((x) => x.mul(x).sub(x.mul(0.2)).add(0.01), { start: 1 }).status).toBe("singular");
    expect(newton((x) => [x.sub(1 / 3), x.mul(3).sub(1)], { start: 1, exact: true }).status).toBe("zero");
  });
});

describe("newton keeps the verdict of doubles", () => {
  it("at a multiple zero, and on a curve", () => {
    expect(newton("x^2 - 2*sqrt(2)*x + 2", { start: [2] }).status).toBe("singular");
    expect(newton("cos(x) - 1", { start: [0.1], deflate: true }).multiplicity).toBe(2);
    expect(newton("(x - 1)^2*(x - 1 - 1/10^6)", { start: [0.9], deflate: true }).multiplicity).toBe(2);
    expect(newton(["(x - y)*(x - 1)", "(x - y)*(y - 1.001)"], { start: [1.02, 1.021] }).tangent).toHaveLength(1);
  });

  it("for inexact data, a given rank and too few steps", () => {
    const pair = "x^2 - 2*x + 1 - 1/10^18";
    expect(newton(pair, { start: [2], tolerance: 1e-12, deflate: true }).multiplicity).toBe(2);
    expect(newton(pair, { start: [2], rank: 1 }).status).toBe("singular");
    expect(newton("x^2 - 2", { start: [1], maxSteps: 2 }).status).toBe("unconverged");
  });
});
