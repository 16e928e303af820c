import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { corank, scratchFolder } from "../support/command.ts";
import { pathsOf, readPng } from "./read.ts";

const RUN = ["--real", "-n", "300", "--seed", "1", "--backend", "cpu"];

it("draws a sample as SVG and as PNG, and leaves nothing else behind", () => {
  const cwd = scratchFolder();
  for (const name of ["a.svg", "a.PNG"]) {
    const { status, stdout } = corank(["sample", "x^2 + y^2 = 4", ...RUN, "-o", name], { cwd });
    expect([status, stdout.slice(0, 15)]).toEqual([0, "300 real points"]);
  }
  const dots = pathsOf(readFileSync(join(cwd, "a.svg"), "utf8")).flat();
  expect(dots.length).toBeGreaterThan(250);
  for (const dot of dots) expect(Math.hypot(...dot)).toBeCloseTo(2, 2);
  expect(readPng(readFileSync(join(cwd, "a.PNG"))).width).toBe(2040);
  expect(readdirSync(cwd).sort()).toEqual(["a.PNG", "a.svg"]);
});

it("keeps an earlier picture when a run finds nothing", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "a.svg"), "earlier");
  expect(corank(["sample", "x^2 + y^2 = -1", ...RUN, "-o", "a.svg"], { cwd }).stderr).toContain("left as it was");
  expect(readFileSync(join(cwd, "a.svg"), "utf8")).toBe("earlier");
});

it.each([
  [["solve", "x^2 + y^2 = 5; x*y = 2", "--axes", "y,x"], "4 real isolated points"],
  [["curves", "x^2 + y^2 = 1"], "1. closed, length 6.283"],
  [["solve", "x^2 = k", "--sweep", "k=-1:1:20"], "real solutions"],
])("draws %j with its legend", (args, legend) => {
  const cwd = scratchFolder();
  expect(corank([...args, "--seed", "1", "--backend", "cpu", "-o", "a.svg"], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, "a.svg"), "utf8")).toContain(`>${legend}</text>`);
});

it("refuses an axis that the points do not have", () => {
  const { status, stderr } = corank(["sample", "x = y", ...RUN, "--axes", "x,z", "-o", "a.png"], {
    cwd: scratchFolder(),
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining('"z" is not one of x, y')]);
});
