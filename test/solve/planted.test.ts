import fc from "fast-check";
import { expect, it } from "vitest";
import { solve } from "../../src/index.ts";
import { PARTS, type PartName, planted } from "./planted.ts";
import { summary } from "./summary.ts";

it("planted components survive a change of coordinates, expansion and rounding to 6 to 12 digits", async () => {
  const part = fc.constantFrom(...(Object.keys(PARTS) as PartName[]));
  await fc.assert(
    fc.asyncProperty(part, part, fc.integer({ min: 6, max: 12 }), fc.nat(), async (first, second, digits, seed) => {
      const { text, answer } = planted([first, second], digits, seed);
      const result = await solve(text, { seed });
      expect([summary(result), result.shortfalls]).toEqual([answer, []]);
    }),
    { seed: 4, numRuns: 12, endOnFailure: true },
  );
});
