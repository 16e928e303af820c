/** The public names of `solve` and of witness sets. */
export { componentOf } from "./classify.ts";
export { type ContainsOptions, componentContains, type Membership } from "./contains.ts";
export { moveWitnessSet } from "./move.ts";
export type { WitnessOptions } from "./open-witness.ts";
export type {
  Component,
  IsolatedPoint,
  Slice,
  SolveProgress,
  SolveResult,
  UndecidedPoint,
  WitnessSet,
} from "./result.ts";
export { type ComponentSample, type ComponentSampleOptions, sampleComponent } from "./sample-component.ts";
export { type SolveOptions, solve } from "./solve.ts";
export { witnessSet } from "./witness-set.ts";
