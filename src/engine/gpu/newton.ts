/** Rank-r Newton on the device: plans the batches of a job. */

import { RecentlyUsed } from "../../core/recently-used.ts";
import { isAlgebraic } from "../../program/routine.ts";
import { bulkRoutinesFor } from "../bulk.ts";
import { cpuEngine } from "../cpu/engine.ts";
import { isFullRank, type NewtonBatch, type NewtonJob, Outcome } from "../engine.ts";
import { Fate } from "../fates.ts";
import { joinNewton } from "../join.ts";
import { constantsOf, finite, startsObstacle } from "../single-precision.ts";
import { ALL_FATES, compileSchedule, runBatch } from "./batch.ts";
import type { Gpu } from "./device.ts";
import type { GpuOptions } from "./device-retry.ts";
import { obstacle } from "./fitness.ts";
import { inBulk, type Layout, layoutOf, QUEUE_CONSTANTS } from "./layout.ts";
import { finishNewton } from "./newton-finish.ts";
import { compileNewtonKernels, phasesOf } from "./newton-kernels.ts";
import { type Runner, runInBatches } from "./pace.ts";
import { HANDED_OVER, initialRecords, jobUniform } from "./records.ts";
import { canFinish } from "./self-test.ts";
import { ShaderFamily } from "./shader.ts";
import { sharesParameters, sliceJob } from "./slice.ts";

/** A result has 8 bits for its steps. An instance that may take more goes on on the CPU. */
const MOST_STEPS = 240;

/** Typical numbers, from which the size of the first batch is guessed. Jacobi costs this many LQ factorizations. */
const STEPS_OF_A_START = 20;
const JACOBI_COST = 12;

/** How far off g may be in single precision, relative to its terms: rounded, or through a GPU's sine and cosine. */
const ROUNDED = 2 ** -19;
const ROUGH = 2 ** -9;

const recordQuadsOf = ({ quads, parameterQuads, program }: Layout): number =>
  1 + 2 * quads + parameterQuads + Math.ceil(program.equations / 4);

/** `Job` in shaders/newton.wgsl. */
function newtonUniform(job: NewtonJob, layout: Layout, polishes: boolean): Float32Array {
  const { program, starts, box, maxSteps } = job;
  const uniform = jobUniform(layout, 4 + 4 * layout.quads, job);
  const drawn = "seed" in starts ? starts : undefined;
  const { seed = 0, first = 0, shape = "normal", octaves = 0, center = [], spread = [] } = drawn ?? {};
  new Uint32Array(uniform.buffer).set([
    job.rank,
    Math.min(maxSteps, MOST_STEPS),
    maxSteps > MOST_STEPS ? HANDED_OVER : Outcome.unconverged,
    polishes ? Fate.near : HANDED_OVER,
    seed,
    first % 2 ** 32,
    Math.floor(first / 2 ** 32),
    Number(shape === "uniform"),
  ]);
  const algebraic = isAlgebraic(program.residual);
  const ceiling = Math.min(Math.max(program.residualCeiling, algebraic ? 0 : ROUGH), 1e30);
  // Without balancing, the size of the terms is unknown.
  const noise = algebraic && Number.isFinite(program.residualCeiling) ? ROUNDED : ROUGH;
  uniform.set([octaves, finite(job.maxStepLength), ceiling, noise], 8);
  const settledQueue = QUEUE_CONSTANTS[layout.branchless?.accept ? "SPECTRUM_QUEUE" : "JUDGE_QUEUE"];
  new Uint32Array(uniform.buffer).set([settledQueue, Number(!layout.isLean)], 12);
  const paddings = [0, 0, -Infinity, Infinity];
  [center, spread, box?.lower ?? [], box?.upper ?? []].forEach((values, k) => {
    const vector = Array.from({ length: 4 * layout.quads }, (_, slot) => finite(values[slot] ?? paddings[k]));
    uniform.set(vector, 16 + 4 * layout.quads * k);
  });
  return uniform;
}

function stepCost(job: NewtonJob, { factorCost }: Layout): number {
  return job.program.linearize.code.length + factorCost * (isFullRank(job) ? 1 : JACOBI_COST);
}

async function onCpu(job: NewtonJob, first: number, count: number): Promise<NewtonBatch> {
  const batch = await cpuEngine().newton(sliceJob(job, first, count));
  for (let row = 0; row < batch.count; row++) batch.index[row] += first;
  return { ...batch, effort: { ...batch.effort, finishedOnCpu: batch.count } };
}

const keyOf = ({ program, rank, maxSteps, bulk }: NewtonJob): string =>
  `newton ${program.key} ${rank} ${maxSteps} ${bulk}`;

/** From the last batch of each kind: the mean steps of a start, and the share that was kept. */
const typicals = new RecentlyUsed<{ steps: number; keptShare: number }>();

/** That share is rounded up to the next but one multiple of this, so that batches can use each other's buffers. */
const SHARE_STEP = 1 / 32;

async function prepare(
  gpu: Gpu,
  job: NewtonJob,
  family: ShaderFamily,
  options: GpuOptions,
): Promise<Runner<NewtonBatch>> {
  const { layout } = family;
  const canJudge = !layout.isLean || layout.branchless?.accept !== undefined;
  const polishes = canJudge && isAlgebraic(job.program.residual) && (await canFinish(gpu, options));
  // Only the polish measures residuals, which rejected instances need too if they are returned.
  if (!polishes && job.keep === "all") return async (first, count) => ({ finish: () => onCpu(job, first, count) });
  const maxSteps = Math.min(job.maxSteps, MOST_STEPS);
  const typical = typicals.obtain(keyOf(job), () => ({ steps: 0, keptShare: 1 }));
  const [kernels] = await Promise.all([compileNewtonKernels(gpu, job, family, polishes), compileSchedule(gpu)]);
  const plan = {
    family,
    recordQuads: recordQuadsOf(layout),
    workQuads: family.workQuads,
    start: kernels.start,
    stepCost: stepCost(job, layout),
    keptFates: job.keep === "all" ? ALL_FATES : (1 << Outcome.accepted) | (1 << HANDED_OVER),
  };
  return async (first, count) => {
    const part = sliceJob(job, first, count);
    const phases = phasesOf(kernels, layout, maxSteps, typical.steps);
    const records = initialRecords(layout, plan.recordQuads, part);
    const load = { count, records, keptShare: typical.keptShare, resultBuffer: part.resultBuffer };
    const output = await runBatch(gpu, { ...plan, phases, uniform: newtonUniform(part, layout, polishes) }, load);
    typical.steps = output.effort.usefulSteps / count;
    typical.keptShare = Math.min(1, SHARE_STEP * Math.ceil(output.results.index.length / count / SHARE_STEP + 1));
    return { finish: () => finishNewton(part, first, output) };
  };
}

export async function gpuNewton(job: NewtonJob, software: boolean, options: GpuOptions): Promise<NewtonBatch> {
  const { program, count, signal, parameters = [] } = job;
  const layout = layoutOf(program, sharesParameters(job), software);
  const data = [...constantsOf(program.constants, program.residual), ...(layout.sharedParameters ? parameters : [])];
  const reason = obstacle(layout, software, data) ?? startsObstacle(job.starts);
  if (reason) options.onWarning?.(`the system runs on the CPU, since ${reason}`);
  if (reason || count === 0 || job.maxSteps === 0 || program.equations * program.unknowns === 0) {
    return onCpu(job, 0, count);
  }
  const branchless = bulkRoutinesFor(job);
  const family = ShaderFamily.of(branchless ? inBulk(layout, branchless, job.rank, software) : layout);
  const work = {
    count,
    signal,
    key: keyOf(job),
    operations: STEPS_OF_A_START * stepCost(job, layout),
    bytes: 16 * Math.max(recordQuadsOf(layout), family.workQuads),
    onCpu: (first: number, size: number) => onCpu(job, first, size),
    prepare: (gpu: Gpu) => prepare(gpu, job, family, options),
  };
  return joinNewton(await runInBatches(work, options), job.resultBuffer);
}
