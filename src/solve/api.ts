/** The public names of `solve` and of witness sets. */

export type {
  BoundedPoint,
  Component,
  IsolatedPoint,
  PathEnds,
  Slice,
  SolveProgress,
  SolveResult,
  UndecidedPoint,
  WitnessSet,
} from "./result.ts";
export { type SolveOptions, solve } from "./solve.ts";
export { componentOf } from "./witness/component-of.ts";
export { type ContainsOptions, componentContains, type Membership } from "./witness/contains.ts";
export { moveWitnessSet } from "./witness/move.ts";
export type { WitnessOptions } from "./witness/open-witness.ts";
export { type ComponentSample, type ComponentSampleOptions, sampleComponent } from "./witness/sample-component.ts";
export { witnessSet } from "./witness/witness-set.ts";
