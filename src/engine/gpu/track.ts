/** Path tracking on the device: plans the batches of a job. */
import { isAlgebraic } from "../../program/routine.ts";
import { cpuEngine } from "../cpu/engine.ts";
import type { TrackBatch, TrackJob } from "../engine.ts";
import { joinTrack } from "../join.ts";
import { constantsOf, finite, isInRange } from "../single-precision.ts";
import { MOST_TERMS, stepControl } from "../tuning.ts";
import { ALL_FATES, compileSchedule, runBatch } from "./batch.ts";
import type { Gpu } from "./device.ts";
import type { GpuOptions } from "./device-retry.ts";
import { obstacle } from "./fitness.ts";
import { type Layout, layoutOf, precisionsFor } from "./layout.ts";
import { type Runner, runInBatches } from "./pace.ts";
import { jobUniform } from "./records.ts";
import { canFinish } from "./self-test.ts";
import { ShaderFamily } from "./shader.ts";
import { chosenPaths, finishTrack } from "./track-finish.ts";
import { pathsPerSet, type TrackInputs, trackInputs } from "./track-inputs.ts";
import { trackPhases } from "./track-kernels.ts";
import { span } from "./wiring.ts";

/**
 * The most steps of a path by the end of each precision. An easy path takes a few dozen, and one that passes close to
 * infinity some hundreds. The CPU engine starts its own count, so each is also kept to a share of the job's limit.
 */
const DEVICE_STEPS = [
  { most: 96, share: 1 / 4 },
  { most: 192, share: 1 / 3 },
  { most: 512, share: 1 / 2 },
];
const STEPS_OF_A_PATH = 30;

/** Relative to the larger end of the interval. Such a step is a thousand times the rounding of t. */
const SHORTEST_STEP = 2 ** -13;

/** From here up, the errors that a step may have are near the rounding of single precision. */
const STRICTNESS_FOR_DOUBLES = 2;

/** A GPU may have these wrong in the fourth digit, which would be another homotopy. */
const ROUGH_INSTRUCTIONS: readonly string[] = ["sin", "cos", "atan2"];

/** The rows of a family go this many paths at a time even to a slow device, as a read-back can take 100 ms. */
const LEAST_BATCH_OF_ROWS = 2 ** 15;

function deviceSteps({ maxSteps }: TrackJob): number[] {
  return DEVICE_STEPS.map(({ most, share }) => Math.min(most, Math.floor(share * maxSteps)));
}

/** Whether single precision can take any steps of this job. */
function suitsDevice(job: TrackJob): boolean {
  const { program, from, to, strictness, minStep } = job;
  const rough = program.linearize.code.some(({ op }) => ROUGH_INSTRUCTIONS.includes(op));
  const shortest = Math.max(SHORTEST_STEP, minStep) * Math.max(Math.abs(from), Math.abs(to));
  const timed = [from, to].every(isInRange) && shortest < stepControl(strictness).longestStep * Math.abs(to - from);
  return job.count > 0 && deviceSteps(job)[0] > 1 && strictness < STRICTNESS_FOR_DOUBLES && timed && !rough;
}

/** `Job` in shaders/track.wgsl. A step is at least two corrections. */
function trackUniform(job: TrackJob, layout: Layout, steps: readonly number[], { places }: TrackInputs): Float32Array {
  const { from, to, maxNorm, minStep } = job;
  const uniform = jobUniform(layout, 4, job);
  const { contraction, predictorError, longestStep } = stepControl(job.strictness);
  uniform.set([from, to, to - Math.fround(to), finite(maxNorm), contraction, predictorError, longestStep, minStep]);
  new Uint32Array(uniform.buffer).set([...DEVICE_STEPS.map((_, k) => 2 * (steps[k] ?? 0)), ...places], 8);
  return uniform;
}

async function onCpu(job: TrackJob): Promise<TrackBatch> {
  const batch = await cpuEngine().track(job);
  return { ...batch, effort: { ...batch.effort, finishedOnCpu: job.count } };
}

const stepCost = ({ program, factorCost }: Layout): number => 2 * (program.linearize.code.length + factorCost);

const recordQuadsOf = ({ quads }: Layout): number => 2 + (2 + MOST_TERMS) * quads;

/** The last precision keeps its system in storage, as an interpreted program does its workspace. */
function workQuadsOf({ layout, workQuads }: ShaderFamily, job: TrackJob, software: boolean): number {
  const { unknowns } = job.program;
  const eliminates = precisionsFor(layout, job.group !== undefined, software) === DEVICE_STEPS.length;
  return eliminates ? unknowns * (unknowns + 2) + layout.quads : workQuads;
}

async function prepare(
  gpu: Gpu,
  job: TrackJob,
  family: ShaderFamily,
  options: GpuOptions,
): Promise<Runner<TrackBatch>> {
  const { layout } = family;
  const { residual, constants } = job.program;
  const fits = isAlgebraic(residual) && constantsOf(constants, residual).every(isInRange);
  const precisions = precisionsFor(layout, job.group !== undefined, gpu.software);
  const steps = deviceSteps(job).slice(0, fits && (await canFinish(gpu, options)) ? precisions : 1);
  const [phases] = await Promise.all([trackPhases(gpu, family, steps), compileSchedule(gpu)]);
  const workQuads = workQuadsOf(family, job, gpu.software);
  const plan = {
    family,
    workQuads,
    recordQuads: recordQuadsOf(layout),
    phases,
    stepCost: stepCost(layout),
    keptFates: ALL_FATES,
  };
  return async (first, count) => {
    const inputs = trackInputs(job, layout, first, count);
    const uniform = trackUniform(job, layout, steps, inputs);
    const output = await runBatch(gpu, { ...plan, uniform }, { count, inputs: inputs.data });
    return { finish: () => finishTrack(job, first, output, inputs.unfit) };
  };
}

export async function gpuTrack(job: TrackJob, software: boolean, options: GpuOptions): Promise<TrackBatch> {
  const { program, count, signal, group } = job;
  const layout = layoutOf(program, false, software);
  // Among the constants are the floors of balancing, which are meant to be tiny.
  const large = constantsOf(program.constants, program.linearize).filter((value) => !(Math.abs(value) < 1));
  const reason = obstacle(layout, software, large);
  if (reason) options.onWarning?.(`the system runs on the CPU, since ${reason}`);
  if (reason || !suitsDevice(job)) return onCpu(job);

  const family = ShaderFamily.of(layout);
  const inputQuads = (group ? 0 : layout.quads) + layout.parameterQuads / pathsPerSet(job);
  const work = {
    count,
    signal,
    key: `track ${program.key} ${job.strictness}`,
    operations: STEPS_OF_A_PATH * stepCost(layout),
    bytes: 16 * Math.max(recordQuadsOf(layout) + inputQuads, workQuadsOf(family, job, software)),
    leastBatch: group && LEAST_BATCH_OF_ROWS,
    onCpu: (first: number, size: number) => onCpu(chosenPaths(job, span(first, size))),
    prepare: (gpu: Gpu) => prepare(gpu, job, family, options),
  };
  return joinTrack(await runInBatches(work, options));
}
