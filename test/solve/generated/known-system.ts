/** The record of a system whose answer is known. It is plain data, so a list of them is a JSON file. */
import type { KnownAnswer } from "../summary.ts";

/** A real and an imaginary part for each unknown. */
export type Point = [number, number][];

/** An answer that was computed numerically writes a zero as a number below this share of its point. */
export const ZERO = 1e-40;

export interface KnownSystem extends KnownAnswer {
  name: string;
  kind: string;
  /** If not, the coefficients are rounded, and the answer is that of the system before rounding. */
  exact: boolean;
  text: string;
  /** All the isolated points to double precision, or none where they are not known. */
  points: Point[];
  /** The multiplicity of each of `points`, where that is known. */
  multiplicities?: number[];
}
