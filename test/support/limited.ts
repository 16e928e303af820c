/** Runs the built command under `ulimit -v`. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { COMMAND } from "./command.ts";

export function startLimited(kibibytes: number, args: string[], nodeFlags: string[] = []) {
  const script = `ulimit -v ${kibibytes} && exec "$@"`;
  const child = spawn("sh", ["-c", script, "sh", process.execPath, ...nodeFlags, COMMAND, ...args]);
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = Promise.all([once(child, "close"), text(child.stderr)]);
  return { child, ended: ended.then(([[status], stderr]) => ({ status, stderr })) };
}
