/** The public names of `solve` and of witness sets. */
export type {
  Component,
  IsolatedPoint,
  Slice,
  SolveProgress,
  SolveResult,
  UndecidedPoint,
  WitnessSet,
} from "./result.ts";
