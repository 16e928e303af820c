import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { instanceAt } from "../../src/family/solved-rows.ts";
import { writeRows } from "../../src/output/row-format.ts";
import { ROW_FORMATS } from "../../src/output/row-formats.ts";
import { decodeAnswers, encodeAnswers } from "../../src/runs/row-bytes.ts";
import { pathsOf } from "../picture/read.ts";
import { corank, scratchFolder } from "../support/command.ts";

const POSE = [
  "solve",
  resolve("examples/three-point-pose.txt"),
  "--instances",
  resolve("examples/three-point-pose.csv"),
];
const SQUARE = ["solve", "x^2 = k", "--seed", "1"];

/** The lines of a CSV as objects. */
function recordsOf(text) {
  const [names, ...lines] = text
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect(lines.every((cells) => cells.length === names.length)).toBe(true);
  return lines.map((cells) =>
    Object.fromEntries(cells.map((cell, j) => [names[j], cell === "" ? null : Number(cell)])),
  );
}

describe("solve for rows", () => {
  it("gives each row of the pose problem eight depths that obey the law of cosines, and again from the saved family", () => {
    const cwd = scratchFolder();
    const { status, stdout } = corank([...POSE, "--save-family", "family.json", "-o", "first.json"], { cwd });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/20 rows: all complete.*\n.*8 isolated solutions/)]);
    const text = readFileSync(join(cwd, "first.json"), "utf8");
    const { instances, ...fields } = JSON.parse(text);
    expect(fields).toMatchObject({ formatVersion: 1, genericCount: 8, knownBy: "start system", complete: true });
    const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
    recordsOf(readFileSync(POSE[3], "utf8")).forEach(({ c1, d1 }, row) => {
      expect(instances[row].isolated).toHaveLength(8);
      for (const {
        x: [r, s],
      } of instances[row].isolated)
        expect(times(r, r)[0] + times(s, s)[0] - 2 * c1 * times(r, s)[0]).toBeCloseTo(d1, 8);
    });
    expect(corank([...POSE, "--family", "family.json", "--json"], { cwd }).stdout).toBe(text);
  });

  it("keeps a line for a row with no real point, and names the fold", () => {
    const { status, stdout, stderr } = corank([...SQUARE, "--sweep", "k=-4:4:3", "--real", "-o", "-"]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^instance,k,x_re,x_im,dimension,/);
    expect(recordsOf(stdout).map((r) => [r.instance, r.k, r.x_re, r.multiplicity, r.complete])).toEqual([
      [0, -4, null, null, 1],
      [1, 0, 0, 2, 1],
      [2, 4, -2, 1, 1],
      [2, 4, 2, 1, 1],
    ]);
    expect(stderr).toContain("Instance 1 (k = 0): a point of multiplicity 2");
  });

  it("lists the witness points of a component, and holds the points to inequalities", () => {
    const args = ["solve", "x*(x^2 - k) = 0; x*(y - 1) = 0", "--instances", "-", "--where", "x > 0", "--certify"];
    const [point, witness, ...more] = recordsOf(corank([...args, "-o", "-"], { input: "k\n9\n" }).stdout);
    expect(point).toMatchObject({ x_re: 3, y_re: 1, dimension: 0, on_boundary: 0, certified: 1 });
    expect([witness.dimension, Math.abs(witness.x_re) < 1e-12, more]).toEqual([1, true, []]);
  });

  it("ends with status 1 if a row has no answer, and keeps the others", () => {
    const { status, stdout } = corank(["solve", "x = 1/k", "--sweep", "k=0:2:2", "--json"]);
    const { complete, instances } = JSON.parse(stdout);
    expect([status, complete, instances.map((row) => row.complete)]).toEqual([1, false, [false, true]]);
  });

  it("writes an array and a picture", () => {
    const cwd = scratchFolder();
    for (const name of ["x.npy", "x.svg"])
      corank([...SQUARE, "--sweep", "k=-1:9:2", "--where", "x>0", "-o", name], { cwd });
    const bytes = readFileSync(join(cwd, "x.npy"));
    expect(bytes.toString("latin1", 0, 128)).toMatch(/'<c16'.*\(2, 6\)/);
    const realParts = new Float64Array(new Uint8Array(bytes.subarray(128)).buffer).filter((_, j) => j % 2 === 0);
    expect([...realParts]).toEqual([0, -1, Number.NaN, Number.NaN, 0, 1, 1, 9, 3, 0, 1, 1]);
    expect(readFileSync(join(cwd, "x.svg"), "utf8")).toContain("real solutions");
  });

  it.each([
    [["--sweep", "k=0:1:2", "--precision", "30"], "--precision is for one system"],
    [["--sweep", "k=0:1:2", "--instances", "rows.csv"], "not both"],
    [["--solutions", "2"], "--solutions needs --instances"],
    [["--instances", "rows.csv", "-o", "./rows.csv"], "uses that file"],
    [["--instances", "rows.csv"], 'no column is named "b"'],
  ])("refuses %j", (flags, message) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "rows.csv"), "k\n1\n");
    const { status, stderr } = corank(["solve", "-", ...flags], { cwd, input: "# parameters: k, b\nx^2 = k + b" });
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

it("packed rows come through bytes and text with their coordinates exact and their bounds at most 2% larger", () => {
  const coordinate = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const bound = fc.float({ min: 2 ** -126, max: 2 ** 126, noNaN: true });
  const point = fc.tuple(coordinate, coordinate, bound, fc.nat(3));
  const layout = { variables: ["x"], parameters: [], isSweep: false, hasConditions: true };
  const property = fc.property(fc.array(fc.array(point, { maxLength: 3 }), { minLength: 1 }), (rows) => {
    const points = rows.flat();
    const packed = {
      ...{ first: 0, unknowns: 1, others: {}, values: new Float64Array() },
      ends: Uint32Array.from(rows, (_, row) => rows.slice(0, row + 1).flat().length),
      x: Float64Array.from(points.flatMap((each) => each.slice(0, 2))),
      errorBound: Float32Array.from(points, (each) => each[2]),
      marks: Uint8Array.from(points, (each) => each[3]),
    };
    const [json, csv] = ["json", "csv"].map((name) => {
      const format = ROW_FORMATS[name](layout);
      const chunks = [format.head()];
      writeRows(format, decodeAnswers(encodeAnswers(packed)), (chunk) => chunks.push(chunk));
      format.finish?.((chunk) => chunks.push(chunk), { complete: true });
      return chunks.join("");
    });
    const withoutBounds = (key, value) => (key === "errorBound" ? undefined : value);
    const expected = rows.map((_, row) => instanceAt(packed, row));
    expect(JSON.parse(json, withoutBounds).instances).toEqual(JSON.parse(JSON.stringify(expected, withoutBounds)));
    const records = recordsOf(csv);
    expect(new Set(records.map(({ instance }) => instance)).size).toBe(rows.length);
    const written = records.filter(({ x_re }) => x_re !== null);
    expect(written.map((r) => [r.x_re, r.x_im, r.real + 2 * r.on_boundary])).toEqual(
      points.map((p) => [p[0], p[1], p[3]]),
    );
    expect(written.every(({ x_error }, k) => x_error >= points[k][2] && x_error <= 1.02 * points[k][2])).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

it("the table of a single solve has bars that cover the rounding of its data, and it can be drawn", () => {
  const [, root] = recordsOf(corank(["solve", "x^2 = 1.4142", "-o", "-"]).stdout);
  expect(Math.abs(root.x_re - 2 ** 0.25)).toBeLessThan(root.x_error);
  expect(root.x_error).toBeLessThan(1e-3);
  const cwd = scratchFolder();
  corank(["solve", "x^2 = 2; y = x", "-o", "roots.svg"], { cwd });
  expect(readFileSync(join(cwd, "roots.svg"), "utf8")).toContain("2 real isolated points");
});

it("draws the branches of a sweep up to their multiple point", () => {
  const cwd = scratchFolder();
  corank(["solve", "x^3 = k*x", "--sweep", "k=-1:1:21", "--seed", "1", "-o", "fork.svg"], { cwd });
  const paths = pathsOf(readFileSync(join(cwd, "fork.svg"), "utf8"));
  const outer = paths.filter((path) => path.some(([k, x]) => k < 0.15 && Math.abs(x) > 0.3));
  expect(outer.filter((path) => path.some((vertex) => Math.hypot(...vertex) < 0.01))).toHaveLength(2);
});
