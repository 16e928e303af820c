import fc from "fast-check";
import { expect, it } from "vitest";
import { mixSeed } from "../../../src/core/random.ts";
import { Outcome } from "../../../src/engine/engine.ts";
import { engineFor, newtonJob, newtonProgram, normalStarts, pointsOf } from "../jobs.ts";

/** Start `number` by the rule that stored runs rely on, with JavaScript's own logarithm and power. */
function startOf({ seed, shape, center, spread, octaves }, number) {
  const stream = mixSeed(mixSeed(seed, Math.floor(number / 2 ** 32)), number % 2 ** 32);
  const draw = (counter) => (mixSeed(stream, counter) + 0.5) / 2 ** 31 - 1;
  const units = [];
  for (let counter = 1; units.length < center.length; counter += 2) {
    const [u, v] = [draw(counter), draw(counter + 1)];
    const square = u * u + v * v;
    const stretch = shape === "normal" ? Math.sqrt((-2 * Math.log(square)) / square) : 1;
    if (shape === "uniform" || square < 1) units.push(u * stretch, v * stretch);
  }
  return [...center].map((middle, k) => middle + spread[k] * 2 ** (octaves * draw(0)) * units[k]);
}

it("draws each start from its seed and number, across the stretches of a task and across 2³²", async () => {
  const draws = fc.record({
    slots: fc.constantFrom(1, 2, 3, 37),
    seed: fc.nat(2 ** 32 - 1),
    first: fc.constantFrom(0, 2 ** 32 - 3, 2 ** 45 + 1),
    shape: fc.constantFrom("normal", "uniform"),
    octaves: fc.constantFrom(0, 1, 8),
    count: fc.constantFrom(1, 6, 4099),
  });
  const agrees = fc.asyncProperty(draws, async ({ slots, count, ...drawn }) => {
    const program = newtonProgram(Array.from({ length: slots }, (_, j) => `x${j}`).join(" + "), { real: true });
    const [center, spread] = [0, 1].map((from) => Float64Array.from({ length: slots }, (_, k) => from + k));
    const starts = { ...drawn, center, spread };
    const batch = await engineFor("cpu").newton(newtonJob(program, 1, count, { starts, maxSteps: 0, keep: "all" }));
    const misses = pointsOf(batch, slots).flatMap((point, i) =>
      startOf(starts, drawn.first + i).map((value, k) => Math.abs(point[k] - value) / (k + Math.abs(value))),
    );
    expect(misses).toHaveLength(count * slots);
    expect(misses.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-14);
  });
  await fc.assert(agrees, { seed: 1, numRuns: 30 });
});

it.each([false, true])("measures how far a point has run off from its own start (bulk: %s)", async (bulk) => {
  // Each step doubles x.
  const program = newtonProgram("1/x", { real: true });
  const starts = { ...normalStarts(program), center: Float64Array.of(1000) };
  const outcomes = async (maxSteps) =>
    (await engineFor("cpu").newton(newtonJob(program, 1, 5000, { starts, bulk, maxSteps, maxStepLength: 2 }))).outcomes;
  expect((await outcomes(15))[Outcome.unconverged]).toBe(5000);
  expect((await outcomes(25))[Outcome.diverged]).toBe(5000);
});
