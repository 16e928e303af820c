/** Decides when to paint. Without a GPU a frame is costly, and the solver should have most of the machine. */

/** While results arrive, frames are this many milliseconds apart, or this many times their own cost. */
const LEAST_PAUSE = 200;
const PAUSE_IN_FRAMES = 4;
/** A frame that spans a spell in a background tab only seems costly. */
const LONGEST_PAUSE = 2000;
/** After this many such pauses nothing more seems to be coming, and a finer frame is worth its cost. */
const PAUSES_BEFORE_REFINING = 3;

export class Pacer {
  readonly #paint: () => unknown;
  readonly #refine: () => unknown;
  #busy = false;
  #wanted = false;
  #restedAt = 0;
  #refining?: ReturnType<typeof setTimeout>;

  constructor(paint: () => unknown, refine: () => unknown) {
    this.#paint = paint;
    this.#refine = refine;
  }

  get rested(): boolean {
    return !this.#busy && performance.now() >= this.#restedAt;
  }

  /** Paints at the next frame, however often this is called until then. */
  request(): void {
    clearTimeout(this.#refining);
    this.#wanted = true;
    if (this.#busy) return;
    this.#busy = true;
    requestAnimationFrame(() => this.#frame());
  }

  /** Drawing goes on after `paint` has returned, so its cost is known only at the frame after. */
  #frame(): void {
    const began = performance.now();
    this.#wanted = false;
    requestAnimationFrame(() => {
      if (this.#wanted) return this.#frame();
      const pause = Math.min(LONGEST_PAUSE, Math.max(LEAST_PAUSE, PAUSE_IN_FRAMES * (performance.now() - began)));
      this.#busy = false;
      this.#restedAt = performance.now() + pause;
      this.#refining = setTimeout(this.#refine, PAUSES_BEFORE_REFINING * pause);
    });
    this.#paint();
  }
}
