/** Turns what the device read back into a `NewtonBatch`. The CPU engine finishes what the device could not decide. */
import { cpuEngine } from "../cpu/engine.ts";
import { type NewtonBatch, type NewtonJob, OUTCOME_NAMES, Outcome } from "../engine.ts";
import { totalEffort } from "../join.ts";
import type { BatchOutput } from "./batch.ts";
import { HANDED_OVER, type Results } from "./records.ts";
import { gather, gatherParameters } from "./slice.ts";

/** Enough to take a point from single to double accuracy, and to see that it has stopped. */
const FINISHING_STEPS = 4;

/** Results that went to the CPU engine as one job. */
interface Handover {
  rows: number[];
  batch: NewtonBatch;
}

/** The steps that an instance has left, rounded up to a power of two so that a few jobs serve all. */
function allowance({ maxSteps }: NewtonJob, taken: number): number {
  return Math.min(maxSteps, 2 ** Math.ceil(Math.log2(Math.max(maxSteps - taken, FINISHING_STEPS))));
}

function handOver(job: NewtonJob, { fate, steps, index, x }: Results): Promise<Handover[]> {
  const slots = job.program.unknowns * job.program.width;
  const groups = new Map<number, number[]>();
  for (let row = fate.indexOf(HANDED_OVER); row >= 0; row = fate.indexOf(HANDED_OVER, row + 1)) {
    const maxSteps = allowance(job, steps[row]);
    if (!groups.has(maxSteps)) groups.set(maxSteps, []);
    groups.get(maxSteps)?.push(row);
    // A given start that never moved may be one that single precision cannot hold.
    if (steps[row] === 0 && !("seed" in job.starts)) x.set(gather(job.starts, slots, [index[row]]), row * slots);
  }
  const run = async ([maxSteps, rows]: [number, number[]]): Promise<Handover> => {
    const instances = rows.map((row) => index[row]);
    const inputs = { count: rows.length, starts: gather(x, slots, rows), parameters: gatherParameters(job, instances) };
    return {
      rows,
      batch: await cpuEngine().newton({ ...job, ...inputs, maxSteps, bulk: false, resultBuffer: undefined }),
    };
  };
  return Promise.all([...groups].map(run));
}

/** Writes what the CPU engine kept over the rows that it came from. */
function takeBack(results: Results, slots: number, { rows, batch }: Handover): void {
  const [residual, backwardError, condition] = results.fields;
  batch.index.forEach((place, k) => {
    const row = rows[place];
    results.fate[row] = batch.outcome[k];
    residual[row] = batch.residual[k];
    backwardError[row] = batch.backwardError[k];
    condition[row] = batch.condition[k];
    results.x.set(batch.x.subarray(k * slots, (k + 1) * slots), row * slots);
  });
}

/** Closes the gaps of the rows that are still marked as handed over, and returns how many rows remain. */
function dropRejected({ index, fate, fields, x }: Results, slots: number): number {
  let count = fate.indexOf(HANDED_OVER);
  if (count < 0) return fate.length;
  for (let from = count + 1; from < fate.length; ) {
    const next = fate.indexOf(HANDED_OVER, from);
    const to = next < 0 ? fate.length : next;
    for (const column of [index, fate, ...fields]) column.copyWithin(count, from, to);
    x.copyWithin(count * slots, from * slots, to * slots);
    count += to - from;
    from = to + 1;
  }
  return count;
}

/** `job` is the part of the whole job that begins at instance `first`. */
export async function finishNewton(job: NewtonJob, first: number, output: BatchOutput): Promise<NewtonBatch> {
  const { results, fates } = output;
  const slots = job.program.unknowns * job.program.width;
  const handovers = await handOver(job, results);
  for (const handover of handovers) takeBack(results, slots, handover);
  const count = dropRejected(results, slots);
  const index = results.index.subarray(0, count);
  if (first > 0) for (let row = 0; row < count; row++) index[row] += first;
  const [residual, backwardError, condition] = results.fields.map((field) => field.subarray(0, count));
  const batches = handovers.map(({ batch }) => batch);
  const onCpu = (term: (batch: NewtonBatch) => number): number => batches.reduce((sum, one) => sum + term(one), 0);
  return {
    count,
    index,
    outcome: results.fate.subarray(0, count),
    x: results.x.subarray(0, count * slots),
    residual,
    backwardError,
    condition,
    outcomes: OUTCOME_NAMES.map((name) => fates[Outcome[name]] + onCpu(({ outcomes }) => outcomes[Outcome[name]])),
    effort: { ...totalEffort([output, ...batches]), finishedOnCpu: onCpu((batch) => batch.count) },
  };
}
