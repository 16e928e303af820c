/** What `curves` returns. All of it is plain data, so it can be posted to a worker or stored as JSON. */
import type { Complex } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";

/** One real branch, followed through its crossings and cusps. */
export interface Curve {
  /** In order along the curve. Imaginary parts are zero. A closed curve ends with its first point again. */
  points: Complex[][];
  closed: boolean;
  /** The arc length, in the units of the unknowns. */
  length: number;
}

export interface CurvesResult {
  variables: string[];
  /** Longest first. */
  curves: Curve[];
  /** Where branches cross, touch or have a cusp, or pass through a surface of solutions. */
  singular: Complex[][];
  /** Real solutions in the box that lie on no real curve or surface. They are sought only where `solve` applies. */
  isolated: Complex[][];
  /** The interval of each unknown, as given or as chosen. */
  box: Record<string, [low: number, high: number]>;
  /** The unknowns that wrap around. Where a curve passes the end of one's interval, it goes on at the other end. */
  angles: string[];
  /** Where the curves were started from. Random starts can miss a piece, so they never give a complete result. */
  starts: "critical" | "random";
  /** No piece of a curve in the box is missing, and every junction is resolved. */
  complete: boolean;
  /** Why the result is not complete, as sentences for people. */
  shortfalls: string[];
  /** What else the user should know, such as how the box was chosen. */
  notes: string[];
  seed: number;
  dataError: DataError;
}
