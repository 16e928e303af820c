/** How accurate the data is taken to be, as users set it and as results report it. */

/** At most one of these may be given. With none, the digits of the input decide. */
export interface AccuracyOptions {
  /** The data has this many correct significant digits. */
  digits?: number;
  /** The data is accurate to this relative error. */
  tolerance?: number;
  /** The data is exact. */
  exact?: boolean;
}

/** What accuracy was assumed, and why. */
export interface DataError {
  /** A bound on the relative error of the inexact numbers; 0 for exact data. */
  relative: number;
  /** Significant digits, where the accuracy was stated in or inferred from digits. */
  digits?: number;
  source: "inferred" | "given";
  /** Set if numbers were written with errors of their own, as in `40.0 ± 0.1`. An exact number beside them is meant to be exact. */
  stated?: true;
  /** The assumption and its grounds, as one sentence for people. */
  reason: string;
}

/** The version of the JSON documents that corank writes. */
export const FORMAT_VERSION = 1;
