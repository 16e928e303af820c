/**
 * Runs the command under a limit on address space. Node reserves 10 GiB for each WebAssembly memory unless it was
 * started with a flag, so the command starts again as a child that has it. The parent passes on signals and the exit
 * status, and puts a sentence in place of the native stack trace with which V8 ends when memory runs out.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeSync } from "node:fs";
import { constants } from "node:os";
import { Writable } from "node:stream";
import { isatty, WriteStream } from "node:tty";
import { shortageMessage, tellsOfShortage } from "../node/address-space.ts";

const NODE_FLAG = "--disable-wasm-trap-handler";

/** Tells the child which descriptor is the user's standard error. Its own descriptor 2 gets only what Node prints. */
const STDERR_VARIABLE = "CORANK_STDERR_DESCRIPTOR";

const STDERR = 2;
const PASSED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Of what Node itself prints, this many characters at the end are kept. */
const KEPT_LENGTH = 2 ** 16;

/** The standard descriptors, and those that a shell's `<(…)` names among the arguments. */
function sharedDescriptors(args: readonly string[]): (number | "pipe" | "ignore")[] {
  const named = args.flatMap((arg) => /\/(?:dev|proc\/self)\/fd\/(\d{1,3})$/.exec(arg)?.[1] ?? []).map(Number);
  return Array.from({ length: Math.max(STDERR, ...named) + 1 }, (_, k) => {
    if (k === STDERR) return "pipe";
    return k < STDERR || named.includes(k) ? k : "ignore";
  });
}

async function runChild(): Promise<void> {
  const shared = sharedDescriptors(process.argv.slice(2));
  const child = spawn(process.execPath, [NODE_FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: [...shared, STDERR, "ipc"],
    // glibc would reserve 64 MiB for each thread that allocates.
    env: { MALLOC_ARENA_MAX: "2", ...process.env, [STDERR_VARIABLE]: String(shared.length) },
  });
  let printed = "";
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    printed = (printed + text).slice(-KEPT_LENGTH);
  });
  for (const signal of PASSED_SIGNALS) process.on(signal, () => child.kill(signal));
  const [status, signal]: (number | NodeJS.Signals | null)[] = await once(child, "close").catch((error: Error) => {
    printed = `corank: cannot start Node: ${error.message}\n`;
    return [1, null];
  });
  const isShort = status !== 0 && tellsOfShortage(printed);
  process.stderr.on("error", () => undefined).write(isShort ? `corank: ${shortageMessage()}\n` : printed);
  if (isShort || typeof signal !== "string") {
    process.exitCode = isShort ? 1 : Number(status);
    return;
  }
  process.exitCode = 128 + constants.signals[signal];
  process.removeAllListeners(signal).kill(process.pid, signal);
}

/** Writes at once, as standard error does, and waits where the reader of a pipe is behind. */
function directStream(descriptor: number): Writable {
  return new Writable({
    write(bytes: Buffer, _, done): void {
      for (let written = 0; written < bytes.length; ) {
        try {
          written += writeSync(descriptor, bytes, written);
        } catch (error) {
          if ((error as NodeJS.ErrnoException).code !== "EAGAIN") break;
        }
      }
      done();
    },
  });
}

function joinParent(descriptor: number): void {
  const stderr = isatty(descriptor) ? new WriteStream(descriptor) : directStream(descriptor);
  Object.defineProperty(process, "stderr", { value: stderr });
  // The parent was killed by a signal that it could not pass on.
  process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
  process.channel?.unref();
}

/** Calls `run` if this process can do the work, and otherwise has a child do it. */
export function runLimited(run: () => Promise<void>): Promise<void> {
  if (!process.execArgv.includes(NODE_FLAG)) return runChild();
  const descriptor = process.env[STDERR_VARIABLE];
  if (descriptor !== undefined) joinParent(Number(descriptor));
  return run();
}
