/** Runs the manual's examples and the scripts in `examples/` against the built package, and follows its links. */
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import * as library from "../../src/index.ts";
import { anchorOf } from "../../web/manual.ts";
import { corank, scratchFolder } from "../support/command.ts";
import { examplesOf, readersFolder, runExamples } from "../support/manual.ts";

const run = promisify(execFile);
const read = (page) => readFileSync(page, "utf8");
const DOCS = readdirSync("docs").filter((name) => name.endsWith(".md"));
const PAGES = ["README.md", ...DOCS.map((name) => `docs/${name}`)];

/** test/cli/recipes.test.ts runs this page. */
const RECIPES = "docs/recipes.md";

it.each(PAGES.filter((page) => page !== RECIPES && examplesOf(read(page)).length > 0))(
  "the examples in %s run, and print what it shows",
  (page) => runExamples(read(page)),
);

it.each(readdirSync("examples").filter((name) => name.endsWith(".js")))(
  "examples/%s prints its result",
  async (name) => {
    expect((await run(process.execPath, [`examples/${name}`], readersFolder())).stdout).toMatch(/\d/);
  },
);

const withoutBlocks = (page) => read(page).replace(/^```.*?^```$/gms, "");
const anchorsOf = (page) => [...withoutBlocks(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) => anchorOf(heading));

it.each(PAGES)("the links in %s lead to a file and a heading", (page) => {
  const prose = withoutBlocks(page).replace(/`.*?`/gs, "");
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it("lists every page, command and function", () => {
  const missing = (page, texts) => texts.filter((text) => !read(page).includes(text));
  const links = DOCS.filter((name) => name !== "README.md").map((name) => `](${name})`);
  expect(missing("docs/README.md", links)).toEqual([]);
  const [, listed] = corank(["--help"]).stdout.split("Commands:");
  const commands = listed.match(/(?<=^ {2})(?!help)\w+/gm).map((name) => `\`${name}`);
  expect(missing("docs/commands.md", commands)).toEqual([]);
  const names = Object.keys(library).filter((name) => !name.endsWith("Batch"));
  expect(missing("docs/library.md", names)).toEqual([]);
});

it("builds an API reference with a page for every public function and class", async () => {
  const out = scratchFolder();
  await run("npm", ["start", "--prefix", "scripts/reference", "--", "--out", out]);
  const hasPage = (name) => ["functions", "classes"].some((kind) => existsSync(join(out, kind, `${name}.html`)));
  expect(Object.keys(library).filter((name) => !hasPage(name))).toEqual([]);
  expect(read(join(out, "functions/solve.html"))).toContain("irreducible component");
});
