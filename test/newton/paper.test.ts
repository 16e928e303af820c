import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { DATA_ERRORS, EXPERIMENTS, medianError } from "../../scripts/error-growth.ts";
import { matrix, newton } from "../../src/newton/api.ts";
import { fixture, PAPER } from "../support/fixtures.ts";

/** Below this, printed values are rounding noise. */
const NOISE = 1e-14;

function expectTable(steps, printed) {
  for (const [k, line] of printed.entries()) {
    for (const name of ["residual", "shift"])
      if (line[name] > NOISE) expect(Number(steps[k][name].toPrecision(3)), `${name} ${k}`).toBe(line[name]);
  }
}

const realParts = (x) => x.map(([re]) => re);
const closeTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe("the paper's examples", () => {
  it.each([1, undefined])("Example 1 gives the printed table and end point with rank %s", (rank) => {
    const { start, printed, recomputed } = PAPER.example1;
    const run = newton(fixture("paper/rounded-sphere.txt"), { start, rank });
    expectTable(run.steps, printed.steps);
    expect(run.steps).toHaveLength(printed.steps.length);
    expect(realParts(run.x)).toEqual(closeTo(printed.end, 12));
    expect(run).toMatchObject({ rank: 1, status: "withinDataError", condition: 1 });
    expect(run.sensitivity).toBeCloseTo(recomputed.inverseSigmaR, 10);
    expect(run.gap.dropped).toBeCloseTo(recomputed.singularValues[1], 12);
    expect(run.errorEstimate).toBeGreaterThan(recomputed.distanceToEllipsoid);
    const [x, y, z] = realParts(run.x);
    expect(run.tangent).toHaveLength(2);
    for (const [[a], [b], [c]] of run.tangent) expect(2 * x * a + 3 * y * b + z * c).toBeCloseTo(0, 4);
  });

  it.each([4, undefined])("Example 2 gives the printed table, factors and condition with rank %s", (rank) => {
    const p = fixture("paper/factor.txt");
    const start = { u: 1, v: "0.67*y^3 + 0.86*x^2*z^4", w: "-1 + 0.45*y*z + 1.73*x^5" };
    const run = newton(({ u, v, w }) => v.pow(3).mul(w.pow(2)).mul(u).sub(p), { start, rank });
    expectTable(run.steps, PAPER.example2.printed.steps);
    const rising = ({ terms }) => terms.map(({ coefficient }) => coefficient[0]).reverse();
    expect([run.x.u[0], ...rising(run.x.v), ...rising(run.x.w)]).toEqual(closeTo(PAPER.example2.printed.end, 6));
    expect(run).toMatchObject({ rank: 4, status: "withinDataError", condition: expect.closeTo(4.92, 2) });
  });

  it("Example 3 follows the reference run", () => {
    const { start, steps, end, sigma1OverSigmaR } = PAPER.example3.fixedRun;
    const lines = fixture("paper/defective.csv").trim().split("\n");
    const A = matrix(lines.map((line) => line.split(",").map(Number)));
    const X = lines.map((_, i) => [start[1 + i], start[9 + i]]);
    const chain = ({ lambda, X }) => A.mul(X).sub(X.mul(lambda)).sub(X.mul(PAPER.example3.S));
    const run = newton(chain, { start: { lambda: start[0], X }, rank: 13 });
    for (const k of [1, 2, 3]) expect(run.steps[k].shift / steps[k].shiftMax).toBeCloseTo(1, 5);
    expect(run.x.lambda[0]).toBeCloseTo(end[0], 12);
    expect(run.condition).toBeCloseTo(sigma1OverSigmaR, 6);
    expect(run.status).toBe("withinDataError");
  });

  it("Example 4 reaches the ultrasingular point of cyclic-4, and knows that it is not isolated", () => {
    const run = newton(fixture("paper/cyclic4.txt"), {
      start: PAPER.example4.fixedRun.start.slice(0, 4),
      deflate: true,
    });
    expect(realParts(run.x)).toEqual(closeTo(PAPER.example4.printed.zero, 13));
    expect(run.deflation.ranks).toEqual([2]);
    expect(run.multiplicity).toBeUndefined();
    expect(run.notes.join()).toMatch(/not isolated/);
  });

  it.each([undefined, 1, 8])("Example 5 reaches Dayton's surface with rank %s", (rank) => {
    const run = newton(fixture("paper/dayton.txt"), { start: PAPER.example5.start, deflate: true, rank });
    const [x1, x2, x3, x4, x5] = realParts(run.x);
    expect([x1, x2 * x4, x3 * x5]).toEqual(closeTo([0, 1, 1], 13));
    expect(realParts(run.x)).toEqual(closeTo(PAPER.example5.printed.end, 2));
    expect(run.status).toBe("zero");
    expect(run.tangent).toHaveLength(2);
  });

  it.each([
    ["factor.js", /0\.99903.*0\.85844.*condition 4\.92/s],
    ["eigenvalue.js", /eigenvalue (2\.0000|1\.9999)\d+, withinDataError/],
  ])("examples/%s runs", (file, output) => {
    expect(spawnSync(process.execPath, [`examples/${file}`], { encoding: "utf8" }).stdout).toMatch(output);
  });
});

describe("error against data error, from 1e-14 to 1e-4", () => {
  const [surface, deflated, ordinary] = EXPERIMENTS;

  it.each([surface, deflated])("is proportional for a $name", (experiment) => {
    for (const dataError of DATA_ERRORS) {
      const ratio = medianError(experiment, dataError) / dataError;
      expect(ratio, `at ${dataError}`).toBeGreaterThan(0.02);
      expect(ratio, `at ${dataError}`).toBeLessThan(10);
    }
  });

  it("is only the cube root for ordinary Newton at a triple zero", () => {
    expect(medianError(ordinary, 1e-12)).toBeGreaterThan(1e-5);
  });
});
