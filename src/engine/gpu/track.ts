/** Path tracking on the device: it takes each path as far as single precision can, and the CPU engine does the rest. */
import trackSource from "../../../shaders/track.wgsl?raw";
import { cpuEngine } from "../cpu/engine.ts";
import { PathEnd, type TrackBatch, type TrackJob } from "../engine.ts";
import { joinTrack, totalEffort } from "../join.ts";
import { constantsOf, isInRange } from "../single-precision.ts";
import { FIRST_MOVE, LEAST_GROWTH, MOST_GROWTH, MOST_TERMS, SLOPE_ERROR, STEP_SAFETY, stepControl } from "../tuning.ts";
import { type BatchOutput, compileKernel, compileSchedule, type Plan, roundsOf, runBatch } from "./batch.ts";
import type { Gpu } from "./device.ts";
import type { GpuOptions } from "./device-retry.ts";
import { obstacle } from "./fitness.ts";
import { type Layout, layoutOf } from "./layout.ts";
import { type Runner, runInBatches } from "./pace.ts";
import { finite, HANDED_OVER, jobUniform } from "./records.ts";
import { declarations, type Kernel, ShaderFamily } from "./shader.ts";
import { gather, gatherParameters, sharesParameters, sliceJob } from "./slice.ts";
import { span } from "./wiring.ts";

/** An easy path takes a few dozen steps. One that needs more than this is better off in double precision. */
const MOST_STEPS = 96;
const STEPS_OF_A_PATH = 30;
const STEPS_PER_ROUND = 4;

/** Relative to the larger end of the interval. Such a step is a thousand times the rounding of t. */
const SHORTEST_STEP = 2 ** -13;

/** From here up, the errors that a step may have are near the rounding of single precision. */
const STRICTNESS_FOR_DOUBLES = 2;

/** A GPU may have these wrong in the fourth digit, which would be another homotopy. */
const ROUGH_INSTRUCTIONS: readonly string[] = ["sin", "cos", "atan2"];

const KERNEL: Kernel = {
  parts: [declarations({ FIRST_MOVE, LEAST_GROWTH, MOST_GROWTH, SLOPE_ERROR, STEP_SAFETY }, "f32"), trackSource],
  constants: { TERMS: MOST_TERMS },
  routines: ["linearize"],
  hot: true,
};

/** The device's steps come on top of the job's own limit, so they are kept to a small part of it. */
const deviceSteps = ({ maxSteps }: TrackJob): number => Math.min(MOST_STEPS, Math.floor(maxSteps / 4));

/** As a fraction of the interval. */
function shortestStep({ from, to, minStep }: TrackJob): number {
  return (Math.max(SHORTEST_STEP, minStep) * Math.max(Math.abs(from), Math.abs(to))) / Math.abs(to - from);
}

/** Whether single precision can take any steps of this job. */
function suitsDevice(job: TrackJob): boolean {
  const { program, from, to, strictness } = job;
  const rough = program.linearize.code.some(({ op }) => ROUGH_INSTRUCTIONS.includes(op));
  const timed = isInRange(from) && isInRange(to) && shortestStep(job) < stepControl(strictness).longestStep;
  return job.count > 0 && deviceSteps(job) > 1 && strictness < STRICTNESS_FOR_DOUBLES && timed && !rough;
}

/** `Job` in shaders/track.wgsl. */
function trackUniform(job: TrackJob, layout: Layout): Float32Array {
  const uniform = jobUniform(layout, 2, job);
  const { contraction, predictorError, longestStep } = stepControl(job.strictness);
  uniform.set([job.from, job.to, contraction, predictorError, longestStep, shortestStep(job), finite(job.maxNorm)]);
  new Uint32Array(uniform.buffer)[7] = deviceSteps(job);
  return uniform;
}

async function onCpu(job: TrackJob): Promise<TrackBatch> {
  const batch = await cpuEngine().track(job);
  return { ...batch, effort: { ...batch.effort, finishedOnCpu: job.count } };
}

/** Continues every path on the CPU engine from where the device left it. */
async function finishTrack(job: TrackJob, { results, effort }: BatchOutput): Promise<TrackBatch> {
  const { count, from, to } = job;
  const slots = 2 * job.program.unknowns;
  const starts = job.starts.slice();
  const resumeAt = new Float64Array(count).fill(from);
  for (let path = 0; path < count; path++) {
    const [t, terms] = [results.fields[0][path], results.fields[2][path]];
    if (terms === 0 || t === Math.fround(from)) continue;
    resumeAt[path] = t === Math.fround(to) ? to : t;
    for (let k = path * slots; k < (path + 1) * slots; k++) starts[k] = results.x[k];
  }
  const batch = await cpuEngine().track({ ...job, starts, resumeAt });

  // If double precision finds no path where the device left off, single precision misled it, and it starts again.
  const misled = span(0, count).filter(
    (path) => resumeAt[path] !== from && batch.end[path] === PathEnd.stalled && batch.t[path] === resumeAt[path],
  );
  const parts = [{ effort }, batch];
  if (misled.length > 0) {
    const inputs = { starts: gather(job.starts, slots, misled), parameters: gatherParameters(job, misled) };
    const again = await cpuEngine().track({ ...job, ...inputs, count: misled.length });
    misled.forEach((path, k) => {
      [batch.end[path], batch.t[path], batch.condition[path]] = [again.end[k], again.t[k], again.condition[k]];
      batch.speed[path] = again.speed[k];
      batch.x.set(again.x.subarray(k * slots, (k + 1) * slots), path * slots);
      resumeAt[path] = from;
    });
    parts.push(again);
  }
  const finishedOnCpu = resumeAt.reduce((hard, t) => hard + Number(t !== to), 0);
  return { ...batch, effort: { ...totalEffort(parts), finishedOnCpu } };
}

const stepCost = ({ program, factorCost }: Layout): number => 2 * (program.linearize.code.length + factorCost);

const recordQuadsOf = ({ quads, parameterQuads }: Layout): number => 2 + (2 + MOST_TERMS) * quads + parameterQuads;

async function prepare(gpu: Gpu, job: TrackJob, family: ShaderFamily): Promise<Runner<TrackBatch>> {
  const { layout } = family;
  const [pipeline] = await Promise.all([compileKernel(gpu, family.source(KERNEL)), compileSchedule(gpu)]);
  const stepsPerRound = layout.compiled ? STEPS_PER_ROUND : 1;
  const plan: Plan = {
    family,
    recordQuads: recordQuadsOf(layout),
    uniform: trackUniform(job, layout),
    phases: [{ pipeline, turns: roundsOf(stepsPerRound, deviceSteps(job)) }],
    stepCost: stepCost(layout),
    keptFates: 1 << HANDED_OVER,
  };
  return async (first, count) => {
    const part = sliceJob(job, first, count);
    const output = await runBatch(gpu, plan, part);
    return { finish: () => finishTrack(part, output) };
  };
}

/** The same job with a start and a set of parameters for each path. */
function ungrouped({ group, ...job }: TrackJob): TrackJob {
  if (!group) return job;
  const paths = span(0, job.count);
  return {
    ...job,
    starts: gather(
      job.starts,
      2 * job.program.unknowns,
      paths.map((path) => path % group),
    ),
    parameters: gatherParameters(
      job,
      paths.map((path) => Math.floor(path / group)),
    ),
  };
}

export async function gpuTrack(given: TrackJob, software: boolean, options: GpuOptions): Promise<TrackBatch> {
  const job = ungrouped(given);
  const { program, count, signal, parameters = [] } = job;
  const layout = layoutOf(program, sharesParameters(job), software);
  // Among the constants are the floors of balancing, which are meant to be tiny.
  const data = [...constantsOf(program.constants, program.linearize), ...(layout.sharedParameters ? parameters : [])];
  const large = data.filter((value) => !(Math.abs(value) < 1));
  const reason = obstacle(layout, software, large);
  if (reason) options.onWarning?.(`the system runs on the CPU, since ${reason}`);
  if (reason || !suitsDevice(job)) return onCpu(job);

  const family = ShaderFamily.of(layout);
  const work = {
    count,
    signal,
    key: `track ${program.key} ${job.strictness}`,
    operations: STEPS_OF_A_PATH * stepCost(layout),
    bytes: 16 * Math.max(recordQuadsOf(layout), family.workQuads),
    onCpu: (first: number, size: number) => onCpu(sliceJob(job, first, size)),
    prepare: (gpu: Gpu) => prepare(gpu, job, family),
  };
  return joinTrack(await runInBatches(work, options));
}
