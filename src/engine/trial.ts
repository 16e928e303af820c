/** Times a small job on both engines, since a built-in GPU can be slower than the cores beside it. */
import { threadCount } from "#platform/workers";
import { mul, ONE, sub, sum, unknown } from "../graph/expression.ts";
import { compileNewton } from "../program/compile.ts";
import type { Engine, NewtonJob } from "./engine.ts";

const UNKNOWNS = 4;

/** A job on the CPU is too short to be shared among threads, and is repeated until its code has been optimized. */
const ON_CPU = { count: 256, repeats: 100 };

/** Jobs on the GPU grow until they hide the wait for a read-back. The first one compiles. */
const GPU_COUNTS = [2 ** 10, 2 ** 13, 2 ** 16];

/** Quadrics that are quick to compile. */
function trialJob(): NewtonJob {
  const x = Array.from({ length: UNKNOWNS }, (_, j) => unknown(j));
  const equations = [0, 1].map((k) => sub(sum(x.slice(k).map((entry, j) => mul(entry, x[j]))), ONE));
  const program = compileNewton({ equations, unknowns: UNKNOWNS, parameters: 0 }, { balance: { scales: [] } });
  const [center, spread] = [0, 1].map((value) => new Float64Array(2 * UNKNOWNS).fill(value));
  const starts = { seed: 1, first: 0, shape: "normal", center, spread, octaves: 0 } as const;
  return { program, rank: 2, count: 0, starts, maxSteps: 20, maxStepLength: 1, keep: "accepted", bulk: true };
}

/** Starts a millisecond. A browser's clock may not move during a short job. */
async function rateOf(engine: Engine, job: NewtonJob, together: number, times: number): Promise<number> {
  const started = performance.now();
  for (let k = 0; k < times; k++) await Promise.all(Array.from({ length: together }, () => engine.newton(job)));
  return (times * together * job.count) / Math.max(performance.now() - started, 1);
}

/** Whether `gpu` gets through more starts than `cpu` would on all the cores. */
export async function isFaster(gpu: Engine, cpu: Engine): Promise<boolean> {
  const job = trialJob();
  const onCpu = (): Promise<number> => rateOf(cpu, { ...job, count: ON_CPU.count }, 1, ON_CPU.repeats);
  const toBeat = threadCount() * Math.max(await onCpu(), await onCpu());
  for (const count of GPU_COUNTS) if ((await rateOf(gpu, { ...job, count }, gpu.concurrency, 1)) > toBeat) return true;
  return false;
}
