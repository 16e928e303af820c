/** What `solveBatch` returns. All of it is plain data. */
import type { CertifiedCounts } from "../certify/certify.ts";
import type { Complex } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import type { BackendInfo } from "../engine/engine.ts";
import type { BoundedPoint, Component, StoredSystem, UndecidedPoint } from "../solve/result.ts";
import type { KnownBy } from "./family.ts";
import type { SolvedFamily } from "./stored.ts";

export type InstancePoint = Omit<BoundedPoint, "condition" | "digits">;

/** The answer for one row. */
export interface Instance {
  /** In a sweep, the values of `parameters`. */
  values?: Complex[];
  /** Real points first. */
  isolated: InstancePoint[];
  /** They are sought only where the row has fewer isolated solutions than a general one, or general rows have components. */
  components: Component[];
  /** Whether the isolated points are all that there are. */
  complete: boolean;
  /** With the option `certify`. */
  certified?: CertifiedCounts;
  /** Where the row is not complete: why, and what is in doubt. */
  shortfalls?: string[];
  undecided?: UndecidedPoint[];
  /** Where there are components: the row's equations, for `witnessSet`. */
  system?: StoredSystem;
}

export interface SolveBatchResult {
  variables: string[];
  /** The names that vary from row to row. */
  parameters: string[];
  seed: number;
  backend: BackendInfo;
  /** Of the rows, or of the system's own numbers if those are coarser. */
  dataError: DataError;
  /** The number of isolated solutions at general values of the parameters, and how it is known. */
  genericCount: number;
  knownBy: KnownBy;
  /** Whether every row is. */
  complete: boolean;
  instances: Instance[];
  /** As the option `family`, it spares another call the search. `JSON.stringify` saves it. */
  family: SolvedFamily;
}
