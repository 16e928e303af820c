/** Writes a file so that a failed run never harms what was there: beside it first, then renamed over it. */
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { ComputationError, InputError } from "../core/errors.ts";
import { causeOf } from "./file-faults.ts";

export class OutputFile {
  readonly #path: string;
  readonly #descriptor: number;
  /** Absent for a pipe or a device, which is written directly. */
  readonly #rename?: { from: string; to: string };
  #open = true;
  readonly #abandon = (): void => this.discard();

  /** Opens at once, so that a bad path is refused before any work is done. */
  constructor(path: string) {
    this.#path = path;
    try {
      const existing = statSync(path, { throwIfNoEntry: false });
      const to = existing?.isFile() ? realpathSync(path) : path;
      this.#rename = !existing || existing.isFile() ? { from: `${to}.${process.pid}.partial`, to } : undefined;
      this.#descriptor = openSync(this.#rename?.from ?? path, "w");
      if (existing?.isFile()) fchmodSync(this.#descriptor, existing.mode);
      process.on("exit", this.#abandon);
    } catch (error) {
      throw new InputError(`cannot write ${path}: ${causeOf(error)}`);
    }
  }

  /** Appends, or overwrites at `position`. */
  write(data: string | Uint8Array, position?: number): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    this.#guard(() => {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(
          this.#descriptor,
          bytes,
          done,
          bytes.length - done,
          position === undefined ? null : position + done,
        );
      }
    });
  }

  /** Puts the file in place. */
  commit(): void {
    this.#guard(() => {
      if (this.#rename) fsyncSync(this.#descriptor);
      this.#close();
      if (this.#rename) renameSync(this.#rename.from, this.#rename.to);
    });
  }

  /** Leaves the path as it was. Harmless after `commit`. */
  discard(): void {
    this.#close();
    if (this.#rename) rmSync(this.#rename.from, { force: true });
  }

  #close(): void {
    if (!this.#open) return;
    this.#open = false;
    process.off("exit", this.#abandon);
    closeSync(this.#descriptor);
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.discard();
      throw new ComputationError(`cannot write ${this.#path}: ${causeOf(error)}`);
    }
  }
}

/** Removes what killed runs were writing for `path`. No run that writes it may be alive. */
export function removePartials(path: string): void {
  const target = statSync(path, { throwIfNoEntry: false }) ? realpathSync(path) : path;
  for (const name of readdirSync(dirname(target))) {
    if (name.replace(/\.\d+\.partial$/, "/") === `${basename(target)}/`) rmSync(join(dirname(target), name));
  }
}
