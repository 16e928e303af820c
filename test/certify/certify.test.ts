import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { certify } from "../../src/certify/api.ts";
import { Certifier } from "../../src/certify/certifier.ts";
import { finish } from "../../src/core/steps.ts";
import * as fractions from "../../src/exact/fraction.ts";
import { decimal } from "../../src/graph/expression.ts";
import { parseSystem } from "../../src/input/system.ts";

const { add, sub, mul, fraction, fromComplex, toComplex } = fractions;

function isWithin(z, radius, value) {
  const [gap, bound] = [sub(value, fromComplex(z)), fromComplex([radius, 0])];
  return (gap.re ** 2n + gap.im ** 2n) * bound.denominator ** 2n <= (bound.re * gap.denominator) ** 2n;
}

const text = ({ re, im, denominator }) => `((${re}) + (${im})*i)/${denominator}`;

/** Π (u − root), multiplied out in fractions. */
function expanded(roots, u) {
  const times = (p, root) => [fraction(0n), ...p].map((c, k) => (k < p.length ? sub(c, mul(root, p[k])) : c));
  return roots
    .reduce(times, [fraction(1n)])
    .map((c, k) => `${text(c)}*(${u})^${k}`)
    .join(" + ");
}

const reasonsOf = ({ points }) => points.map(({ reason }) => reason ?? "");

describe("against exact fractions", () => {
  const small = fc.integer({ min: -20, max: 20 }).map(BigInt);
  // A root, and how its neighbour lies: the same, next to it on the line, or its conjugate.
  const pair = fc.tuple(small, fc.constantFrom("double", "beside", "conjugate"), fc.integer({ min: 0, max: 24 }));

  it("gives no false certificate among close, conjugate and double roots", async () => {
    const counts = { certified: 0, double: 0 };
    const property = fc.asyncProperty(
      fc.uniqueArray(pair, { minLength: 1, maxLength: 2, selector: ([k]) => k }),
      fc.constantFrom(0, 1e-15, 1e-9, 1e-4),
      async (pairs, blur) => {
        const roots = pairs.flatMap(([k, kind, decades]) => {
          const [centre, unit] = [fraction(k, 0n, 7n), 11n * 10n ** BigInt(decades)];
          const gap =
            kind === "double" ? fraction(0n) : kind === "beside" ? fraction(1n, 0n, unit) : fraction(0n, 1n, unit);
          return [add(centre, gap), sub(centre, gap)];
        });
        // x + y is a root, and x − 2y = 1.
        const solutions = roots.map((root) => {
          const y = mul(sub(root, fraction(1n)), fraction(1n, 0n, 3n));
          return [sub(root, y), y];
        });
        const starts = solutions.map((point, k) =>
          point.map(toComplex).map(([re, im]) => [re + blur * (k - 1), im + blur / 3]),
        );
        const result = await certify([expanded(roots, "x + y"), "x - 2*y - 1"], starts);
        const claimed = new Set();
        for (const point of result.points.filter(({ certified }) => certified)) {
          const inside = solutions.filter((solution) =>
            solution.every((value, j) => isWithin(point.x[j], point.errorBound[j], value)),
          );
          // A double root would be here twice. So would two roots that doubles cannot part, which are never double.
          const keys = inside.map((solution) => solution.map(text).join());
          expect(inside.length).toBeGreaterThan(0);
          expect(new Set(keys).size).toBe(keys.length);
          if (inside.length > 1) expect(Math.max(...point.errorBound)).toBeLessThan(1e-15);
          expect(point.real).toBe(inside[0].every(({ im }) => im === 0n));
          expect(claimed.has(keys[0])).toBe(false);
          claimed.add(keys[0]);
        }
        expect(result.certified.distinct).toBe(claimed.size);
        counts.certified += claimed.size;
        counts.double += pairs.filter(([, kind]) => kind === "double").length;
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 150 });
    expect(counts.certified).toBeGreaterThan(100);
    expect(counts.double).toBeGreaterThan(40);
  });

  it("covers every system inside the data error", async () => {
    const corner = fc.constantFrom(-1, 1);
    const property = fc.asyncProperty(
      fc.integer({ min: 2, max: 99 }),
      fc.constantFrom(1e-9, 1e-3, 0.03),
      fc.tuple(corner, corner, corner, corner),
      async (c, tolerance, signs) => {
        const { points } = await certify([`3*x^2 - ${c}`, "2*x*y - 5"], [[Math.sqrt(c / 3), 2.5 / Math.sqrt(c / 3)]], {
          tolerance,
        });
        const [a, b, d, e] = [3, c, 2, 5].map((value, k) => value * (1 + signs[k] * tolerance));
        const moved = [Math.sqrt(b / a), e / d / Math.sqrt(b / a)];
        expect(points[0]).toMatchObject({ certified: true, real: true });
        for (const [j, value] of moved.entries()) {
          expect(Math.abs(points[0].x[j][0] - value)).toBeLessThan(points[0].errorBound[j]);
          expect(points[0].errorBound[j]).toBeLessThan(6 * tolerance * value);
        }
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 60 });
  });
});

it("certifies the roots of Wilkinson's polynomial, which doubles cannot evaluate", async () => {
  const roots = Array.from({ length: 30 }, (_, k) => k + 1);
  const polynomial = expanded(
    roots.map((k) => fraction(BigInt(k))),
    "x",
  );
  const result = await certify(
    polynomial,
    roots.map((k) => [k + 1e-7]),
  );
  expect(result.certified).toEqual({ distinct: 30, real: 30 });
  for (const [k, { x, errorBound }] of result.points.entries()) {
    expect(Math.abs(x[0][0] - roots[k])).toBeLessThanOrEqual(errorBound[0]);
    expect(errorBound[0]).toBeLessThan(1e-8);
  }
});

it("does not certify close roots that the data error can join", async () => {
  const [system, points] = ["x^2 - 2.0001*x + 1.0000", [[1.01005], [0.99005]]];
  expect((await certify(system, points, { exact: true })).certified).toEqual({ distinct: 2, real: 2 });
  expect(reasonsOf(await certify(system, points)).join()).toMatch(/data error.*data error/);
});

it("takes transcendental equations and quotients, from points of three digits", async () => {
  const { points } = await certify(
    "cos(x) = x; y*exp(y) = 1; log(z) + sqrt(w) = 3; w/(1 + w) = 4/5",
    [[0.739, 0.567, 2.72, 4]],
    {
      variables: ["x", "y", "z", "w"],
    },
  );
  expect(points[0]).toMatchObject({ certified: true, real: true });
  for (const [j, value] of [0.7390851332151607, 0.5671432904097838, Math.E, 4].entries()) {
    expect(Math.abs(points[0].x[j][0] - value)).toBeLessThanOrEqual(points[0].errorBound[j]);
    expect(points[0].errorBound[j]).toBeLessThan(1e-12);
  }
});

it("counts a point once, and an angle once in a turn", async () => {
  const angles = [1, 13, 5, -11, 1].map((k) => [(k * Math.PI) / 6]);
  const result = await certify("sin(t) = 1/2", angles);
  expect(result.points.map(({ certified }) => certified)).toEqual([true, false, true, false, false]);
  expect(reasonsOf(result)[1]).toMatch(/meets/);
  expect((await certify("sin(t/2)^2 = 1/4", [[Math.PI / 3], [(7 * Math.PI) / 3]])).certified.distinct).toBe(2);
});

it.each([
  ["x^2 = 2", [1], /does not converge/],
  ["x^2 + 1", [0], /no box/],
  ["x^2", [0], /no box/],
  ["x^2 - 2*x + 1", [1.001], /does not converge/],
  ["x*y; x*(y - 1)", [0, 0.5], /no box/],
  ["(x^2 - 1)/(x - 1) = 2", [1], /no box/],
  ["exp(x)", [-800], /no box|does not converge/],
  ["x = 1; x^2 = 1", [1], /more equations/],
  ["x = y", [1, 1], /fewer equations/],
  ["sqrt(x) = i", [-1], /branch cut/],
  ["sqrt(x) = -1", [1], /does not converge/],
  ["x^2 + i*x = 1 + i", [1], /cannot be proved real/],
])("says why it cannot certify %s", async (system, point, reason) => {
  const result = await certify(system, [point]);
  expect(result.certified).toEqual({ distinct: 0, real: 0 });
  expect(result.points[0].reason).toMatch(reason);
});

it("does not call a solution real whose data is complex far below rounding", async () => {
  const { points } = await certify("x^2 = 4 + i/10^30", [[2]]);
  expect(points[0]).toMatchObject({ certified: true, real: false });
  expect(points[0].x[0][1] * 1e30).toBeCloseTo(0.25, 12);
});

it("takes other parameters, with their errors, at each call", () => {
  const { equations } = parseSystem("x^2 = a", { parameters: { a: 1 } });
  const certifier = new Certifier({ equations, unknowns: 1, parameters: 1 });
  const at = (a, error, x) =>
    finish(certifier.all([{ x: Float64Array.from(x) }], { values: [a, 0], errors: [error] }))[0];
  expect(at(-9, 0, [0, 3])).toMatchObject({ certified: true, real: false });
  expect(at(4, 5, [2, 0]).certified).toBe(false);
  const { errorBound, real } = at(4, 0.39, [2, 0]);
  expect(real).toBe(true);
  expect(errorBound[0]).toBeGreaterThanOrEqual(2 - 1.9);
  expect(errorBound[0]).toBeLessThan(0.11);
});

it("proves for a parameter as it was written what its double cannot show", () => {
  const { equations } = parseSystem("x^2 - 2*x + a", { parameters: { a: 1 } });
  const certifier = new Certifier({ equations, unknowns: 1, parameters: 1 });
  const points = [1 - 1e-10, 1 + 1e-10].map((x) => ({ x: Float64Array.of(x, 0) }));
  const verdicts = (written) =>
    finish(certifier.all(points, { values: [1, 0], written })).map(({ certified, real }) => certified && real);
  expect(verdicts(undefined)).toEqual([false, false]);
  expect(verdicts([decimal("0.99999999999999999999")])).toEqual([true, true]);
  expect(verdicts([decimal("1.00000000000000000001")])).toEqual([false, false]);
});

it.each([
  ["1/(2.0 ± 0.5)", 0.5, 1 / 1.5],
  ["exp(1.0 ± 0.5)", Math.E, Math.exp(1.5)],
  ["log(2.0 ± 0.5)", Math.LN2, Math.log(1.5)],
  ["sqrt(4.0 ± 1.0)", 2, Math.sqrt(3)],
  ["cos(0.0 ± 0.5)", 1, Math.cos(0.5)],
])("covers the whole range of %s", async (formula, centre, farthest) => {
  const [{ errorBound }] = (await certify(`x = ${formula}`, [[centre]])).points;
  expect(errorBound[0]).toBeGreaterThanOrEqual(Math.abs(farthest - centre));
  expect(errorBound[0]).toBeLessThan(1.1 * Math.abs(farthest - centre));
});

it("refuses bad points and inequalities, and can be stopped", async () => {
  await expect(certify("x^2 = 1; y = 2", [[1]])).rejects.toThrow(
    "point 1 must be an array of a number for each of x, y",
  );
  await expect(certify("x^2 = 1", [[Number.NaN]])).rejects.toThrow("x of point 1");
  await expect(certify("x^2 = 1; x > 0", [[1]])).rejects.toThrow("inequality");
  await expect(certify("x^2 = 1", [[1]], { signal: AbortSignal.abort() })).rejects.toThrow(/abort/i);
});
