/** Runs each recipe as docs/recipes.md prints it, and checks its files against formulas. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { runExamples } from "../support/manual.ts";

const { PI, abs, cos, hypot, sin, sqrt } = Math;

/** Runs the section with this heading, and returns readers for the files that it wrote. */
async function follow(heading) {
  const sections = readFileSync("docs/recipes.md", "utf8").split(/^## /m);
  const folder = await runExamples(sections.find((text) => text.startsWith(heading)));
  const bytes = (name) => readFileSync(join(folder, name));
  const table = (name) => {
    const [header, ...lines] = String(bytes(name)).trim().split(/\r?\n/);
    const names = header.split(",");
    const cellsOf = (line) => line.split(",").map((cell, j) => [names[j], Number.parseFloat(cell)]);
    return lines.map((line) => Object.fromEntries(cellsOf(line)));
  };
  return { bytes, table, json: (name) => JSON.parse(String(bytes(name))) };
}

it("gives an arm four postures that reach each pose, and none where it is too short", async () => {
  const { table } = await follow("An arm");
  const [poses, joints] = [table("poses.csv"), table("joints.csv")];
  expect(poses).toHaveLength(1000);
  poses.forEach(({ px, py, pz }, row) => {
    const postures = joints.filter(({ instance, a_re }) => instance === row && !Number.isNaN(a_re));
    const distinct = new Set(postures.map(({ a_re, c_re }) => `${a_re.toFixed(3)} ${c_re.toFixed(3)}`));
    expect(distinct.size).toBe(hypot(px, py, pz - 0.4) < 0.45 + 0.35 ? 4 : 0);
    for (const { a_re: a, b_re: b, c_re: c } of postures) {
      const [out, up] = [cos, sin].map((wave) => 0.45 * wave(b) + 0.35 * wave(b + c));
      expect(hypot(out * cos(a) - px, out * sin(a) - py, 0.4 + up - pz)).toBeLessThan(1e-9);
    }
  });
});

it("finds a steady state of the switch wherever its rate changes sign", async () => {
  const { table, bytes } = await follow("Steady states");
  const states = table("states.csv");
  const rate = (k, u) => k / (1 + (4 / (1 + u * u)) ** 2) - u;
  const STEP = 1e-3;
  for (let row = 0; row <= 180; row++) {
    const k = 1 + row / 20;
    const crossings = [];
    for (let u = STEP / PI; u < k; u += STEP) if (rate(k, u) * rate(k, u + STEP) < 0) crossings.push(u + STEP / 2);
    const found = states.filter(({ instance }) => instance === row).map(({ u_re }) => u_re);
    expect(found.sort((a, b) => a - b)).toEqual(crossings.map((u) => expect.closeTo(u, 2)));
  }
  expect(String(bytes("states.svg"))).toContain("<svg");
});

it("finds a parallelogram behind the measured linkage, with its parallel and its crossed motion", async () => {
  const { table, json } = await follow("A measured linkage");
  const { crank, rocker, ground, coupler } = json("ideal.json").parameters;
  for (const [length] of [crank, rocker]) expect(length).toBeCloseTo((40.02 + 39.97) / 2, 6);
  for (const [length] of [ground, coupler]) expect(length).toBeCloseTo((100.03 + 99.99) / 2, 6);
  const points = table("motions.csv");
  const motions = [...new Set(points.map(({ curve }) => curve))].map((k) => points.filter(({ curve }) => curve === k));
  // Crossed links have tan(b/2)/tan(a/2) = −(100 + 40)/(100 − 40).
  const crossed = ({ a, b }) => 0.3 * sin(b / 2) * cos(a / 2) + 0.7 * cos(b / 2) * sin(a / 2);
  const parallel = ({ a, b }) => sin((a - b) / 2);
  const holds = (law) => motions.map((motion) => motion.every((point) => abs(law(point)) < 0.03));
  expect([holds(crossed), holds(parallel)]).toEqual([
    [true, false],
    [false, true],
  ]);
});

it("writes a uniform sample of a torus in NumPy's format", async () => {
  const { bytes, json } = await follow("A uniform sample");
  const [file, { effectiveCount, volume }] = [bytes("torus.npy"), json("torus.json")];
  const start = 10 + file.readUInt16LE(8);
  expect(file.toString("latin1", 0, start)).toMatch(/^\x93NUMPY.*'<f8'.*'fortran_order': False.*\(\s*20000, 3\)/s);
  const x = new Float64Array(Uint8Array.from(file.subarray(start)).buffer);
  expect(x).toHaveLength(3 * 20_000);
  const radii = Array.from({ length: 20_000 }, (_, k) => hypot(x[3 * k], x[3 * k + 1]));
  expect(radii.filter((radius, k) => !(abs(hypot(radius - 2, x[3 * k + 2]) - 1) < 1e-9))).toEqual([]);
  // By area, x² + y² has the mean 11/2 and the variance 61/8.
  const mean = radii.reduce((total, radius) => total + radius ** 2, 0) / radii.length;
  expect(abs(mean - 5.5)).toBeLessThan(4 * sqrt(61 / 8 / effectiveCount));
  expect(abs(volume.estimate - 8 * PI ** 2)).toBeLessThan(4 * volume.standardError);
});
