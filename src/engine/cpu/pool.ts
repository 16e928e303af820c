/** The worker threads. They start on demand, and keep a process alive only while they have tasks. */
import { startThread, threadCount } from "#platform/workers";
import type { Task } from "./tasks/task.ts";
import { buffersOf, type Reply, type Thread } from "./threads.ts";

/** Gives a task's result, or undefined if its worker could not finish it. */
type Answer = (result: object | undefined) => void;

interface Member {
  thread: Thread;
  ready: boolean;
  /** For the tasks sent and not yet answered, in order. */
  answers: Answer[];
}

export class Pool {
  readonly #members = new Set<Member>();
  readonly #loadScript: () => Promise<string>;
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
    const thread = startThread(script, {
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
    member.thread.keepAlive(member.answers.length > 0);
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
