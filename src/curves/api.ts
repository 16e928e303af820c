/** The public names of `curves`. */
export { type CurvesOptions, curves } from "./curves.ts";
export type { Curve, CurvesResult } from "./result.ts";
