import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readText, readTextOrLiteral } from "../../src/node/read-text.ts";
import { corank, scratchFolder } from "../support/command.ts";

function scratchFile(contents) {
  const path = join(scratchFolder(), "p.txt");
  writeFileSync(path, contents);
  return path;
}

it("decodes a file that Windows saved", () => {
  const path = scratchFile(Buffer.from("\ufeffx² - 1\r\n", "utf16le"));
  expect(readText(path)).toEqual({ text: "x² - 1\n", file: path });
});

it("says why a file cannot be read", () => {
  const path = scratchFile("");
  truncateSync(path, 65 * 2 ** 20);
  expect(() => readText(path)).toThrow(/too large/);
  expect(() => readText(`${path}.missing`)).toThrow(/no such file/);
  expect(() => readText(scratchFolder())).toThrow(/folder/);
});

it("takes an argument as a file if there is one, and never takes a mistyped file name for a formula", () => {
  expect(readTextOrLiteral(scratchFile("x - 1")).text).toBe("x - 1");
  for (const formula of ["x/2 - 1.5", "x - 1.e3", "x + 2.i", "2.x", `${"x+".repeat(5000)}1`])
    expect(readTextOrLiteral(formula).text).toBe(formula);
  for (const name of ["p1.txt", "data/p.m2", "./p"]) expect(() => readTextOrLiteral(name)).toThrow(/no such file/);
});

it("reports a syntax error on standard input with its place and status 2", () => {
  const { status, stderr } = corank(["sample", "-"], { input: "x\nx^2 + * y\n" });
  expect(status).toBe(2);
  expect(stderr).toMatch(/^stdin:2:7: expected a number.*\n {2}x\^2 \+ \* y\n {8}\^\n$/);
});
