import { encodePoints, parseSystem, sample, solve } from "corank";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { curves } from "../../src/curves/api.ts";
import { discsOf } from "../../src/picture/discs.ts";
import { curvesScene, encodePicture, Sketch, solutionScene, sweepScenes } from "../../src/picture/drawing.ts";
import { rangesOf } from "../../src/picture/frame.ts";
import { Neighbours } from "../../src/picture/neighbours.ts";
import { CloudSplats } from "../../src/picture/splats.ts";
import { allocatePoints } from "../../src/sample/points.ts";
import { elements, pathsOf, reader, readPng } from "./read.ts";

const CPU = { seed: 1, backend: "cpu" };
const svgOf = async (scenes) => (await encodePicture([scenes].flat(), "svg")).text();
const textsOf = (svg) => elements(svg, "text").map(({ text }) => text);

function batchOf(rows, dimension) {
  const batch = allocatePoints(rows.length, rows[0].length);
  for (const [i, row] of rows.entries()) batch.x.set(row, i * row.length);
  batch.dimension.fill(dimension);
  return batch;
}

function sceneOf(rows, dimension, variables = rows[0].map((_, j) => `x${j}`)) {
  const sketch = new Sketch({ variables, real: true });
  sketch.add(batchOf(rows, dimension));
  return sketch.scene();
}

/** Points of the unit sphere, about ten times as dense at the bottom as at the top. */
function sphere(count) {
  const random = new Random(1);
  return Array.from({ length: count }, () => {
    const [z, [x, y]] = [2 * random.uniform() ** 2 - 1, random.phase()];
    return [x * Math.sqrt(1 - z * z), y * Math.sqrt(1 - z * z), z];
  });
}

it("finds the same neighbours as a search of all points, ties and repeats included", () => {
  const point = fc.array(fc.integer({ min: -4, max: 4 }), { minLength: 3, maxLength: 3 });
  const points = fc.array(point, { minLength: 1, maxLength: 200, size: "max" });
  const property = fc.property(points, point, fc.integer({ min: 1, max: 20 }), (all, from, count) => {
    const square = (x) => x.reduce((sum, part, j) => sum + (part - from[j]) ** 2, 0);
    const found = new Neighbours(all.flat(), 3, [...all.keys()]).nearest(from, count);
    const nearest = all.map(square).sort((a, b) => a - b);
    expect(found.map((place) => square(all[place]))).toEqual(nearest.slice(0, count));
    expect(new Set(found).size).toBe(found.length);
  });
  fc.assert(property, { seed: 1 });
});

describe("a surface", () => {
  it("gets discs that lie on it and face along its normals", () => {
    const points = Float32Array.from(sphere(3000).flat(), (part) => part / 2);
    const { positions, shapes, covered } = discsOf({
      x: points,
      width: 3,
      places: Uint32Array.from(Array(3000).keys()),
      extent: { low: [-1, -1, -1], high: [1, 1, 1] },
    });
    let [offSurface, leastAligned] = [0, 1];
    for (let i = 0; i < shapes.length / 4; i++) {
      const centre = positions.subarray(3 * i, 3 * i + 3);
      const radius = Math.hypot(...centre);
      offSurface = Math.max(offSurface, Math.abs(radius - 0.5));
      leastAligned = Math.min(
        leastAligned,
        Math.abs(centre.reduce((sum, x, k) => sum + x * shapes[4 * i + k], 0)) / radius,
      );
    }
    expect(covered.length).toBe(3000);
    expect(offSurface).toBeLessThan(2e-3);
    expect(leastAligned).toBeGreaterThan(0.99);
  });

  it("is drawn from 3,000 uneven points as a round shape with no hole", async () => {
    const { width, height, at } = readPng(await (await encodePicture([sceneOf(sphere(3000), 2)], "png")).arrayBuffer());
    let [area, longest, holes] = [0, 0, 0];
    for (let y = Math.round(0.1 * height); y < height; y += 8) {
      const blue = Array.from({ length: width }, (_, x) => at(x, y)).map(([red, , blue]) => blue - red > 35);
      const [count, span] = [blue.filter(Boolean).length, blue.lastIndexOf(true) - blue.indexOf(true) + 1];
      if (count > 0) [area, longest, holes] = [area + 8 * count, Math.max(longest, span), holes + 8 * (span - count)];
    }
    expect(longest).toBeGreaterThan(0.4 * width);
    expect(area / ((Math.PI * longest ** 2) / 4)).toBeCloseTo(1, 1.8);
    expect(holes / area).toBeLessThan(1e-4);
  });

  it("is not spread between two curves to which a projection shrinks it", () => {
    const random = new Random(1);
    const strips = Array.from({ length: 600 }, (_, i) => [
      random.uniform(),
      0.03 * (i % 2),
      0,
      random.uniform() + 3 * (i % 2),
    ]);
    const sketch = new Sketch({ variables: ["a", "b", "c", "d"], real: true }, { axes: ["a", "b", "c"] });
    sketch.add(batchOf([...strips, [0, 0.5, 0.5, 9]], 2));
    expect(discsOf(new CloudSplats(sketch.scene()).surfacePoints()).parents.length).toBeLessThan(10);
  });

  it("stays dots where a few points cannot show it", async () => {
    expect(elements(await svgOf(sceneOf(sphere(30), 2)), "image")).toEqual([]);
  });

  it.each(["x^2 + y^2 + z^2 = r^2", "(x^2 + y^2 + z^2 - r^2)x\n(x^2 + y^2 + z^2 - r^2)y"])(
    "has normals in PLY: %s",
    async (text) => {
      const system = parseSystem(text, { parameters: { r: 2 } });
      const points = await sample(system, { real: true, count: 60, ...CPU });
      const file = Buffer.from(await encodePoints(points, "ply", system).arrayBuffer());
      const body = file.indexOf("end_header\n") + 11;
      expect(file.toString("latin1", 0, body)).toMatch(
        /condition\nproperty float nx\nproperty float ny\nproperty float nz\n/,
      );
      for (let i = 0; i < 60; i++) {
        const normal = [40, 44, 48].map((at) => file.readFloatLE(body + 52 * i + at));
        const outward = normal.reduce((sum, part, k) => sum + (part * points.x[3 * i + k]) / 2, 0);
        expect(text.includes("\n") ? Math.abs(outward) : outward).toBeCloseTo(points.dimension[i] === 2 ? 1 : 0, 5);
      }
    },
  );
});

describe("a stream of points", () => {
  it("is kept in bounded memory, with a rare late piece and a far isolated point", () => {
    const sketch = new Sketch({ variables: ["x", "y"], real: true });
    const circle = batchOf(
      Array.from({ length: 50_000 }, (_, t) => [Math.cos(t), Math.sin(t)]),
      1,
    );
    for (let round = 0; round < 20; round++) sketch.add(circle);
    sketch.add(batchOf([[0.25, 0.25]], 1));
    sketch.add(batchOf([[7, 0]], 0));
    const { cloud, frame } = sketch.scene();
    expect(cloud.count).toBeLessThan(110_000);
    expect([...cloud.point(cloud.count - 2)]).toEqual([0.25, 0.25]);
    expect(rangesOf(frame)[0][1]).toBeGreaterThan(7);
  });

  it("gets scales of its own for a small unknown, but not for noise", () => {
    const ratio = (y) => {
      const { frame } = sceneOf(
        Array.from({ length: 99 }, (_, t) => [Math.cos(t), y(Math.sin(t))]),
        1,
      );
      return frame[1].scale / frame[0].scale;
    };
    expect(ratio((s) => 1e-8 * s)).toBeGreaterThan(1e7);
    expect(ratio((s) => 1e-16 * s)).toBeCloseTo(1);
    expect(ratio((s) => 0.7 + 1e-5 * s)).toBeCloseTo(1);
  });
});

describe("an SVG picture", () => {
  it("puts the roots of a polynomial where its axes say", async () => {
    const svg = await svgOf(solutionScene(await solve("(x - 3)(x^2 + 2x + 5)", CPU)));
    const read = reader(svg);
    const roots = elements(svg, "circle").map(({ cx, cy }) =>
      read(cx, cy).map((part) => Math.round(100 * part) / 100 + 0),
    );
    expect(roots.map(String).sort()).toEqual(["-1,-2", "-1,2", "3,0"]);
    expect(textsOf(svg)).toEqual(
      expect.arrayContaining(["Re x", "Im x", "1 real isolated point", "2 complex isolated points"]),
    );
  });

  it("draws a curve as a line, and none across the seam of an angle", async () => {
    const [ellipse, ...others] = pathsOf(await svgOf(curvesScene(await curves("x^2 + 4y^2 = 4", CPU))));
    expect(others).toEqual([]);
    expect(ellipse.at(-1)).toEqual(ellipse[0]);
    for (const [x, y] of ellipse) expect(Math.hypot(x, 2 * y)).toBeCloseTo(2, 2);
    const wave = pathsOf(await svgOf(curvesScene(await curves("# variables: t, y\ny = sin(t)", CPU))));
    const steps = wave.flatMap((path) => path.slice(1).map(([t], i) => Math.abs(t - path[i][0])));
    expect(Math.max(...steps)).toBeLessThan(2);
    expect(steps.reduce((sum, step) => sum + step)).toBeCloseTo(2 * Math.PI, 2);
  });

  it("keeps any name as text", async () => {
    const name = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom('"><script>', "]]>&amp;", "\0\ud800"));
    const property = fc.asyncProperty(name, async (text) => {
      const svg = await svgOf(sceneOf([[1, 2]], 0, [`a${text}b`, "y"]));
      expect(new Set(svg.match(/<[^/\s>]+/g))).toEqual(
        new Set(["<svg", "<title", "<rect", "<path", "<text", "<circle"]),
      );
      expect(svg.replaceAll("\n", "")).not.toMatch(/\p{Cc}|&(?!#\d+;)/u);
      if (!/\p{C}/u.test(text)) expect(textsOf(svg)).toContain(`a${text}b`);
    });
    await fc.assert(property, { seed: 1 });
  });

  it("shows any few points in any number of unknowns, at any scale", async () => {
    const entry = fc.integer({ min: -3, max: 3 });
    const rows = fc
      .integer({ min: 1, max: 6 })
      .chain((n) => fc.array(fc.array(entry, { minLength: n, maxLength: n }), { minLength: 1 }));
    const property = fc.asyncProperty(rows, fc.integer({ min: -100, max: 100 }), async (points, exponent) => {
      const svg = await svgOf(
        sceneOf(
          points.map((x) => x.map((part) => part * 10 ** exponent)),
          0,
        ),
      );
      expect(svg).not.toMatch(/NaN|Infinity|outside/);
      expect(elements(svg, "circle").length).toBeGreaterThanOrEqual(new Set(points.map(String)).size > 1 ? 2 : 1);
    });
    await fc.assert(property, { seed: 1 });
  });
});

describe("a sweep", () => {
  /** `solutions` gives the real values of x for a value of k. */
  const drawn = async (low, high, solutions) => {
    const rows = Array.from({ length: 100 }, (_, i) => [7, low + ((high - low) * i) / 99]);
    const instances = rows.map(([, k]) => ({
      complete: true,
      isolated: solutions(k).map((x) => ({
        x: [[x, 0]],
        real: true,
        multiplicity: solutions(k).length === 1 && x === 0 ? 2 : 1,
      })),
    }));
    return pathsOf(await svgOf(sweepScenes({ variables: ["x"], parameters: ["a", "k"], rows, instances })));
  };

  it("that was stopped before its first row has empty axes", async () => {
    const svg = await svgOf(sweepScenes({ variables: ["x"], parameters: ["k"], rows: [], instances: [] }));
    expect(textsOf(svg)).toEqual(expect.arrayContaining(["k", "x", "No real isolated solution in 0 rows"]));
  });

  it("closes the folds of a circle", async () => {
    const paths = await drawn(-1.3, 1.2, (k) => (k * k < 1 ? [-1, 1].map((sign) => sign * Math.sqrt(1 - k * k)) : []));
    expect(paths).toHaveLength(4);
    for (const vertex of paths.flat()) expect(Math.hypot(...vertex)).toBeCloseTo(1, 2);
    expect(Math.max(...paths.flat().map(([k]) => k))).toBeCloseTo(1, 2);
  });

  it("takes both branches to a fold that lies on a row", async () => {
    const paths = await drawn(-9, 90, (k) => (k < 0 ? [] : k === 0 ? [0] : [-Math.sqrt(k), Math.sqrt(k)]));
    const atFold = paths.filter((path) => path.some(([k, x]) => Math.hypot(k, x) < 0.05));
    expect(atFold.map((path) => Math.sign(path.reduce((sum, [, x]) => sum + x, 0))).sort()).toEqual([-1, 1]);
  });

  it("draws no line across a pole, or between branches that merely end", async () => {
    const hyperbola = await drawn(-1, 1.1, (k) => [1 / k]);
    expect(hyperbola.map((path) => [...new Set(path.map(([, x]) => Math.sign(x)))])).toEqual([[-1], [1]]);
    expect(await drawn(0, 2, (k) => (k < 1 ? [2 - k, k - 2] : []))).toHaveLength(2);
  });
});
