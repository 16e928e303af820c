import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Outcome } from "../../src/engine/engine.ts";
import { BACKENDS, fixture, systemText } from "../support/fixtures.ts";
import { distance, distinct, engineFor, jobFrom, newtonJob, newtonProgram, normalStarts, pointsOf } from "./jobs.ts";

const PLAIN = { maxStepLength: Number.POSITIVE_INFINITY };
const sphere = newtonProgram("x^2 + y^2 + z^2 - 1", { real: true });

describe.each(BACKENDS)("rank-r Newton on the %s engine", (backend) => {
  const engine = engineFor(backend);
  // The GPU finishes in double-float, which has four or five bits fewer than a double.
  const rounding = backend === "gpu" ? 1e-14 : 2e-15;

  it("lands on a sphere to double accuracy, and accounts for every start", async () => {
    const batch = await engine.newton(newtonJob(sphere, 1, 1001));
    expect(batch.count).toBeGreaterThan(990);
    expect(batch.outcomes[Outcome.accepted]).toBe(batch.count);
    expect(batch.outcomes.reduce((a, b) => a + b)).toBe(1001);
    expect([...batch.index]).toEqual([...new Set(batch.index)].sort((a, b) => a - b));
    for (const point of pointsOf(batch, 3)) expect(Math.abs(Math.hypot(...point) - 1)).toBeLessThan(rounding);
    expect(Math.max(...batch.residual, ...batch.backwardError)).toBeLessThan(4 * rounding);
  });

  it("finds the 70 solutions of cyclic-5 and nothing else, with few idle lanes", async () => {
    const batch = await engine.newton(newtonJob(newtonProgram(systemText("cyclic-5")), 5, 4000));
    expect(distinct(pointsOf(batch, 10))).toHaveLength(70);
    expect(batch.effort.usefulSteps / batch.effort.dispatchedSteps).toBeGreaterThan(0.7);
  });

  it("follows a curve that has more equations than its rank", async () => {
    const cubic = newtonProgram(["y - x^2", "z - x*y", "x*z - y^2"], { real: true, variables: ["x", "y", "z"] });
    const batch = await engine.newton(newtonJob(cubic, 2, 200));
    expect(batch.count).toBeGreaterThan(150);
    for (const [x, y, z] of pointsOf(batch, 3)) expect(distance([y, z], [x * x, x ** 3])).toBeLessThan(1e-12);
  });

  it("solves an overdetermined system", async () => {
    const program = newtonProgram(["x^2 + y^2 - 5", "x*y - 2", "x - y - 1"], { variables: ["x", "y"] });
    const found = distinct(pointsOf(await engine.newton(newtonJob(program, 2, 100)), 4)).sort((a, b) => a[0] - b[0]);
    expect(found).toHaveLength(2);
    expect(distance(found.flat(), [-1, 0, -2, 0, 2, 0, 1, 0])).toBeLessThan(1e-14);
  });

  it("takes the truncated step exactly in a plain program", async () => {
    // The matrix is [[3, 1], [1, 3]], whose best rank-one part is 2·[[1, 1], [1, 1]].
    const program = newtonProgram(["3*x + y - 8", "x + 3*y"], { real: true, plain: true });
    const batch = await engine.newton(jobFrom(program, 1, [[0, 0]], { ...PLAIN, maxSteps: 1 }));
    expect(distance([...batch.x], [1, 1])).toBeLessThan(backend === "cpu" ? 1e-15 : 1e-6);
  });

  it("projects a start orthogonally onto a linear space, whatever the data", async () => {
    const program = newtonProgram(["a*x + b*y + z - 1", "2*a*x + 2*b*y + 2*z - 2"], {
      real: true,
      plain: true,
      variables: ["x", "y", "z"],
      parameters: { a: 0, b: 0 },
    });
    const numbers = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 5, maxLength: 5 });
    const projects = fc.asyncProperty(numbers, async ([a, b, x, y, z]) => {
      const batch = await engine.newton(
        jobFrom(program, 1, [[x, y, z]], { ...PLAIN, parameters: Float64Array.of(a, b) }),
      );
      const along = (a * x + b * y + z - 1) / (a * a + b * b + 1);
      expect(batch.outcome[0]).toBe(Outcome.accepted);
      const tolerance = backend === "cpu" ? 1e-13 : 1e-4;
      expect(distance([...batch.x], [x - along * a, y - along * b, z - along])).toBeLessThan(tolerance);
    });
    await fc.assert(projects, { seed: 1, numRuns: 20 });
  });

  it("recovers the surface that rounding destroyed, and no isolated point", async () => {
    const program = newtonProgram(fixture("paper/rounded-sphere.txt"), { real: true, variables: ["x", "y", "z"] });
    const batch = await engine.newton(newtonJob(program, 1, 500));
    const onSurface = pointsOf(batch, 3).filter(([x, y, z]) => Math.abs(2 * x * x + 3 * y * y + z * z - 1) < 1e-3);
    expect(onSurface.length).toBeGreaterThan(Math.max(100, 0.98 * batch.count));
    expect(batch.outcomes[Outcome.stationary]).toBeGreaterThan(0);
    expect((await engine.newton(newtonJob(program, 3, 500))).count).toBe(0);
  });

  it.each([
    ["stationary", ["x - 1", "x + 1"], 1, [0.3]],
    ["stationary", ["x^2 - 4"], 1, [0]],
    ["rankExceeded", ["x", "2*y"], 1, [0, 1]],
    ["rankDeficient", ["x - y", "2*x - 2*y"], 2, [1, 0]],
    ["diverged", ["log(x)"], 1, [-1]],
    ["unconverged", ["x^2 + 1"], 1, [0.3]],
  ])("calls an end %s where it is", async (name, equations, rank, start) => {
    const program = newtonProgram(equations, { real: true, plain: true });
    const batch = await engine.newton(jobFrom(program, rank, [start], PLAIN));
    expect([...batch.outcome]).toEqual([Outcome[name]]);
    expect(batch.x.every(Number.isFinite)).toBe(true);
  });

  it("never accepts a multiple zero", async () => {
    for (const equations of [["x^2 - 2*x + 1"], ["(x - 1)^3"], ["(x - 1)^6"], ["x^2 - y", "y"]]) {
      const program = newtonProgram(equations);
      const { outcomes } = await engine.newton(newtonJob(program, program.unknowns, 200, { maxSteps: 300 }));
      expect(outcomes[Outcome.rankDeficient] + outcomes[Outcome.unconverged]).toBe(200);
    }
  });

  it("accepts any point of a system that is identically zero, at rank 0", async () => {
    const program = newtonProgram("0*x", { real: true, variables: ["x"] });
    const batch = await engine.newton(jobFrom(program, 0, [[0.25], [-3]]));
    expect([[...batch.outcome], [...batch.x], [...batch.condition]]).toEqual([
      [0, 0],
      [0.25, -3],
      [1, 1],
    ]);
  });

  it("reports the condition of the Jacobian itself, not of the balanced one", async () => {
    const program = newtonProgram(["600*x + 800*y - 1", "4*x - 3*y - 1", "25*z - 1"]);
    const batch = await engine.newton(newtonJob(program, 3, 3));
    expect(batch.count).toBe(3);
    for (const condition of batch.condition) expect(condition / 200).toBeCloseTo(1, 2);
  });

  it("evaluates elementary functions and quotients", async () => {
    const equations = ["sin(x) - cos(x)", "exp(y) - 2", "log(z) - 1", "1/w - sqrt(w)/8"];
    const program = newtonProgram(equations, { variables: ["x", "y", "z", "w"] });
    const batch = await engine.newton(jobFrom(program, 4, [[1, 0.1, 1, 0.1, 2, 0.1, 3, 0.1]]));
    expect(batch.outcome[0]).toBe(Outcome.accepted);
    expect(distance([...batch.x], [Math.PI / 4, 0, Math.LN2, 0, Math.E, 0, 4, 0])).toBeLessThan(1e-14);
  });

  it("gives each instance its own parameters", async () => {
    const program = newtonProgram("x^2 + y^2 - r^2", { real: true, parameters: { r: 1 } });
    const parameters = Float64Array.from({ length: 301 }, (_, i) => 1 + i / 100);
    const batch = await engine.newton(newtonJob(program, 1, 301, { parameters }));
    expect(batch.count).toBeGreaterThan(295);
    for (const [k, point] of pointsOf(batch, 2).entries()) {
      expect(Math.hypot(...point)).toBeCloseTo(parameters[batch.index[k]], 13);
    }
  });

  it("keeps only points inside a box", async () => {
    const box = { lower: Float64Array.of(0, -2, -2), upper: Float64Array.of(2, 2, 0) };
    const batch = await engine.newton(newtonJob(sphere, 1, 1000, { box }));
    expect(pointsOf(batch, 3).every(([x, , z]) => x >= 0 && z <= 0)).toBe(true);
    expect(batch.count / 1000).toBeCloseTo(0.25, 1);
    expect(batch.outcomes[Outcome.outsideBox] / 1000).toBeCloseTo(0.75, 1);
  });

  it("gives the same points however a run is cut into jobs", async () => {
    const first = 2 ** 32 - 50;
    const run = (from, count) =>
      engine.newton(newtonJob(sphere, 1, count, { starts: normalStarts(sphere, 7, first + from), keep: "all" }));
    const [whole, head, tail] = await Promise.all([run(0, 200), run(0, 33), run(33, 167)]);
    expect([...head.x, ...tail.x]).toEqual([...whole.x]);
    expect(distinct(pointsOf(whole, 3))).toHaveLength(200);
  });

  it("lets no NaN spoil a neighbour, and leaves the caller's starts alone", async () => {
    const good = [0.3, -1.2, 0.5];
    const job = jobFrom(sphere, 1, [good, [Number.NaN, 0, 1], [1, Number.POSITIVE_INFINITY, 1], good]);
    const [alone, together] = [await engine.newton(jobFrom(sphere, 1, [good])), await engine.newton(job)];
    expect([...together.outcome]).toEqual([Outcome.accepted, Outcome.diverged, Outcome.diverged, Outcome.accepted]);
    expect([pointsOf(together, 3)[0], pointsOf(together, 3)[3]]).toEqual([[...alone.x], [...alone.x]]);
    expect([...job.starts.subarray(0, 3)]).toEqual(good);
  });

  it("solves a system of 100 unknowns", async () => {
    const variables = Array.from({ length: 100 }, (_, j) => `x${j}`);
    const equations = variables.map((x, j) => `${x}^3 + 5*${x} - ${variables[(j + 1) % 100]} - 5`);
    const batch = await engine.newton(newtonJob(newtonProgram(equations, { real: true, variables }), 100, 3));
    expect(batch.count).toBe(3);
    expect(distance([...batch.x], new Array(300).fill(1))).toBeLessThan(1e-14);
  });

  it("returns an empty batch for no starts", async () => {
    const batch = await engine.newton(newtonJob(sphere, 1, 0));
    expect([batch.count, batch.x.length, Math.max(...batch.outcomes)]).toEqual([0, 0, 0]);
  });

  it("stops a huge job when told to, and still works afterwards", async () => {
    const signal = AbortSignal.timeout(100);
    await expect(engine.newton(newtonJob(sphere, 1, 1e9, { signal }))).rejects.toThrow(/timeout/i);
    expect((await engine.newton(newtonJob(sphere, 1, 10))).count).toBe(10);
  });
});
