import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { corank, scratchFolder } from "../support/command.ts";

const json = (args: string[], input = "") => JSON.parse(corank([...args, "--json"], { input }).stdout);

describe("--parameters", () => {
  it("keeps a fraction exact, and replaces only the values that it names", () => {
    const input = "# parameters: a = 5, b = 1\nx = a*b";
    const { isolated } = json(["solve", "-", "--parameters", "a=1/3", "--precision", "30"], input);
    expect(isolated[0].digits[0][0]).toBe(`0.${"3".repeat(30)}`);
  });

  it("gives a rounded decimal the data error that it has in a file", () => {
    const values = "a=1.23457, b=1+2i";
    const given = json(["newton", "x^2 = a*b", "--start", "1", "--parameters", values]);
    expect(given.dataError.digits).toBe(6);
    expect(given).toEqual(json(["newton", "-", "--start", "1"], `# parameters: ${values}\nx^2 = a*b`));
  });

  it("makes a parameter of an unknown in a PHCpack file", () => {
    expect(json(["solve", "-", "--parameters", "a=1/8"], "1 2\nx - a;").isolated[0].x).toEqual([[0.125, 0]]);
  });

  it.each([
    ["x = a", "a=2*q", /^--parameters:1:5: "q"/],
    ["a := 2\nx = a", "a=1", /stdin defines "a"/],
  ])("refuses %j with %s", (input, values, message) => {
    const { status, stderr } = corank(["solve", "-", "--parameters", values], { input });
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  it("travels with shards, which resume only with the same values", () => {
    const cwd = scratchFolder();
    const shard = (values: string, ...more: string[]) =>
      corank(
        [
          "sample",
          "x = a",
          "--parameters",
          values,
          "-n",
          "2",
          "--real",
          "--seed",
          "1",
          "--shard",
          "0/1",
          "-o",
          "s.csv",
          ...more,
        ],
        { cwd },
      );
    expect(shard("a=1/4").status).toBe(0);
    expect(shard("a=1/5", "--resume").stderr).toMatch(/cannot resume/);
    expect(corank(["merge", "s.csv", "-o", "-"], { cwd }).stdout).toMatch(/^x,dimension.*\n0\.25,0,/);
  });
});

it("equations may stand in place of the file, and the report names their unknowns", () => {
  expect(corank(["solve", "-u^2 + v", "--seed", "1"]).stdout).toMatch(/^Unknowns: u, v$/m);
});

it("a file comes before the equation that its name spells, and a doubtful name is not read as one", () => {
  const cwd = scratchFolder();
  writeFileSync(`${cwd}/k=1`, "x = 7");
  corank(["solve", "k=1", "-o", "x.csv"], { cwd });
  expect(readFileSync(`${cwd}/x.csv`, "utf8")).toMatch(/^x_re.*\n7,0,/);
  expect(corank(["solve", "run-2"], { cwd }).stderr).toMatch(/no such file.*"run-2 = 0"/);
});

it("eig reads a matrix without brackets", () => {
  expect(json(["eig", "-2 1; 0 -2"]).eigenvalues).toMatchObject([{ value: [-2, 0], blocks: [2] }]);
});

it("the ends of a box may be formulas, or open", () => {
  const { points } = json(["sample", "x*y = 1", "--real", "--box", "x=pi/2 - 1:,y=1:inf", "-n", "50", "--seed", "1"]);
  const xs: number[] = points.map(({ x }) => x[0][0]);
  expect(xs).toHaveLength(50);
  expect(xs.filter((x) => x < Math.PI / 2 - 1 || x > 1)).toEqual([]);
});
