/** The CPU engine: WebAssembly SIMD in double precision, an instance in each lane, on as many threads as pay. */
import { threadCount } from "#platform/workers";
import type { NewtonProgram, TrackProgram } from "../../program/program.ts";
import { bulkRoutinesFor } from "../bulk.ts";
import {
  type Engine,
  isFullRank,
  type NewtonBatch,
  type NewtonJob,
  type TrackBatch,
  type TrackJob,
} from "../engine.ts";
import { joinNewton, joinTrack } from "../join.ts";
import { fitsSinglePrecision, isInRange } from "../single-precision.ts";
import { compile } from "./compile.ts";
import { emitNewton, isPlain } from "./modules/newton.ts";
import { emitBulk } from "./modules/runs.ts";
import { emitTrack } from "./modules/track.ts";
import { emitStepper } from "./modules/track-step.ts";
import { type Job, runJob } from "./schedule.ts";
import type { Inputs } from "./tasks/machine.ts";
import type { StepperName } from "./tasks/stepper.ts";
import type { Kind, ResultOf } from "./tasks/task.ts";
import { isImported } from "./wasm/module.ts";

export interface ResumedTrackJob extends TrackJob {
  /** The time at which each path starts, in place of `from`. A path that starts at `to` is only corrected there. */
  resumeAt?: Float64Array;
}

export interface CpuEngine extends Engine {
  track(job: ResumedTrackJob): Promise<TrackBatch>;
}

/** Typical numbers of evaluations, from which the size of the first tasks is guessed. */
const STEPS_OF_A_START = 20;
const CORRECTIONS_OF_A_PATH = { least: 10, perStepAllowed: 0.1, most: 100 };

/** Jacobi's rotations, which a plain program needs, cost about this many eliminations. */
const JACOBI_COST = 10;

/** An instruction of a branchless step takes about this share of the time of a general step's operation. */
const BRANCHLESS_COST = 0.25;

/** Four jobs a core keep the workers busy without cutting each job up and joining it again. This bounds the memory. */
const MOST_JOBS_IN_FLIGHT = 32;

function operationsPerStep({ equations: m, unknowns: n, width, linearize }: NewtonProgram | TrackProgram): number {
  return linearize.code.length + 2 * width ** 2 * m * n * Math.min(m, n) + 200;
}

function inputsOf({ program, parameters }: NewtonJob | TrackJob, first: number, count: number): Inputs {
  const parameterSlots = program.parameters * program.width;
  const given = parameters ?? new Float64Array(parameterSlots);
  const [from, to] = given.length > parameterSlots ? [first, first + count] : [0, 1];
  return {
    slots: program.unknowns * program.width,
    parameterSlots,
    constants: program.constants.slice(),
    parameters: given.slice(from * parameterSlots, to * parameterSlots),
  };
}

/** The results of a job's tasks, in order. */
async function partsOf<K extends Kind>(job: Omit<Job<K>, "receive">): Promise<ResultOf<K>[]> {
  const parts: { result: ResultOf<K>; first: number }[] = [];
  await runJob<K>({ ...job, receive: (result, first) => parts.push({ result, first }) });
  return parts.sort((a, b) => a.first - b.first).map(({ result }) => result);
}

async function newton(job: NewtonJob): Promise<NewtonBatch> {
  const { program, starts, rank, maxSteps, maxStepLength, box, keep, signal } = job;
  const branchless = bulkRoutinesFor(job);
  const singles = branchless !== undefined && fitsSinglePrecision(job);
  const fullRank = isFullRank(job);
  const key = `newton ${program.key} ${isPlain(program)} ${fullRank} ${branchless && rank} ${singles}`;
  const settings = { rank, maxSteps, maxStepLength, box, keep, residualCeiling: program.residualCeiling };
  const generalCost = operationsPerStep(program) * (isPlain(program) ? JACOBI_COST : 1);
  const stepCost = branchless ? BRANCHLESS_COST * branchless.search.code.length : generalCost;
  const parts = await partsOf({
    kind: "newton",
    compiled: await compile(key, (module) => {
      const layout = emitNewton(module, program, fullRank);
      return { ...layout, bulk: branchless && emitBulk(module, program, layout.runs, branchless, singles) };
    }),
    count: job.count,
    operations: Math.min(maxSteps + 2, STEPS_OF_A_START) * stepCost,
    signal,
    inputFor(offset, count) {
      const inputs = inputsOf(job, offset, count);
      const own =
        "seed" in starts
          ? { ...starts, first: starts.first + offset }
          : starts.slice(offset * inputs.slots, (offset + count) * inputs.slots);
      // A task that a worker lost is made again, and the buffer has then gone with the first.
      const resultBuffer = count === job.count && job.resultBuffer?.byteLength ? job.resultBuffer : undefined;
      return { ...inputs, ...settings, starts: own, offset, count, resultBuffer };
    },
  });
  return joinNewton(parts, job.resultBuffer);
}

async function track(job: ResumedTrackJob): Promise<TrackBatch> {
  const { program, from, to, strictness, minStep, maxSteps, maxNorm, signal } = job;
  const { least, perStepAllowed, most } = CORRECTIONS_OF_A_PATH;
  const { step } = program;
  const singles =
    step?.isTame &&
    !step.routine.code.some(({ op }) => isImported(op)) &&
    [from, to, ...step.constants].every(isInRange);
  const names: StepperName[] = singles ? ["singleSteps", "doubleSteps"] : ["doubleSteps"];
  const parts = await partsOf({
    kind: "track",
    compiled: await compile(`track ${program.key} ${step?.key} ${singles}`, (module) => ({
      ...emitTrack(module, program),
      steppers: step ? names.map((name) => emitStepper(module, program, step, name)) : [],
    })),
    count: job.count,
    operations: Math.max(least, Math.min(most, perStepAllowed * maxSteps)) * operationsPerStep(program),
    signal,
    inputFor(first, count) {
      const { group: size = 1 } = job;
      const [firstSet, skipped] = [Math.floor(first / size), first % size];
      const inputs = inputsOf(job, firstSet, Math.ceil((skipped + count) / size));
      const starts = job.group
        ? job.starts.slice()
        : job.starts.slice(first * inputs.slots, (first + count) * inputs.slots);
      const resumeAt = job.resumeAt?.slice(first, first + count);
      return {
        ...inputs,
        from,
        to,
        strictness,
        minStep,
        maxSteps,
        maxNorm,
        starts,
        resumeAt,
        count,
        stepConstants: step?.constants.slice(),
        group: job.group,
        skipped,
      };
    },
  });
  return joinTrack(parts);
}

const ENGINE: CpuEngine = {
  info: { kind: "cpu", adapter: "WebAssembly SIMD" },
  concurrency: Math.min(4 * threadCount(), MOST_JOBS_IN_FLIGHT),
  newton,
  track,
};

export const cpuEngine = (): CpuEngine => ENGINE;
