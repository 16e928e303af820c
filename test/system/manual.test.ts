/** Runs every `js` and `sh` block of the manual, and every script in `examples/`, against the built package. */
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { COMMAND, scratchFolder } from "../support/command.ts";

const run = promisify(execFile);
const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocksOf = (page) => [...readFileSync(page, "utf8").matchAll(/^```(js|sh)\n(.*?)^```$/gms)];

/** A folder in which `corank` is installed and `examples/` is at hand. */
function readersFolder() {
  const cwd = scratchFolder();
  const bin = join(cwd, "node_modules/.bin");
  mkdirSync(bin, { recursive: true });
  symlinkSync(resolve("."), join(cwd, "node_modules/corank"));
  symlinkSync(COMMAND, join(bin, "corank"));
  cpSync("examples", join(cwd, "examples"), { recursive: true });
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  return { cwd, env: { ...process.env, PATH: bin + delimiter + process.env.PATH } };
}

it.each(PAGES.filter((page) => blocksOf(page).length > 0))("the examples in %s run", async (page) => {
  const folder = readersFolder();
  for (const [, language, code] of blocksOf(page)) {
    const command =
      language === "js"
        ? [process.execPath, ["--input-type=module", "-e", code]]
        : ["bash", ["-euo", "pipefail", "-c", code]];
    await expect(run(...command, { ...folder, maxBuffer: 2 ** 28 }), code).resolves.toBeDefined();
  }
});

it.each(readdirSync("examples").filter((name) => name.endsWith(".js")))(
  "examples/%s prints its result",
  async (name) => {
    expect((await run(process.execPath, [`examples/${name}`], readersFolder())).stdout).toMatch(/\d/);
  },
);

it.each(PAGES)("the links in %s lead somewhere", (page) => {
  const prose = readFileSync(page, "utf8").replace(/```.*?```|`.*?`/gs, "");
  const targets = [...prose.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => join(dirname(page), target));
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
