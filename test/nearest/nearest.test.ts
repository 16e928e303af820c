import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { evaluator } from "../../src/graph/evaluate.ts";
import * as library from "../../src/index.ts";
import { nearest } from "../../src/nearest/api.ts";
import { equationTexts } from "../../src/nearest/write.ts";
import { judge } from "../solve/generated/judge.ts";
import { summary } from "../solve/summary.ts";
import { corank, scratchFolder } from "../support/command.ts";
import { faultsOf } from "./check.ts";

const CLOSE_CALLS = JSON.parse(readFileSync(new URL("close-calls.json", import.meta.url), "utf8"));
const named = (name) => CLOSE_CALLS.find((known) => known.name.startsWith(name));

describe("the nearest system, by a check that shares no code with it", () => {
  for (const known of ["conic+doublepoint", "doubleline", "contact3", "fat2x2", "fatpoint"].map(named))
    it(`has the structure of ${known.name} to 1e-12, and no further point`, async () => {
      const result = await nearest(known.text, { seed: 1 });
      expect(judge(known, result)).toEqual({ verdict: "right", difference: "" });
      expect(await faultsOf(library, known.text, result)).toEqual([]);
      expect(result.further).toEqual([]);
    });

  it("passes for two lines, but not with the rounded equation or a distant one in its place", async () => {
    const text = "1.4142*x^2 + 0.31784*x*y - 1.7321*y^2 + 2.4142*x + 0.73205*y + 1.0000";
    const result = await nearest(text, { seed: 1 });
    expect(summary(result)).toBe("2 of dim 1 deg 1");
    expect(await faultsOf(library, text, result)).toEqual([]);
    expect((await faultsOf(library, text, { ...result, equations: [text] })).join()).toMatch(/component 1/);
    expect((await faultsOf(library, text.replace("1.4142", "1.4152"), result)).join()).toMatch(/distance/);
  });
});

describe("nearest", () => {
  it("reweights where least squares would leave the data error", async () => {
    // The root is double where the sum is zero. Least squares moves the first number by 1.24 times its error.
    const small = "(0 ± 1e-5)*y";
    const result = await nearest(`x^2 + (6e-5 ± 4e-5) + ${small} + ${small} + ${small}; y - 1`, { seed: 1 });
    expect(summary(result)).toBe("point ×2");
    expect(result.distance).toBeGreaterThanOrEqual(6 / 7);
    expect(result.distance).toBeLessThanOrEqual(1);
  });

  it("moves each number by its own error", async () => {
    const { moved } = await nearest("x^2 - (2.0 ± 0.1)*x + (1.05 ± 1e-9)", { seed: 1 });
    expect(moved[0].to[0]).toBeCloseTo(-2 * Math.sqrt(1.05), 9);
    expect(moved[0].distance).toBeCloseTo((2 * Math.sqrt(1.05) - 2) / 0.1, 6);
  });

  it("stretches an arm straight by its parameters, each of which is one number", async () => {
    const arm = `# parameters: l1 = 0.4502, l2 = 0.3497, px = 0.7990, py = 0.0100
      l1*cos(t1) + l2*cos(t1+t2) = px
      l1*sin(t1) + l2*sin(t1+t2) = py`;
    const { parameters, distance, complete } = await nearest(arm, { seed: 1 });
    const [l1, l2, px, py] = Object.values(parameters).map(([re]) => re);
    expect(l1 + l2).toBeCloseTo(Math.hypot(px, py), 13);
    expect([complete, distance <= 1]).toEqual([true, true]);
  });

  it("keeps brackets and exact numbers", async () => {
    const { equations } = await nearest("(x - 1/3)^2 + y^2 = pi; y = 1.7725", { seed: 1 });
    expect(equations[0]).toBe("(x - 1/3)^2 + y^2 - pi");
    expect(Number(equations[1].replace("y - ", ""))).toBeCloseTo(Math.sqrt(Math.PI), 14);
  });

  it("leaves exact data alone, and rounded data with nothing to keep", async () => {
    for (const text of ["x^2 - 2*x + 1", "x^2 - 2.3456"])
      expect(await nearest(text, { seed: 1 })).toMatchObject({ distance: 0, moved: [], complete: true });
  });

  it("refuses inequalities, and can be stopped", async () => {
    await expect(nearest("x^2 = 1.0001; x > 0")).rejects.toThrow(/only equations/);
    await expect(nearest(named("quadric").text, { signal: AbortSignal.abort(new Error("enough")) })).rejects.toThrow(
      "enough",
    );
  });

  it("writes equations that parse back to the same values", () => {
    const { formula } = fc.letrec((tie) => ({
      formula: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom("x", "i", "3", "1/7", "0.25", "pi", "sqrt(2)", "(2 - 3*I)", "exp(1)"),
        fc
          .tuple(tie("formula"), fc.constantFrom("+", "-", "*"), tie("formula"))
          .map(([a, op, b]) => `(${a})${op}(${b})`),
        fc
          .tuple(fc.constantFrom("-(#)", "(#)^2", "sin((#)/99)", "(#)/(2*x)", "(#)/(x - i)^2"), tie("formula"))
          .map(([f, a]) => f.replace("#", `${a}`)),
      ),
    }));
    const variables = ["x", "i"];
    const read = (text) => library.parseSystem([`${text} = 0`], { variables, exact: true }).equations;
    fc.assert(
      fc.property(formula, (text) => {
        const given = read(`x + (${text})`);
        const [a, b] = [given, read(equationTexts(given, variables, [])[0])].map((f) =>
          evaluator(f)([0.3, 0.2, -0.7, 0.1]),
        );
        expect(Math.hypot(a[0] - b[0], a[1] - b[1])).toBeLessThanOrEqual(1e-11 * (1 + Math.hypot(...a)));
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

it("corank nearest writes a system that solve reads, with the same double root", () => {
  const file = join(scratchFolder(), "nearest.txt");
  const { stdout, status } = corank(["nearest", "x^2 - 2.0001*x + 1.0003 = 0", "-o", file]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/inside the data error.*multiplicity 2.*Moved most/s)]);
  const { isolated, dataError } = JSON.parse(corank(["solve", file, "--json"]).stdout);
  expect([isolated.map(({ multiplicity }) => multiplicity), dataError.digits]).toEqual([[2], 16]);
});
