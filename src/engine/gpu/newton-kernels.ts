/** The kernels of rank-r Newton, and the rounds in which a batch runs them. */
import doubleFloatSource from "../../../shaders/double-float.wgsl?raw";
import pointSource from "../../../shaders/double-float-point.wgsl?raw";
import newtonSource from "../../../shaders/newton.wgsl?raw";
import branchlessSource from "../../../shaders/newton-branchless.wgsl?raw";
import judgeSource from "../../../shaders/newton-judge.wgsl?raw";
import polishSource from "../../../shaders/newton-polish.wgsl?raw";
import branchlessPolishSource from "../../../shaders/newton-polish-branchless.wgsl?raw";
import generalPolishSource from "../../../shaders/newton-polish-general.wgsl?raw";
import rulesSource from "../../../shaders/newton-rules.wgsl?raw";
import searchSource from "../../../shaders/newton-search.wgsl?raw";
import spectrumSource from "../../../shaders/newton-spectrum.wgsl?raw";
import startSource from "../../../shaders/newton-start.wgsl?raw";
import stepSource from "../../../shaders/newton-step.wgsl?raw";
import verdictSource from "../../../shaders/newton-verdict.wgsl?raw";
import { isFullRank, type NewtonJob } from "../engine.ts";
import { CLOSE_CALL, FAR, RUN_OFF, SIGMA_ACCURATE, STATIONARY_SHARE } from "../tuning.ts";
import { compileKernel, type Phase, roundsOf } from "./batch.ts";
import type { Gpu } from "./device.ts";
import { type Layout, QUEUE_CONSTANTS } from "./layout.ts";
import { declarations, type Kernel, type ShaderFamily } from "./shader.ts";

/** Fewer steps a round leave fewer lanes idle; more spread the cost of a round over more work. */
const STEPS_PER_ROUND = 3;

/** Two steps finish a well-conditioned exact solution. Inexact data converges only linearly, and needs more. */
const USUAL_POLISH_STEPS = 2;
const POLISH_STEPS = 8;

/** One for J, and one for A where J left a doubt. Neither takes a step. */
const JUDGE_ROUNDS = [0, 0];

const RULES = { CLOSE_CALL, FAR, RUN_OFF, SIGMA_ACCURATE, STATIONARY_SHARE };

function kernel(parts: string[], routines: string[], fullRank = false): Kernel {
  const constants = { FULL_RANK: fullRank, POLISH_STEPS };
  return { parts: [declarations(RULES, "f32"), newtonSource, ...parts], constants, routines };
}

const START = kernel([startSource], []);
const BRANCHLESS = kernel([branchlessSource], ["search"]);
const SPECTRUM = kernel([verdictSource, spectrumSource], ["accept"]);
const JUDGE = kernel([verdictSource, judgeSource], ["linearize", "verdict"]);
const POLISH_PARTS = [rulesSource, doubleFloatSource, pointSource, polishSource];
const LEAN_POLISH = kernel([...POLISH_PARTS, branchlessPolishSource], ["residual", "correct"], true);
const [LOW_RANK, FULL_RANK] = [false, true].map((fullRank) => ({
  search: { ...kernel([stepSource, rulesSource, searchSource], ["linearize"], fullRank), hot: true },
  polish: kernel([stepSource, ...POLISH_PARTS, generalPolishSource], ["linearize", "residual"], fullRank),
}));

/** Those that a job needs. */
type Pipelines = Partial<
  Record<"start" | "branchless" | "search" | "polish" | "spectrum" | "judge", GPUComputePipeline>
>;

export async function compileNewtonKernels(
  gpu: Gpu,
  job: NewtonJob,
  family: ShaderFamily,
  polishes: boolean,
): Promise<Pipelines> {
  const { search, polish } = isFullRank(job) ? FULL_RANK : LOW_RANK;
  const { branchless, isLean } = family.layout;
  const needed = {
    ...(!isLean && { search }),
    ...("seed" in job.starts && { start: START }),
    ...(branchless && { branchless: BRANCHLESS }),
    ...(polishes && (isLean ? { polish: LEAN_POLISH } : { polish, judge: JUDGE })),
    ...(polishes && branchless?.accept && { spectrum: SPECTRUM }),
  };
  const compiled = Object.entries(needed).map(async ([name, one]) => [
    name,
    await compileKernel(gpu, family.source(one)),
  ]);
  return Object.fromEntries(await Promise.all(compiled));
}

/**
 * A branchless step costs less than a visit to memory, so its first round is as long as a search that takes
 * `typicalSteps`.
 */
export function phasesOf(pipelines: Pipelines, { compiled }: Layout, maxSteps: number, typicalSteps: number): Phase[] {
  const { SEARCH_QUEUE, POLISH_QUEUE, SPECTRUM_QUEUE, JUDGE_QUEUE } = QUEUE_CONSTANTS;
  const first = Math.max(STEPS_PER_ROUND, Math.round(typicalSteps) - USUAL_POLISH_STEPS);
  const later = Math.max(STEPS_PER_ROUND, Math.round(first / 2));
  const polishing = compiled ? USUAL_POLISH_STEPS : 1;
  const phases = [
    { pipeline: pipelines.branchless, turns: [first, ...roundsOf(later, maxSteps - first)] },
    {
      pipeline: pipelines.search,
      queue: pipelines.branchless && SEARCH_QUEUE,
      turns: roundsOf(compiled ? STEPS_PER_ROUND : 1, maxSteps),
    },
    { pipeline: pipelines.polish, queue: POLISH_QUEUE, turns: [polishing, ...roundsOf(1, POLISH_STEPS - polishing)] },
    { pipeline: pipelines.spectrum, queue: SPECTRUM_QUEUE, turns: [0] },
    { pipeline: pipelines.judge, queue: JUDGE_QUEUE, turns: JUDGE_ROUNDS },
  ];
  return phases.flatMap(({ pipeline, ...phase }) => (pipeline ? [{ pipeline, ...phase }] : []));
}
