import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { corank, scratchFolder } from "../support/command.ts";
import { fixturePath } from "../support/fixtures.ts";

it("the report has a line for each component, marks real points and states the data error", () => {
  const { status, stdout } = corank(["solve", fixturePath("systems/sphere-line-point.txt"), "--seed", "1"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /1 +surface +2 +2 +1 +passed\n +2 +line +1 +1 +1 +passed\n.*\n +real +\(1, 1, 1\)\nData error: .*exact/,
  );
});

it("an empty solution set is an answer", () => {
  const { status, stdout } = corank(["solve", "-", "--json"], { input: "x = 1\nx = 2" });
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    formatVersion: 1,
    components: [],
    isolated: [],
    undecided: [],
    complete: true,
  });
});

it("a search that the time limit cut short ends with status 1", () => {
  const input = Array.from({ length: 12 }, (_, j) => `x${j}^5 - x${(j + 1) % 12} - 1`).join("\n");
  const { status, stdout } = corank(["solve", "-", "--time-limit", "0.1"], { input });
  expect([status, stdout]).toEqual([1, expect.stringMatching(/NOT complete/)]);
});

it("isolated points can be written as a table", () => {
  const cwd = scratchFolder();
  expect(corank(["solve", "-", "-o", "roots.csv"], { input: "x^2 = 4", cwd }).status).toBe(0);
  expect(readFileSync(`${cwd}/roots.csv`, "utf8")).toMatch(/^x_re,x_im,dimension.*\n-2,0,0,.*\n2,0,0,/);
});

it("a saved result can be moved, sampled and asked about its samples", () => {
  const cwd = scratchFolder();
  corank(["solve", "-", "-o", "all.json"], { input: "x*y\nx*z", cwd });
  const unchosen = corank(["witness", "sample", "all.json"], { cwd });
  expect([unchosen.status, unchosen.stderr]).toEqual([2, expect.stringMatching(/--component/)]);
  const moved = corank(["witness", "move", "all.json", "--component", "2", "--slice", "x = 3", "-o", "line.json"], {
    cwd,
  });
  expect(moved.stdout).toMatch(/\(3, 0, 0\)/);
  expect(corank(["witness", "sample", "line.json", "-n", "5", "-o", "line.csv"], { cwd }).status).toBe(0);
  const { stdout } = corank(["witness", "contains", "all.json", "--point", "line.csv", "--json"], { cwd });
  expect(JSON.parse(stdout).points.map(({ components }) => components)).toEqual(new Array(5).fill([2]));
});

it("the residual of a point in homogeneous coordinates is that of the user's equations", () => {
  const input =
    "INPUT\nhom_variable_group x, y;\nvariable_group t;\nfunction f, g;\nf = 2*x + y - t*x;\ng = 3*y - t*y;\nEND;\n";
  const [head, ...rows] = corank(["solve", "-", "-o", "-", "--seed", "1"], { input }).stdout.trim().split("\n");
  const place = head.split(",").indexOf("residual");
  expect(rows).toHaveLength(2);
  for (const row of rows) expect(Math.max(...row.split(",").slice(place, place + 2))).toBeLessThan(1e-14);
});
