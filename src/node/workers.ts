/** Worker threads in Node. */
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Thread, ThreadEvents } from "../engine/cpu/threads.ts";

export const threadCount = (): number => availableParallelism();

/** Resolves once waiting events, signals among them, have had their turn. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export function startThread(script: string, { onReply, onLost }: ThreadEvents): Thread {
  const source = `${script}\nbundled.serve(require("node:worker_threads").parentPort);`;
  // `eval` only says that the source is given in place of a path; as a data URL, all of it would show in each line of a
  // profile. The host's loaders and flags have nothing to do for this script, and some would refuse it.
  const worker = new Worker(source, { eval: true, execArgv: [], env: {} });
  worker.on("message", onReply).on("messageerror", onLost).on("error", onLost).on("exit", onLost);
  worker.unref();
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    keepAlive: (keep) => (keep ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
}
