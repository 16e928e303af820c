/** Isolated solutions in the user's coordinates: in doubles where those are enough, and otherwise to any precision. */
import { EPSILON } from "../core/complex.ts";
import type { Steps } from "../core/steps.ts";
import { type PreciseEvaluator, preciseEvaluator } from "../exact/evaluate.ts";
import { Arithmetic, octavesOf, type Precise, shifted } from "../exact/precise.ts";
import { jacobian } from "../graph/derivative.ts";
import { type Evaluator, evaluator } from "../graph/evaluate.ts";
import { largestPart, moduli, type Vector } from "../linalg/vector.ts";
import { sizeOf } from "../local/distance.ts";
import type { WitnessSuperset } from "./classify/superset.ts";
import { pivotsOf, rootsOf, userGraphs } from "./coordinates.ts";
import { LEAST_DEPTH } from "./model.ts";
import type { RegularEnd, SharpPoint, SingularEnd } from "./track/ledger.ts";

export type Solution = RegularEnd | SingularEnd;

/** The user's coordinates near one point, each in units of `units[j]`, which is a power of two. */
export interface View {
  readonly units: readonly number[];
  readonly values: Evaluator;
  readonly slopes: Evaluator;
  readonly precise: PreciseEvaluator;
}

export interface SharpSolution {
  /** In the model's coordinates. */
  readonly own: SharpPoint;
  /** In the user's. */
  readonly user: SharpPoint;
}

/** A point is refined in high precision if the tracker's estimate allows a coordinate a larger relative error. */
const WORST_ERROR = 1e-10;

/** The same point, with every part that is lost in its error set to zero. */
function cleared(point: SharpPoint): SharpPoint {
  const kept = (part: bigint): bigint => (octavesOf(part) - point.bits > point.error ? part : 0n);
  return { ...point, entries: point.entries.map(([re, im]): Precise => [kept(re), kept(im)]) };
}

export class Sharpener {
  readonly #views = new Map<string, View>();
  /** The slots whose signs choose a branch: the real part of a root, and the imaginary part of an angle's exponential. */
  readonly #signs: number[];

  constructor(
    readonly superset: WitnessSuperset,
    readonly projective: readonly (readonly number[])[],
    readonly hasRealEquations: boolean,
  ) {
    const { model } = superset;
    const angles = model.lift.isAngle.flatMap((isAngle, j) => (isAngle ? [2 * j + 1] : []));
    this.#signs = [...rootsOf(model).map((j) => 2 * j), ...angles];
  }

  viewAt(x: Vector): View {
    const { model } = this.superset;
    const pivots = pivotsOf(model, this.projective, x);
    let view = this.#views.get(String(pivots));
    if (!view) {
      const user = userGraphs(model, this.projective, pivots);
      const graphs = user.map(({ graph }) => graph);
      view = {
        units: user.map(({ unit }) => unit),
        values: evaluator(graphs),
        slopes: evaluator(jacobian(graphs, model.unknowns).flat()),
        precise: preciseEvaluator(graphs),
      };
      this.#views.set(String(pivots), view);
    }
    return view;
  }

  /** Whether doubles may have left a part that matters with few digits. */
  isRough({ x, condition }: RegularEnd): boolean {
    const { model } = this.superset;
    const seen = this.viewAt(x).values(x);
    // With complex coefficients a solution has no conjugate to show that a small imaginary part is none.
    const parts = this.hasRealEquations || !model.exact ? moduli(seen) : seen;
    return [...parts, ...moduli(x), ...this.#signs.map((slot) => x[slot])].some(
      (part) => !(EPSILON * condition * sizeOf(x) <= Math.max(WORST_ERROR, model.dataError) * Math.abs(part)),
    );
  }

  *#refined(end: Solution, accuracy: number): Steps<SharpPoint | undefined> {
    if (end.kind === "singular") return end.sharpen && (yield* end.sharpen(accuracy));
    if (end.sharp && end.sharp.error <= -accuracy) return end.sharp;
    const zero = yield* this.superset.section.precise.refine(end.sharp ?? end.x, accuracy);
    return zero && { bits: zero.bits, entries: zero.entries, error: -accuracy };
  }

  /** The point with `bits` right in each part. A part that is zero to the depth, and to that many bits, is zero. */
  *sharpened(end: Solution, bits: number): Steps<SharpSolution | undefined> {
    const depth = this.superset.model.coordinateDepth;
    const view = this.viewAt(end.x);
    const loss = Math.ceil(Math.log2(Math.max(1, largestPart(view.slopes(end.x)))));
    for (let accuracy = bits + LEAST_DEPTH + loss; Number.isFinite(accuracy); ) {
      const point = yield* this.#refined(end, accuracy);
      if (!point) break;
      const own = cleared(point);
      const entries = view.precise(new Arithmetic(own.bits), own.entries);
      const seen = cleared({ bits: own.bits, entries, error: own.error + loss });
      // A solution of real equations that is so near its conjugate is real.
      const isReal = this.hasRealEquations && seen.entries.every(([, im]) => im === 0n);
      const parts = isReal ? seen.entries.map(([re]) => re) : seen.entries.flat();
      parts.push(...this.#signs.map((slot) => own.entries[slot >> 1][slot & 1]));
      const needed = Math.max(...parts.map((part) => (part === 0n ? depth : bits - octavesOf(part) + own.bits)));
      if (seen.error <= -needed) return { own, user: inUnits(seen, view.units) };
      accuracy = Math.ceil(needed) + 1 + loss;
    }
    return undefined;
  }
}

/** The extra bits keep the smallest unit from dropping any. */
function inUnits({ bits, entries, error }: SharpPoint, units: readonly number[]): SharpPoint {
  const octaves = units.map(Math.log2);
  const extra = -Math.min(0, ...octaves);
  return {
    bits: bits + extra,
    entries: entries.map((z, j) => shifted(z, extra + octaves[j])),
    error: error + Math.max(...octaves),
  };
}
