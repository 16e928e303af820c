/** The page's handle on a worker. It does one job at a time: a new job stops the one before. */
import type * as jobs from "./jobs.ts";
import type { Fault, FromWorker, Reports, ToWorker } from "./protocol.ts";

type Jobs = typeof jobs;
export type Listeners = { [K in keyof Reports]?: (value: Reports[K]) => void };

export type Ending<Result> = { result: Result } | { fault: Fault } | { stopped: true };
export type ResultOf<Name extends keyof Jobs> = Awaited<ReturnType<Jobs[Name]>>;

interface Call {
  message: ToWorker;
  listeners: Listeners;
  end(ending: Ending<never>): void;
}

/** A stopped job that is still busy after this long cannot hear the signal, so its worker is replaced. */
const GRACE_MILLISECONDS = 2000;

export class Solver {
  #worker?: Worker;
  #current?: Call;
  /** The timers of stopped jobs that have not ended yet. */
  readonly #lingering = new Map<number, ReturnType<typeof setTimeout>>();
  #calls = 0;

  /** Never rejects. Once a job is stopped, its listeners hear nothing more. */
  run<Name extends keyof Jobs>(
    job: Name,
    request: Parameters<Jobs[Name]>[0],
    listeners: Listeners = {},
  ): Promise<Ending<ResultOf<Name>>> {
    this.stop();
    return new Promise((end) => {
      this.#current = { message: { id: ++this.#calls, job, request }, listeners, end };
      this.#send(this.#current.message);
    });
  }

  stop(): void {
    if (!this.#current) return;
    const { id } = this.#current.message;
    this.#send({ id, stop: true });
    this.#lingering.set(
      id,
      setTimeout(() => this.#replaceWorker(), GRACE_MILLISECONDS),
    );
    this.#end({ stopped: true });
  }

  #end(ending: Ending<never>): void {
    this.#current?.end(ending);
    this.#current = undefined;
  }

  #send(message: ToWorker): void {
    if (!this.#worker) {
      this.#worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
      this.#worker.onmessage = ({ data }) => this.#receive(data);
      this.#worker.onerror = (event) => {
        const message = `The solver failed: ${event.message ?? "its script could not be loaded"}`;
        this.#end({ fault: { message, reason: message } });
        this.#replaceWorker();
      };
    }
    this.#worker.postMessage(message);
  }

  #receive(message: FromWorker): void {
    const call = this.#current?.message.id === message.id ? this.#current : undefined;
    if ("kind" in message) {
      call?.listeners[message.kind]?.(message.value as never);
      return;
    }
    clearTimeout(this.#lingering.get(message.id));
    this.#lingering.delete(message.id);
    if (call) this.#end(message as Ending<never>);
  }

  /** Jobs are repeatable, so one that was waiting in the old worker starts again in the new. */
  #replaceWorker(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const timer of this.#lingering.values()) clearTimeout(timer);
    this.#lingering.clear();
    if (this.#current) this.#send(this.#current.message);
  }
}
