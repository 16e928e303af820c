import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { solve } from "../../src/index.ts";
import { judge } from "../solve/generated/judge.ts";
import { summary } from "../solve/summary.ts";

const CLOSE_CALLS = JSON.parse(readFileSync(new URL("close-calls.json", import.meta.url), "utf8"));

const found = async (text) => {
  const result = await solve(text, { seed: 1 });
  return result.complete ? summary(result) : "not complete";
};

describe("on inexact data, solve claims only what a system inside the data error has", () => {
  for (const known of CLOSE_CALLS)
    it(`${known.name} gets its known answer`, async () => {
      expect(judge(known, await solve(known.text, { seed: 1 }))).toEqual({ verdict: "right", difference: "" });
    });

  // Each structure is there exactly if the number with the error is zero, so the distance is the factor.
  const families = [
    ["a double root", (c) => `x^2 - 2*x + 1 + ${c}`, "point ×2", "2 of point"],
    ["two lines", (c) => `x^2 - y^2 + 2*y - 1 + ${c}`, "2 of dim 1 deg 1", "dim 1 deg 2"],
    ["a double line", (c) => `(x - 2*y + 1)^2 + ${c}`, "dim 1 deg 1 ×2", "2 of dim 1 deg 1"],
    ["a double root of which one half is exact", (c) => `(x - 1)*(x - 1 - ${c})`, "point ×2", "2 of point"],
    ["a triple root", (c) => `(x - 1)^3 + ${c}*(x - 1); y - x`, "point ×3", "3 of point"],
  ];
  it.each(families)("%s is claimed just inside the error, and not outside it", async (_, text, inside, outside) => {
    const factors = fc.record({ near: fc.integer({ min: 10, max: 95 }), far: fc.integer({ min: 600, max: 3000 }) });
    await fc.assert(
      fc.asyncProperty(factors, async ({ near, far }) => {
        expect(await found(text(`(${near}e-9 ± 1e-7)`))).toBe(inside);
        expect(await found(text(`(${far}e-9 ± 1e-7)`))).toBe(outside);
      }),
      { seed: 1, numRuns: 2 },
    );
  });

  it("two roots stay apart where the pseudozero set joins them but no system has them as one", async () => {
    expect(await found("x^2 - 2*x + 1 + (1.1e-6 ± 1e-6)")).toBe("2 of point");
  });

  it("two lines that miss each other by twice the error share no curve", async () => {
    expect(await found("(x - y)*(x - 2); (x - y + (2e-6 ± 1e-6))*(y - 3)")).not.toMatch(/dim/);
  });
});
