/** The public names of `nearest`. */
export { type MovedNumber, type NearestOptions, type NearestResult, nearest } from "./nearest.ts";
