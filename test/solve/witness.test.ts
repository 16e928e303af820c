import { beforeAll, describe, expect, it } from "vitest";
import { abs, type Complex, deinterleave, mul, sub } from "../../src/core/complex.ts";
import {
  componentContains,
  componentOf,
  InputError,
  moveWitnessSet,
  type SolveResult,
  sampleComponent,
  solve,
  witnessSet,
} from "../../src/index.ts";
import { BACKENDS, fixture, systemText } from "../support/fixtures.ts";

const SAVED_CUBIC = fixture("witness/twisted-cubic-v1.json");
const seed = 1;

const pointsOf = ({ x, count }) => Array.from({ length: count }, (_, i) => deinterleave(x, 3 * i, 3));
const missOfCubic = ([x, y, z]: Complex[]) => Math.max(abs(sub(y, mul(x, x))), abs(sub(z, mul(x, y)))) / (1 + abs(z));

let illustrative: SolveResult;
beforeAll(async () => {
  illustrative = await solve(systemText("illustrative"), { seed });
});

describe("saving and loading", () => {
  it("a set comes back unchanged from JSON", () => {
    const set = witnessSet(illustrative, 1);
    expect(JSON.stringify(witnessSet(JSON.stringify(set)))).toBe(JSON.stringify(set));
  });

  it("a result with several components needs an index", () => {
    expect(() => witnessSet(illustrative)).toThrow(/5 components/);
    expect(() => witnessSet(illustrative, 5)).toThrow(InputError);
  });

  it.each([
    [{ formatVersion: 2 }, /version 2/],
    [{ degree: 4 }, /witness points/],
    [{ dimension: 2 }, /slice/],
    [{ variables: ["x", "y"] }, /not valid/],
    [{ system: { steps: [["add", 0, 0]], equations: [0] } }, /step 0/],
    [
      {
        system: {
          steps: [
            ["unknown", 0],
            ["constructor", 0, 0],
          ],
          equations: [1],
        },
      },
      /step 1/,
    ],
    [{ dataError: null }, /dataError/],
  ])("the damage %j is named", (change, message) => {
    expect(() => witnessSet({ ...JSON.parse(SAVED_CUBIC), ...change })).toThrow(message);
  });

  it("a file that was cut short is refused", () => {
    expect(() => witnessSet(SAVED_CUBIC.slice(0, 200))).toThrow(/cut short/);
  });

  it("points that were edited are refused", async () => {
    const set = witnessSet(SAVED_CUBIC);
    set.witness.points[0][0][0] += 0.01;
    await expect(componentContains(set, [1, 1, 1])).rejects.toThrow(/not distinct solutions/);
  });
});

describe("membership", () => {
  const holds = async (set, point, options = {}) =>
    (await componentContains(set, point, { seed, ...options })).contains;

  it("a stored set of version 1 knows its points", async () => {
    expect(await holds(SAVED_CUBIC, [[0, 2], -4, [0, -8]])).toBe(true);
    expect(await holds(SAVED_CUBIC, [2, 4, 8 + 2 ** -20])).toBe(false);
  });

  it("a crossing is on both components and on no other", async () => {
    const sets = illustrative.components.map((_, i) => witnessSet(illustrative, i));
    const answers = await Promise.all(sets.map((set) => holds(set, [0.5, 0.25, 0.125])));
    expect(sets.filter((_, i) => answers[i]).map(({ degree }) => degree)).toEqual([3, 1]);
  });

  it("a singular point of a surface is on it", async () => {
    const umbrella = await solve("x^2 - y^2*z", { seed });
    expect([await holds(umbrella, [0, 0, 0]), await holds(umbrella, [0, 0, -1])]).toEqual([true, true]);
    expect(await holds(umbrella, [0.01, 0, 0])).toBe(false);
  });

  it("the digits of a point set its tolerance", async () => {
    const [sphere, point] = [witnessSet(illustrative, 0), [0.57735, 0.57735, 0.57735]];
    expect([await holds(sphere, point), await holds(sphere, point, { tolerance: 1e-9 })]).toEqual([true, false]);
  });

  it("a cloud is sorted by component", async () => {
    const x = Float64Array.of(0.6, 0, 0.8, 2, 4, 8, 0.5, 0.5, 0.5);
    expect([...(await componentOf(illustrative, { x, real: true }, { seed }))]).toEqual([0, 1, -1]);
  });
});

describe("moving", () => {
  it("the twisted cubic meets z = 8 at the cube roots of 8", async () => {
    const { witness, complete } = await moveWitnessSet(SAVED_CUBIC, "z = 8", { seed });
    expect(complete).toBe(true);
    expect(witness.points.map(([x]) => x[0]).sort()).toEqual([-1, -1, 2].map((re) => expect.closeTo(re, 12)));
  });

  it("a slice that meets it at infinity gives a set that is not complete", async () => {
    const { witness, complete } = await moveWitnessSet(SAVED_CUBIC, [[1, 0, 0, -2]], { seed });
    expect([witness.points.length, complete]).toEqual([1, false]);
  });

  it.each(["x^2 = 1", "x = 1\ny = 2", "0*x = 1"])("%j is no slice for a curve", async (slice) => {
    await expect(moveWitnessSet(SAVED_CUBIC, slice)).rejects.toThrow(InputError);
  });
});

describe("sampling", () => {
  it.each(BACKENDS)("gives distinct points of the chosen component only, on the %s", async (backend) => {
    const points = pointsOf(await sampleComponent(witnessSet(illustrative, 1), { count: 500, seed, backend }));
    expect(new Set(points.map(String)).size).toBe(500);
    expect(Math.max(...points.map(missOfCubic))).toBeLessThan(1e-10);
  });

  it("stays on one of two crossing lines that rounding has joined", async () => {
    const result = await solve(["x^2 - 2.0001*y^2 + 0.70711*x + 1.0000*y", "z - 1"], { seed });
    const points = pointsOf(await sampleComponent(witnessSet(result, 0), { count: 2000, seed }));
    const misses = (sign, shift) =>
      points.map(([x, y]) => Math.hypot(x[0] + sign * Math.SQRT2 * y[0] + shift, x[1] + sign * Math.SQRT2 * y[1]));
    expect(Math.min(Math.max(...misses(1, 0)), Math.max(...misses(-1, Math.SQRT1_2)))).toBeLessThan(0.05);
  });

  it("reaches double accuracy on a component that is not reduced", async () => {
    const parabola = JSON.stringify(await solve(systemText("double-parabola"), { seed }));
    const points = pointsOf(await sampleComponent(parabola, { count: 100, seed }));
    expect(Math.max(...points.map(([a, b, c]) => (abs(sub(b, mul(a, a))) + abs(c)) / (1 + abs(b))))).toBeLessThan(
      1e-12,
    );
  });
});
