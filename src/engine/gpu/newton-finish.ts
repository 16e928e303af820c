/** Turns what the device read back into a `NewtonBatch`, with the CPU engine finishing what the device could not decide. */
import { cpuEngine } from "../cpu/engine.ts";
import { type NewtonBatch, type NewtonJob, OUTCOME_NAMES, Outcome } from "../engine.ts";
import { totalEffort } from "../join.ts";
import type { BatchOutput } from "./batch.ts";
import { HANDED_OVER, type Results } from "./records.ts";
import { gatherParameters } from "./slice.ts";

/** Enough to take a point from single to double accuracy, and to see that it has stopped. */
const FINISHING_STEPS = 4;

/** Instances that go to the CPU engine as one job. */
interface Handover {
  rows: number[];
  batch: NewtonBatch;
}

/** The steps that an instance has left, rounded up to a power of two so that a few jobs serve all. */
function allowance({ maxSteps }: NewtonJob, taken: number): number {
  return Math.min(maxSteps, 2 ** Math.ceil(Math.log2(Math.max(maxSteps - taken, FINISHING_STEPS))));
}

function handOver(job: NewtonJob, results: Results): Promise<Handover[]> {
  const slots = job.program.unknowns * job.program.width;
  const groups = new Map<number, number[]>();
  for (let row = 0; row < results.count; row++) {
    if (results.fate(row) !== HANDED_OVER) continue;
    const maxSteps = allowance(job, results.steps(row));
    groups
      .set(maxSteps, groups.get(maxSteps) ?? [])
      .get(maxSteps)
      ?.push(row);
  }
  const run = async ([maxSteps, rows]: [number, number[]]): Promise<Handover> => {
    const indices = rows.map((row) => results.index(row));
    const starts = new Float64Array(rows.length * slots);
    rows.forEach((row, k) => {
      // A given start that never moved may be one that single precision cannot hold.
      if (job.starts instanceof Float64Array && results.steps(row) === 0) {
        starts.set(job.starts.subarray(indices[k] * slots, (indices[k] + 1) * slots), k * slots);
      } else results.copyPoint(row, starts, k * slots);
    });
    const parameters = gatherParameters(job, indices);
    return { rows, batch: await cpuEngine().newton({ ...job, count: rows.length, starts, parameters, maxSteps }) };
  };
  return Promise.all([...groups].map(run));
}

/** `job` is the part of the whole job that begins at instance `first`. */
export async function finishNewton(
  job: NewtonJob,
  first: number,
  { results, fates, effort }: BatchOutput,
): Promise<NewtonBatch> {
  const slots = job.program.unknowns * job.program.width;
  const handovers = fates[HANDED_OVER] > 0 ? await handOver(job, results) : [];
  const finished = new Map<number, [NewtonBatch, number]>();
  for (const { rows, batch } of handovers) {
    for (let k = 0; k < batch.count; k++) finished.set(rows[batch.index[k]], [batch, k]);
  }
  const count = results.count - fates[HANDED_OVER] + finished.size;
  const [index, outcome, x] = [new Uint32Array(count), new Uint8Array(count), new Float64Array(count * slots)];
  const [residual, backwardError, condition] = [0, 1, 2].map(() => new Float32Array(count));
  for (let row = 0, at = 0; at < count; row++) {
    const fate = results.fate(row);
    index[at] = first + results.index(row);
    if (fate !== HANDED_OVER) {
      outcome[at] = fate;
      residual[at] = results.field(row, 1);
      backwardError[at] = results.field(row, 2);
      condition[at] = results.field(row, 3);
      results.copyPoint(row, x, slots * at++);
      continue;
    }
    const [batch, k = 0] = finished.get(row) ?? [];
    if (!batch) continue;
    outcome[at] = batch.outcome[k];
    residual[at] = batch.residual[k];
    backwardError[at] = batch.backwardError[k];
    condition[at] = batch.condition[k];
    x.set(batch.x.subarray(k * slots, (k + 1) * slots), slots * at++);
  }
  const batches = handovers.map(({ batch }) => batch);
  const outcomes = OUTCOME_NAMES.map((name) =>
    batches.reduce((total, batch) => total + batch.outcomes[Outcome[name]], fates[Outcome[name]]),
  );
  const total = { ...totalEffort([{ effort }, ...batches]), finishedOnCpu: finished.size };
  return { count, index, outcome, x, residual, backwardError, condition, outcomes, effort: total };
}
