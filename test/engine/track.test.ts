import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { PathEnd } from "../../src/engine/engine.ts";
import { BACKENDS, systemText } from "../support/fixtures.ts";
import { distance, distinct, engineFor, pointsOf, trackJob } from "./jobs.ts";

const GAMMA = "(3 + 4*I)/5";

/** All combinations of roots of unity of these orders. */
function rootsOfUnity([order, ...rest]) {
  if (order === undefined) return [[]];
  const angles = Array.from({ length: order }, (_, k) => (2 * Math.PI * k) / order);
  return angles.flatMap((angle) => rootsOfUnity(rest).map((others) => [Math.cos(angle), Math.sin(angle), ...others]));
}

function totalDegreeJob(equations, variables, degrees, settings = {}) {
  const homotopy = equations.map((f, i) => `(1 - t)*(${f}) + t*${GAMMA}*(${variables[i]}^${degrees[i]} - 1)`);
  return trackJob(homotopy, variables, rootsOfUnity(degrees), settings);
}

describe.each(BACKENDS)("path tracking on the %s engine", (backend) => {
  const engine = engineFor(backend);

  it("keeps each branch of a square root apart, in both directions", async () => {
    const down = await engine.track(
      trackJob(
        "x^2 - 1 - 3*t",
        ["x"],
        [
          [2, 0],
          [-2, 0],
        ],
      ),
    );
    expect([[...down.end], [...down.t]]).toEqual([
      [PathEnd.reached, PathEnd.reached],
      [0, 0],
    ]);
    expect(distance([...down.x], [1, 0, -1, 0])).toBeLessThan(1e-15);
    const up = await engine.track(trackJob("x^2 - 1 - 3*t", ["x"], [[1, 0]], { from: 0, to: 8 }));
    expect(distance([...up.x], [5, 0])).toBeLessThan(1e-14);
  });

  it("passes a branch point on the right side, however close", async () => {
    const job = trackJob("x^2 - (t - c)", ["x"], [[0, 0]], { parameterNames: ["c"] });
    const root = (re, im) =>
      [Math.cos, Math.sin].map((part) => Math.hypot(re, im) ** 0.5 * part(Math.atan2(im, re) / 2));
    const place = fc.tuple(fc.integer({ min: 1, max: 99 }), fc.integer({ min: 0, max: 8 }), fc.constantFrom(-1, 1));
    const places = fc
      .sample(place, { seed: 1, numRuns: 200 })
      .map(([re, digits, side]) => [re / 100, side / 10 ** digits]);
    const starts = Float64Array.from(places.flatMap(([re, im]) => root(1 - re, -im)));
    const batch = await engine.track({ ...job, count: 200, starts, parameters: Float64Array.from(places.flat()) });
    for (const [k, point] of pointsOf(batch, 2).entries()) {
      expect(distance(point, root(-places[k][0], -places[k][1]))).toBeLessThan(1e-14);
    }
  });

  it.each([0, 2])("reaches each of the 70 solutions of cyclic-5 once, at strictness %i", async (strictness) => {
    const [header, ...equations] = systemText("cyclic-5").trim().split("\n");
    const variables = header
      .split(":")[1]
      .split(",")
      .map((name) => name.trim());
    const batch = await engine.track(
      totalDegreeJob(equations, variables, [1, 2, 3, 4, 5], { strictness, maxNorm: 1e3 }),
    );
    const reached = pointsOf(batch, 10).filter((_, k) => batch.end[k] === PathEnd.reached);
    expect([reached.length, distinct(reached).length]).toEqual([70, 70]);
  });

  it("follows the least-squares points of an overdetermined system with inexact data", async () => {
    const homotopy = ["x^2 - 1 - 3*t", "y - x", "x*y - 1.000001 - 3*t"];
    const batch = await engine.track(trackJob(homotopy, ["x", "y"], [[2, 0, 2, 0]]));
    expect(batch.end[0]).toBe(PathEnd.reached);
    expect(distance([...batch.x], [1, 0, 1, 0])).toBeLessThan(2e-6);
  });

  it("corrects a rough start first", async () => {
    const batch = await engine.track(trackJob("x^2 - 1 - 3*t", ["x"], [[2.05, 0.03]], { to: 1 }));
    expect(batch.end[0]).toBe(PathEnd.reached);
    expect(distance([...batch.x], [2, 0])).toBeLessThan(1e-15);
  });

  it("reports a path that escapes, with its last point", async () => {
    const batch = await engine.track(trackJob("t*x - 1", ["x"], [[1, 0]], { maxNorm: 1e6 }));
    expect(batch.end[0]).toBe(PathEnd.escaped);
    expect(batch.x[0]).toBeGreaterThan(1e5);
    expect(batch.x[0] * batch.t[0]).toBeCloseTo(1, 3);
  });

  it("follows a path very close to a singular end at t = 0", async () => {
    const batch = await engine.track(trackJob("x^3 - t", ["x"], [[1, 0]], { to: 1e-12 }));
    expect(batch.end[0]).toBe(PathEnd.reached);
    expect(batch.x[0]).toBeCloseTo(1e-4, 14);
  });

  it("stalls just before a turning point, and stops after too many steps", async () => {
    const fold = await engine.track(trackJob("x^2 - 2*t + 1", ["x"], [[1, 0]], { minStep: 1e-8 }));
    expect(fold.end[0]).toBe(PathEnd.stalled);
    expect(fold.t[0]).toBeCloseTo(0.5, 5);
    const cut = await engine.track(trackJob("x^3 - t", ["x"], [[1, 0]], { to: 1e-9, maxSteps: 3 }));
    expect(cut.end[0]).toBe(PathEnd.exhausted);
    expect(cut.x[0] ** 3).toBeCloseTo(cut.t[0], 4);
  });

  it("follows an ill-conditioned path, and estimates its condition", async () => {
    const homotopy = ["x + y - t - t^2", "x + (1 + 1/10^11)*y - t - (1 + 1/10^11)*t^2"];
    const batch = await engine.track(trackJob(homotopy, ["x", "y"], [[1, 0, 1, 0]], { to: 0.5 }));
    expect(batch.end[0]).toBe(PathEnd.reached);
    expect(distance([...batch.x], [0.5, 0, 0.25, 0])).toBeLessThan(1e-3);
    expect(Math.abs(Math.log10(batch.condition[0] / 4e11))).toBeLessThan(1);
  });

  it("follows a curved path whose corrections are mostly rounding noise", async () => {
    const circle = "x^2 + y^2 - 1";
    const homotopy = [circle, `(x + 2)*(${circle}) + (y - t)/10^9`];
    const batch = await engine.track(
      trackJob(homotopy, ["x", "y"], [[0.6, 0, 0.8, 0]], { from: 0.8, to: 0.799, minStep: 1e-9 }),
    );
    expect(batch.end[0]).toBe(PathEnd.reached);
    expect(distance([...batch.x], [Math.sqrt(1 - 0.799 ** 2), 0, 0.799, 0])).toBeLessThan(1e-5);
  });

  it("gives a path the same end whatever its neighbours, NaN among them", async () => {
    const job = totalDegreeJob(["x^2*y - 3*x + y - 1", "x*y^2 + 2*y - x - 5"], ["x", "y"], [3, 3], { maxNorm: 1e4 });
    const whole = await engine.track(job);
    const starts = job.starts.slice(4).fill(Number.NaN, 0, 4);
    const rest = await engine.track({ ...job, count: 8, starts });
    expect(rest.end[0]).toBe(PathEnd.stalled);
    expect([...rest.x.subarray(4)]).toEqual([...whole.x.subarray(8)]);
  });

  it("does not start an aborted job", async () => {
    const signal = AbortSignal.abort(new Error("enough"));
    await expect(engine.track(trackJob("x - t", ["x"], [[1, 0]], { signal }))).rejects.toThrow("enough");
  });
});
