/** The rows of a family on the device, against closed forms. */
import fc from "fast-check";
import { afterEach, expect, it, vi } from "vitest";
import { cpuEngine } from "../../../src/engine/cpu/engine.ts";
import { PathEnd } from "../../../src/engine/engine.ts";
import { Gpu, openGpu } from "../../../src/engine/gpu/device.ts";
import { gpuEngine } from "../../../src/engine/gpu/engine.ts";
import { distance, engineFor, pointsOf, trackJob } from "../jobs.ts";

const engine = engineFor("gpu");
const TURNS = [0, 1, 2].map((k) => (2 * Math.PI * k) / 3);
const polar = (size, angle) => [size * Math.cos(angle), size * Math.sin(angle)];
const cubeRoots = ([re, im]) =>
  TURNS.map((turn) => polar(Math.cbrt(Math.hypot(re, im)), Math.atan2(im, re) / 3 + turn));

/** Carries the cube roots of 1 to those of each row. */
function rootsJob(rows) {
  const parameters = Float64Array.from(rows.flat());
  const settings = { parameterNames: ["c"], parameters, group: 3, count: 3 * rows.length };
  return trackJob("x^3 - t - (1 - t)*c", ["x"], cubeRoots([1, 0]), settings);
}

const someRows = (numRuns) =>
  fc
    .sample(fc.tuple(fc.integer({ min: 500, max: 9000 }), fc.integer({ min: -2500, max: 2500 })), { seed: 1, numRuns })
    .map(([size, angle]) => polar(size / 1000, angle / 1000));

/** The largest error of an end, over the one that callers take from its condition. */
function worstError(batch, expected) {
  const errorOf = (point, i) => distance(point, expected[i]) / Math.max(1, ...expected[i].map(Math.abs));
  const errors = pointsOf(batch, expected[0].length).map((point, i) => errorOf(point, i) / batch.condition[i]);
  return errors.reduce((most, error) => Math.max(most, error)) / (4 * Number.EPSILON);
}

afterEach(() => vi.restoreAllMocks());

it("finishes rows by itself within the error that their condition implies, at 10,000 paths or more a read-back", async () => {
  const rows = someRows(11_001);
  await engine.track(rootsJob(rows.slice(0, 1)));
  const [reads, onCpu] = [vi.spyOn(Gpu.prototype, "map"), vi.spyOn(cpuEngine(), "track")];
  const batch = await engine.track(rootsJob(rows));
  expect(onCpu).not.toHaveBeenCalled();
  expect(reads.mock.calls.length).toBeLessThanOrEqual(3);
  expect([new Set(batch.end), new Set(batch.t)]).toEqual([new Set([PathEnd.reached]), new Set([0])]);
  expect(worstError(batch, rows.flatMap(cubeRoots))).toBeLessThan(1);
  expect(batch.condition.every((condition) => condition < 200)).toBe(true);
});

it("gives each row its own ends where a batch begins in the middle of one", async () => {
  // Two batches of an odd number of rows.
  const rows = someRows(2 ** 18 / 2 - 1);
  const batch = await engine.track({ ...rootsJob(rows), to: 0.99 });
  const expected = rows.flatMap(([re, im]) => cubeRoots([0.99 + (1 - 0.99) * re, (1 - 0.99) * im]));
  expect(worstError(batch, expected)).toBeLessThan(1);
});

it("gives the speed of each end", async () => {
  // x = 2 and dx/dt = (1 − c)/(3x²).
  const { speed } = await engine.track(rootsJob([[8, 0]]));
  expect(speed[0]).toBeCloseTo(7 / 12 / 2, 5);
});

it("leaves a row that double-float cannot hold to the CPU engine, and only that row", async () => {
  const rows = [
    [2, 1],
    [3, 1e-40],
    [1e20, 0],
    [1, 2],
  ];
  const batch = await engine.track({ ...rootsJob(rows), minStep: 1e-30, to: 0.5, from: 1 });
  const halfway = rows.map(([re, im]) => cubeRoots([(1 + re) / 2, im / 2]));
  expect(batch.effort.finishedOnCpu).toBe(6);
  for (const row of [0, 1, 3])
    expect(distance([...batch.x.subarray(6 * row, 6 * row + 6)], halfway[row].flat())).toBeLessThan(1e-13);
});

it.each([
  ["in mixed precision", 1e-3, undefined],
  ["wholly in double-float", 1e-9, 1],
])("follows a path through a stretch of bad condition %s", async (_, gap, group) => {
  // Two rows are nearly parallel at t = 1/2, the first has no x, and the path is x = t, y = 1 + t², z = i·y.
  const slope = "(1 + c + (t - 1/2)^8)";
  const homotopy = ["z - I*y", "(2 + I)*(x + y - t - 1 - t^2)", `x - t + ${slope}*(y - 1 - t^2) + z - I*y`];
  const settings = { parameterNames: ["c"], parameters: Float64Array.of(gap, 0), group, to: -1 };
  const job = trackJob(homotopy, ["x", "y", "z"], [[0.5, 0, 1.25, 0, 0, 1.25]], { ...settings, from: 0.5 });
  const batch = await engine.track(job);
  expect([batch.end[0], batch.effort.finishedOnCpu]).toEqual([PathEnd.reached, 0]);
  expect(worstError(batch, [[-1, 0, 2, 0, 0, 2]])).toBeLessThan(1);
});

it("has doubles finish an end whose small coordinate would keep few digits", async () => {
  const batch = await engine.track(trackJob(["x + y - 1 - 1/10^9 - t", "x - 1"], ["x", "y"], [[1, 0, 1, 0]]));
  expect(batch.effort.finishedOnCpu).toBe(1);
  expect(Math.abs(batch.x[2] - 1e-9)).toBeLessThan(1e-15);
});

it("finishes on the CPU engine, with a warning, if the compiler spoils double-float arithmetic", async () => {
  const discardDevice = async () => {
    const { device } = await openGpu(true);
    device.destroy();
    await device.lost;
  };
  await discardDevice();
  const pipeline = Gpu.prototype.pipeline;
  vi.spyOn(Gpu.prototype, "pipeline").mockImplementation(function (code, ...rest) {
    return pipeline.call(this, code.replace("vec2f(sum, error + ", "vec2f(sum, "), ...rest);
  });
  const onWarning = vi.fn();
  const rows = someRows(10);
  const batch = await (await gpuEngine({ allowSoftware: true, onWarning })).track(rootsJob(rows));
  expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/finished on the CPU.*double-float/)]]);
  expect(batch.effort.finishedOnCpu).toBe(30);
  expect(worstError(batch, rows.flatMap(cubeRoots))).toBeLessThan(1);
  await discardDevice();
});
