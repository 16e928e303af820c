import { expect, it } from "vitest";
import { PathEnd } from "../../../src/engine/engine.ts";
import { distance, engineFor, pointsOf, trackJob } from "../jobs.ts";

const engine = engineFor("gpu");

it("takes easy paths to their end on the device, and hands over those that graze a branch point", async () => {
  // The branch point is at t = 1/2 − i·gap, and the path that starts at the principal root keeps to it.
  const gaps = [1, 1e-9, 0.3, -1e-9];
  const root = (re, im) => {
    const [size, angle] = [Math.hypot(re, im) ** 0.5, Math.atan2(im, re) / 2];
    return [size * Math.cos(angle), size * Math.sin(angle)];
  };
  const starts = gaps.map((gap) => root(0.5, gap));
  const parameters = Float64Array.from(gaps.flatMap((gap) => [0, gap]));
  const batch = await engine.track(
    trackJob("x^2 - (t - 1/2 + c)", ["x"], starts, { parameterNames: ["c"], parameters }),
  );
  expect([...batch.end]).toEqual(gaps.map(() => PathEnd.reached));
  expect(
    distance(
      [...batch.x],
      gaps.flatMap((gap) => root(-0.5, gap)),
    ),
  ).toBeLessThan(1e-14);
  expect(batch.effort.finishedOnCpu).toBe(2);
});

it("follows 16 unknowns through the interpreter", async () => {
  const variables = Array.from({ length: 16 }, (_, j) => `x${j}`);
  const equations = variables.map((x, j) => `${x}*x${j === 0 ? 0 : j - 1} - (1 + t)^2`);
  const starts = [2, -2].map((value) => variables.flatMap(() => [value, 0]));
  const batch = await engine.track(trackJob(equations, variables, starts));
  expect(batch.effort.finishedOnCpu).toBe(0);
  expect(
    distance(
      pointsOf(batch, 32).flat(),
      starts.flat().map((value) => value / 2),
    ),
  ).toBeLessThan(1e-13);
});
