/** The journal of a sampling run, whose records are rounds. */
import type { Round } from "../sample/round.ts";
import { JournalFile, type Shard } from "./journal-file.ts";
import { type SampleRun, sampleKind } from "./recipe.ts";
import { decodeRound, encodeRound } from "./round-bytes.ts";

export type { Shard };

export interface JournalHead extends SampleRun {
  shard: Shard;
}

export class Journal {
  readonly path: string;
  readonly head: JournalHead;
  readonly #file: JournalFile;

  constructor(path: string, writable: boolean) {
    this.path = path;
    this.#file = new JournalFile(path, writable);
    this.head = { ...this.#file.run(sampleKind), shard: this.#file.shard };
  }

  static create(path: string, { shard, ...run }: JournalHead): Journal {
    JournalFile.create(path, sampleKind.name, run, shard).close();
    return new Journal(path, true);
  }

  next(): Round | undefined {
    const record = this.#file.next();
    return record && decodeRound(record, this.head.outline);
  }

  append(round: Round): void {
    this.#file.append(encodeRound(round));
  }

  close(): void {
    this.#file.close();
  }
}
