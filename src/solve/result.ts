/** What `solve` returns. All of it is plain data, so it can be posted to a worker or stored as JSON. */
import type { CertifiedCounts } from "../certify/certify.ts";
import type { Complex } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import type { BackendInfo } from "../engine/engine.ts";

/** Linear equations, one a row: `[a₁, …, aₙ, c]` stands for a₁x₁ + … + aₙxₙ + c = 0. An angle θ enters as exp(iθ). */
export type Slice = Complex[][];

/** An irreducible component of positive dimension. */
export interface Component {
  dimension: number;
  /** The number of its witness points, if it is complete. */
  degree: number;
  /** Above 1 for a component that is not reduced. */
  multiplicity: number;
  /** The trace test passed. Otherwise witness points may be missing, or belong to several components. */
  complete: boolean;
  /** Where the component meets a random slice of as many equations as it has dimensions. */
  witness: {
    slice: Slice;
    points: Complex[][];
    /** Points that count towards the degree, but solve the equations only if a square root changes its sign. */
    otherBranches?: Complex[][];
  };
}

export interface IsolatedPoint {
  x: Complex[];
  multiplicity: number;
  /** σ₁/σₙ of the Jacobian; of the deflated system's at a multiple point. */
  condition: number;
  /** Its imaginary parts are zero, as far as they can be computed. */
  real: boolean;
  /** Set if it may lie on the boundary of an inequality, as far as the data can tell. */
  onBoundary?: true;
  /** With the option `precision`: the real and the imaginary part of each coordinate, as decimals. */
  digits?: [re: string, im: string][];
}

export interface BoundedPoint extends IsolatedPoint {
  /** For each coordinate, how far the data error and rounding can have moved it. */
  errorBound: number[];
  /** With the option `certify`: whether it is proved to stand for a simple solution of its own, with `errorBound` and `real`. */
  certified?: boolean;
  /** Why it is not certified. */
  reason?: string;
}

/** How the paths ended. The numbers add up to `paths`. */
export interface PathEnds {
  /** At a simple solution: an isolated point or a witness point. */
  regular: number;
  /** At a multiple one. */
  singular: number;
  atInfinity: number;
  /** On a component of higher dimension than the one that was sought. */
  onComponent: number;
  /** At a solution of the squared-up system that does not solve all the equations, or on a wrong branch of a root. */
  extraneous: number;
  /** Any of these makes the result incomplete. */
  unresolved: number;
}

export interface UndecidedPoint {
  x: Complex[];
  reason: string;
}

/** Equations as steps, each of which refers to earlier ones by their place. Only corank needs to read them. */
export interface StoredSystem {
  steps: (string | number)[][];
  equations: number[];
}

export interface SolveResult {
  variables: string[];
  seed: number;
  backend: BackendInfo;
  dataError: DataError;
  /** By falling dimension, then by falling degree. */
  components: Component[];
  /** Real points first. */
  isolated: BoundedPoint[];
  /** With the option `certify`. */
  certified?: CertifiedCounts;
  undecided: UndecidedPoint[];
  /** Every path was accounted for, every component is complete and nothing is undecided. */
  complete: boolean;
  /** Why the search is not complete, as sentences for people. */
  shortfalls: string[];
  /** The number of paths from start systems on which the answer rests. A second try replaces the first. */
  paths: number;
  pathEnds: PathEnds;
  system: StoredSystem;
}

/** One component with its equations. It stands alone, and `JSON.stringify` saves it. */
export interface WitnessSet extends Component {
  formatVersion: number;
  variables: string[];
  dataError: DataError;
  system: StoredSystem;
}

export interface SolveProgress {
  /** The dimension that is being searched. */
  dimension: number;
  /** Paths followed, of those that this dimension takes. */
  done: number;
  total: number;
}
