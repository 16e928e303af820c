/** Ends a search early without failing it: at a time limit, or when the user asks for what has been found so far. */
import { InputError } from "../core/errors.ts";

/** Timers hold their delay in 31 bits of milliseconds. */
const LONGEST_TIMER = 2 ** 31 - 1;

export class Deadline {
  readonly #clock = new AbortController();
  readonly #end: number;
  readonly #signal: AbortSignal;

  /** `cancel` makes the work fail, while `stop` only cuts it short. */
  constructor(
    readonly seconds: number | undefined,
    readonly cancel?: AbortSignal,
    readonly stop?: AbortSignal,
  ) {
    if (seconds !== undefined && !(typeof seconds === "number" && seconds > 0))
      throw new InputError(`the time limit must be a positive number of seconds, not ${String(seconds)}`);
    this.#end = performance.now() + 1000 * (seconds ?? Number.POSITIVE_INFINITY);
    this.#signal = AbortSignal.any([this.#clock.signal, cancel, stop].filter((signal) => signal !== undefined));
  }

  /** It looks at the clock too, since a chain of small jobs never lets a timer fire. */
  get signal(): AbortSignal {
    if (performance.now() >= this.#end) this.#clock.abort();
    return this.#signal;
  }

  /** What ended the work early, as the subject of a sentence. */
  get cause(): string {
    return this.stop?.aborted ? "An interruption" : `The time limit of ${this.seconds} s`;
  }

  /** Says whether the work ended before the time did. */
  async allows(work: () => Promise<void>): Promise<boolean> {
    const left = this.#end - performance.now();
    const timer = left <= LONGEST_TIMER ? setTimeout(() => this.#clock.abort(), Math.max(0, left)) : undefined;
    try {
      await work();
      return true;
    } catch (error) {
      this.cancel?.throwIfAborted();
      if (this.#signal.aborted) return false;
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}
