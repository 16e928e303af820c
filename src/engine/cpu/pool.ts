/** The worker threads. They start on demand, and keep a process alive only while they have tasks. */
import { startThread, threadCount } from "#platform/workers";
import type { Thread } from "../../core/thread.ts";
import { buffersOf, type Reply } from "./messages.ts";
import type { Task } from "./tasks/task.ts";

/** Gives a task's result, or undefined if its worker could not finish it. */
type Answer = (result: object | undefined) => void;

interface Member {
  thread: Thread;
  ready: boolean;
  /** For the tasks sent and not yet answered, in order. */
  answers: Answer[];
}

/** One task runs while the next waits, so that a worker need not wait for this thread. */
export const TASKS_PER_WORKER = 2;

export class Pool {
  readonly #members = new Set<Member>();
  readonly #loadScript: () => Promise<string>;
  /** In the order of their tickets. */
  readonly #waiting: { ticket: number; admit: () => void }[] = [];
  #capacity = threadCount();

  constructor(loadScript: () => Promise<string>) {
    this.#loadScript = loadScript;
  }

  get size(): number {
    return this.#members.size;
  }

  /** Whether a task would be taken up at once. */
  get ready(): boolean {
    return [...this.#members].some((member) => member.ready);
  }

  /** Starts workers up to this number, as far as there are cores and the platform allows. */
  async grow(wanted: number): Promise<void> {
    const tooFew = (): boolean => this.size < Math.min(wanted, this.#capacity);
    try {
      const script = tooFew() ? await this.#loadScript() : "";
      while (tooFew()) this.#add(script);
    } catch {
      this.#capacity = this.size;
    }
  }

  #add(script: string): void {
    const thread = startThread<Reply>(script, {
      onReply: (reply) => this.#receive(member, reply),
      onLost: () => this.#lose(member),
    });
    const member: Member = { thread, ready: false, answers: [] };
    this.#members.add(member);
  }

  #receive(member: Member, reply: Reply): void {
    if ("ready" in reply) member.ready = true;
    else if ("error" in reply) this.#lose(member);
    else member.answers.shift()?.(reply.result);
    this.#admit();
    member.thread.keepAlive(member.answers.length > 0);
  }

  /** Calls `send` when a worker has room for a task, or when there is no worker left. The lowest ticket goes first. */
  whenFree(ticket: number, send: () => Promise<void>): Promise<void> {
    return new Promise((resolve) => {
      const later = this.#waiting.findIndex((other) => other.ticket > ticket);
      this.#waiting.splice(later < 0 ? this.#waiting.length : later, 0, { ticket, admit: () => resolve(send()) });
      this.#admit();
    });
  }

  #admit(): void {
    const hasRoom = (): boolean =>
      this.size === 0 || [...this.#members].some(({ answers }) => answers.length < TASKS_PER_WORKER);
    while (this.#waiting.length > 0 && hasRoom()) this.#waiting.shift()?.admit();
  }

  /** A worker that failed is not replaced, so that a platform on which all fail ends up with none. */
  #lose(member: Member): void {
    if (this.#members.has(member)) this.#capacity--;
    this.#dismiss(member);
  }

  #dismiss(member: Member): void {
    this.#members.delete(member);
    member.thread.stop();
    for (const answer of member.answers.splice(0)) answer(undefined);
    this.#admit();
  }

  /**
   * Runs a task on the least busy worker, handing over its arrays. Gives undefined if there is none or it fails.
   * `interrupt` stops that worker, which is the only way to end a task early.
   */
  run(task: Task, interrupt?: AbortSignal): Promise<object | undefined> {
    const load = ({ answers, ready }: Member): number => answers.length + (ready ? 0 : 1);
    const [member] = [...this.#members].sort((a, b) => load(a) - load(b));
    if (!member) return Promise.resolve(undefined);
    const stop = (): void => this.#dismiss(member);
    interrupt?.addEventListener("abort", stop);
    return new Promise<object | undefined>((resolve) => {
      member.answers.push(resolve);
      member.thread.keepAlive(true);
      try {
        member.thread.post(task, buffersOf(task.input));
      } catch {
        this.#lose(member);
      }
    }).finally(() => interrupt?.removeEventListener("abort", stop));
  }
}
