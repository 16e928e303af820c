/** Feeds the rows of a file or a sweep to a run. */
import { InputError } from "../core/errors.ts";
import type { RowSolver } from "../family/solver.ts";
import { BLOCK_ROWS, type Instances, type RowBlock } from "../input/instances.ts";
import { encodeRows } from "./row-bytes.ts";

/** The blocks of rows, of which the first can be seen beforehand. A fault in the input ends them, and is kept. */
export class RowFeed {
  fault?: unknown;
  /** The rows between the last whole block and a fault. They are not journalled, since mending the input changes their block. */
  remnant?: RowBlock;
  readonly #blocks: AsyncIterator<RowBlock> | Iterator<RowBlock>;
  #head?: RowBlock;

  constructor({ blocks }: Instances) {
    this.#blocks = Symbol.asyncIterator in blocks ? blocks[Symbol.asyncIterator]() : blocks[Symbol.iterator]();
  }

  async head(): Promise<RowBlock> {
    this.#head ??= (await this.#blocks.next()).value;
    if (!this.#head) throw new InputError("there is no row of parameter values");
    return this.#head;
  }

  async *inputs(solver: RowSolver): AsyncGenerator<Uint8Array> {
    try {
      for (let block: RowBlock | undefined = this.#head; block; block = (await this.#blocks.next()).value) {
        if (block.count < BLOCK_ROWS) {
          this.remnant = block;
          await this.#blocks.next();
          this.remnant = undefined;
        }
        for (const part of solver.cut(block)) yield encodeRows(part);
      }
    } catch (error) {
      this.fault = error;
      throw error;
    }
  }

  /** Lets go of the input, which may be a pipe that is still open. */
  close(): void {
    Promise.resolve(this.#blocks.return?.()).catch(() => undefined);
  }
}
