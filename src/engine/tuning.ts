/** The rules by which both engines end a Newton run and steer a path. Step sizes are relative, in balanced units. */

/** A step this short changes nothing but the last digits. */
export const ROUNDING_STEP = 4 * Number.EPSILON;

/** Under this, a step that is not `SHRINKING` times the one before is rounding noise, magnified by the condition. */
export const NOISY_STEP = 1e-7;
export const SHRINKING = 0.95;

/** One long step along a flat direction would hide the curvature, so it is taken to be at least this. */
export const LEAST_CURVATURE = 4;

/** A point whose step removes less than this share of a residual that is too large is stationary. */
export const STATIONARY_SHARE = 0.01;

/** A point still moving at the end has diverged if it is this many times larger than 1 and than its start. */
export const RUN_OFF = 1e6;

/** A branchless step with no more strain has two right digits in single precision, and ten in double. */
export const MOST_STRAIN = 2 ** 17;

/** Stands for no limit, and is finite in single precision. */
export const FAR = 1e30;

/** Terms under the inverse of this leave their rounding errors too little range in single precision. */
export const LARGEST_WEIGHT = 1e12;

/** A score within this factor of 1 is too close for single precision to call. */
export const CLOSE_CALL = 1.05;

/** A balanced residual under this may be mostly the rounding of single precision. */
export const SINGLE_NOISE = 2 ** -19;

/** For the squares of the singular values that give the condition. */
export const SPECTRUM_TOLERANCE = 2 ** -10;

/** Single precision has three digits of a singular value from this up, relative to the terms. */
export const SIGMA_ACCURATE = 2 ** -11;

export interface StepControl {
  /** A step is refused if the second correction is more than this fraction of the first. */
  contraction: number;
  /** A step is refused if the first correction, which is the predictor's error, is longer than this. */
  predictorError: number;
  /** The longest step, as a fraction of the whole interval. */
  longestStep: number;
}

/** Each level of strictness allows this fraction of the errors, and half the step, of the one before. */
const STRICTER = 0.1;

export function stepControl(strictness: number): StepControl {
  return {
    contraction: 0.15 * STRICTER ** (strictness / 2),
    predictorError: 0.05 * STRICTER ** strictness,
    longestStep: 0.5 / 2 ** strictness,
  };
}

/** The next step aims at this fraction of the allowed errors, so that few are refused. */
export const STEP_SAFETY = 0.2;

/** Bounds on the ratio of one step to the one before. */
export const MOST_GROWTH = 2.5;
export const LEAST_GROWTH = 0.25;

/** A correction this short passes whatever its contraction, which rounding makes meaningless. */
export const SETTLED_CORRECTION = 1e-10;

/** A polynomial that misses a path by e at the end of a step h misses its slope by up to about this times e/h. */
export const SLOPE_ERROR = 4;

/** The first step, which has only a tangent to go by, moves the point by at most this fraction of its size. */
export const FIRST_MOVE = 0.1;

/** Three points with their tangents give a quintic. Higher degrees magnify the corrector's error more than they gain. */
export const MOST_TERMS = 6;

/** A start that needed no longer a correction has a tangent good enough to set off with. */
export const GOOD_START = 1e-4;

/** A step takes two corrections, and up to this many in doubt. */
export const MOST_CORRECTIONS = 4;

/** A tangent that differs from the predicted one by more than this fraction of its length is in doubt. */
export const TRUSTED_SLOPE = 0.5;

/** The end of a row's path is refined if rounding may have given it a larger relative error, or one coordinate by itself. */
export const WORST_ERROR = { whole: 1e-8, own: 1e-6 };
