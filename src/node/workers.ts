/** Worker threads in Node. */
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Thread, ThreadEvents } from "../core/thread.ts";
import { addressSpaceLimit } from "./address-space.ts";

/** Address space in MiB: Node with its main thread's data, a worker with its data, and a worker's machine code. */
const NEEDS = { main: 1280, worker: 256, code: 32 };

/** V8 ends the whole process if a worker cannot reserve its memory, so no more may start than there is room for. */
const MOST_WORKERS = Math.floor((addressSpaceLimit() / 2 ** 20 - NEEDS.main) / NEEDS.worker);

/** Left alone, each worker reserves 512 MiB for machine code. */
const resourceLimits = Number.isFinite(MOST_WORKERS) ? { codeRangeSizeMb: NEEDS.code } : undefined;

export const threadCount = (): number => Math.max(1, Math.min(availableParallelism(), MOST_WORKERS));

/** Resolves once waiting events, signals among them, have had their turn. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export function startThread<Reply>(script: string, { onReply, onLost }: ThreadEvents<Reply>): Thread {
  if (MOST_WORKERS < 1) throw new Error("the limit on address space leaves no room for a worker");
  const source = `import { parentPort } from "node:worker_threads";\n${script}\nbundled.serve(parentPort);`;
  // The name stands for the long URL in stack traces and profiles.
  const url = new URL(`data:text/javascript,${encodeURIComponent(`${source}\n//# sourceURL=corank-worker.js`)}`);
  // The host's loaders and flags have nothing to do for this script, and some would refuse it.
  const worker = new Worker(url, { execArgv: [], env: {}, resourceLimits });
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
