/** The kinds of work that a thread can be given. Tasks and their results are plain data. */
import { type Compiled, machineFor } from "./machine.ts";
import { runMatrices } from "./matrices.ts";
import { runNewton } from "./newton.ts";
import { runTrack } from "./track.ts";

const RUNNERS = { newton: runNewton, track: runTrack, matrices: runMatrices };

export type Kind = keyof typeof RUNNERS;
export type LayoutOf<K extends Kind> = Parameters<(typeof RUNNERS)[K]>[1];
export type InputOf<K extends Kind> = Parameters<(typeof RUNNERS)[K]>[2];
export type ResultOf<K extends Kind> = ReturnType<(typeof RUNNERS)[K]>;

/** A task owns the arrays in its input, and may overwrite them. */
export interface Task<K extends Kind = Kind> {
  kind: K;
  compiled: Compiled<LayoutOf<K>>;
  input: InputOf<K>;
}

/** Also tells for how many milliseconds the task held the thread. */
export async function runTask<K extends Kind>(task: Task<K>): Promise<{ result: ResultOf<K>; time: number }> {
  const run = RUNNERS[task.kind] as (machine: unknown, layout: LayoutOf<K>, input: InputOf<K>) => ResultOf<K>;
  const machine = await machineFor(task.compiled);
  const began = performance.now();
  const result = run(machine, task.compiled.layout, task.input);
  return { result, time: performance.now() - began };
}
