/** A worker as every platform offers it, through `startThread` of `#platform/workers`. */

export interface ThreadEvents<Reply> {
  onReply(reply: Reply): void;
  /** The worker failed to start, crashed or was stopped. */
  onLost(): void;
}

export interface Thread {
  post(message: unknown, transfer: ArrayBuffer[]): void;
  /** Whether the thread keeps the process alive. At first it does not. */
  keepAlive(keep: boolean): void;
  stop(): void;
}
