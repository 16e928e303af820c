import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError, sample } from "../../src/index.ts";
import { apportion } from "../../src/sample/apportion.ts";
import { BACKENDS, fixture, systemText } from "../support/fixtures.ts";
import { EXAMPLE_1, minus, plus, pointsOf, size, times } from "../support/points.ts";

const dimensionsOf = (cloud) => [...new Set(cloud.dimension)].sort();
const total = (outcomes) => Object.values(outcomes).reduce((sum, count) => sum + count, 0);
const distinct = (points) =>
  new Set(
    points.map(({ x }) =>
      x
        .flat()
        .map((part) => Math.round(part * 1e6) + 0)
        .join(),
    ),
  );

/** Each equation as its list of terms, written apart from the parser and the graph. */
const rows = (x) => [x.slice(0, 3), x.slice(3, 6), x.slice(6)];
const PAIRS = [
  [0, 1],
  [0, 2],
  [1, 2],
];
const cyclic = (x) =>
  x.map((_, k) =>
    k + 1 < x.length
      ? x.map((_, i) => times(...Array.from({ length: k + 1 }, (_, j) => x[(i + j) % x.length])))
      : [times(...x), [-1, 0]],
  );
function torus([x, y, z]) {
  const ring = plus(times(x, x), times(y, y));
  const sum = plus(plus(ring, times(z, z)), [3, 0]);
  return [[times(sum, sum), times(-16, ring)]];
}
function cyclooctane(x) {
  const free = [0, 1, 2, 3, 4].map((k) => [x[3 * k][0], Math.SQRT2 * x[3 * k + 1][0], x[3 * k + 2][0]]);
  const atoms = [[0, 0, 0], ...free, [4, 2 * Math.SQRT2, 0], [3, 0, 0]];
  const apart = (i, j) => atoms[i].reduce((sum, value, axis) => sum + (value - atoms[j % 8][axis]) ** 2, 0);
  return atoms.flatMap((_, i) => [
    [
      [apart(i, i + 1), 0],
      [-9, 0],
    ],
    [
      [apart(i, i + 2), 0],
      [-24, 0],
    ],
  ]);
}
const EXACT = [
  ["torus", 2, torus],
  [
    "twisted-cubic",
    1,
    ([x, y, z]) => [
      [y, times(-1, x, x)],
      [z, times(-1, x, x, x)],
    ],
  ],
  [
    "orthogonal-3",
    3,
    (x) =>
      rows(x).flatMap((a, i) => rows(x).map((b, j) => [...a.map((v, k) => times(v, b[k])), [i === j ? -1 : 0, 0]])),
  ],
  [
    "rank-one-3x3",
    5,
    (x) =>
      PAIRS.flatMap(([i, k]) =>
        PAIRS.map(([j, l]) => [times(x[3 * i + j], x[3 * k + l]), times(-1, x[3 * i + l], x[3 * k + j])]),
      ),
  ],
  ["cyclic-4", 1, cyclic],
  ["cyclooctane", 2, cyclooctane],
];
const relativeResidual = (equations) =>
  Math.max(...equations.map((terms) => size(terms.reduce(plus)) / terms.reduce((sum, term) => sum + size(term), 1)));

describe.each(BACKENDS)("sample on the %s", (backend) => {
  it.each([false, true])("recovers the ellipsoid, cubic and lines that rounding destroyed (real: %s)", async (real) => {
    const cloud = await sample(fixture("paper/rounded-sphere.txt"), { seed: 1, backend, real, count: 4000 });
    const within = (reach) =>
      pointsOf(cloud).flatMap(
        ({ x, dimension }) =>
          Object.keys(EXAMPLE_1).find(
            (name) => EXAMPLE_1[name].dimension === dimension && EXAMPLE_1[name].distance(x) < reach,
          ) ?? [],
      );
    expect(cloud.backend.kind).toBe(backend);
    expect(dimensionsOf(cloud)).toEqual([1, 2]);
    expect(new Set(within(1e-4))).toEqual(new Set(Object.keys(EXAMPLE_1)));
    expect(within(1e-4).length).toBeGreaterThanOrEqual(0.99 * 4000);
    expect(within(1e-3)).toHaveLength(4000);
    expect([cloud.count, cloud.outcomes.accepted, total(cloud.outcomes)]).toEqual([4000, 4000, cloud.starts]);
  });

  it.each(EXACT)("solves %s to double accuracy, in dimension %i", async (name, dimension, terms) => {
    const cloud = await sample(systemText(name), { seed: 2, backend, count: 300, real: name === "cyclooctane" });
    expect(cloud.count).toBe(300);
    expect(dimensionsOf(cloud)).toEqual([dimension]);
    expect(Math.max(...pointsOf(cloud).map(({ x }) => relativeResidual(terms(x))))).toBeLessThan(1e-12);
  });

  it("finds all 70 cyclic 5-roots from 20,000 starts", async () => {
    const cloud = await sample(systemText("cyclic-5"), { seed: 3, backend, starts: 20_000 });
    expect([cloud.starts, total(cloud.outcomes)]).toEqual([20_000, 20_000]);
    expect(distinct(pointsOf(cloud)).size).toBe(70);
    expect(Math.max(...pointsOf(cloud).map(({ x }) => relativeResidual(cyclic(x))))).toBeLessThan(1e-12);
  });

  it("gives the same points for the same seed, also to calls that run at once", async () => {
    const run = (seed) => sample(systemText("twisted-cubic"), { seed, backend, count: 2000 });
    const [first, other, again] = await Promise.all([run(5), run(6), run(5)]);
    expect(again.x).toEqual(first.x);
    expect(other.x).not.toEqual(first.x);
  });

  it("solves each instance with its own parameter", async () => {
    const r = Float64Array.from({ length: 50 }, (_, k) => 1 + k / 10);
    const cloud = await sample("x^2 + y^2 = r^2", { seed: 1, backend, real: true, instances: { r }, count: 500 });
    expect(new Set(cloud.origin).size).toBe(50);
    for (const [i, { x }] of pointsOf(cloud).entries()) expect(size(...x)).toBeCloseTo(r[cloud.origin[i]], 12);
  });

  it("samples a curve given by sin, exp, log and a quotient", async () => {
    const text = ["y = sin(x)/(2 + cos(x))", "log(z) = exp(-x^2)"];
    const cloud = await sample(text, { seed: 1, backend, real: true, count: 200 });
    expect([cloud.count, dimensionsOf(cloud)]).toEqual([200, [1]]);
    for (const {
      x: [[x], [y], [z]],
    } of pointsOf(cloud)) {
      expect(y).toBeCloseTo(Math.sin(x) / (2 + Math.cos(x)), 12);
      expect(Math.log(z)).toBeCloseTo(Math.exp(-x * x), 12);
    }
  });

  it.each([1e-6, 1e6])("finds a circle of radius %d", async (radius) => {
    const cloud = await sample(`x^2 + y^2 = ${radius}^2`, { seed: 1, backend, real: true, exact: true, count: 100 });
    expect(cloud.count).toBe(100);
    for (const { x } of pointsOf(cloud)) expect(size(...x) / radius).toBeCloseTo(1, 12);
  });
});

describe("sample", () => {
  it("finds the surface, the curves and the one isolated point of the rounded illustrative system", async () => {
    const cloud = await sample(systemText("illustrative-rounded"), { seed: 1, count: 1000 });
    expect(dimensionsOf(cloud)).toEqual([0, 1, 2]);
    expect(distinct(pointsOf(cloud).filter(({ dimension }) => dimension === 0)).size).toBe(1);
  });

  it("keeps to the box and to the dimension asked for", async () => {
    const options = { seed: 1, real: true, dimension: 1, box: "x=0:1,y=-1:1,z=0:3", count: 500 };
    const cloud = await sample(systemText("illustrative"), options);
    expect([cloud.count, dimensionsOf(cloud)]).toEqual([500, [1]]);
    expect(
      pointsOf(cloud).every(({ x: [[x], [y], [z]] }) => x >= 0 && x <= 1 && Math.abs(y) <= 1 && z >= 0 && z <= 3),
    ).toBe(true);
  });

  it("takes each given start to the nearest set, whatever its dimension", async () => {
    const start = [
      [0.01, 3, 4],
      [5, 0.01, -0.02],
    ];
    const cloud = await sample(["x*y", "x*z"], { seed: 1, real: true, start });
    expect([[...cloud.origin], [...cloud.dimension]]).toEqual([
      [0, 1],
      [2, 1],
    ]);
    for (const [i, { x }] of pointsOf(cloud).entries())
      expect(size(...x.map((z, j) => minus(z, [start[i][j], 0])))).toBeLessThan(0.05);
  });

  it("reads an equation with complex coefficients as two at real points", async () => {
    const cloud = await sample("x^2 + y^2 + z^2 - 1 + I*(x - y)", { seed: 1, real: true, count: 50 });
    expect([cloud.count, dimensionsOf(cloud)]).toEqual([50, [1]]);
    for (const { x } of pointsOf(cloud)) expect(size(minus(x[0], x[1]), [size(...x) - 1, 0])).toBeLessThan(1e-12);
  });

  it("takes the zero polynomial to vanish everywhere", async () => {
    expect(dimensionsOf(await sample("x*y - y*x", { seed: 1, count: 20 }))).toEqual([2]);
  });

  it.each([
    [["x + y = 1", "x + y = 2"], {}],
    ["x^2 + y^2 + 1", { real: true }],
    ["exp(x)", {}],
    ["x^2 + y^2 = 1", { real: true, box: "5:6" }],
    ["x^2 + y^2 = 1", { dimension: 0 }],
  ])("says so when %j has no points with %j", async (system, options) => {
    const cloud = await sample(system, { seed: 1, count: 1e9, ...options });
    expect([cloud.count, cloud.complete]).toEqual([0, false]);
    expect(cloud.notes.join()).toMatch(/No (real )?solution.* was found/);
  });

  it("streams the same points that it collects, and stops when aborted", async () => {
    const streamed = [];
    const options = { seed: 4, count: 3000 };
    await sample(systemText("torus"), { ...options, collect: false, onPoints: ({ x }) => streamed.push(...x) });
    expect(Float64Array.from(streamed)).toEqual((await sample(systemText("torus"), options)).x);
    const stop = new AbortController();
    const endless = sample(systemText("torus"), {
      seed: 1,
      count: 1e12,
      signal: stop.signal,
      onProgress: () => stop.abort(),
    });
    await expect(endless).rejects.toMatchObject({ name: "AbortError" });
  });

  it.each([
    [{ count: 0 }, /count of points/],
    [{ count: 5, starts: 5 }, /only one of/],
    [{ dimension: 3 }, /dimension/],
    [{ box: "2:1" }, /low end/],
    [{ box: "q=0:1" }, /"q" is not one of the variables/],
    [{ start: [[1]] }, /start point 1/],
    [{ start: [[1, [0, 1]]], real: true }, /must be real/],
    [{ seed: -1 }, /seed/],
    [{ backend: "tpu" }, /backend/],
  ])("refuses %j", async (options, message) => {
    const run = sample("x^2 + y^2 - 1", options);
    await expect(run).rejects.toThrow(InputError);
    await expect(run).rejects.toThrow(message);
  });

  it("recovers any plane and line from their rounded products", async () => {
    const coefficients = fc.array(fc.integer({ min: -9999, max: 9999 }), { minLength: 12, maxLength: 12 });
    const property = fc.asyncProperty(coefficients, fc.integer({ min: 6, max: 12 }), async (drawn, digits) => {
      // A heavy diagonal keeps the line from lying nearly in the plane.
      const [plane, ...line] = [0, 1, 2].map((i) =>
        [0, 1, 2, 3].map((j) => Math.sin(drawn[4 * i + j] + 0.5) + (i === j ? 3 : 0)),
      );
      const names = ["x", "y", "z", "1"];
      const product = (a, b) =>
        names
          .flatMap((u, j) => names.map((v, k) => `(${(a[j] * b[k]).toExponential(digits - 1)})*${u}*${v}`))
          .join(" + ");
      const cloud = await sample(
        line.map((form) => product(plane, form)),
        { seed: 1, real: true, box: "-4:4", count: 100 },
      );
      const value = (form, x) => Math.abs(x.reduce((sum, [re], j) => sum + form[j] * re, form[3]));
      expect(dimensionsOf(cloud)).toEqual([1, 2]);
      for (const { x, dimension } of pointsOf(cloud)) {
        const forms = dimension === 2 ? [plane] : line;
        expect(Math.max(...forms.map((form) => value(form, x)))).toBeLessThan(10 ** (4 - digits));
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });
});

it("apportions exactly, within the sizes, and leaves no part out that it can serve", () => {
  const property = fc.property(fc.nat(5000), fc.array(fc.nat(1000), { maxLength: 6 }), (wanted, sizes) => {
    const parts = apportion(wanted, sizes);
    expect(total(parts)).toBe(Math.min(wanted, total(sizes)));
    expect(parts.every((part, j) => part <= sizes[j] && (part > 0 || sizes[j] === 0 || wanted < sizes.length))).toBe(
      true,
    );
  });
  fc.assert(property, { seed: 1 });
});
