import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it } from "vitest";
import { gcd, newton, newtonBatch, roots, solve } from "../../src/index.ts";
import { corank } from "../support/command.ts";
import { range } from "../support/range.ts";

const folder = mkdtempSync(join(tmpdir(), "corank-certify-"));

it("certifies the 70 solutions of cyclic-5, of which 10 are real", async () => {
  const term = (first, length) =>
    range(length)
      .map((k) => `x${(first + k) % 5}`)
      .join("*");
  const sums = [1, 2, 3, 4].map((length) =>
    range(5)
      .map((first) => term(first, length))
      .join(" + "),
  );
  const { certified, isolated } = await solve([...sums, `${term(0, 5)} - 1`], { certify: true, seed: 1 });
  expect(certified).toEqual({ distinct: 70, real: 10 });
  expect(Math.max(...isolated.flatMap(({ errorBound }) => errorBound))).toBeLessThan(1e-12);
});

it("marks a double point in the report and in JSON, and certifies its simple neighbour", () => {
  const words = ["solve", "(x - 1)^2*(x - 3); y = 2*x", "--certify", "--seed", "1"];
  expect(corank(words).stdout).toMatch(/\(1, 2\) +NOT certified\n.*\(3, 6\)\nCertified: 1 of 2.*\n.*multiple/);
  const { isolated, certified } = JSON.parse(corank([...words, "--json"]).stdout);
  expect(isolated.map((point) => point.certified)).toEqual([false, true]);
  expect(certified).toEqual({ distinct: 1, real: 1 });
});

it("certifies a solution list of Bertini, and fails on a point that is there twice", () => {
  const [points, output] = [join(folder, "finite_solutions"), join(folder, "out.csv")];
  writeFileSync(points, "3\n\n1.4142 0\n0 1\n\n-1.4142 0\n0 1\n\n1.41421 1e-9\n0 1\n");
  const { stdout, status } = corank(["certify", "x^2 - 2; y^2 + 1", points, "-o", output]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/Certified: 2 of 3.* 0 real and 2 not real.*\n.*meets/);
  expect(stdout).toContain("(-1.41421356237, 1i)");
  expect(readFileSync(output, "utf8")).toMatch(
    /^x_re,x_im,y_re,y_im,certified,real,x_error,y_error,reason\n1\.414213562/,
  );
});

it("prints only the digits that are right", () => {
  expect(corank(["roots", "x^2 - 2.82843*x + 2.00000"]).stdout).toMatch(/^1\.4142\d\d ± 0\.0000\d\d +2$/m);
});

it("refuses an inequality where only equations are solved", async () => {
  expect(() => newton("x^2 = 2; x > 0", { start: [-1] })).toThrow('inequality "x > 0"');
  await expect(newtonBatch("x^2 = 2; x > 0", { starts: [[-1]] })).rejects.toThrow("inequality");
  expect(() => newton(({ u }) => u.sub("x - 1; x > 0"), { start: { u: "x + 1" } })).toThrow("inequality");
  expect(() => roots("x^2 - 2; x > 0")).toThrow("inequality");
  expect(() => gcd("x - 1", "x^2 - 1; x < 0")).toThrow("inequality");
});

it("certifies an inline point or a column with a heading, and writes numbers for yes and no", () => {
  for (const [points, input] of [["--point=-1.4142"], ["-", "x\n1.4142\n"]]) {
    const { status, stdout, stderr } = corank(["certify", "x^2 = 2", "-o", "-", points], { input });
    expect(status).toBe(0);
    expect(stdout).toMatch(/^x_re,x_im,certified,real,.*\n-?1\.414\d*,0,1,1,/);
    expect(stderr).not.toMatch(/skipped/);
  }
});
