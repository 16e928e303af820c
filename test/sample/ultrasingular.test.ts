import { describe, expect, it } from "vitest";
import { sample } from "../../src/index.ts";
import { BACKENDS, fixture, systemText } from "../support/fixtures.ts";
import { minus, pointsOf, size, times } from "../support/points.ts";

const near = (x, exact) => size(...x.map((z, j) => minus(z, exact[j]))) < 1e-12;
const real = (...values) => values.map((value) => [value, 0]);

describe.each(BACKENDS)("ultrasingular points on the %s", (backend) => {
  it("are exactly eight on cyclic-4", async () => {
    const cloud = await sample(systemText("cyclic-4"), { singular: true, seed: 1, backend });
    const units = [
      [1, 0],
      [-1, 0],
      [0, 1],
      [0, -1],
    ];
    const eight = units.flatMap((u) =>
      [
        [1, 1, -1, -1],
        [1, -1, -1, 1],
      ].map((signs) => signs.map((sign) => times(sign, u))),
    );
    expect([cloud.count, cloud.complete]).toEqual([8, true]);
    expect(eight.every((exact) => pointsOf(cloud).some(({ x }) => near(x, exact)))).toBe(true);
  });

  it("make up the double parabola, which is a curve although its Jacobian has rank 1", async () => {
    const cloud = await sample(systemText("double-parabola"), { seed: 1, count: 200, backend });
    expect(cloud.dimensions).toEqual([{ dimension: 1, count: 200 }]);
    for (const { x } of pointsOf(cloud))
      expect(size(minus(times(x[0], x[0]), x[1]), x[2])).toBeLessThan(1e-12 * (1 + size(x[1])));
  });
});

describe("sample", () => {
  it("reaches Dayton's non-reduced surface", async () => {
    const cloud = await sample(systemText("dayton"), { seed: 1, count: 1000 });
    const onSurface = ({ x }) => near([x[0], times(x[1], x[3]), times(x[2], x[4])], real(0, 1, 1));
    expect(cloud.dimensions).toEqual([{ dimension: 2, count: 1000 }]);
    expect(pointsOf(cloud).some(onSurface)).toBe(true);
  });

  it("does not take a start that lies on a double curve for a point of a surface", async () => {
    const cloud = await sample(["(a^2 - b)*(c - 1)", "c^2*(c - 1)"], { seed: 1, start: [[1, 1, 0]] });
    expect([[...cloud.dimension], near(pointsOf(cloud)[0].x, real(1, 1, 0))]).toEqual([[1], true]);
  });

  it("gives a multiple point as one isolated point, however flat it is", async () => {
    const cloud = await sample(["x", "x + y^8"], { seed: 1, distinct: true });
    expect(pointsOf(cloud).map(({ x, dimension }) => [near(x, real(0, 0)), dimension])).toEqual([[true, 0]]);
  });

  it("does not take an embedded point or a crossing for an isolated one", async () => {
    for (const seed of [1, 2, 3, 38, 50]) {
      for (const system of [["x^2", "x*y"], fixture("paper/rounded-sphere.txt")]) {
        expect((await sample(system, { seed, count: 300 })).dimension).not.toContain(0);
      }
    }
  });

  it("keeps a well-determined point of inexact data whose coordinates differ by orders of magnitude", async () => {
    const cloud = await sample(["x*y = 1.2345", "x + y = 54321.7"], { seed: 1, distinct: true });
    const products = pointsOf(cloud).map(({ x }) => times(...x)[0]);
    expect(products).toEqual([expect.closeTo(1.2345, 9), expect.closeTo(1.2345, 9)]);
  });

  it("covers every side of a real circle far from the origin", async () => {
    const cloud = await sample("(x - 30)^2 + (y - 20)^2 = 4", { seed: 1, real: true, count: 2000 });
    const octants = new Array(8).fill(0);
    for (const { x } of pointsOf(cloud))
      octants[Math.floor(3.999 * (1 + Math.atan2(x[1][0] - 20, x[0][0] - 30) / Math.PI))]++;
    expect(Math.min(...octants)).toBeGreaterThan(50);
  });
});

describe("sample with singular", () => {
  it("finds the double line of the Whitney umbrella", async () => {
    const cloud = await sample(systemText("whitney-umbrella"), { singular: true, seed: 1, count: 100 });
    expect(cloud.dimensions).toEqual([{ dimension: 1, count: 100 }]);
    expect(pointsOf(cloud).every(({ x }) => near(x.slice(0, 2), real(0, 0)))).toBe(true);
  });

  it.each([
    ["x^2 + y^2 - z^2", false],
    ["y^2 - x^3", false],
    ["x^2 + y^2", true],
    [["x*y", "x*z"], false],
  ])("finds the origin alone on %j", async (system, isReal) => {
    const cloud = await sample(system, { singular: true, seed: 1, real: isReal });
    expect([cloud.count, cloud.dimension[0]]).toEqual([1, 0]);
    expect(Math.hypot(...cloud.x)).toBeLessThan(1e-12);
  });

  it("finds none on a circle, and calls that an answer", async () => {
    expect(await sample("x^2 + y^2 = 1", { singular: true, seed: 1 })).toMatchObject({ count: 0, complete: true });
  });
});
