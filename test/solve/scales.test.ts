import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { solve } from "../../src/index.ts";
import { parseSystem } from "../../src/input/system.ts";
import { Noise } from "../../src/local/noise.ts";
import { PseudozeroSet } from "../../src/local/pseudozeros.ts";
import { minus, size } from "../support/points.ts";
import { decomposition } from "./decomposition.ts";
import { summary } from "./summary.ts";

describe("solutions whose coordinates differ by many orders", () => {
  // The counts are Singular's, in exact arithmetic.
  it.each([
    ["20000*y*z*w + 4*x*y*z + 5*x*w; 2*y*w + x*z*w + 4*y; 4*x*y*z*w + y*z - 5; 2000*x*w - 4 + 3*w + 2*y*w", 10],
    ["1998/1000 - 400*x*y*z + 5*x*y^2*z^2; 2000 - x*z/2000; 2*y^2 - 2*y^2*z^2 - x*y", 5],
    ["5*x*z^2 - 5; y/2 - 4 - 3*x*y*z^2; 50000*x*y^2 - y - 3 - x^2*z/100", 3],
    ["200*y^2*z + 3 + y/2000; 5*x + x^2*z; 3*x^2 - 3*x^2*y + 4*y*z + 3000", 7],
    ["3*y^2*z - x^2*y*z^2/5000 - 5*y - 3*x*y^2; 1000*x^2 - 3*z + 2*x*z; 3*z - 4*y*z^2 + 2000", 11],
    ["5*y - 2*x^2*y^2 - 30*y*z - x/2500; 3*x^2*y*z + 4*x; z^2 + 4 - y*z/5000 - x", 11],
  ])("%s has %i", async (equations, count) => {
    for (const seed of [1, 2, 3]) expect(await decomposition(equations.split(";"), { seed })).toBe(`${count} of point`);
  });

  it("are found wherever they are planted", async () => {
    const exponent = fc.integer({ min: -7, max: 7 });
    const isFound = fc.asyncProperty(exponent, exponent, fc.nat(), async (a, b, seed) => {
      const result = await solve([`(x - 3)*(x - 10^(${a}))`, `(x*y - 7)*(x*y - 10^(${b}))`], { seed });
      expect([summary(result), result.complete]).toEqual(["4 of point", true]);
      const isAt = (z, value) => size(minus(z, [value, 0])) < 1e-9 * value;
      expect(result.isolated.some(({ x }) => isAt(x[0], 10 ** a) && isAt(x[1], 10 ** (b - a)))).toBe(true);
    });
    await fc.assert(isFound, { seed: 1, numRuns: 40 });
  });

  it("have all their digits in a small coordinate", async () => {
    const isSharp = fc.asyncProperty(fc.integer({ min: 2, max: 7 }), fc.nat(), async (a, seed) => {
      const { isolated } = await solve([`(x - 10^${a})*(x - 1/10^${a})`, "y - x^2"], { seed });
      expect(isolated[0].x[1][0] * 100 ** a).toBeCloseTo(1, 12);
    });
    await fc.assert(isSharp, { seed: 1, numRuns: 30 });
  });

  it("include the far points where circles with nearly one centre meet", async () => {
    const { isolated } = await solve(["x^2 + y^2 - 1", "3*x^2 + 3*y^2 + 3*x/10^7 - 6"], { seed: 1 });
    const y = Math.sqrt(1e14 - 1);
    const near = (sign) =>
      [
        [1e7, 0],
        [0, sign * y],
      ].map((z) => z.map((part) => expect.closeTo(part, 6)));
    expect(isolated.map(({ x }) => x)).toEqual([near(-1), near(1)]);
    expect(await decomposition(["x^2 + y^2 - 1", "x^2 + y^2 - 2"])).toBe("");
  });
});

describe("components in coordinate planes", () => {
  it("have no false component inside them, whatever the seed", async () => {
    const factors = ["5*y*w - 2*x*w", "3*x*y*z*w - 4*x*y - y*z + z*w", "5*y + 3*y*z", "5*y*w - 2*y*z - 4*x*z*w"];
    const equations = factors.map((factor) => `(5*y*z*w - 3*y*w)*(${factor})`);
    for (let seed = 1; seed <= 6; seed++) {
      const { components } = await solve(equations, { seed, dimension: 2, variables: ["x", "y", "z", "w"] });
      expect(components).toEqual([]);
    }
  });

  it("a point that only rounding keeps from being singular is not steady", () => {
    const { equations } = parseSystem(["y*(x + z - 3)", "y*(x*z + 2)", "y*(x - 2*z)"], { variables: ["x", "y", "z"] });
    const near = new Noise({ equations, unknowns: 3, parameters: 0 });
    const part = fc.double({ min: 0.1, max: 0.9, noNaN: true });
    const onPlane = fc.tuple(part, part, part, part).map(([a, b, c, d]) => Float64Array.of(a, b, 1e-26, 1e-27, c, d));
    fc.assert(
      fc.property(onPlane, (x) => !near.isSteady(x)),
      { seed: 1 },
    );
  });

  it("the walk outwards ends when it starts at the origin", () => {
    const { equations } = parseSystem(["x^2", "y^2"]);
    expect(new PseudozeroSet(new Noise({ equations, unknowns: 2, parameters: 0 })).escapes(new Float64Array(4))).toBe(
      false,
    );
  });
});
