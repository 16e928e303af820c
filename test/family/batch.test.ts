/** `solveBatch`, against closed forms and against a single `solve` of each row. */
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { solve, solveBatch, witnessSet } from "../../src/index.ts";
import { summary } from "../solve/summary.ts";
import { minus, size } from "../support/points.ts";

const batch = (text, options) => solveBatch(text, { seed: 1, backend: "cpu", ...options });
const reals = ({ isolated }) => isolated.filter(({ real }) => real).map(({ x }) => x.map(([re]) => re));
const near = (rows, digits = 9) => rows.map((row) => row.map((value) => expect.closeTo(value, digits)));

function gaussianRows(names, count, seed = 1) {
  const random = new Random(seed);
  return Object.fromEntries(names.map((name) => [name, Array.from({ length: count }, () => random.normal())]));
}

const POSE = ["r1^2 + r2^2 - 2*c1*r1*r2 = d1", "r1^2 + r3^2 - 2*c2*r1*r3 = d2", "r2^2 + r3^2 - 2*c3*r2*r3 = d3"];

describe("general rows", () => {
  it("have the roots of the quadratic formula, within their error bars", async () => {
    const instances = gaussianRows(["b", "c"], 5000);
    const result = await batch("x^2 + b*x + c", { instances });
    expect(result).toMatchObject({ genericCount: 2, knownBy: "start system", complete: true, parameters: ["b", "c"] });
    const misses = result.instances.flatMap(({ isolated }, row) => {
      const [b, c] = [instances.b[row], instances.c[row]];
      const root = Math.sqrt(Math.abs(b * b - 4 * c)) / 2;
      const real = b * b > 4 * c;
      const expected = [-1, 1].map((sign) => (real ? [-b / 2 + sign * root, 0] : [-b / 2, sign * root]));
      const isRight = (z, k) =>
        isolated[k].real === real && size(minus(isolated[k].x[0], z)) <= isolated[k].errorBound[0];
      return isolated.length === 2 && expected.every(isRight) ? [] : [row];
    });
    expect(misses).toEqual([]);
  });

  it.each([
    ["a pose from three points", POSE, ["c1", "c2", "c3", "d1", "d2", "d3"], 8],
    ["more equations than unknowns", "x*z = y^2; x*y = z; x^2 = y; a*x + b*y + c*z = 1", ["a", "b", "c"], 3],
    ["angles", "2*cos(s) + cos(s + t) = a; 2*sin(s) + sin(s + t) = b", ["a", "b"], 2],
    ["an angle among the parameters", "cos(a)*x + sin(a)*y = b; x^2 + y^2 = 1", ["a", "b"], 2],
    ["denominators", "u = a/(1 + v^2); v = b/(1 + u^2)", ["a", "b"], 5],
    ["square roots", "sqrt(x + sqrt(a)) = x + b", ["a", "b"], 4],
    ["a solution that is always zero", "x*(a - x - y) = 0; y*(b - x - 2*y) = 0", ["a", "b"], 4],
  ])("agree with a single solve: %s", async (_, text, names, genericCount) => {
    const instances = gaussianRows(names, 6);
    const result = await batch(text, { instances });
    expect(result).toMatchObject({ genericCount, complete: true });
    for (const [row, { isolated }] of result.instances.entries()) {
      const parameters = Object.fromEntries(names.map((name) => [name, instances[name][row]]));
      const single = await solve(text, { parameters, seed: 2 });
      const listed = (points) => points.map(({ x, real }) => [Number(real), ...x.flat()]);
      expect(listed(isolated)).toEqual(near(listed(single.isolated), 7));
    }
  });

  it("have error bars like those of a single solve, on coarse data", async () => {
    const text = "x^2 + y^2 = a; x = 1/3";
    const [{ isolated }] = (await batch(text, { instances: { a: [2.345] }, digits: 4 })).instances;
    const single = await solve(text, { parameters: { a: "2.345" }, digits: 4, seed: 1 });
    expect(isolated[1].errorBound[1] / single.isolated[1].errorBound[1]).toBeCloseTo(1, 0);
  });

  it("take an exact row as it is written, however badly it is conditioned", async () => {
    const { instances } = await batch("x^2 - 2*a*x + 1/9", { sweep: "a=1/3+1/10^16:1/3+2/10^16:2" });
    const gaps = instances.map((instance) => reals(instance)[1][0] - reals(instance)[0][0]);
    expect([gaps.map((gap, k) => gap / (2 * Math.sqrt((2 * (k + 1)) / 3e16)))]).toEqual(near([[1, 1]], 7));
  });

  it("do not depend on their neighbours", async () => {
    const instances = gaussianRows(["c1", "c2", "c3", "d1", "d2", "d3"], 40);
    const whole = await batch(POSE, { instances });
    const property = fc.asyncProperty(fc.nat(39), async (row) => {
      const one = Object.fromEntries(Object.entries(instances).map(([name, values]) => [name, [values[row]]]));
      expect((await batch(POSE, { instances: one, family: whole.family })).instances).toEqual([whole.instances[row]]);
    });
    await fc.assert(property, { seed: 1, numRuns: 5 });
  });

  it("keep their digits over many orders of magnitude", async () => {
    const k = [1e-30, 1e-18, 1e-9, 1, 1e9, 1e18];
    const result = await batch("x^2 = k*y; x + y = 1", { instances: { k }, where: "x > 0, y > 0" });
    expect(result.complete).toBe(true);
    const ratios = result.instances.map((instance, row) => {
      const x = 2 / (1 + Math.sqrt(1 + 4 / k[row]));
      return reals(instance).flatMap((point) => [point[0] / x, point[1] / ((x * x) / k[row])]);
    });
    expect(ratios).toEqual(
      near(
        k.map(() => [1, 1]),
        7,
      ),
    );
  });
});

/** A family whose count is given solves its special rows from the general solutions, and not from a start system. */
async function fromGeneralSolutions(text, options) {
  const { family } = await batch(text, options);
  return batch(text, { ...options, family: { ...family, knownBy: "given" } });
}

describe.each([
  ["from a start system", batch],
  ["from the general solutions", fromGeneralSolutions],
])("special rows, %s,", (_, batch) => {
  it.each([{ exact: true }, { digits: 6 }])("give the point where branches cross, with %o", async (accuracy) => {
    const result = await batch("x*(x - a)*(x + 2*a - b); y = x^2", {
      instances: { a: [1.5, 0, 0], b: [0.5, 1.5, 0] },
      ...accuracy,
    });
    expect(result.instances.map(summary)).toEqual(["3 of point", "point, point ×2", "point ×3"]);
    expect(result.complete).toBe(true);
  });

  it("give the double point at a fold, and a sweep hits it exactly", async () => {
    const { instances, complete } = await batch("x^3 - 3*x = k", { sweep: "k=-3:3:7" });
    expect(complete).toBe(true);
    expect(instances.map(({ values }) => values[0][0])).toEqual([-3, -2, -1, 0, 1, 2, 3]);
    expect(instances.map((instance) => reals(instance).length)).toEqual([1, 2, 3, 3, 3, 2, 1]);
    expect(instances[1].isolated.map(({ x, multiplicity }) => [x[0][0], multiplicity])).toEqual([
      [-2, 1],
      [1, 2],
    ]);
  });

  it("give it within the data error of a fold too, but not on exact data", async () => {
    const instances = { b: [2.8284, 3.1234], c: [2.0001, 1.1234] };
    const counts = async (options) => (await batch("x^2 + b*x + c", { instances, ...options })).instances.map(summary);
    expect(await counts({ digits: 5 })).toEqual(["point ×2", "2 of point"]);
    expect(await counts({ exact: true })).toEqual(["2 of point", "2 of point"]);
  });

  it("lose solutions to infinity, or report a curve", async () => {
    const instances = { a: [1, 0, 0, 3], r: [1, 2, 1, 2] };
    const result = await batch("x^2 + y^2 = 1; (x - a)^2 + y^2 = r^2", { instances });
    expect(result.instances.map(summary)).toEqual(["2 of point", "", "dim 1 deg 2", "point ×2"]);
    expect(result.complete).toBe(true);
    expect(witnessSet({ ...result, ...result.instances[2] }).degree).toBe(2);
  });

  it("report a curve where an equation vanishes", async () => {
    const result = await batch("k*x*y = k; (k - 1)*(x - y) = 0", { sweep: "k=0:2:3" });
    expect(result.instances.map(summary)).toEqual(["dim 1 deg 1", "dim 1 deg 2", "2 of point"]);
  });

  it("gain a solution that no general row has, with more equations than unknowns", async () => {
    const result = await batch("x*(x - 1) = 0; p*x = 0", { instances: { p: [2, 0, 1e-30] } });
    expect(result.instances.map(reals)).toEqual([[[0]], [[0], [1]], [[0]]]);
    expect(result).toMatchObject({ genericCount: 1, complete: true });
  });

  it("fit measured rows of an overdetermined system, and reject those that do not fit", async () => {
    const instances = { a: [0.8776, 0.5403], b: [0.4794, 0.4794] };
    const result = await batch("cos(t) = a; sin(t) = b", { instances, digits: 4 });
    expect(result.instances.map(reals)).toEqual([near([[0.5]], 3), []]);
    expect(result.complete).toBe(true);
  });

  it("are not dropped where the equations have no value", async () => {
    const { instances, complete } = await batch("x = 1/a", { instances: { a: [2, 0, 4] } });
    expect(instances.map(reals)).toEqual([[[0.5]], [], [[0.25]]]);
    expect([complete, ...instances.map((instance) => instance.complete)]).toEqual([false, true, false, true]);
    expect(instances[1].shortfalls[0]).toMatch(/a divisor is zero/);
  });

  it("are on a boundary only if they truly are", async () => {
    const marks = async (where) =>
      (await batch("x^2 = k", { sweep: "k=1/9:1:3", where })).instances.map(({ isolated }) =>
        isolated.map(({ onBoundary }) => onBoundary),
      );
    expect(await marks("x >= 1/3")).toEqual([[true], [undefined], [undefined]]);
    expect(await marks("x > 1/3, x < k + 1/5")).toEqual([[], [undefined], [undefined]]);
  });

  it.each([
    ["(x - a)*(x - y); (x - a)*(y - 2*a)", "dim 1 deg 1, point", /have components/],
    ["(x - a)^2*(x - 7); y - x", "point, point ×2", /have multiple solutions/],
    ["x*y = a", "dim 1 deg 2", /have components/],
  ])("are all of them in %s", async (text, expected, warning) => {
    const warnings = [];
    const result = await batch(text, { instances: { a: [1, 2] }, onWarning: (message) => warnings.push(message) });
    expect(result.instances.map(summary)).toEqual([expected, expected]);
    expect(warnings[0]).toMatch(warning);
  });
});

describe("the general solutions", () => {
  it("are saved, and used again only for the same system", async () => {
    const instances = { a: [1, 2], b: [3, 5] };
    const { family, instances: first } = await batch("x^2 + y^2 = a; x*y = b", { instances });
    const saved = JSON.stringify(family);
    const again = await batch("y*y + x^2 - a; x*y - b", {
      instances: { b: instances.b, a: instances.a },
      family: saved,
      variables: ["x", "y"],
    });
    expect(again.instances.map(({ isolated }) => isolated.flatMap(({ x }) => x.flat()))).toEqual(
      near(first.map(({ isolated }) => isolated.flatMap(({ x }) => x.flat()))),
    );
    const refused = (text, options, message) =>
      expect(batch(text, { instances, family: saved, ...options })).rejects.toThrow(message);
    await refused("(x^2 + y^2 - a)*(x - 9); x*y = b", {}, /another system/);
    await refused(
      "x^2 + y^2 = a; x*y = b",
      { instances: { a: [1] }, parameters: { b: 1 } },
      /a, b vary, but here a do/,
    );
    await refused("x^2 + y^2 = a; x*y = b", { family: saved.slice(0, -9) }, /cut short/);
    const { points } = family.starts;
    for (const damaged of [points.slice(1), points.with(0, points[1])])
      await refused(
        "x^2 + y^2 = a; x*y = b",
        { family: { ...family, starts: { ...family.starts, points: damaged } } },
        /damaged/,
      );
  });

  it("refuse a count that is too small, and are certified on request", async () => {
    const instances = { a: [2, 0] };
    await expect(batch("x^3 = a", { instances, solutions: 2 })).rejects.toThrow(/more than the 2 solutions/);
    const result = await batch("x^3 = a", { instances, certify: true });
    expect(result.instances.map(({ certified }) => certified)).toEqual([
      { distinct: 3, real: 1 },
      { distinct: 0, real: 0 },
    ]);
  });
});

it("streams rows in order, and can be stopped", async () => {
  const [seen, stop] = [[], new AbortController()];
  const onRow = (_, index) => seen.push(index) === 5000 && stop.abort();
  const run = batch("x^2 = k", { sweep: "k=1:2:1000000", collect: false, onRow, signal: stop.signal });
  await expect(run).rejects.toThrow(/abort/i);
  expect(seen).toEqual([...seen.keys()]);
  expect(seen.length).toBeLessThan(100_000);
});
