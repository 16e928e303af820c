/** What became of every path of one homotopy. Whether an answer is complete is read off this. */
import type { Steps } from "../../core/steps.ts";
import type { PreciseVector } from "../../exact/precise.ts";
import type { Vector } from "../../linalg/vector.ts";
import type { PathEnds } from "../result.ts";

/** A point with every part right to 2^`error`. */
export interface SharpPoint extends PreciseVector {
  readonly error: number;
}

export interface RegularEnd {
  readonly kind: "regular";
  readonly x: Vector;
  /** As the tracker estimated it. The error of `x` is about this times ε. */
  readonly condition: number;
  /** The point in more precision, if doubles were not enough to find it. */
  readonly sharp?: SharpPoint;
}

/** All paths to one multiple point share one of these. */
export interface SingularEnd {
  readonly kind: "singular";
  readonly x: Vector;
  /** A bound on the error of `x`, data error included. */
  readonly error: number;
  readonly multiplicity: number;
  /** Of the deflated system, if there is one already. */
  readonly condition?: number;
  /** On exact data, the point to an error below 2^−`accuracy`; with `shift`, where it is when that is added to the slice. */
  sharpen?(accuracy: number, shift?: Vector): Steps<SharpPoint | undefined>;
}

export interface UnresolvedEnd {
  readonly kind: "unresolved";
  /** Where the path was left, if that may be next to a solution. */
  readonly doubt?: { x: Vector; reason: string };
}

export type End =
  RegularEnd | SingularEnd | UnresolvedEnd | { readonly kind: "atInfinity" | "onComponent" | "extraneous" };

export const AT_INFINITY: End = { kind: "atInfinity" };
/** On a component of higher dimension than the slice was cut for. */
export const ON_COMPONENT: End = { kind: "onComponent" };
/** A solution of the squared-up system that is none of the model. */
export const EXTRANEOUS: End = { kind: "extraneous" };
export const UNRESOLVED: End = { kind: "unresolved" };

export const undecided = (x: Vector, reason: string): End => ({ kind: "unresolved", doubt: { x, reason } });

const noEnds = (): PathEnds => ({
  regular: 0,
  singular: 0,
  atInfinity: 0,
  onComponent: 0,
  extraneous: 0,
  unresolved: 0,
});

export class Ledger {
  readonly #ends: End[] = [];
  readonly #counts = noEnds();

  /** `starts` is the number of paths that the homotopy has. */
  constructor(readonly starts: number) {}

  get counts(): Readonly<PathEnds> {
    return this.#counts;
  }

  /** Enters the next paths, as unresolved. They are numbered from 0. */
  open(count: number): void {
    for (let k = 0; k < count; k++) this.#ends.push(UNRESOLVED);
    this.#counts.unresolved += count;
  }

  /** The only way in which paths get an end. It replaces the one that they had. */
  record(paths: readonly number[], end: End): void {
    for (const path of paths) {
      this.#counts[this.#ends[path].kind]--;
      this.#counts[end.kind]++;
      this.#ends[path] = end;
    }
  }

  pathsTo(end: End): number[] {
    return [...this.#ends.keys()].filter((path) => this.#ends[path] === end);
  }

  /** The distinct ends of one kind. */
  ends<Kind extends "regular" | "singular" | "unresolved">(kind: Kind): Extract<End, { kind: Kind }>[] {
    const all = this.#counts[kind] > 0 ? this.#ends.filter((end) => end.kind === kind) : [];
    return [...new Set(all)] as Extract<End, { kind: Kind }>[];
  }

  /** The solutions on the slice, counted with their multiplicities. */
  get weight(): number {
    return this.ends("singular").reduce((total, end) => total + end.multiplicity, this.#counts.regular);
  }

  /** Whether every start has been followed to an end that is known. */
  get isSettled(): boolean {
    return this.#ends.length === this.starts && this.#counts.unresolved === 0;
  }
}

export function tally(ledgers: readonly Ledger[]): PathEnds {
  const total = noEnds();
  for (const kind of Object.keys(total) as (keyof PathEnds)[])
    total[kind] = ledgers.reduce((sum, { counts }) => sum + counts[kind], 0);
  return total;
}
