import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { corank, scratchFolder, startCorank } from "../support/command.ts";
import { fixturePath } from "../support/fixtures.ts";
import { range } from "../support/range.ts";

const SYSTEM = "x^2 + y^2 = k; x*y = 1";
const sweep = (rows) => ["solve", SYSTEM, "--sweep", `k=3:9:${rows}`];
const read = (cwd, name) => readFileSync(join(cwd, name));

/** Starts a run and waits until its journal holds a block. */
async function underway(args, cwd, output) {
  const run = startCorank([...args, "-o", output], { cwd });
  const size = () => statSync(join(cwd, `${output}.resume`)).size;
  await vi.waitFor(() => expect(size()).toBeGreaterThan(100_000), { timeout: 60_000, interval: 5 });
  return run;
}

describe("a long run of rows", () => {
  it("gives the same file after kill -9 and --resume, seed unspoken", async () => {
    const cwd = scratchFolder();
    const run = sweep(20_000);
    const { child, ended } = await underway([...run, "--seed", "3"], cwd, "broken.csv");
    child.kill("SIGKILL");
    await ended;
    expect(existsSync(join(cwd, "broken.csv"))).toBe(false);
    const other = corank([...run, "--real", "-o", "broken.csv", "--resume"], { cwd });
    expect(other).toMatchObject({ status: 2, stderr: expect.stringContaining('another value of "real"') });
    expect(corank([...run, "-o", "broken.csv", "--resume"], { cwd }).status).toBe(0);
    corank([...run, "--seed", "3", "-o", "whole.csv"], { cwd });
    expect(read(cwd, "broken.csv").equals(read(cwd, "whole.csv"))).toBe(true);
    expect(readdirSync(cwd).sort()).toEqual(["broken.csv", "whole.csv"]);
  });

  it("writes the rows that are done at Ctrl-C, and says so", async () => {
    const cwd = scratchFolder();
    const { child, ended } = await underway(sweep(1e9), cwd, "rows.json");
    child.kill("SIGINT");
    const { status, stdout, stderr } = await ended;
    const { instances, complete, finished } = JSON.parse(read(cwd, "rows.json"));
    expect([status, complete, finished]).toEqual([1, false, false]);
    expect(stdout).toContain(`${instances.length.toLocaleString("en")} rows: all complete.\nAn interruption stopped`);
    expect(stderr).toContain("--resume");
  });

  it("stops the search for a general row at the time limit", () => {
    const { status, stdout, stderr } = corank(["solve", "-", "--sweep", "k=1:2:2", "--time-limit", "0.2", "--json"], {
      input: range(12)
        .map((j) => `x${j}^5 - x${(j + 1) % 12} - k`)
        .join("\n"),
    });
    expect([status, JSON.parse(stdout).instances]).toEqual([1, []]);
    expect(stderr).toContain("The time limit of 0.2 s stopped the search");
  });

  it("writes the rows before a bad cell, and goes on once it is mended", () => {
    const cwd = scratchFolder();
    const run = (cell, ...flags) => {
      writeFileSync(join(cwd, "k.csv"), ["k", ...range(5000).map((k) => (k === 4500 ? cell : k + 3))].join("\n"));
      const result = corank(["solve", SYSTEM, "--instances", "k.csv", "-o", "x.json", ...flags], { cwd });
      return { ...result, rows: JSON.parse(read(cwd, "x.json")).instances.length };
    };
    expect(run("oops")).toMatchObject({ status: 2, rows: 4500, stderr: expect.stringMatching(/row 4501, column 1/) });
    expect(run("7", "--resume")).toMatchObject({
      status: 0,
      rows: 5000,
      stderr: expect.not.stringContaining("resume"),
    });
  });

  it("is the same from shards that share a seed", () => {
    const cwd = scratchFolder();
    const run = [...sweep(9000), "--seed", "5"];
    corank([...run, "-o", "whole.json"], { cwd });
    corank([...run, "--shard", "1/2", "-o", "a.json"], { cwd });
    corank([...run, "--shard", "2/2", "-o", "b.shard"], { cwd });
    expect(JSON.parse(read(cwd, "a.json")).instances[0].instance).toBeGreaterThan(0);
    expect(corank(["merge", "b.shard", "a.json", "-o", "merged.json"], { cwd }).status).toBe(0);
    expect(read(cwd, "merged.json").equals(read(cwd, "whole.json"))).toBe(true);
  });
});

describe("what version 1 stored", () => {
  const run = ["solve", "x^2 = k", "--sweep", "k=-4:4:3"];
  const expectRoots = ({ status, stdout }) => {
    const near = (re, im) => ({ x: [[expect.closeTo(re, 12), expect.closeTo(im, 12)]] });
    expect(status).toBe(0);
    expect(JSON.parse(stdout).instances).toMatchObject([
      { values: [[-4, 0]], isolated: [near(0, -2), near(0, 2)] },
      { values: [[0, 0]], isolated: [{ ...near(0, 0), multiplicity: 2 }] },
      { values: [[4, 0]], isolated: [near(-2, 0), near(2, 0)] },
    ]);
  };

  it("of a family still solves rows", () => {
    expectRoots(corank([...run, "--family", fixturePath("stored/family-v1.json"), "--json"]));
  });

  it("of a run still merges and resumes", () => {
    const cwd = scratchFolder();
    copyFileSync(fixturePath("stored/rows-v1.shard"), join(cwd, "x.csv.resume"));
    expectRoots(corank(["merge", "x.csv.resume", "--json"], { cwd }));
    expectRoots(corank([...run, "-o", "x.csv", "--resume", "--json"], { cwd }));
  });
});
