/** Turns Ctrl-C and a scheduler's SIGTERM into an abort signal, so that a command can end in good order. */

/** `npx` passes on a signal that the whole process group got, so one Ctrl-C can arrive twice. */
const ECHO_MILLISECONDS = 1000;

/** The status of a process that Ctrl-C has killed. */
const KILLED_STATUS = 130;

/** A second Ctrl-C ends the process at once. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Number.POSITIVE_INFINITY;
  const interrupt = (): void => {
    if (performance.now() - firstAt > ECHO_MILLISECONDS) process.exit(KILLED_STATUS);
    firstAt = Math.min(firstAt, performance.now());
    controller.abort();
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  return controller.signal;
}
