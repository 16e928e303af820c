import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { corank, scratchFolder } from "../support/command.ts";
import { fixturePath, PAPER } from "../support/fixtures.ts";

describe("corank newton", () => {
  it("prints the paper's table", () => {
    const { status, stdout } = corank([
      "newton",
      fixturePath("paper/rounded-sphere.txt"),
      "--start",
      PAPER.example1.start.join(),
    ]);
    expect(status).toBe(0);
    expect(stdout).toContain("Step   0:  residual = 3.59e-01\nStep   1:  residual = 4.67e-02    shift = 4.99e-02\n");
    expect(stdout).toMatch(/Rank +1 /);
  });

  it("falls short at a multiple zero, and gets there with --deflate", () => {
    const run = (...flags) =>
      corank(["newton", fixturePath("systems/ojika1.txt"), "--start", "1.001, 2.001", "--json", ...flags]);
    const plain = run();
    expect([plain.status, plain.stderr]).toEqual([1, expect.stringContaining("--deflate")]);
    expect(JSON.parse(plain.stdout)).toMatchObject({ status: "singular", multiplicity: null });
    const deflated = run("--deflate");
    expect(deflated.status).toBe(0);
    expect(JSON.parse(deflated.stdout)).toMatchObject({
      formatVersion: 1,
      variables: ["x", "y"],
      status: "zero",
      multiplicity: 3,
      seed: 1,
    });
  });

  it("exits with 2 for a start of the wrong length", () => {
    const { status, stderr } = corank(["newton", "-", "--start", "1, 2, 3"], { input: "x^2 + y^2 = 1" });
    expect([status, stderr]).toEqual([2, "corank: the start has length 3, but the unknowns are x, y\n"]);
  });
});

describe("corank linsolve", () => {
  it("writes the solution and the kernel", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "b.csv"), "5\n-1.6666666666666667\n");
    const { status, stdout } = corank(["linsolve", "-", "b.csv", "--near", "7, 0", "--json", "-o", "x.csv"], {
      cwd,
      input: "0,3\n0,-1\n",
    });
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ rank: 1, consistent: true, condition: 1 });
    expect(readFileSync(join(cwd, "x.csv"), "utf8")).toMatch(/^7,-?1\n1\.66666666666666\d*,0\n$/);
  });

  it("names the line of a ragged matrix", () => {
    const { status, stderr } = corank(["linsolve", "-"], { input: "1,2\n3\n" });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^stdin:2:/)]);
  });
});
