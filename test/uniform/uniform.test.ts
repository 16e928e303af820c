import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError, sample } from "../../src/index.ts";
import { coverOf } from "../../src/uniform/cover.ts";
import { integrated, kolmogorov, LAWS, pointsIn, turn } from "./laws.ts";

const { PI, hypot, cos, sin } = Math;

async function expectUniform({ system, volume, shares, options = {} }, count = 2000) {
  const cloud = await sample(system, { uniform: true, seed: 1, count, ...options });
  expect([cloud.count, cloud.complete, cloud.real]).toEqual([count, true, true]);
  expect(Math.abs(cloud.volume.estimate - volume)).toBeLessThan(4 * cloud.volume.standardError);
  expect(cloud.volume.standardError).toBeLessThan((1.5 * volume) / Math.sqrt(count));
  for (const share of shares) expect(kolmogorov(pointsIn(cloud).map(share))).toBeLessThan(1.95);
  expect(Object.values(cloud.outcomes).reduce((sum, more) => sum + more)).toBe(cloud.starts);
  return cloud;
}

const wave = integrated((x) => hypot(1, cos(x)), -PI, PI);
const cubic = integrated((x) => hypot(1, 2 * x, 3 * x * x), -1, 1);
const squares = (count) => Array.from({ length: count }, (_, j) => `x${j}^2`).join(" + ");

const SETS = {
  "circles far apart, one tiny": {
    system: "(x^2 + y^2 - 1)*((x - 200)^2 + y^2 - 1/100)",
    volume: 2.2 * PI,
    shares: [([x, y]) => (x < 100 ? turn(y, x) : 1 + turn(y, x - 200) / 10) / 1.1],
  },
  "three circles that nearly coincide": {
    system: "(x^2 + y^2 - 1)*(x^2 + y^2 - 1 - 1/10^4)*(x^2 + y^2 - 1 - 2/10^4)",
    volume: 6 * PI,
    shares: [([x, y]) => (Math.round(1e4 * (x * x + y * y - 1)) + turn(y, x)) / 3],
  },
  "a double circle beside a simple one": {
    system: "(x^2 + y^2 - 1)^2*(x^2 + y^2 - 4)",
    volume: 6 * PI,
    shares: [([x, y]) => (hypot(x, y) < 1.5 ? turn(y, x) : 1 + 2 * turn(y, x)) / 3],
  },
  "a cone, cut by a box": {
    system: "x^2 + y^2 = z^2",
    options: { box: "z=0:1" },
    volume: Math.SQRT2 * PI,
    shares: [([, , z]) => z * z],
  },
  "a cap, cut by an inequality": {
    system: "x^2 + y^2 + z^2 = 1",
    options: { where: "z > 1/2" },
    volume: PI,
    shares: [([, , z]) => 2 * z - 1],
  },
  "a hemisphere, up to the edge of a root's domain": {
    system: "z = sqrt(1 - x^2 - y^2)",
    volume: 2 * PI,
    shares: [([, , z]) => z],
  },
  "one turn of a sine": { system: "y = sin(x)", volume: wave.total, shares: [([x]) => wave.share(x)] },
  "a cubic of three equations in a box": {
    system: ["y = x^2", "z = x*y", "x*z = y^2"],
    options: { box: "-1:1" },
    volume: cubic.total,
    shares: [([x]) => cubic.share(x)],
  },
  "a sphere of dimension 9": {
    system: `${squares(10)} = 1`,
    volume: PI ** 5 / 12,
    shares: [([a, b]) => (1 - a * a - b * b) ** 4],
  },
  "a triangle": {
    system: ["x + y + z = 1", "x > 0", "y > 0", "z > 0"],
    volume: Math.sqrt(3) / 2,
    shares: [([x]) => (1 - x) ** 2],
  },
};

describe("a uniform sample", () => {
  it.each(Object.keys(LAWS))("follows the law of the %s", (name) => expectUniform(LAWS[name]));

  it.each(Object.keys(SETS))("follows the law of %s", (name) => expectUniform(SETS[name], 1000));

  it("comes from the GPU too", async () => {
    expect((await expectUniform({ ...LAWS.torus, options: { backend: "gpu" } })).backend.kind).toBe("gpu");
  });

  it("differs from a plain one, which fails the same test", async () => {
    const plain = await sample(LAWS.torus.system, { real: true, seed: 1, count: 2000 });
    expect(kolmogorov(pointsIn(plain).map(LAWS.torus.shares[0]))).toBeGreaterThan(4);
    expect(plain.volume).toBeUndefined();
  });

  it("has the perimeter of any ellipse, wherever it lies", async () => {
    const whole = (min, max) => fc.integer({ min, max });
    const property = fc.asyncProperty(whole(1, 40), whole(1, 40), whole(-300, 300), async (a, b, centre) => {
      const arc = integrated((t) => hypot(a * sin(t), b * cos(t)), -PI, PI);
      const system = `(x - (${centre}))^2/${a}^2 + y^2/${b}^2 = 1`;
      const shares = [([x, y]) => arc.share(Math.atan2(y / b, (x - centre) / a))];
      await expectUniform({ system, volume: arc.total, shares }, 500);
    });
    await fc.assert(property, { seed: 1, numRuns: 6 });
  });

  it("says how far its points are independent, and repeats with its seed", async () => {
    const run = (system) => sample(system, { uniform: true, seed: 2, count: 500 });
    const [circle, again, rings] = await Promise.all(
      ["x^2 + y^2 = 1", "x^2 + y^2 = 1", "(x^2 + y^2 - 100)*(x^2 + y^2 - 101)"].map(run),
    );
    expect(again.x).toEqual(circle.x);
    expect(circle.effectiveCount).toBe(500);
    expect(rings.effectiveCount).toBeLessThan(260);
  });

  it.each([
    ["x*y = 1", {}, /unbounded in [xy].*give a box/],
    ["y = log(x)", { box: "x=0:1" }, /unbounded in y/],
    [["x^2 = 1", "y = x"], {}, /only isolated points/],
    ["x^2 + y^2 = 1", { starts: 10 }, /cannot have the option "starts"/],
    ["x^2 + y^2 = r", { instances: { r: [1, 2] } }, /cannot have the option "instances"/],
  ])("is refused for %j with %j", async (system, options, message) => {
    const run = sample(system, { uniform: true, seed: 1, ...options });
    await expect(run).rejects.toThrow(InputError);
    await expect(run).rejects.toThrow(message);
  });

  it("gives up on a set that slices almost never meet", async () => {
    const needle = "x^2/10^16 + y^2 + z^2 = 1";
    await expect(sample(needle, { uniform: true, seed: 1 })).rejects.toThrow(/out of reach/);
  });

  it("is empty, with a note, where there is no real point", async () => {
    const cloud = await sample("x^2 + y^2 + 1", { uniform: true, seed: 1 });
    expect([cloud.count, cloud.complete, cloud.volume]).toEqual([0, false, undefined]);
    expect(cloud.notes.join()).toMatch(/No real solution was found/);
  });
});

it("covers every point of any cloud", () => {
  const point = fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: 3, maxLength: 3 });
  const property = fc.property(fc.array(point, { minLength: 1, maxLength: 300, size: "max" }), (drawn) => {
    const points = drawn.map((x) => Float64Array.from(x, (value) => value ** 3));
    const cover = coverOf(points, 2, 1);
    const holds = (x, { center, radius }) => hypot(...x.map((value, j) => value - center[j])) < radius;
    expect(points.every((x) => cover.some((ball) => holds(x, ball)))).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
