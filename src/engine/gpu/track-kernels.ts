/** The tracker's kernels, in single precision and in double-float, and the rounds in which a batch runs them. */
import doubleFloatSource from "../../../shaders/double-float.wgsl?raw";
import pointSource from "../../../shaders/double-float-point.wgsl?raw";
import trackSource from "../../../shaders/track.wgsl?raw";
import eliminationSource from "../../../shaders/track-elimination.wgsl?raw";
import mixedSource from "../../../shaders/track-mixed.wgsl?raw";
import orthogonalSource from "../../../shaders/track-orthogonal.wgsl?raw";
import predictorSource from "../../../shaders/track-predictor.wgsl?raw";
import trackSingleSource from "../../../shaders/track-single.wgsl?raw";
import { EPSILON } from "../../core/complex.ts";
import {
  FIRST_MOVE,
  GOOD_START,
  LEAST_GROWTH,
  MOST_CORRECTIONS,
  MOST_GROWTH,
  MOST_TERMS,
  SLOPE_ERROR,
  STEP_SAFETY,
  TRUSTED_SLOPE,
  WORST_ERROR,
} from "../tuning.ts";
import { compileKernel, type Phase } from "./batch.ts";
import type { Gpu } from "./device.ts";
import { mostPasses } from "./fitness.ts";
import { DOUBLE_FLOAT_COST, QUEUE_CONSTANTS } from "./layout.ts";
import { declarations, type Kernel, type ShaderFamily } from "./shader.ts";

/** Callers take an end's error from its condition as for doubles, and double-float arithmetic keeps five bits fewer. */
const LOST_BITS_FACTOR = 2 ** 5;

/** Callers refine an end in high precision past these relative errors, in all and in one coordinate. Doubles are cheaper. */
const WORST_ERRORS = { WORST_ERROR: WORST_ERROR.whole, WORST_OWN_ERROR: WORST_ERROR.own };

const RULES = { FIRST_MOVE, GOOD_START, LEAST_GROWTH, MOST_GROWTH, SLOPE_ERROR, STEP_SAFETY, TRUSTED_SLOPE };

/** Single, mixed and double-float. Nearly every path needs many steps in the first, and most just one in the second. */
const PRECISIONS = [
  { parts: [orthogonalSource, trackSingleSource], routines: ["linearize"], firstTurns: 4 },
  {
    parts: [doubleFloatSource, pointSource, orthogonalSource, mixedSource],
    routines: ["linearize", "residual", "weights"],
    firstTurns: 1,
  },
  {
    parts: [doubleFloatSource, pointSource, eliminationSource],
    routines: ["linearize", "linearize_in_double_float"],
    firstTurns: 4,
  },
];

const KERNELS = PRECISIONS.map(({ parts, routines }, PRECISION): Kernel => {
  const rules = declarations({ ...RULES, EPSILON, LOST_BITS_FACTOR, ...WORST_ERRORS }, "f32");
  const constants = { TERMS: MOST_TERMS, MOST_CORRECTIONS, PRECISION };
  return { parts: [rules, ...parts, predictorSource, trackSource], constants, routines, hot: PRECISION === 0 };
});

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
  const { layout } = family;
  const pipelines = await Promise.all(steps.map((_, k) => compileKernel(gpu, family.source(KERNELS[k]))));
  let roundsLeft = QUEUE_CONSTANTS.MOST_ROUNDS;
  return pipelines.map((pipeline, k) => {
    const isLast = k === PRECISIONS.length - 1;
    // A step of the last precision is so long that even hardware gets as few in a round as llvmpipe's loops allow.
    const passes = isLast ? mostPasses(layout, true, layout.program.unknowns ** 3) : mostPasses(layout, gpu.software);
    const most = Math.max(1, Math.floor(passes / MOST_CORRECTIONS));
    const turns = growingRounds(PRECISIONS[k].firstTurns, most, steps[k]).slice(0, roundsLeft);
    roundsLeft -= turns.length;
    const queue = k > 0 ? QUEUE_CONSTANTS.SEARCH_QUEUE + k - 1 : undefined;
    return { pipeline, queue, turns, weight: k > 0 ? DOUBLE_FLOAT_COST : 1 };
  });
}
