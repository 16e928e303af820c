import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { COMMAND, corank, scratchFolder } from "../support/command.ts";
import { fixturePath } from "../support/fixtures.ts";

const CUBIC = fixturePath("systems/twisted-cubic.txt");
const RUN = ["sample", CUBIC, "-n", "40", "--seed", "7"];
const pointsOf = (args) => JSON.parse(corank([...args, "--json"]).stdout).points.map(({ x }) => x.flat());

function written(extension, args = RUN) {
  const path = join(scratchFolder(), `points.${extension}`);
  expect(corank([...args, "-o", path]).status).toBe(0);
  return path;
}

describe("corank sample", () => {
  it("prints the documented JSON, reading the system from standard input", () => {
    const { status, stdout } = corank(["sample", "-", "-n", "5", "--real", "--json"], { input: "x^2 + y^2 = 2.0001" });
    const document = JSON.parse(stdout);
    expect(status).toBe(0);
    expect(document).toMatchObject({
      formatVersion: 1,
      variables: ["x", "y"],
      seed: expect.any(Number),
      backend: { kind: "cpu", adapter: expect.any(String) },
      dataError: { source: "inferred", digits: 5 },
      starts: expect.any(Number),
      outcomes: { accepted: 5 },
    });
    expect(Object.keys(document.points[0])).toEqual(["x", "dimension", "residual", "backwardError", "condition"]);
    for (const { x } of document.points) expect(x[0][0] ** 2 + x[1][0] ** 2).toBeCloseTo(2.0001, 12);
  });

  it("writes the very same coordinates as CSV, NPY and PLY", () => {
    const points = pointsOf(RUN);
    const [header, ...lines] = readFileSync(written("csv"), "utf8").trimEnd().split("\n");
    expect(header).toBe("x_re,x_im,y_re,y_im,z_re,z_im,dimension,residual,backward_error,condition");
    expect(lines.map((line) => line.split(",").slice(0, 7).map(Number))).toEqual(points.map((x) => [...x, 1]));

    const npy = readFileSync(written("npy"));
    const start = 10 + npy.readUInt16LE(8);
    expect(npy.toString("latin1", 0, start)).toMatch(
      /^.NUMPY.*'descr': '<c16', 'fortran_order': False, 'shape': \(40, 3\)/s,
    );
    expect([...new Float64Array(Uint8Array.from(npy.subarray(start)).buffer)]).toEqual(points.flat());

    const ply = readFileSync(written("ply"));
    const body = ply.indexOf("end_header\n") + 11;
    const stride = (ply.length - body) / 40;
    expect(ply.toString("latin1", 0, body)).toContain("element vertex 40\nproperty double x\n");
    expect(points.map((_, i) => [0, 8, 16].map((at) => ply.readDoubleLE(body + i * stride + at)))).toEqual(
      points.map((x) => [x[0], x[2], x[4]]),
    );
  });

  it.each(["csv", "json", "phc", "bertini"])("takes its own .%s output as start points", (extension) => {
    const again = pointsOf(["sample", CUBIC, "--start", written(extension)]).flat();
    const points = pointsOf(RUN).flat();
    expect(again).toHaveLength(points.length);
    expect(Math.max(...again.map((value, k) => Math.abs(value - points[k])))).toBeLessThan(1e-12);
  });

  it("gives file, line, column and a caret for a syntax error, with status 2", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "system.txt"), "x - y\nx^2 + 2* = 0\n");
    const { status, stdout, stderr } = corank(["sample", "system.txt", "--json"], { cwd });
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(/^system\.txt:2:\d+: expected .*\n {2}x\^2 \+ 2\* = 0\n +\^\n$/);
  });

  it.each([
    [["-n", "many"]],
    [["-o", "points.xyz"]],
    [["-o", "absent/points.csv"]],
    [["--resume"]],
    [["--unheard-of"]],
  ])("refuses %j with status 2 and leaves no file", (args) => {
    const cwd = scratchFolder();
    expect(corank(["sample", CUBIC, ...args], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/\w/),
    });
    expect(readdirSync(cwd)).toEqual([]);
  });

  it("explains an empty set, and keeps the file that was there", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "points.csv"), "precious");
    const { status, stderr } = corank(["sample", "-", "--real", "-o", "points.csv"], { cwd, input: "x^2 + y^2 + 1" });
    expect([status, readFileSync(join(cwd, "points.csv"), "utf8"), readdirSync(cwd)]).toEqual([
      1,
      "precious",
      ["points.csv"],
    ]);
    expect(stderr).toContain("No real solution was found");
  });

  it("works without any adapter unless the GPU is demanded", () => {
    const env = { CORANK_ADAPTER: "none" };
    expect(corank(RUN, { env }).status).toBe(0);
    expect(corank([...RUN, "--backend", "gpu"], { env })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("no WebGPU adapter"),
    });
  });

  it("ends quietly when its reader closes the pipe", () => {
    const script = 'set -o pipefail; "$@" | head -c 10';
    const args = ["-c", script, "bash", process.execPath, COMMAND, "sample", CUBIC, "-n", "1e12", "--json"];
    expect(execFileSync("bash", args, { encoding: "utf8", timeout: 60_000 })).toBe('{"formatVe');
  });

  it("keeps the old file when it runs out of room", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "points.csv"), "precious");
    const script = 'trap "" XFSZ; ulimit -f 200; exec "$@"';
    const args = ["-c", script, "bash", process.execPath, COMMAND, "sample", CUBIC, "-n", "20000", "-o", "points.csv"];
    const { status, stderr } = spawnSync("bash", args, { cwd, encoding: "utf8" });
    expect([status, readFileSync(join(cwd, "points.csv"), "utf8")]).toEqual([1, "precious"]);
    expect(stderr).toMatch(/^corank: cannot write points\.csv.*: the file is too large\n/);
  });
});

describe("corank sample, with rows, inequalities and --uniform", () => {
  it("puts the instance first in CSV, and gives each cell its own error", () => {
    const rows = join(scratchFolder(), "rows.csv");
    writeFileSync(rows, "a\n4\n-0.001 ± 0.01\n-0.001 ± 0.00001\n");
    const { stdout, stderr } = corank([
      "sample",
      "x^2 = a",
      "--instances",
      rows,
      "--where",
      "x >= 0",
      "--distinct",
      "--seed",
      "1",
      "-o",
      "-",
    ]);
    const [header, ...lines] = stdout.trimEnd().split("\n");
    expect(header).toBe("instance,x,dimension,residual,backward_error,condition,on_boundary,rank_in_doubt");
    const cells = lines.map((line) => line.split(",").map(Number)).map((row) => [...row.slice(0, 2), ...row.slice(-2)]);
    expect(cells.sort()).toEqual([
      [0, 2, 0, 0],
      [1, expect.closeTo(0, 8), 1, 1],
    ]);
    expect(stderr).toContain("1 of 3 instances got no point: 2.");
  });

  it("lists a few isolated points in full", () => {
    const { stdout } = corank(["sample", "x^2 = k; y = x + 1", "--sweep", "k=4:9:2", "--real", "--seed", "1"]);
    expect(stdout.match(/instance.*/g).sort()).toEqual([
      "instance 0: x = -2, y = -1",
      "instance 0: x = 2, y = 3",
      "instance 1: x = -3, y = -2",
      "instance 1: x = 3, y = 4",
    ]);
  });

  it("merges the shards of a uniform sample to the points, marks and volume of one run", () => {
    const run = ["sample", "x^2 + y^2 = 1", "--uniform", "--where", "y > 0", "-n", "600", "--seed", "1"];
    const shards = [0, 1].map((index) => written("shard", [...run, "--shard", `${index}/2`]));
    const whole = JSON.parse(corank([...run, "--json"]).stdout);
    expect(JSON.parse(corank(["merge", ...shards, "--json"]).stdout)).toEqual(whole);
    expect(Math.abs(whole.volume.estimate - Math.PI)).toBeLessThan(4 * whole.volume.standardError);
    expect(whole.points[0].onBoundary).toBe(false);
    expect(corank(run).stdout).toMatch(
      /Length: 3\.\d+ ± 0\.\d+ \(standard error\)\nThe points are uniform and independent/,
    );
  });
});
