import { afterEach, expect, it, vi } from "vitest";
import { threadCount } from "#platform/workers";
import { cpuEngine } from "../../src/engine/cpu/engine.ts";
import { isFaster } from "../../src/engine/trial.ts";

afterEach(() => vi.restoreAllMocks());

/** Engines that move a clock of their own: by `each` for a start, and by `wait` for the jobs in flight together. */
function simulated() {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => now);
  return (each, wait = 0) => ({
    concurrency: 6,
    async newton({ count }) {
      now += each * count + wait / 6;
    },
  });
}

it.each([
  ["ten times as fast", 0.1, 0, true],
  ["ten times as fast but slow to read back", 0.1, 100, true],
  ["faster than one core but not than all", 1.5, 0, false],
])("rates a GPU that is %s", async (_, cost, wait, expected) => {
  const engine = simulated();
  expect(await isFaster(engine(cost * 1e-3, wait), engine(threadCount() * 1e-3))).toBe(expected);
});

it("times a job that the engines can solve", async () => {
  const newton = vi.spyOn(cpuEngine(), "newton");
  await isFaster(simulated()(0), cpuEngine());
  const { count, outcomes } = await newton.mock.results[0].value;
  expect(count / outcomes.reduce((a, b) => a + b)).toBeGreaterThan(0.95);
});
