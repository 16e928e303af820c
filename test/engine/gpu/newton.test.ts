import { describe, expect, it } from "vitest";
import { cpuEngine } from "../../../src/engine/cpu/engine.ts";
import { Outcome } from "../../../src/engine/engine.ts";
import { gpuEngine } from "../../../src/engine/gpu/engine.ts";
import { systemText } from "../../support/fixtures.ts";
import { distance, jobFrom, newtonJob, newtonProgram, normalStarts, pointsOf } from "../jobs.ts";

async function run(job) {
  const warnings = [];
  const engine = await gpuEngine({ allowSoftware: true, onWarning: (message) => warnings.push(message) });
  return { ...(await engine.newton(job)), warnings };
}

const names = (count) => Array.from({ length: count }, (_, j) => `x${j}`);

describe("the GPU engine on small systems", () => {
  it("finishes orthogonal matrices on the device, reads back little else, and keeps its lanes busy", async () => {
    const batch = await run(newtonJob(newtonProgram(systemText("orthogonal-3"), { real: true }), 6, 5000));
    const { finishedOnCpu, bytesRead, usefulSteps, dispatchedSteps } = batch.effort;
    expect(batch.count).toBeGreaterThan(4900);
    expect(finishedOnCpu).toBeLessThan(0.01 * batch.count);
    expect(bytesRead).toBeLessThan(1.2 * batch.count * (9 * 8 + 17));
    expect(usefulSteps / dispatchedSteps).toBeGreaterThan(0.7);
    // The equations are about the columns; that the rows are orthonormal too follows only for a true solution.
    const errors = pointsOf(batch, 9).flatMap(([a, b, c, d, e, f]) => [Math.hypot(a, b, c) - 1, a * d + b * e + c * f]);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(2e-14);
  });

  it("draws the starts of the CPU engine, also past start 2³²", async () => {
    const program = newtonProgram("x + 2*y + 3*z - 1", { real: true });
    for (const shape of ["normal", "uniform"]) {
      const starts = { ...normalStarts(program, 7, 2 ** 32 - 50), shape, octaves: 1 };
      const job = newtonJob(program, 1, 100, { starts });
      const [ours, theirs] = [await run(job), await cpuEngine().newton(job)];
      expect(ours.count).toBe(100);
      expect(distance([...ours.x], [...theirs.x])).toBeLessThan(0.01);
    }
  });

  it("leaves a start that solves the system where it is, to double accuracy", async () => {
    const start = [Math.cos(1), Math.sin(1)];
    const batch = await run(jobFrom(newtonProgram("x^2 + y^2 - 1", { real: true }), 1, [start]));
    expect(batch.effort.finishedOnCpu).toBe(0);
    expect(distance([...batch.x], start)).toBeLessThan(1e-14);
  });

  it("hands over roots too close for single precision, and only those", async () => {
    const program = newtonProgram("(x - 1)*(x - 1 - gap)", { real: true, parameters: { gap: 1 } });
    const gaps = [1, 1e-6, 0.5, 1e-5];
    const batch = await run(jobFrom(program, 1, [[3], [3], [3], [3]], { parameters: Float64Array.from(gaps) }));
    expect([...batch.outcome]).toEqual(gaps.map(() => Outcome.accepted));
    expect(distance([...batch.x], [2, 1 + 1e-6, 1.5, 1 + 1e-5])).toBeLessThan(1e-14);
    expect(batch.effort.finishedOnCpu).toBe(2);
  });

  it("does not take an ill-conditioned isolated solution for a point of a line", async () => {
    const program = newtonProgram(["x + y - 2", "x + y - 2 + (y - 1)/10^8"], { real: true });
    const batch = await run(
      jobFrom(program, 1, [
        [1, 1],
        [3, -1],
      ]),
    );
    expect([...batch.outcome]).toEqual([Outcome.rankExceeded, Outcome.stationary]);
  });

  it("hands over parameters that overflow or underflow single precision", async () => {
    const program = newtonProgram("a*x - b", { real: true, parameters: { a: 1, b: 1 } });
    const parameters = Float64Array.of(1e60, 3e60, 1e-60, 3e-60, 1e-20, 3e-20, 1, 3);
    const batch = await run(jobFrom(program, 1, [[2], [2], [2], [2]], { parameters }));
    expect(distance([...batch.x], [3, 3, 3, 3])).toBeLessThan(1e-14);
    expect(batch.effort.finishedOnCpu).toBe(3);
  });

  it("hands them over even where the arithmetic would hide them, as it does a start that overflows", async () => {
    const program = newtonProgram("x - 3 + a^2/(1 + a^2)", { real: true, parameters: { a: 1 } });
    const parameters = Float64Array.of(1e-30, 1, 1, 1e16);
    const job = jobFrom(program, 1, [[2], [2], [1e39], [2]], { parameters });
    const [ours, theirs] = [await run(job), await cpuEngine().newton(job)];
    expect([ours.effort.finishedOnCpu, ours.outcome]).toEqual([3, theirs.outcome]);
    expect(distance([ours.x[0], ours.x[1], ours.x[3]], [3, 2.5, 2])).toBeLessThan(1e-14);
  });

  it("searches with elementary functions on the device, and still reports true residuals", async () => {
    const program = newtonProgram("sin(x) - 1/2", { real: true });
    const batch = await run(newtonJob(program, 1, 50));
    expect(batch.effort.bytesRead).toBeGreaterThan(0);
    expect(batch.count).toBeGreaterThan(45);
    for (const x of batch.x) expect(Math.sin(x)).toBeCloseTo(0.5, 14);

    const unfinished = await run(jobFrom(program, 1, [[-1]], { maxSteps: 1 }));
    expect(unfinished.residual[0]).toBeCloseTo(Math.abs(Math.sin(unfinished.x[0]) - 0.5), 6);
  });

  it("runs on the CPU, and says why, where the data or the starts do not fit single precision", async () => {
    const huge = await run(newtonJob(newtonProgram("x^2 = 10^60", { real: true }), 1, 10, { maxSteps: 300 }));
    expect(huge.warnings).toEqual([expect.stringContaining("outside the range of single precision")]);
    expect([...huge.x].map((x) => Math.abs(x / 1e30).toFixed(12))).toEqual(new Array(10).fill("1.000000000000"));

    const line = newtonProgram("x - y", { real: true });
    const starts = { ...normalStarts(line), center: Float64Array.of(1e3, 1e3), spread: Float64Array.of(1e-5, 1e-5) };
    const narrow = await run(newtonJob(line, 1, 100, { starts }));
    expect(narrow.warnings).toHaveLength(1);
    expect(new Set(pointsOf(narrow, 2).map(([x]) => x)).size).toBe(100);
  });
});

describe("the GPU engine on large systems", () => {
  it("solves 64 equations in 32 unknowns on the device", async () => {
    const x = (j) => `x${j % 32}`;
    const ring = (i) => `${x(i)}^2 + ${x(i + 1)}*${x(i + 3)}/8 - 9/8`;
    const equations = names(64).map((_, i) => (i < 32 ? ring(i) : `(${ring(i)})*(${x(i + 5)} + 9)`));
    const batch = await run(newtonJob(newtonProgram(equations, { real: true, variables: names(32) }), 32, 8));
    expect([batch.warnings, batch.count, batch.effort.finishedOnCpu]).toEqual([[], 8, 0]);
    for (const point of pointsOf(batch, 32)) {
      const values = point.map((value, i) => value ** 2 + (point[(i + 1) % 32] * point[(i + 3) % 32]) / 8 - 9 / 8);
      expect(Math.hypot(...values)).toBeLessThan(1e-13);
    }
  });

  it("compiles a long run of a large sparse system, and measures each end as the CPU does", async () => {
    const links = names(11).map((_, i) => `x${i}*x${i + 1} + x${i + 1} - ${i + 2}`);
    const program = newtonProgram(links, { variables: names(12) });
    const job = newtonJob(program, 11, 300, { bulk: true, keep: "all", maxSteps: 16 });
    const batch = await run(job);
    expect(batch.outcomes[Outcome.unconverged]).toBeGreaterThan(0);
    expect(batch.outcomes[Outcome.accepted]).toBeGreaterThan(150);
    expect(batch.count - batch.effort.finishedOnCpu).toBeGreaterThan(150);

    const check = await cpuEngine().newton({ ...job, starts: batch.x, maxSteps: 0 });
    batch.outcome.forEach((outcome, i) => {
      expect(Math.abs(batch.backwardError[i] - check.backwardError[i])).toBeLessThan(
        1e-13 + check.backwardError[i] / 100,
      );
      if (outcome !== Outcome.accepted) return;
      expect(check.backwardError[i]).toBeLessThan(1e-13);
      expect(batch.condition[i] / check.condition[i]).toBeCloseTo(1, 2);
    });
  });

  it("interprets a complex program of low rank, with quotients and parameters, as the CPU engine runs it", async () => {
    const links = names(12).map((_, i) => `x${i}^2 + x${i + 1}/(x13 + 20) - p`);
    const equations = [...links, `${links[0]} + 2*(${links[5]})`];
    const program = newtonProgram(equations, { variables: names(14), parameters: { p: 1 } });
    const parameters = Float64Array.from({ length: 2 * 20 }, (_, k) => 1 + k / 40);
    const batch = await run(newtonJob(program, 12, 20, { parameters, keep: "all" }));
    expect(batch.outcomes[Outcome.accepted] - batch.effort.finishedOnCpu).toBeGreaterThan(15);

    const check = await cpuEngine().newton(newtonJob(program, 12, 20, { parameters, keep: "all", starts: batch.x }));
    const [ours, theirs] = [pointsOf(batch, 28), pointsOf(check, 28)];
    batch.outcome.forEach((outcome, i) => {
      if (outcome !== Outcome.accepted) return;
      expect(check.outcome[i]).toBe(Outcome.accepted);
      expect(distance(ours[i], theirs[i])).toBeLessThan(1e-12);
      expect(batch.condition[i] / check.condition[i]).toBeCloseTo(1, 2);
    });
  });
});
