import { once } from "node:events";
import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { corank, scratchFolder, startCorank } from "../support/command.ts";

it.each([
  [["solve", "x^2 = 4"], /^x_re,x_im,dimension.*\n-2,0,0,.*\n2,0,0,.*\n$/],
  [["sample", "x = 3", "--real", "-n", "1"], /^x,dimension.*\n3,0,.*\n$/],
  [["roots", "x^2 - 4*x + 4"], /^root_re,root_im,multiplicity,error_bound\n2,0,2,[\d.]+e-1\d\n$/],
])("%j with -o - prints CSV and nothing else", (args, csv) => {
  const cwd = scratchFolder();
  const { status, stdout, stderr } = corank([...args, "--seed", "1", "-o", "-"], { cwd });
  expect([status, stdout, stderr]).toEqual([0, expect.stringMatching(csv), expect.stringMatching(/exact/)]);
  expect(readdirSync(cwd)).toEqual([]);
});

it("-o - with --json prints one document", () => {
  expect(
    JSON.parse(corank(["sample", "x = y", "-n", "3", "--seed", "1", "-o", "-", "--json"]).stdout).points,
  ).toHaveLength(3);
});

it("a closed pipe ends the run quietly", async () => {
  const { child, ended } = startCorank(["sample", "x = y", "-n", "1e5", "--seed", "1", "--backend", "cpu", "-o", "-"]);
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: "" });
});
