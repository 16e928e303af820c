/** Worker threads in Node. */
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Thread, ThreadEvents } from "../core/thread.ts";

export const threadCount = (): number => availableParallelism();

/** Resolves once waiting events, signals among them, have had their turn. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export function startThread<Reply>(script: string, { onReply, onLost }: ThreadEvents<Reply>): Thread {
  const source = `import { parentPort } from "node:worker_threads";\n${script}\nbundled.serve(parentPort);`;
  // The name stands for the long URL in stack traces and profiles.
  const url = new URL(`data:text/javascript,${encodeURIComponent(`${source}\n//# sourceURL=corank-worker.js`)}`);
  // The host's loaders and flags have nothing to do for this script, and some would refuse it.
  const worker = new Worker(url, { execArgv: [], env: {} });
  worker.on("message", onReply).on("messageerror", onLost).on("error", onLost).on("exit", onLost);
  worker.unref();
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    keepAlive: (keep) => (keep ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
}

/** Functions are compiled as they are first called, so little is left that would repay a wait for another thread. */
export const compileModule = (bytes: BufferSource): WebAssembly.Module => new WebAssembly.Module(bytes);
