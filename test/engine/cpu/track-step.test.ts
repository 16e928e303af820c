/** The tracker's branchless step, against paths that are known in closed form. */
import { expect, it } from "vitest";
import { interleave } from "../../../src/core/complex.ts";
import { cpuEngine } from "../../../src/engine/cpu/engine.ts";
import { PathEnd } from "../../../src/engine/engine.ts";
import { parseSystem } from "../../../src/index.ts";
import { ParameterHomotopy } from "../../../src/solve/track/parameter-homotopy.ts";

/** Follows `start` at a = 1 to each real a, with the branchless step or without it. */
async function follow(text, variables, start, targets, isPlanned) {
  const { equations } = parseSystem(text, { variables, varying: ["a"] });
  const floors = variables.map(() => 1);
  const homotopy = new ParameterHomotopy({ equations, unknowns: variables.length, parameters: 1 }, floors);
  const [x, base] = [interleave(start), interleave([1])];
  if (isPlanned) homotopy.expect([x], base);
  const batch = await homotopy.toRows({ engine: cpuEngine() }, x, base, interleave(targets));
  expect([...batch.end]).toEqual(targets.map(() => PathEnd.reached));
  return { ends: [...batch.x].filter((_, slot) => slot % 2 === 0), steps: batch.effort.usefulSteps };
}

it("keeps every digit, also where single precision cannot hold the parameter, and takes fewer steps", async () => {
  const targets = [2, 0.3, 7, 1e-3, 40, 1e-8, 5];
  const [quick, plain] = await Promise.all([true, false].map((is) => follow("x^2 = a", ["x"], [1], targets, is)));
  expect(quick.ends.map((x, i) => x / Math.sqrt(targets[i]))).toEqual(targets.map(() => expect.closeTo(1, 12)));
  expect(quick.steps).toBeLessThan(0.7 * plain.steps);
});

it("avoids a pivot that is no zero as written, but vanishes on every solution", async () => {
  // The line y = m·x − a touches the parabola y = x² at x = √a, so the first two equations have a zero minor in x and y.
  const follows = (is) => follow("y = x^2; y = m*x - a; m = 2*x", ["x", "y", "m"], [1, 1, 2], [4, 9], is);
  const [quick, plain] = await Promise.all([true, false].map(follows));
  expect(quick.ends).toEqual([2, 4, 4, 3, 9, 6].map((value) => expect.closeTo(value, 12)));
  expect(quick.steps).toBeLessThan(0.7 * plain.steps);
});
