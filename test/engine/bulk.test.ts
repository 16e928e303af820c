import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { resultBytes } from "../../src/engine/arena.ts";
import { bulkRoutinesFor } from "../../src/engine/bulk.ts";
import { Outcome } from "../../src/engine/engine.ts";
import { fromRows } from "../../src/linalg/matrix.ts";
import { svd } from "../../src/linalg/svd.ts";
import { BACKENDS, systemText } from "../support/fixtures.ts";
import { plus, size, times } from "../support/points.ts";
import { distinct, engineFor, newtonJob, newtonProgram, normalStarts, pointsOf } from "./jobs.ts";

function bulkJob(program, rank, count, settings) {
  const job = newtonJob(program, rank, count, { bulk: true, ...settings });
  expect(bulkRoutinesFor(job)).toBeDefined();
  return job;
}

const pairs = (slots, real) => (real ? slots.map((re) => [re, 0]) : pointsOf({ x: Float64Array.from(slots) }, 2));

/** Equation i is Σⱼ aᵢⱼ·xⱼ·xⱼ₊ᵢ − 1 over cyclic indices. Zeros among the aᵢⱼ make its Jacobian sparse. */
function quadrics(a) {
  const n = a[0].length;
  const next = (j, i) => (j + i) % n;
  const terms = (i, x) => [...a[i].map((c, j) => times(c, x[j], x[next(j, i)])), [-1, 0]];
  const slope = (i, k, x) => plus(times(a[i][k], x[next(k, i)]), times(a[i][next(k, n - i)], x[next(k, n - i)]));
  return {
    variables: a[0].map((_, j) => `x${j}`),
    text: a.map((row, i) => `${row.map((c, j) => `(${c})*x${j}*x${next(j, i)}`).join(" + ")} - 1`),
    misfit: (x) => Math.max(...a.map((_, i) => size(terms(i, x).reduce(plus)) / size(...terms(i, x)))),
    jacobian: (x) => a.map((row, i) => Float64Array.from(row.flatMap((_, k) => slope(i, k, x)))),
  };
}

describe.each(BACKENDS)("a bulk job on the %s engine", (backend) => {
  const engine = engineFor(backend);

  it("solves random quadrics, and gives the condition that an SVD of their Jacobian has", async () => {
    const matrix = fc.tuple(fc.integer({ min: 2, max: 3 }), fc.integer({ min: 0, max: 1 })).chain(([m, spare]) => {
      const row = fc.array(fc.integer({ min: -4, max: 9 }), { minLength: m + spare, maxLength: m + spare });
      return fc.array(row, { minLength: m, maxLength: m });
    });
    let checked = 0;
    const agrees = fc.asyncProperty(matrix, fc.boolean(), async (a, real) => {
      const { text, variables, misfit, jacobian } = quadrics(a);
      const program = newtonProgram(text, { real, variables });
      const batch = await engine.newton(newtonJob(program, a.length, 100, { bulk: true }));
      for (const [k, slots] of pointsOf(batch, program.unknowns * program.width).entries()) {
        const x = pairs(slots, real);
        const { sigma } = svd(fromRows(jacobian(x), x.length));
        expect(misfit(x)).toBeLessThan(1e-13);
        expect(batch.condition[k] / (sigma[0] / sigma[a.length - 1])).toBeCloseTo(1, 2);
        checked++;
      }
    });
    await fc.assert(agrees, { seed: 1, numRuns: backend === "cpu" ? 40 : 4 });
    expect(checked).toBeGreaterThan(100);
  });

  it.each([
    ["cyclic-5", 5],
    ["twisted-cubic", 2],
    ["cyclic-4-rounded", 3],
  ])("accepts as many points of %s at rank %i as a short job does", async (name, rank) => {
    const program = newtonProgram(systemText(name));
    const branchless = await engine.newton(bulkJob(program, rank, 3000));
    const general = await engineFor("cpu").newton(newtonJob(program, rank, 3000));
    expect(general.count).toBeGreaterThan(300);
    expect(Math.abs(branchless.count - general.count)).toBeLessThan(60);
    expect(branchless.outcomes.reduce((a, b) => a + b)).toBe(3000);
  });

  it("gives a start the same point however the run is cut, also in memory that was used before", async () => {
    const program = newtonProgram(systemText("cyclic-5"));
    const resultBuffer = new Uint8Array(resultBytes(100, 10)).fill(255).buffer;
    const whole = await engine.newton(bulkJob(program, 5, 2100));
    const tail = await engine.newton(
      bulkJob(program, 5, 100, { starts: normalStarts(program, 1, 2000), resultBuffer }),
    );
    expect(distinct(pointsOf(whole, 10))).toHaveLength(70);
    expect(tail.count).toBeGreaterThan(90);
    for (const field of ["x", "outcome", "residual", "backwardError", "condition"]) {
      expect(tail[field]).toEqual(whole[field].slice(-tail[field].length));
    }
    expect(tail.index.map((index) => index + 2000)).toEqual(whole.index.slice(-tail.count));
  });

  it("gives each instance its own parameter", async () => {
    const program = newtonProgram("x^2 + y^2 - r^2", { real: true, parameters: { r: 1 } });
    const parameters = Float64Array.from({ length: 300 }, (_, k) => 1 + k / 100);
    const batch = await engine.newton(bulkJob(program, 1, 300, { parameters }));
    expect(batch.count).toBeGreaterThan(290);
    for (const [k, point] of pointsOf(batch, 2).entries())
      expect(Math.hypot(...point)).toBeCloseTo(parameters[batch.index[k]], 12);
  });

  it("accepts what the general verdict does, where the data error nearly hides a close pair", async () => {
    const verdicts = new Set();
    for (const last of ["0.9000", "0.9970", "0.9990", "0.9995", "0.9998", "0.9999"]) {
      const program = newtonProgram([`x^2 - 2*x + ${last}`, "y - x"], { real: true });
      const batch = await engine.newton(bulkJob(program, 2, 64, { keep: "all" }));
      const again = await engineFor("cpu").newton(newtonJob(program, 2, 64, { starts: batch.x, keep: "all" }));
      const settled = [...batch.outcome.keys()].filter((k) => batch.residual[k] < 1e-12);
      expect(settled.map((k) => batch.outcome[k])).toEqual(settled.map((k) => again.outcome[k]));
      for (const k of settled) verdicts.add(batch.outcome[k]);
    }
    expect(verdicts).toEqual(new Set([Outcome.accepted, Outcome.rankDeficient]));
  });

  it("finds a point too ill-conditioned for the branchless step, and accepts no double one", async () => {
    const planes = newtonProgram(["x + y - 3", "1000000*x + 1000001*y - 3000002"], { real: true });
    const batch = await engine.newton(bulkJob(planes, 2, 100));
    expect(batch.count).toBe(100);
    for (const [x, y] of pointsOf(batch, 2)) expect(Math.hypot(x - 1, y - 2)).toBeLessThan(1e-8);
    const tangent = newtonProgram(["y - x^2", "y"], { real: true });
    expect((await engine.newton(bulkJob(tangent, 2, 100))).count).toBe(0);
  });
});
