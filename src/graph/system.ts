/** A system of equations as the parsers produce it and the solvers take it. */
import type { Complex } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import type { Expression } from "./expression.ts";

/** An inequality: `value` is positive, or else zero unless it is strict. Only real points can satisfy one. */
export interface Condition {
  readonly value: Expression;
  readonly isStrict: boolean;
  /** As it was written. */
  readonly text: string;
}

export interface System {
  /** Names of the unknowns, in the order of a point's coordinates. */
  readonly variables: readonly string[];
  /** Named values that can change without recompiling, with their defaults where the text gives any. */
  readonly parameters: readonly { readonly name: string; readonly value?: Complex }[];
  /**
   * Left side minus right side of each equation. The nodes are internal and may change in any release.
   * @internal
   */
  readonly equations: readonly Expression[];
  /**
   * The inequalities among the equations, and those of the option `where`.
   * @internal
   */
  readonly conditions: readonly Condition[];
  /**
   * Groups of unknowns, by their places, that are the homogeneous coordinates of one projective point each.
   * @internal
   */
  readonly projective: readonly (readonly number[])[];
  readonly dataError: DataError;
  /** Readings that the parser had to choose, and that the user should know of. */
  readonly notes: readonly string[];
}
