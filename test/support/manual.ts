/** Runs the examples of a page of the manual as its reader would. */
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect } from "vitest";
import { COMMAND, scratchFolder } from "./command.ts";

/** What these print differs from one machine to the next. */
const ABOUT_THE_MACHINE = /corank (devices|bench)/;

/** The `js` and `sh` blocks, each with the lines of the `text` block that comes straight after it. */
export const examplesOf = (markdown) =>
  [...markdown.matchAll(/^```(js|sh)\n(.*?)^```$(?:\n+```text\n(.*?)\n```$)?/gms)].map(([, language, code, shown]) => ({
    language,
    code,
    shown: shown && !ABOUT_THE_MACHINE.test(code) ? shown.split("\n").filter((line) => line !== "…") : [],
  }));

/** A folder in which `corank` is installed and `examples/` is at hand. */
export function readersFolder() {
  const cwd = scratchFolder();
  const bin = join(cwd, "node_modules/.bin");
  mkdirSync(bin, { recursive: true });
  symlinkSync(resolve("."), join(cwd, "node_modules/corank"));
  symlinkSync(COMMAND, join(bin, "corank"));
  cpSync("examples", join(cwd, "examples"), { recursive: true });
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  return { cwd, env: { ...process.env, PATH: bin + delimiter + process.env.PATH } };
}

/** Each example must succeed, and print the lines that are shown for it, in order. Returns the folder that they ran in. */
export async function runExamples(markdown) {
  const folder = readersFolder();
  for (const { language, code, shown } of examplesOf(markdown)) {
    const command =
      language === "js"
        ? [process.execPath, ["--input-type=module", "-e", code]]
        : ["bash", ["-euo", "pipefail", "-c", code]];
    const { stdout } = await promisify(execFile)(...command, { ...folder, maxBuffer: 2 ** 28 });
    const printed = stdout.split("\n");
    for (const line of shown) {
      expect(printed, `${code}\n${stdout}`).toContain(line);
      printed.splice(0, printed.indexOf(line) + 1);
    }
  }
  return folder.cwd;
}
