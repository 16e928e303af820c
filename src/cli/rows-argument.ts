/** `--instances` and `--sweep`, which give `solve` and `sample` their rows, and the flags of a long run. */
import { createReadStream } from "node:fs";
import { addAbortSignal } from "node:stream";
import type { Command } from "commander";
import { InputError } from "../core/errors.ts";
import type { Instances } from "../input/instances.ts";
import type { ParseOptions } from "../input/system.ts";
import { causeOf } from "../node/file-faults.ts";

export interface RowFlags {
  instances?: string;
  sweep?: string;
}

export function addRowOptions(command: Command): Command {
  return command
    .option("--instances <file>", "a row of parameter values for each instance, as CSV or NPY")
    .option("--sweep <ranges>", 'instances with evenly spaced values: "k=0.1:10:200"');
}

export function addLongRunOptions(command: Command): Command {
  return command
    .option("--resume", "go on with the interrupted run that has the same options and -o")
    .option("--shard <i/n>", "compute one of n parts of the run, for corank merge")
    .option("--queue <url>", "let corank worker processes compute the run, through this Redis server");
}

/** The rows of a file, or with `-` of standard input. `signal` also ends the wait for a pipe that has gone quiet. */
export async function openRows(
  path: string,
  system: string,
  options: ParseOptions,
  signal?: AbortSignal,
): Promise<Instances> {
  const { readInstances } = await import("../input/rows.ts");
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      const stream = path === "-" ? process.stdin : createReadStream(path);
      yield* signal ? addAbortSignal(signal, stream) : stream;
    } catch (error) {
      signal?.throwIfAborted();
      throw new InputError(`cannot read ${path}: ${causeOf(error)}`);
    }
  }
  return readInstances(system, chunks(), path === "-" ? "stdin" : path, options);
}
