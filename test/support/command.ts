/** Runs the built `corank` command as a user would. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const COMMAND = resolve("bin/corank.js");

export function corank(args, { input = "", env = {}, cwd = undefined } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], {
    input,
    cwd,
    env: { ...process.env, ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    timeout: 110_000,
  });
  return { status, stdout, stderr };
}

/** An empty folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "corank-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
