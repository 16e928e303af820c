/** Equations with angles, denominators, square roots, inequalities and projective groups. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { componentContains, moveWitnessSet, sampleComponent, solve, witnessSet } from "../../src/index.ts";
import { minus, plus, pointsOf, size, times } from "../support/points.ts";
import { denavitHartenberg } from "./arms.ts";
import { summary } from "./summary.ts";

async function solved(text, options = {}) {
  const result = await solve(text, { seed: 1, backend: "cpu", ...options });
  expect(result.shortfalls).toEqual([]);
  expect(result.complete).toBe(true);
  return result;
}

const reals = ({ isolated }) => isolated.filter(({ real }) => real).map(({ x }) => x.map(([re]) => re));
const near = (rows, digits = 10) => rows.map((row) => row.map((value) => expect.closeTo(value, digits)));
const { PI, cos, sin } = Math;

describe("angles", () => {
  it("gives a two-link arm its two elbows, at any pose in reach", async () => {
    const angle = fc.integer({ min: -30, max: 30 }).map((tenths) => tenths / 10);
    const property = fc.asyncProperty(angle, angle.filter(Boolean), async (t1, t2) => {
      const [px, py] = [cos, sin].map((wave) => 3 * wave(t1) + 2 * wave(t1 + t2));
      const result = await solved(`3*cos(t1) + 2*cos(t1+t2) = ${px}; 3*sin(t1) + 2*sin(t1+t2) = ${py}`);
      expect(summary(result)).toBe("2 of point");
      expect(reals(result)).toContainEqual(near([[t1, t2]])[0]);
      expect(reals(result).map(([, elbow]) => Math.abs(elbow))).toEqual(near([[Math.abs(t2), Math.abs(t2)]])[0]);
    });
    await fc.assert(property, { seed: 1, numRuns: 8 });
  });

  it("gives a spatial arm of three joints its four postures", async () => {
    const reach = "(2*cos(b) + cos(b+c))";
    const [a, b, c] = [0.4, -0.7, 1.1];
    const radius = 2 * cos(b) + cos(b + c);
    const result = await solved(
      `cos(a)*${reach} = ${cos(a) * radius}; sin(a)*${reach} = ${sin(a) * radius}; 1 + 2*sin(b) + sin(b+c) = ${1 + 2 * sin(b) + sin(b + c)}`,
    );
    expect(reals(result)).toHaveLength(4);
    expect(summary(result)).toBe("4 of point");
    expect(reals(result)).toContainEqual(near([[a, b, c]])[0]);
  });

  it("gives a general six-revolute arm its 16, from a pose of six digits", async () => {
    const angles = [0.8, 1.8, 2.2, 0.1, -0.8, 2.6];
    const result = await solved(denavitHartenberg(angles, 6));
    expect(summary(result)).toBe("16 of point");
    expect(reals(result)).toContainEqual(near([angles], 3)[0]);
  });

  it.each([
    ["sin(x) = 0", [0, PI]],
    ["tan(x) = 1", [(-3 * PI) / 4, PI / 4]],
    ["sin(2*x - 30°) = 1/2", [(-5 * PI) / 6, -PI / 2, PI / 6, PI / 2]],
    ["tan(x)*cos(x) = 1", []],
  ])("reports each solution of %s once, in (−π, π]", async (text, expected) => {
    const result = await solved(text);
    expect(result.isolated).toHaveLength(expected.length);
    expect(reals(result)).toEqual(near(expected.map((angle) => [angle])));
  });

  it("keeps the multiples in an angle whole when all coefficients have an error", async () => {
    const result = await solved("cos(2*a - b) = 0.5; sin(a + b) = 0", { digits: 4 });
    expect(reals(result)).toHaveLength(12);
  });

  it("finds complex angles, multiple ones, and many digits", async () => {
    const heights = (await solved("cos(x) = 2")).isolated.map(({ x: [[, im]] }) => im);
    expect([heights]).toEqual(near([[-Math.acosh(2), Math.acosh(2)]]));
    expect(summary(await solved("cos(x) = -1"))).toBe("point ×2");
    const { isolated } = await solved("cos(x) = -1", { precision: 30 });
    expect(isolated[0].digits).toEqual([["3.14159265358979323846264338328", "0"]]);
  });

  it.each([
    ["x + sin(x) = 1", /equation 1 has x as an angle, which is also used outside/],
    ["y = 1; sin(x/2) = y", /equation 2 has a sine or cosine of something other than whole multiples/],
    ["sin(x*y) = 1; x = y", /equation 1 has a sine or cosine of something other/],
    ["log(x) = 1", /logarithm.*`sample`/],
  ])("refuses %s", (text, message) => expect(solve(text)).rejects.toThrow(message));
});

describe("denominators and square roots", () => {
  it.each([
    ["x/(x-1) = 1/(x-1)", ""],
    ["x/(1+x) = 1/3", "point"],
    ["(x-2)^2/(x-1) = 0", "point ×2"],
    ["1/x + 1/y = 1; x/y + y/x = 2", "point ×2"],
    ["(x^2 + y^2 - 1)/(x - 1) = 0", "dim 1 deg 2"],
    ["x*(y - 1)/x = 0", "dim 1 deg 1"],
    ["(x - y)^2/(x + y) = 0", "dim 1 deg 1 ×2"],
    ["x/(x - 1.2345) = 1.2345/(x - 1.2345)", ""],
    ["sqrt(x) = -1", ""],
    ["sqrt(x)*(x - 4) = 0", "2 of point"],
    ["sqrt(x^2 + y^2) = 2", "dim 1 deg 2"],
    ["sqrt(x^2 + y^2) = -2", ""],
    ["sqrt(x + 1)*(y - 1) = 0", "2 of dim 1 deg 1"],
    ["sqrt(x) = -1/10^30", ""],
  ])("%s has %s", async (text, expected) => expect(summary(await solved(text))).toBe(expected));

  it("keeps only the principal root", async () => {
    const result = await solved("sqrt(x) = x - 2");
    expect(result.isolated.map(({ x }) => x)).toEqual([[[expect.closeTo(4, 12), 0]]]);
    expect(result.pathEnds).toMatchObject({ regular: 1, extraneous: 1 });
  });

  it("does not claim to know a set that is thinner than its squared equations'", async () => {
    expect((await solve("sqrt(x) + sqrt(y) = 0", { seed: 1 })).complete).toBe(false);
  });

  it("gives a genetic toggle switch its three steady states", async () => {
    const result = await solved("du/dt = 10/(1 + v^2) - u; dv/dt = 10/(1 + u^2) - v", { where: "u > 0, v > 0" });
    const [low, high] = [5 - Math.sqrt(24), 5 + Math.sqrt(24)];
    expect(reals(result)).toEqual(
      near([
        [low, high],
        [2, 2],
        [high, low],
      ]),
    );
  });

  it("finds the planted zeros of a quotient, and none of its poles", async () => {
    const roots = fc.uniqueArray(fc.integer({ min: -6, max: 6 }), { minLength: 1, maxLength: 3 });
    const product = (list) => list.map((root) => `(x - (${root}))`).join("*");
    const property = fc.asyncProperty(roots, roots, async (zeros, poles) => {
      const expected = zeros.filter((zero) => !poles.includes(zero)).sort((a, b) => a - b);
      const result = await solved(`${product(zeros)}/(${product(poles)}) = 0`);
      expect(result.isolated.map(({ x }) => x[0])).toEqual(near(expected.map((zero) => [zero, 0])));
    });
    await fc.assert(property, { seed: 2, numRuns: 15 });
  });
});

describe("witness sets of such equations", () => {
  const linkage = "2*cos(a) + 3*cos(b) + 2*cos(c) = 4; 2*sin(a) + 3*sin(b) + 2*sin(c) = 0";
  const turn = ([re, im], sign) => times(Math.exp(-sign * im), [cos(re), sign * sin(re)]);
  const gap = (x) =>
    Math.max(
      ...[1, -1].map((sign) =>
        size(minus([2, 3, 2].map((link, j) => times(link, turn(x[j], sign))).reduce(plus), [4, 0])),
      ),
    );

  it("samples and cuts the curve of a four-bar linkage in its angles", async () => {
    const set = JSON.stringify(witnessSet(await solved(linkage)));
    const cloud = await sampleComponent(set, { count: 50, seed: 1 });
    expect(Math.max(...pointsOf(cloud).map(({ x }) => gap(x)))).toBeLessThan(1e-9);
    const { points } = (await moveWitnessSet(set, "a = 1", { seed: 1 })).witness;
    expect(points).toHaveLength(2);
    for (const x of points) expect([x[0][0], gap(x)]).toEqual(near([[1, 0]], 9)[0]);
    expect((await componentContains(set, points[0], { seed: 1 })).contains).toBe(true);
    expect((await componentContains(set, [1, 1, 1], { seed: 1 })).contains).toBe(false);
  });

  it("lists and samples only points of the principal branch", async () => {
    for (const seed of [1, 2, 3]) {
      const result = await solved("y = sqrt(x)", { seed });
      const { points, otherBranches = [] } = result.components[0].witness;
      expect(points.length + otherBranches.length).toBe(2);
      const sampled = pointsOf(await sampleComponent(result, { count: 20, seed })).map(({ x }) => x);
      for (const [, [re]] of [...points, ...sampled]) expect(re).toBeGreaterThan(0);
    }
  });

  it("opens a stored one", async () => {
    const stored = readFileSync("test/fixtures/witness/angle-and-root-v1.json", "utf8");
    const on = [PI / 3, 9, (3 * Math.sqrt(3)) / 2 / (1 + 9)];
    expect((await componentContains(stored, on, { seed: 1 })).contains).toBe(true);
    expect((await componentContains(stored, [1, 2, 3], { seed: 1 })).contains).toBe(false);
  });
});

describe("real points and inequalities", () => {
  it("lists only real points", async () => {
    expect(reals(await solved("x^4 = 16", { real: true }))).toEqual(near([[-2], [2]]));
    expect((await solved("x^4 = 16", { real: true })).isolated).toHaveLength(2);
  });

  it("decides a boundary exactly on exact data", async () => {
    const marks = async (where) => (await solved("x^2 = 2", { where })).isolated.map(({ onBoundary }) => onBoundary);
    expect(await marks("x >= sqrt(2)")).toEqual([true]);
    expect(await marks("x > sqrt(2)")).toEqual([]);
    expect(await marks("x > sqrt(2) - 1/10^40")).toEqual([undefined]);
    expect(await marks("x >= sqrt(2) + 1/10^40")).toEqual([]);
  });

  it("keeps and marks a point that the data error leaves on the boundary", async () => {
    const { isolated } = await solved("x^2 = 0.9999; x > 1", { digits: 4 });
    expect(isolated).toMatchObject([{ onBoundary: true }]);
    expect((await solved("x^2 = 0.9012; x > 1", { digits: 4 })).isolated).toEqual([]);
  });

  it("warns that an inequality sees an angle in (−π, π]", async () => {
    const warnings = [];
    await solved("cos(t) = 0; 0 < t < 2*pi", { onWarning: (text) => warnings.push(text) });
    expect(warnings).toEqual([expect.stringContaining("take t as an angle in (-pi, pi]")]);
  });
});

describe("Bertini's homogeneous groups", () => {
  const bertini = (groups, equations) =>
    `INPUT\n${groups}\nfunction ${equations.map((_, i) => `f${i}`)};\n${equations.map((text, i) => `f${i} = ${text};`).join("\n")}\nEND;`;

  it("finds the eigenvectors of a matrix as projective points", async () => {
    const result = await solved(bertini("hom_variable_group x, y;\nvariable_group t;", ["2*x + y - t*x", "3*y - t*y"]));
    expect(reals(result)).toEqual(
      near([
        [1, 0, 2],
        [1, 1, 3],
      ]),
    );
  });

  it("counts the points at infinity, and a conic as a curve", async () => {
    const circles = await solved(bertini("hom_variable_group x, y, z;", ["x^2 + y^2 - z^2", "x^2 + y^2 - x*z"]));
    expect(summary(circles)).toBe("2 of point, point ×2");
    expect(summary(await solved(bertini("hom_variable_group x, y, z;", ["x^2 + y^2 - z^2"])))).toBe("dim 1 deg 2");
  });
});
