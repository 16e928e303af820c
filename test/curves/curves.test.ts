import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { curves } from "../../src/curves/api.ts";
import { marchingSquares, randomCurve } from "./marching-squares.ts";
import { roundedCopy, SHAPES } from "./shapes.ts";

const trace = (text, options = {}) => curves(text, { seed: 1, backend: "cpu", ...options });
const real = (points) => points.map((x) => x.map(([re]) => re));
const ends = ({ points }) => real([points[0], points.at(-1)]).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
const distance = (a, b) => Math.hypot(...a.map((part, j) => part - b[j]));
const polygonLength = (points) =>
  real(points).reduce((sum, x, k, all) => sum + distance(x, all[Math.max(0, k - 1)]), 0);

function expectLengths(result, lengths, tolerance = 1e-6) {
  expect(result.curves).toHaveLength(lengths.length);
  for (const [k, length] of lengths.entries())
    expect(Math.abs(result.curves[k].length / length - 1)).toBeLessThan(tolerance);
}

/** The length of the graph of a function with this slope, by the midpoint rule. */
function graphLength(slope, from, to, count = 200_000) {
  const step = (to - from) / count;
  let length = 0;
  for (let k = 0; k < count; k++) length += step * Math.hypot(1, slope(from + (k + 0.5) * step));
  return length;
}

describe("smooth curves", () => {
  it("finds the four ovals of Trott's quartic in a box of its own choice", async () => {
    const trott = (x, y) => 144 * (x ** 4 + y ** 4) - 225 * (x ** 2 + y ** 2) + 350 * x ** 2 * y ** 2 + 81;
    const result = await trace("144*(x^4 + y^4) - 225*(x^2 + y^2) + 350*x^2*y^2 + 81");
    const grid = marchingSquares((x, y) => trott(1.1 * x, 1.1 * y), 500);
    expectLengths(
      result,
      grid.map(({ length }) => 1.1 * length),
      3e-4,
    );
    expect([result.curves.length, result.complete, result.notes.length]).toEqual([4, true, 1]);
    for (const { points, closed, length } of result.curves) {
      expect([closed, points.at(-1)]).toEqual([true, points[0]]);
      expect(polygonLength(points) / length).toBeGreaterThan(0.999);
      for (const [x, y] of real(points)) expect(Math.abs(trott(x, y))).toBeLessThan(1e-11);
    }
  });

  it("finds a circle of radius 1e-3 beside one of radius 1", async () => {
    const result = await trace("(x^2 + y^2 - 1)*((x - 2)^2 + y^2 - 1/10^6)", { box: "-3:3" });
    expectLengths(result, [2 * Math.PI, 2e-3 * Math.PI]);
    expect(result.complete).toBe(true);
  });

  it.each([
    ["factored", "(x^2 + y^2 - 1)*(x^2 + y^2 - 1 - 1/10^4)*(x^2 + y^2 - 1 - 2/10^4)", [1 + 2e-4, 1 + 1e-4, 1]],
    ["closer than rounding can tell", "(x^2 + y^2)^2 - (2 + 1/10^8)*(x^2 + y^2) + 1 + 1/10^8", [1 + 1e-8, 1]],
  ])("keeps to each of some concentric circles, %s", async (_, text, squares) => {
    const result = await trace(text, { box: "-2:2" });
    const found = result.curves.map(({ points }) => real(points).map(([x, y]) => x * x + y * y));
    expect([found.length, result.complete]).toEqual([squares.length, true]);
    found.sort((a, b) => b[0] - a[0]);
    for (const [k, own] of found.entries()) for (const square of own) expect(square).toBeCloseTo(squares[k], 10);
  });

  it("does not take a narrow hyperbola for a crossing", async () => {
    const result = await trace("x*y - x/3 - y/7 + 1/21 - 1/10^20", { box: "-1:1" });
    expectLengths(result, [2 + 1 / 3 + 1 / 7, 2 - 1 / 3 - 1 / 7]);
    expect([result.singular, result.complete]).toEqual([[], true]);
  });

  it("agrees with marching squares on random plane curves", async () => {
    const agrees = async (seed, degree) => {
      const { text, f } = randomCurve(seed, degree);
      const [result, grid] = [await trace(text, { box: "-1:1", seed }), marchingSquares(f, 600)];
      expect(result.complete).toBe(true);
      expect(result.curves.map(({ closed }) => closed)).toEqual(grid.map(({ closed }) => closed));
      for (const [k, { length }] of grid.entries()) expect(result.curves[k].length).toBeCloseTo(length, 3);
    };
    await fc.assert(fc.asyncProperty(fc.nat(), fc.integer({ min: 3, max: 5 }), agrees), { seed: 1, numRuns: 5 });
  });
});

describe("a four-bar linkage", () => {
  it("has two circuits, of the same length in angles as in their sines and cosines", async () => {
    const inAngles = await trace("(5 + 4*cos(b) - 2*cos(a))^2 + (4*sin(b) - 2*sin(a))^2 - 36");
    const inSines = await trace("c^2 + s^2 - 1; d^2 + t^2 - 1; (5 + 4*d - 2*c)^2 + (4*t - 2*s)^2 - 36");
    // The rocker's angle follows from the crank's by the law of cosines.
    const rocker = (a) => {
      const [x, y] = [5 - 2 * Math.cos(a), -2 * Math.sin(a)];
      return Math.atan2(y, x) + Math.acos((20 - x * x - y * y) / (8 * Math.hypot(x, y)));
    };
    const length = graphLength((a) => (rocker(a + 1e-5) - rocker(a - 1e-5)) / 2e-5, 0, 2 * Math.PI, 1000);
    for (const result of [inAngles, inSines]) {
      expectLengths(result, [length, length], 1e-5);
      expect([result.complete, ...result.curves.map(({ closed }) => closed)]).toEqual([true, true, true]);
    }
    expect(inAngles.angles).toEqual(["a", "b"]);
    const cranks = real(inAngles.curves[0].points).map(([a]) => a);
    expect(Math.min(...cranks)).toBeGreaterThan(-Math.PI);
    expect([Math.min(...cranks), Math.max(...cranks)]).toEqual([
      expect.closeTo(-Math.PI, 12),
      expect.closeTo(Math.PI, 12),
    ]);
  });
});

describe("singular curves", () => {
  it.each(Object.entries(SHAPES))("follows the %s, exact and rounded", async (_, shape) => {
    const { equations, options } = roundedCopy(shape, 7, 5);
    const exact = await trace(shape.text, { box: "-3:3", where: shape.where });
    const rounded = await trace(equations, { ...options, box: "-3:3" });
    expectLengths(exact, shape.lengths);
    expectLengths(rounded, shape.lengths, 1e-3);
    for (const { complete, singular, curves } of [exact, rounded])
      expect([complete, singular.length, curves[0].closed]).toEqual([true, shape.singular, !shape.where]);
  });

  it("goes through a tacnode on the same parabola", async () => {
    const { curves } = await trace("y^2 - x^4", { box: "-1:1" });
    expect(curves.map((curve) => ends(curve).map(([, y]) => Math.round(y))).sort()).toEqual([
      [-1, -1],
      [1, 1],
    ]);
  });

  it("finds the four arcs of the astroid, which has only cusps to start from", async () => {
    const result = await trace("(x^2 + y^2 - 1)^3 + 27*x^2*y^2");
    expectLengths(result, [6]);
    expect([result.singular.length, result.curves[0].closed]).toEqual([4, true]);
  });

  it("finds an oval that is nearer to a tacnode than rounding can resolve", async () => {
    const tacnode = "y^2 - 2*y + 1 - x^4 + 4*x^3 - 6*x^2 + 4*x - 1";
    const result = await trace(`(${tacnode})*((x - 1)^2 + (y - 1 - 1/10^5)^2 - 1/10^12)`, { box: "0:2" });
    expectLengths(result, [...SHAPES.tacnode.lengths, 2e-6 * Math.PI], 1e-4);
  });

  it("lists real points that lie on no real curve", async () => {
    const { curves, isolated } = await trace("y^2 - x^2*(x - 1)", { box: "-3:3" });
    expect([curves.length, real(isolated)]).toEqual([1, [[0, 0]]]);
    expect(await trace("x^2 + y^2 + 1")).toMatchObject({ curves: [], isolated: [], complete: true });
  });

  it("traces a double circle once, and the line that crosses it", async () => {
    const result = await trace("(x^2 + y^2 - 1)^2*(x - y)", { box: "-2:2" });
    expectLengths(result, [2 * Math.PI, 4 * Math.SQRT2]);
    expect(result.complete).toBe(true);
  });

  it("passes an embedded point", async () => {
    const result = await trace("(y - x^2)*(x - 1/3); (y - x^2)*(y - 1/9)", { box: "-1:1" });
    expectLengths(result, [SHAPES.tacnode.lengths[0]]);
  });

  it("follows a line through a sphere of solutions, and leaves the sphere out", async () => {
    const result = await trace("(x^2 + y^2 + z^2 - 1)*(x - y); (x^2 + y^2 + z^2 - 1)*(y - z)", { box: "-2:2" });
    expectLengths(result, [4 * Math.sqrt(3)]);
    expect(result).toMatchObject({ complete: true, notes: [expect.stringContaining("dimension 2")] });
  });
});

describe("ends", () => {
  it("lie exactly on the faces, and a curve that touches a face or lies in one is whole", async () => {
    const [cut] = (await trace("x^2 + y^2 - 1", { box: "x=-2:0.6,y=-1:1" })).curves;
    expect(ends(cut)).toEqual([
      [0.6, expect.closeTo(-0.8, 14)],
      [0.6, expect.closeTo(0.8, 14)],
    ]);
    expectLengths(await trace("x*y", { box: "0:1" }), [1, 1]);
  });

  it("lie on the boundaries of inequalities, however small the gap", async () => {
    const { curves } = await trace("y - x", { box: "-1:1", where: "(x - 1/3)^2 > 1/10^12" });
    expect([ends(curves[0])[1][0], ends(curves[1])[0][0]]).toEqual(
      [-1e-6, 1e-6].map((gap) => expect.closeTo(1 / 3 + gap, 13)),
    );
    expectLengths(await trace("x*y", { box: "-1:1", where: "x > 0" }), [1]);
  });

  it("stop at the poles of the tangent, and where a root stops being real", async () => {
    const [whole, part] = [
      [-Math.atan(5), Math.atan(5)],
      [-Math.atan(5), 5 - 2 * Math.PI],
    ].map(([from, to]) => graphLength((x) => 1 / Math.cos(x) ** 2, from, to));
    expectLengths(await trace("y = tan(x)", { box: "-5:5" }), [whole, whole, whole, part, part], 1e-5);
    expectLengths(await trace("y = sqrt(1 - x^2)"), [Math.PI]);
    expectLengths(await trace("y = sqrt(x^2)", { box: "-1:1" }), [2 * Math.SQRT2]);
  });
});

describe("what is not promised", () => {
  it("says that random starts can miss a piece, but does not step over a narrow peak", async () => {
    const result = await trace("y = exp(-10^4*x^2)", { box: "-10:10" });
    expectLengths(result, [graphLength((x) => 2e4 * x * Math.exp(-1e4 * x * x), -10, 10)], 1e-4);
    expect(result).toMatchObject({
      complete: false,
      starts: "random",
      shortfalls: [expect.stringContaining("may be missing")],
    });
  });

  it("is not complete with an oval that doubles cannot show", async () => {
    const result = await trace("(x - 1/3)^2 + (y - 1/7)^2 - 1/10^40", { box: "-1:1" });
    expect(result).toMatchObject({ complete: false, shortfalls: [expect.stringContaining("x = 0.333333")] });
  });

  it("refuses what has no curves to trace, and can be stopped", async () => {
    await expect(trace("x^2 + y^2 + z^2 - 1")).rejects.toThrow("needs at least 2 equations");
    await expect(trace("x^2 - 1")).rejects.toThrow("at least two unknowns");
    await expect(trace("x - y", { box: "z=0:1" })).rejects.toThrow('"z" is not one of the variables');
    await expect(trace("x - y", { signal: AbortSignal.abort() })).rejects.toThrow("aborted");
  });
});

describe("more than n − 1 inexact equations", () => {
  it("keep the curve of three parallel cranks, which the measured lengths have lost", async () => {
    const text = `# variables: a, b, c, t
      # parameters: r1 = 40.02 ± 0.05, r2 = 39.97 ± 0.05, r3 = 40.01 ± 0.05
      # parameters: d2 = 100.03 ± 0.05, d3 = 249.98 ± 0.05, s2 = 99.99 ± 0.05, s3 = 250.02 ± 0.05
      r1*cos(a) + s2*cos(t) = d2 + r2*cos(b); r1*sin(a) + s2*sin(t) = r2*sin(b)
      r1*cos(a) + s3*cos(t) = d3 + r3*cos(c); r1*sin(a) + s3*sin(t) = r3*sin(c)`;
    const result = await trace(text);
    // All three cranks make one turn together.
    expectLengths(result, [2 * Math.PI * Math.sqrt(3)], 1e-2);
    expect(result.isolated).toEqual([]);
  });

  it("keep an isolated point beside a circle, and make no arc of its error bar", async () => {
    const result = await trace("(x^2 + y^2 - 1.41421)*(x - 0.33333); 1.73205*x^2*y + 1.73205*y^3 - 2.44949*y");
    expectLengths(result, [2 * Math.PI * 2 ** 0.25], 1e-4);
    expect(real(result.isolated).map((x) => distance(x, [1 / 3, 0]) < 1e-4)).toEqual([true]);
    expect(result.complete).toBe(true);
  });

  it("give a circle that fits within coarse errors, whether or not critical points lead to it", async () => {
    const text =
      "# parameters: p = 1.02 ± 0.05, q = 0.97 ± 0.05, r = 0.03 ± 0.05\nx^2 + y^2 = 1; p*x^2 + q*y^2 + r*x = 1";
    for (const seed of [1, 2]) expectLengths(await trace(text, { seed }), [2 * Math.PI], 1e-2);
  });

  it("are complete with no curve where two conics plainly cross", async () => {
    const result = await trace("x^2 + 2.0001*y^2 = 3.0002; x*y = 0.50001");
    expect([result.complete, result.curves.length, result.isolated.length]).toEqual([true, 0, 4]);
  });
});
