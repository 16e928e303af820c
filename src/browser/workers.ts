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

export function startThread<Reply>(script: string, { onReply, onLost }: ThreadEvents<Reply>): Thread {
  const url = URL.createObjectURL(new Blob([script, "\nbundled.serve(self);"], { type: "text/javascript" }));
  const worker = new Worker(url);
  worker.onmessage = ({ data }) => onReply(data);
  worker.onmessageerror = onLost;
  worker.onerror = (event) => {
    event.preventDefault();
    onLost();
  };
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    keepAlive: () => {},
    stop() {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}

/** Browsers refuse to compile a large module on the spot. */
export const compileModule = (bytes: BufferSource): Promise<WebAssembly.Module> => WebAssembly.compile(bytes);
