import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { corank, scratchFolder } from "../support/command.ts";
import { fixturePath } from "../support/fixtures.ts";

const json = (...args) => JSON.parse(corank([...args, "--json"]).stdout);

it("takes polynomials that start with a minus sign", () => {
  const document = json("gcd", "-x^2 + 1", "-x - 1");
  expect([document.formatVersion, document.gcd.text, document.cofactors[1].text]).toEqual([1, "x + 1", "-1"]);
});

it("factors the polynomial in a file", () => {
  const { factors, dataError } = json("factor", fixturePath("paper/factor.txt"));
  expect([factors.map(({ multiplicity }) => multiplicity), dataError.digits]).toEqual([[2, 3], 6]);
});

it("reads a polynomial from standard input and reports for people", () => {
  expect(corank(["roots", "-"], { input: "x^3 - 9*x^2 + 27*x - 27" }).stdout).toMatch(/^root +multiplicity\n3 +3\n/);
});

it("reports an undecided eigenvalue as an answer, with the reason on standard error", () => {
  const { status, stdout, stderr } = corank([
    "eig",
    fixturePath("paper/defective.csv"),
    "--near",
    "1.98",
    "--seed",
    "7",
  ]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/2×2 +6, 2 or 5, 2 .*undecided/);
  expect(stderr).toMatch(/Blocks 5, 2/);
});

it("writes a row for each problem of a batch, and exits with 1 if one lacks the structure", () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "many.txt"), "x^2 - 2*x + 1\n# a comment\nx^2 + 6*x + 9\nx^2 - 5*x + 1\n");
  expect(corank(["roots", "many.txt", "--batch", "-o", "roots.csv"], { cwd: folder }).status).toBe(1);
  const rows = readFileSync(join(folder, "roots.csv"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(`[${line}]`));
  expect(rows.slice(1, 3).map(([status, , root]) => [status, Number(root)])).toEqual([
    ["zero", expect.closeTo(1, 12)],
    ["zero", expect.closeTo(-3, 12)],
  ]);
  expect(rows[3][0]).not.toBe("zero");
});

it.each([
  [["roots", "0"], /every number is a root/],
  [["factor", "missing.txt"], /no such file/],
  [["eig", "[1 2 3]"], /square/],
])("exits with 2 on %o", (args, message) => {
  const { status, stderr } = corank(args);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
