import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { solve } from "../../src/index.ts";
import { CellSearch, heightsAbove } from "../../src/solve/start/mixed-cells.ts";
import { BACKENDS, systemText } from "../support/fixtures.ts";
import { minus, plus, size, times } from "../support/points.ts";
import { range } from "../support/range.ts";
import { summary } from "./summary.ts";

function cellsOf(supports, seed) {
  const simplex = range(supports.length + 1).map((k) => supports.map((_, j) => Number(j + 1 === k)));
  const whole = supports.map((points) => [...new Map([...simplex, ...points].map((p) => [`${p}`, p])).values()]);
  const search = new CellSearch(whole, new Random(seed));
  while (!search.done) search.step();
  return { search, whole };
}

/** Of the convex hull of points in the plane, by its upper and its lower chain. */
function area(points) {
  const cross = (o, a, b) => (a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0]);
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  const hull = [sorted, sorted.toReversed()].flatMap((list) => {
    const chain = [];
    for (const point of list) {
      while (chain.length > 1 && cross(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  });
  return hull.reduce((total, point, k) => total + cross([0, 0], point, hull[(k + 1) % hull.length]) / 2, 0);
}

const supportsIn = (n) => {
  const point = fc.array(fc.nat(6), { minLength: n, maxLength: n });
  return fc.array(fc.array(point, { minLength: 1, maxLength: 6 }), { minLength: n, maxLength: n });
};

describe("mixed cells", () => {
  it("add up to the mixed area of two polygons", () => {
    const agrees = fc.property(supportsIn(2), fc.nat(), (supports, seed) => {
      const { search, whole } = cellsOf(supports, seed);
      const [p, q] = whole;
      const mixed = area(p.flatMap((a) => q.map((b) => plus(a, b)))) - area(p) - area(q);
      expect([search.volume, search.cells.reduce((total, { volume }) => total + volume, 0)]).toEqual([mixed, mixed]);
    });
    fc.assert(agrees, { seed: 1, numRuns: 300 });
  });

  it("lie under all other points, and have one volume for any lifting and order of the equations", () => {
    const agrees = fc.property(supportsIn(4), fc.nat(), (supports, seed) => {
      const { search } = cellsOf(supports, seed);
      expect(cellsOf(supports.toReversed(), seed + 1).search.volume).toBe(search.volume);
      for (const cell of search.cells) {
        const heights = heightsAbove(cell, search.supports).flat();
        expect(heights.filter((height) => !(height > 0))).toEqual(new Array(8).fill(0));
      }
    });
    fc.assert(agrees, { seed: 1, numRuns: 30 });
  });
});

describe("a sparse system", () => {
  // The mixed volume of cyclic-7 is 924, the number of its solutions.
  it("cyclic-7 takes as many paths as its mixed volume", async () => {
    const result = await solve(systemText("cyclic-7"), { seed: 1 });
    expect([summary(result), result.complete, result.paths]).toEqual(["924 of point", true, 924]);
  });

  it.each(BACKENDS)("eco-n has its 2ⁿ⁻² solutions on the %s", async (backend) => {
    // A software adapter is slow to compile large homotopies.
    const n = backend === "cpu" ? 9 : 5;
    const lagged = (k) => range(n - 2 - k).map((i) => [i, i + k + 1]);
    const equations = range(n - 1).map(
      (k) =>
        `(x${k}${lagged(k)
          .map(([i, j]) => ` + x${i}*x${j}`)
          .join("")})*x${n - 1} = ${k + 1}`,
    );
    const variables = range(n).map((j) => `x${j}`);
    const result = await solve([...equations, `${variables.slice(0, -1).join(" + ")} = -1`], {
      seed: 2,
      variables,
      backend,
    });
    expect([summary(result), result.complete]).toEqual([`${2 ** (n - 2)} of point`, true]);
    expect(result.paths).toBeLessThan(500);
    for (const { x } of result.isolated) {
      for (const k of range(n - 1)) {
        const factor = lagged(k).reduce((total, [i, j]) => plus(total, times(x[i], x[j])), x[k]);
        expect(size(minus(times(factor, x[n - 1]), [k + 1, 0]))).toBeLessThan(1e-9);
      }
    }
  });

  const chain = range(10).map((j) => `x${j}*x${j + 1} = 1`);
  it.each([
    [
      "keeps a line, and a double point with a zero coordinate",
      ["(x0 - 2)*y^2", "(x0 - 2)*(x0 - 3)"],
      "dim 1 deg 1, point ×2",
    ],
    ["keeps a curve that its own terms would hide", ["x0*y - 1", "2*x0*y - 2"], "dim 1 deg 2"],
  ])("%s", async (_, more, answer) => {
    const result = await solve([...chain, ...more], { seed: 1 });
    expect([summary(result), result.shortfalls]).toEqual([answer, []]);
    expect(result.paths).toBeLessThan(4096);
  });
});
