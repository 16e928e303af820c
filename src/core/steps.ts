/** Long computations on the host, written as generators so that their caller can pause or stop them at each `yield`. */
export type Steps<T> = Generator<unknown, T, undefined>;

/** Runs a computation to its end without a pause. */
export function finish<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
