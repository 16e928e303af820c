/** The tracker's kernels, in single precision and in double-float, and the rounds in which a batch runs them. */
import doubleFloatSource from "../../../shaders/double-float.wgsl?raw";
import pointSource from "../../../shaders/double-float-point.wgsl?raw";
import trackSource from "../../../shaders/track.wgsl?raw";
import trackDoubleFloatSource from "../../../shaders/track-double-float.wgsl?raw";
import predictorSource from "../../../shaders/track-predictor.wgsl?raw";
import trackSingleSource from "../../../shaders/track-single.wgsl?raw";
import { EPSILON } from "../../core/complex.ts";
import { FIRST_MOVE, LEAST_GROWTH, MOST_GROWTH, MOST_TERMS, SLOPE_ERROR, STEP_SAFETY } from "../tuning.ts";
import { compileKernel, type Phase } from "./batch.ts";
import type { Gpu } from "./device.ts";
import { mostPasses } from "./fitness.ts";
import { QUEUE_CONSTANTS } from "./layout.ts";
import { declarations, type Kernel, type ShaderFamily } from "./shader.ts";

/** As in the CPU tracker. */
const MOST_CORRECTIONS = 4;
const TRUSTED_SLOPE = 0.5;

/** Callers take an end's error from its condition as for doubles, and double-float has four bits fewer. */
const LOST_BITS_FACTOR = 2 ** 4;

/** Callers refine an end in high precision past these relative errors, in all and in one coordinate. Doubles are cheaper. */
const WORST_ERRORS = { WORST_ERROR: 1e-8, WORST_OWN_ERROR: 1e-6 };

const RULES = { FIRST_MOVE, LEAST_GROWTH, MOST_GROWTH, SLOPE_ERROR, STEP_SAFETY, TRUSTED_SLOPE };

function kernel(precision: string[], routines: string[], hot: boolean): Kernel {
  const rules = declarations({ ...RULES, EPSILON, LOST_BITS_FACTOR, ...WORST_ERRORS }, "f32");
  const constants = { TERMS: MOST_TERMS, MOST_CORRECTIONS };
  return { parts: [rules, ...precision, predictorSource, trackSource], constants, routines, hot };
}

/** Nearly every path needs more than `firstTurns` steps in single precision, and most need just one in double-float. */
const PRECISIONS = [
  { kernel: kernel([trackSingleSource], ["linearize"], true), firstTurns: 4 },
  {
    kernel: kernel(
      [doubleFloatSource, pointSource, trackDoubleFloatSource],
      ["linearize", "residual", "weights"],
      false,
    ),
    firstTurns: 1,
    queue: QUEUE_CONSTANTS.POLISH_QUEUE,
  },
];

/** A round is this part of all before it. Few paths are left for the long ones, and the host pays for every round. */
const ROUND_SHARE = 1 / 3;

function growingRounds(first: number, most: number, steps: number): number[] {
  const turns: number[] = [];
  for (let taken = 0; taken < steps; taken += turns[turns.length - 1])
    turns.push(Math.min(most, Math.max(first, Math.ceil(ROUND_SHARE * taken))));
  return turns;
}

/** `steps` has the most steps of a path by the end of each precision that is used. */
export async function trackPhases(gpu: Gpu, family: ShaderFamily, steps: readonly number[]): Promise<Phase[]> {
  const most = Math.max(1, Math.floor(mostPasses(family.layout, gpu.software) / MOST_CORRECTIONS));
  const pipelines = await Promise.all(steps.map((_, k) => compileKernel(gpu, family.source(PRECISIONS[k].kernel))));
  return pipelines.map((pipeline, k) => {
    const { firstTurns, queue } = PRECISIONS[k];
    const turns = growingRounds(firstTurns, most, steps[k]).slice(0, QUEUE_CONSTANTS.MOST_ROUNDS / PRECISIONS.length);
    return { pipeline, queue, turns };
  });
}
