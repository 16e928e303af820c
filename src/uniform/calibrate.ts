/** Finds out how long a slice must be searched, by searching trial slices far longer and seeing when their points came. */
import { ComputationError } from "../core/errors.ts";
import type { PilotContext } from "../sample/pilot.ts";
import type { Slicer } from "./slicer.ts";

export interface Calibration {
  patience: number;
  /** The share of the points that this patience may still miss, if that could show in the sample. */
  missed?: number;
  /** The means for a slice, of points and of starts, and the most points that one had. */
  points: number;
  starts: number;
  most: number;
}

/**
 * Shares of the points, over the square root of the sample's size: what a search should miss at most, and what it may
 * miss before the user is told. The volume's standard error is about 0.7, and a test of the distribution detects 2.
 */
const MISSES = { aim: 0.15, tolerated: 0.7 };

/** A small sample is still searched as one of this size is, which misses under one point in a hundred. */
const LEAST_SIZE = 400;

/** With this many points missed in a trial, their share is known within a factor of about two. */
const MISSES_SEEN = 3;

/** A patience is believed if a search this many times as long finds next to nothing more. */
const OVERSEARCH = 4;

/** The first trial, and the longest, beyond which a run would be too slow to be of use. */
const PATIENCES = { first: 8, most: 1024 };

const SLICES = { first: 64, most: 2 ** 15 };

/** The arithmetic that the trials may take for each unit of the square root of the size: under a minute for 10,000 points. */
const TRIAL_OPERATIONS = 4e8;

/** Fewer points than this cannot show how much a search misses. */
const FEWEST_POINTS = 30;

/** Where more slices than this go to a point, the usual 10,000 points would take many minutes. */
const MOST_SLICES_A_POINT = 10_000;

interface Trial {
  slices: number;
  starts: number;
  most: number;
  /** For each point, the least patience that finds it. */
  needs: number[];
  /** The points that came too late to believe that none would come later. */
  late: number;
}

/** Goes on until it has the points that are `wanted`, has spent `budget` starts, or is plainly too short. */
async function trialOf(
  context: PilotContext,
  slicer: Slicer,
  patience: number,
  wanted: number,
  budget: number,
): Promise<Trial> {
  const trial: Trial = { slices: 0, starts: 0, most: 0, needs: [], late: 0 };
  const { needs } = trial;
  while (
    needs.length < FEWEST_POINTS ||
    (needs.length < wanted && trial.starts < budget && trial.late <= MISSES_SEEN)
  ) {
    if (trial.slices > MOST_SLICES_A_POINT * (needs.length + MISSES_SEEN)) {
      throw new ComputationError(
        `a uniform sample is out of reach: ${trial.slices} random slices met the set ${needs.length} times, since it fills too little of the space around it`,
      );
    }
    const lacking = (trial.slices * (wanted - needs.length)) / Math.max(1, needs.length);
    const count = Math.ceil(Math.max(SLICES.first, Math.min(trial.slices, lacking, SLICES.most)));
    const { points, searches } = await slicer.cut(context, context.random, count, patience, false);
    for (const onSlice of points) {
      trial.most = Math.max(trial.most, onSlice.length);
      for (const { need } of onSlice) needs.push(need);
    }
    trial.late = needs.filter((need) => need > patience / OVERSEARCH).length;
    trial.slices += count;
    trial.starts += searches.reduce((sum, search) => sum + search.starts, 0);
  }
  return trial;
}

export async function calibrate(context: PilotContext, slicer: Slicer): Promise<Calibration> {
  const root = Math.sqrt(Math.max(context.runSize, LEAST_SIZE));
  let budget = (TRIAL_OPERATIONS * root) / slicer.operations;
  for (let length = PATIENCES.first; ; length *= 2) {
    const { slices, starts, most, needs, late } = await trialOf(
      context,
      slicer,
      length,
      (MISSES_SEEN * root) / MISSES.aim,
      budget,
    );
    budget -= starts;
    if (late > MISSES_SEEN && budget > 0 && length < PATIENCES.most) continue;
    // The last point of all may be a freak, and would double the work of every slice.
    const patience = Math.ceil(needs.sort((a, b) => b - a)[late > MISSES_SEEN ? 0 : 1]);
    const missed = (late + 1) / needs.length;
    return {
      patience,
      missed: missed > MISSES.tolerated / root ? missed : undefined,
      points: needs.length / slices,
      starts: (starts / slices) * (patience / length),
      most,
    };
  }
}
