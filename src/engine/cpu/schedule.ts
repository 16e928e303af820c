/** Cuts a job into tasks and runs them. */
import { type InputOf, type Kind, type ResultOf, runTask, type Task } from "./tasks/task.ts";

export interface Job<K extends Kind> extends Omit<Task<K>, "input"> {
  count: number;
  /** A rough count of the arithmetic in one instance. */
  operations: number;
  inputFor(first: number, count: number): InputOf<K>;
  signal?: AbortSignal;
}

export async function runJob<K extends Kind>(job: Job<K>): Promise<ResultOf<K>[]> {
  const results: ResultOf<K>[] = [];
  const size = 2 * Math.ceil(5e7 / job.operations);
  for (let first = 0; first < job.count; first += size) {
    job.signal?.throwIfAborted();
    const input = job.inputFor(first, Math.min(size, job.count - first));
    results.push(await runTask({ kind: job.kind, compiled: job.compiled, input }));
    if (job.count > size) await new Promise((resolve) => setTimeout(resolve));
  }
  return results;
}
