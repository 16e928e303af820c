/** Web workers, started from a page or from another worker. */
import type { Thread, ThreadEvents } from "../core/thread.ts";

export const threadCount = (): number => globalThis.navigator?.hardwareConcurrency ?? 1;

/** Resolves once waiting events have had their turn. A timer would be slowed to a second in a background tab. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Longer than the pauses within a call, and short enough not to be noticed at the end of a script. */
const IDLE_MILLISECONDS = 200;

export function startThread<Reply>(script: string, { onReply, onLost }: ThreadEvents<Reply>): Thread {
  // Deno has only module workers, which a page opened from a file cannot start. They keep its process alive, so there
  // an idle one is ended, and started again for the next message.
  const inDeno = "Deno" in globalThis;
  const url = URL.createObjectURL(new Blob([script, "\nbundled.serve(self);"], { type: "text/javascript" }));
  const start = (): Worker => {
    const started = new Worker(url, { type: inDeno ? "module" : "classic" });
    started.onmessage = ({ data }) => onReply(data);
    started.onmessageerror = onLost;
    started.onerror = (event) => {
      event.preventDefault();
      onLost();
    };
    return started;
  };
  let worker: Worker | undefined = start();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const end = (): void => {
    worker?.terminate();
    worker = undefined;
  };
  return {
    post(message, transfer) {
      worker ??= start();
      worker.postMessage(message, transfer);
    },
    keepAlive(keep) {
      clearTimeout(timer);
      if (inDeno && !keep) timer = setTimeout(end, IDLE_MILLISECONDS);
    },
    stop() {
      end();
      URL.revokeObjectURL(url);
    },
  };
}

/** Browsers refuse to compile a large module on the spot. */
export const compileModule = (bytes: BufferSource): Promise<WebAssembly.Module> => WebAssembly.compile(bytes);
