import { sample } from "corank";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { Cloud } from "../../src/picture/cloud.ts";
import { frameOf, rangesOf as sidesOf } from "../../src/picture/frame.ts";
import { ticks } from "../../src/picture/numbers.ts";
import { axesOf } from "../../src/picture/projection.ts";
import { EXAMPLES } from "../../web/src/systems/examples.ts";
import { systemText } from "../support/fixtures.ts";

function cloudOf(rows, dimensionOf = () => 1) {
  const cloud = new Cloud({ variables: rows[0].map((_, j) => `x${j}`), real: true });
  const zeros = new Float32Array(rows.length);
  const dimension = Uint16Array.from(rows, dimensionOf);
  const scalars = { dimension, residual: zeros, backwardError: zeros, condition: zeros };
  cloud.add({ count: rows.length, x: Float64Array.from(rows.flat()), ...scalars });
  return cloud;
}

const rangesOf = (cloud, everything = false) =>
  sidesOf(frameOf(cloud, axesOf(cloud, cloud.slots), { everything, equalScales: true }));

describe("the frame", () => {
  const random = new Random(1);
  const hyperbola = Array.from({ length: 4000 }, () => random.normal()).map((t) => [t, 1 / t]);

  it("holds the bulk of an unbounded curve, or all of it on request", () => {
    expect(rangesOf(cloudOf(hyperbola))[1][1]).toBeLessThan(20);
    expect(rangesOf(cloudOf(hyperbola), true)[1][1]).toBeGreaterThan(Math.max(...hyperbola.map(([, y]) => y)));
  });

  it("holds an isolated point however far off", () => {
    expect(rangesOf(cloudOf([...hyperbola, [500, 0]], ([x]) => (x === 500 ? 0 : 1)))[0][1]).toBeGreaterThan(500);
  });

  it("has room around a single point of any size", () => {
    for (const x of [0, 1e-12, 3, -1e15]) {
      const [[low, high]] = rangesOf(cloudOf([[x, x]]));
      expect(low < x && x < high && Number.isFinite(high - low)).toBe(true);
    }
  });
});

it("finds the axes of an ellipse in five dimensions, in spite of an outlier", () => {
  const [major, minor] = [
    [0.6, 0, 0.8, 0, 0],
    [0, 0.28, 0, 0, 0.96],
  ];
  const ellipse = Array.from({ length: 2000 }, (_, t) =>
    major.map((a, j) => 7 + 3 * a * Math.cos(t) + minor[j] * Math.sin(t)),
  );
  const axes = axesOf(cloudOf([[7, 7, 7, 3000, 7], ...ellipse]), ["PC 1", "PC 2"]);
  [major, minor].forEach((expected, k) => {
    expect(Math.abs(expected.reduce((sum, part, j) => sum + part * axes[k].direction[j], 0))).toBeCloseTo(1, 3);
  });
});

it("labels each tick with its own value, at any place and scale", () => {
  const property = fc.property(
    fc.integer({ min: -1e6, max: 1e6 }),
    fc.integer({ min: -20, max: 20 }),
    (place, exponent) => {
      const width = 1.7 * 10 ** exponent;
      const marks = ticks(place * width, (place + 1) * width, 5);
      expect(marks.length).toBeGreaterThanOrEqual(2);
      for (const { value, label } of marks)
        expect((Number(label.replaceAll("−", "-")) - value) / width).toBeCloseTo(0, 6);
    },
  );
  fc.assert(property, { seed: 1 });
});

describe("the gallery", () => {
  it.each(EXAMPLES)("has real points for: $title", async ({ settings: { text, box } }) => {
    expect((await sample(text, { real: true, box, count: 50, seed: 1, backend: "cpu" })).count).toBe(50);
  });

  it("has the same cyclooctane as the fixtures", async () => {
    const { text } = EXAMPLES.find(({ title }) => title === "Cyclooctane").settings;
    const reference = await sample(systemText("cyclooctane"), { real: true, count: 5, seed: 1, backend: "cpu" });
    const { variables, x } = reference;
    const own = await sample(text, { real: true, variables, start: x, seed: 1, backend: "cpu" });
    expect([...own.dimension]).toEqual([2, 2, 2, 2, 2]);
    expect(Math.max(...own.x.map((value, j) => Math.abs(value - x[j])))).toBeLessThan(1e-10);
  });
});
