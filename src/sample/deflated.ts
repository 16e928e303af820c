/** Samples a deflation of a system in that system's stead. */
import type { Problem } from "../graph/problem.ts";
import { narrow, Space, widen } from "./space.ts";

export type Lift = (x: Float64Array) => Float64Array;

/** The space of `problem`, whose first unknowns are those of `base`. The box leaves the others free. */
export function deflatedSpace(base: Space, problem: Problem, scales: readonly number[]): Space {
  const { real, box } = base.settings;
  const padded = (bounds: Float64Array, free: number): Float64Array =>
    Float64Array.from({ length: problem.unknowns * base.width }, (_, j) => bounds[j] ?? free);
  return new Space(problem, {
    real,
    scales,
    instances: { count: 1, values: new Float64Array(0) },
    box: box && {
      lower: padded(box.lower, Number.NEGATIVE_INFINITY),
      upper: padded(box.upper, Number.POSITIVE_INFINITY),
    },
  });
}

/** A lift of complex points as one of points in the slots of `space`. */
export function liftIn({ settings: { real } }: Space, lift: Lift): Lift {
  return (x) => narrow(lift(widen(x, real)), real);
}
