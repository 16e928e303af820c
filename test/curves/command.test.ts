import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { corank, scratchFolder } from "../support/command.ts";

it("writes CSV with a curve column to standard output, and the report beside it", () => {
  const { status, stdout, stderr } = corank(["curves", "x*y = 1", "--box", "-2:2", "--seed", "1", "-o", "-"]);
  const [heading, ...rows] = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect([status, heading, new Set(rows.map(([curve]) => curve))]).toEqual([
    0,
    ["curve", "x", "y"],
    new Set(["0", "1"]),
  ]);
  for (const [, x, y] of rows) expect(x * y).toBeCloseTo(1, 13);
  expect(stderr).toContain("2 real curves in the box, 0 closed. No piece is missing.");
});

it("prints a JSON document and draws a picture", () => {
  const file = join(scratchFolder(), "half.svg");
  const { stdout } = corank(["curves", "x^2 + y^2 = 1", "--where", "y > 0", "--seed", "1", "--json", "-o", file]);
  const curves = [{ closed: false, length: expect.closeTo(Math.PI, 5) }];
  expect(JSON.parse(stdout)).toMatchObject({ formatVersion: 1, variables: ["x", "y"], curves, complete: true });
  expect(readFileSync(file, "utf8")).toContain("open, length 3.142");
});
