import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors.ts";
import { matrix, newton, polynomial, scalar, vector } from "../../src/newton/api.ts";
import { fixture, systemText } from "../support/fixtures.ts";

const near = (re, im = 0, digits = 12) => [expect.closeTo(re, digits), expect.closeTo(im, digits)];

describe("newton on systems", () => {
  it("takes the steps of ordinary Newton on a regular system", () => {
    const property = fc.property(fc.integer({ min: 3, max: 900 }), fc.integer({ min: 3, max: 900 }), (a, b) => {
      let [x, y] = [a / 100, -b / 100];
      const run = newton(["x^2 + y^2 - 4", "x*y + 1"], { start: [x, y] });
      fc.pre(Math.abs(a - b) > 20);
      for (const { shift } of run.steps.slice(1, 4)) {
        const [f, g, determinant] = [x * x + y * y - 4, x * y + 1, 2 * x * x - 2 * y * y];
        const [dx, dy] = [(x * f - 2 * y * g) / determinant, (2 * x * g - y * f) / determinant];
        expect(shift).toBeCloseTo(Math.max(Math.abs(dx), Math.abs(dy)), 9);
        [x, y] = [x - dx, y - dy];
      }
      expect(run).toMatchObject({ status: "zero", rank: 2, multiplicity: 1, tangent: [] });
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it("goes straight to the circle from outside it", () => {
    const run = newton("x^2 + y^2 - 1", { start: [2, 1] });
    expect(run.x).toEqual([near(2 / Math.sqrt(5)), near(1 / Math.sqrt(5))]);
    expect(run).toMatchObject({ variables: ["x", "y"], rank: 1, status: "zero" });
  });

  it("solves overdetermined and complex systems", () => {
    expect(newton(["x^2 + 1", "x^3 + i", "y - x"], { start: "0.2+0.9i, 1" }).x).toEqual([near(0, 1), near(0, 1)]);
  });

  it.each([
    [[0.6, 0.5, 0.65], 1],
    [[1.01, 1.02, 2.01], 2],
    [[1.01, 0.99, 1.02], 3],
  ])("finds the rank of the component near %j", (start, rank) => {
    expect(newton(systemText("sphere-line-point"), { start })).toMatchObject({ status: "zero", rank });
  });

  it("is not misled by the scales of equations or unknowns", () => {
    const run = newton(["1e20*(x^2 - 4e-18)", "1e-20*(y^2 - 9e16)"], { start: [1e-9, 1e8] });
    expect(run.status).toBe("zero");
    expect([run.x[0][0] / 2e-9, run.x[1][0] / 3e8]).toEqual(near(1, 1, 14));
  });

  it.each([
    ["stationary", ["x - 1", "x - 2"], { start: [0] }],
    ["stationary", ["x - 1", "y - 2"], { start: [0, 0], rank: 1 }],
    ["rankExceeded", ["x - 1", "y - 2"], { start: [1, 2], rank: 1 }],
    ["withinDataError", ["x - 1.41421", "x^2 - 2"], { start: [1] }],
    ["stationary", ["x - 1.41421", "x^2 - 2"], { start: [1], exact: true }],
    ["singular", "x^3 - 3*x^2 + 3*x - 1", { start: [2] }],
    ["singular", systemText("ojika1"), { start: [1, 2] }],
    ["singular", systemText("ojika1"), { start: [1, 2], rank: 1 }],
    ["singular", systemText("double-parabola"), { start: [1, 1.1, 0.1] }],
    ["unconverged", "x^2 + 1", { start: [0.3] }],
    ["unconverged", "exp(x)", { start: [0] }],
    ["diverged", "exp(x) - 2", { start: [-50] }],
  ])("says %s for %j with %j", (status, system, options) => {
    const run = newton(system, options);
    expect(run.status).toBe(status);
    expect(run.errorEstimate === undefined).toBe(status !== "withinDataError");
  });

  it("does not take a point that only rounding isolated for a regular zero", () => {
    const start = [-0.234036969240715, -0.544684891672585, -0.020211408075956];
    for (const rank of [2, 3])
      expect(newton(fixture("paper/rounded-sphere.txt"), { start, rank, maxSteps: 1, damped: true }).status).toBe(
        "singular",
      );
  });

  it("converges with damping where whole steps overshoot", () => {
    expect(newton("x/sqrt(1 + x^2)", { start: [2] }).status).not.toBe("zero");
    expect(newton("x/sqrt(1 + x^2)", { start: [2], damped: true }).x).toEqual([near(0)]);
  });
});

describe("newton on mappings", () => {
  it("refines a GCD given as terms", () => {
    const terms = (...coefficients) => ({
      terms: coefficients.map((coefficient, k) => ({ coefficient, exponents: [k] })),
    });
    const [p, q] = [terms(2, 3, 1), terms(-3, -2, 1)];
    const start = { u: terms(1.1, 1), v: terms(2.1, 0.9), w: terms(-2.9, 1) };
    const { x, status, tangent } = newton(({ u, v, w }) => [u.mul(v).sub(p), u.mul(w).sub(q)], { start, corank: 1 });
    expect(status).toBe("zero");
    expect(x.u.terms[0].coefficient).toEqual(near(x.u.terms[1].coefficient[0]));
    expect(tangent[0].v.variables).toEqual(["x"]);
  });

  it("finds the nearest orthogonal matrix, with the dimension of the group", () => {
    const start = [
      [1.1, 0, 0],
      [0, 0, 0.9],
      [0, 1.2, 0],
    ];
    const identity = start.map((row, i) => row.map((_, j) => (i === j ? 1 : 0)));
    const run = newton((Q) => Q.transpose().mul(Q).sub(identity), { start });
    expect(run.x).toEqual(start.map((row) => row.map((entry) => near(Math.sign(entry)))));
    expect(run.tangent).toHaveLength(3);
  });

  it("seeks a polynomial in a space wider than its start", () => {
    const square = (u) => u.pow(2).sub("(2 + s - 3*s*t)^2");
    const spaces = [{ degree: 2 }, { monomials: ["1", "s", "s*t"] }];
    for (const space of spaces) {
      const { x } = newton(square, { start: polynomial("2 - 2.5*s*t", space) });
      const coefficient = (key) => x.terms.find(({ exponents }) => exponents.join() === key).coefficient;
      expect(["0,0", "1,0", "1,1"].map(coefficient)).toEqual([near(2), near(1), near(-3)]);
      expect(x.terms).toHaveLength(space.degree ? 6 : 3);
    }
  });

  it("takes complex starts, nested shapes and data, and takes its own result as a start", () => {
    const mapping = ({ z, parts: [v] }, { c }) => ({ first: z.pow(2).sub(c), second: v.sub([z.exp(), z.sin()]) });
    const data = { c: -4 };
    const first = newton(mapping, { start: { z: scalar([0, 1]), parts: [vector(2)] }, data });
    expect(first.x).toEqual({ z: near(0, 2), parts: [[near(Math.cos(2), Math.sin(2)), near(0, Math.sinh(2))]] });
    const again = newton(({ z }) => z.pow(2).add(4), { start: { z: first.x.z } });
    expect(again.x).toEqual({ z: near(0, 2) });
  });

  it("evaluates and differentiates polynomials", () => {
    const { x } = newton(
      ({ p, t }) => [p.at(t), p.derivative().at(t), p.at(0).sub(9), p.derivative("x").derivative().sub(2)],
      {
        start: { p: "x^2 - 5*x + 8", t: 2.5 },
      },
    );
    expect(x.t).toEqual(near(3));
  });
});

describe("newton on black boxes", () => {
  const evaluate = ([x, y]) => [Math.hypot(x, y) - 1, Math.expm1(x * x + y * y - 1)];

  it("finds the rank with or without a Jacobian", () => {
    const jacobian = ([x, y]) =>
      [1 / Math.hypot(x, y), 2 * Math.exp(x * x + y * y - 1)].map((slope) => [slope * x, slope * y]);
    for (const box of [{ evaluate }, { evaluate, jacobian }, evaluate]) {
      const run = newton(box, { start: [0.9, 1.2] });
      expect(run).toMatchObject({ status: "zero", rank: 1, x: [near(0.6, 0, 8), near(0.8, 0, 8)] });
    }
  });

  it("works in complex numbers", () => {
    const box = { complex: true, evaluate: ([re, im]) => [[re * re - im * im + 9, 2 * re * im]] };
    expect(newton(box, { start: scalar([1, 1]) })).toMatchObject({ status: "zero", x: near(0, 3) });
  });

  it("tells a double zero and a near miss from a zero", () => {
    expect(newton((x) => x * x - 2 * x + 1, { start: 3 }).status).toBe("singular");
    const miss = (x) => [x - 1, x - 1.00001];
    expect(newton(miss, { start: 3 }).status).toBe("stationary");
    expect(newton(miss, { start: 3, tolerance: 1e-5 }).status).toBe("withinDataError");
  });
});

describe("bad input to newton", () => {
  const same = (x) => x;
  it.each([
    ["x + y", { start: [1, 2], rank: 2 }, /1 equation in 2 unknowns, rank must be a whole number from 0 to 1/],
    ["x + y", { start: [1, 2], corank: 0 }, /corank must be a whole number from 1 to 2/],
    ["x + y", { start: [1, 2], rank: 1, corank: 1 }, /only one of/],
    ["x + y", { start: [1] }, /start has length 1, but the unknowns are x, y/],
    ["x + y", { start: [1, Number.NaN] }, /start: .*finite number.*NaN/],
    ["x + y", undefined, /start is needed/],
    ["1/x", { start: [0] }, /equation 1 has no finite value/],
    [same, { start: { X: [[1, 2], [3]] } }, /start: X: row 2 of a matrix has length 1, but row 1 has length 2/],
    [same, { start: { a: null } }, /start: a: expected a number/],
    [same, { start: {} }, /no unknowns/],
    [() => undefined, { start: 1 }, /the mapping's value: expected/],
    [(x) => x.sub(Number.POSITIVE_INFINITY), { start: 1 }, /finite number/],
    [(X) => X.mul(X), { start: matrix(2, 3) }, /cannot multiply a 2×3 matrix by a factor with 2 rows/],
    [(x) => x.mul(x) - 2, { start: 1 }, /use methods/],
    [(x) => x - 1, { start: 0, deflate: true }, /black box/],
    [{ evaluate: same, jacobian: () => [[1, 0]] }, { start: [1, 2] }, /must have 2 rows of 2 entries/],
  ])("%s with %j is refused", (equations, options, message) => {
    expect(() => newton(equations, options)).toThrow(InputError);
    expect(() => newton(equations, options)).toThrow(message);
  });
});
