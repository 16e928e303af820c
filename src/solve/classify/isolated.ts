/** Isolated points as they are reported: in the user's units, with their condition, and real where they are real. */
import { EPSILON, interleave } from "../../core/complex.ts";
import type { Steps } from "../../core/steps.ts";
import { Outcome } from "../../engine/engine.ts";
import { Arithmetic, decimalText, octavesOf, type Precise, shifted } from "../../exact/precise.ts";
import type { Problem } from "../../graph/problem.ts";
import { topological } from "../../graph/traverse.ts";
import { concatenate, moduli, type Vector } from "../../linalg/vector.ts";
import { separation, sizeOf, unitBalance } from "../../local/distance.ts";
import { Noise, SMALLEST_COORDINATE } from "../../local/noise.ts";
import { singularRefiner } from "../../local/refine.ts";
import { compileNewton } from "../../program/compile.ts";
import { LEAST_DEPTH, toUserPoint } from "../model.ts";
import type { IsolatedPoint } from "../result.ts";
import { perform, type Run } from "../run.ts";
import type { RegularEnd, SharpPoint, SingularEnd } from "../track/ledger.ts";
import { REFINEMENT_WORK } from "../witness/non-reduced.ts";
import { POLISH } from "../witness/section.ts";
import type { WitnessSuperset } from "./superset.ts";

type Solution = RegularEnd | SingularEnd;

/** Newton's method takes a real simple solution's imaginary parts far below this; a conjugate pair so near is double. */
const REAL_PART = 1e-9;

/** A part below this, in the model's units, may be rounding that stands for zero. */
const DUST = 1e-13;

/** A point is refined in high precision if the tracker's estimate allows a coordinate a larger relative error. */
const WORST_ERROR = 1e-10;

/** Of a double, and some to round them right. */
const DOUBLE_BITS = 64;

/** Clears the parts that are zero but for rounding, unless the equations need them. `error` is that of the point. */
function tidy(near: Noise, x: Vector, error: number): { x: Vector; real: boolean } {
  const real = moduli(x).every(
    (size, j) =>
      Math.abs(x[2 * j + 1]) <= Math.max(error * Math.max(1, size), REAL_PART * (size + SMALLEST_COORDINATE)),
  );
  const kept = x.map((part, slot) => (real && slot % 2 === 1 ? 0 : part));
  const cleared = kept.map((part) => (Math.abs(part) < DUST ? 0 : part));
  const misfit = cleared.every((part, slot) => part === kept[slot]) ? 0 : near.misfit(cleared);
  const isHarmless = misfit <= 1 || misfit <= near.misfit(kept);
  return { x: isHarmless ? cleared : kept, real };
}

function inOrder(a: IsolatedPoint, b: IsolatedPoint): number {
  if (a.real !== b.real) return a.real ? -1 : 1;
  // Rounded, so that coordinates that are equal but for their last digits leave the decision to the next one.
  const key = (part: number): number => Math.fround(part);
  for (const [j, [re, im]] of a.x.entries()) {
    const order = key(re) - key(b.x[j][0]) || key(im) - key(b.x[j][1]);
    if (order !== 0) return order;
  }
  return 0;
}

/** The points of the superset of dimension 0. They can be listed at any time, and are better once they are sharpened. */
export class IsolatedPoints {
  readonly #sharp = new Map<Solution, SharpPoint>();
  readonly #conditions = new Map<Solution, number>();
  readonly #hasRealEquations: boolean;
  /** Points of an exact system that needed refining, and could not be refined. */
  failures = 0;

  /** `problem` is the user's, and `precision` the number of digits that are wanted, if doubles are not enough. */
  constructor(
    readonly superset: WitnessSuperset,
    readonly problem: Problem,
    readonly precision?: number,
  ) {
    const nodes = topological(superset.model.equations);
    this.#hasRealEquations = nodes.every((node) => node.op !== "constant" || node.value[1] === 0);
  }

  #solutions(): Solution[] {
    const { ledger } = this.superset;
    return [...ledger.ends("regular"), ...ledger.ends("singular")];
  }

  *#refined(end: Solution, accuracy: number): Steps<SharpPoint | undefined> {
    if (end.kind === "singular") return end.sharpen && (yield* end.sharpen(accuracy));
    if (end.sharp && end.sharp.error <= -accuracy) return end.sharp;
    const zero = yield* this.superset.section.precise.refine(end.sharp ?? end.x, accuracy);
    return zero && { bits: zero.bits, entries: zero.entries, error: -accuracy };
  }

  /** The point with `bits` right in each part. A part that is zero to the depth, and to that many bits, is zero. */
  *#sharpened(end: Solution, bits: number): Steps<SharpPoint | undefined> {
    const depth = this.superset.model.coordinateDepth;
    for (let accuracy = bits + LEAST_DEPTH; ; ) {
      const point = yield* this.#refined(end, accuracy);
      if (!point) return undefined;
      const sizeOfPart = (part: bigint): number => octavesOf(part) - point.bits;
      const entries = point.entries.map(
        (z) => z.map((part) => (sizeOfPart(part) > point.error ? part : 0n)) as [bigint, bigint],
      );
      // A solution of real equations that is so near its conjugate is real.
      const isReal = this.#hasRealEquations && entries.every(([, im]) => im === 0n);
      const parts = isReal ? entries.map(([re]) => re) : entries.flat();
      const needed = Math.max(...parts.map((part) => (part === 0n ? depth : bits - sizeOfPart(part))));
      if (point.error <= -needed) return { ...point, entries };
      accuracy = Math.ceil(needed) + 1;
    }
  }

  /** Refines the points that doubles may have left with few digits, and finds the condition of the multiple ones. */
  async sharpen(): Promise<void> {
    const { run, model, section } = this.superset;
    const bits = DOUBLE_BITS + Math.ceil((this.precision ?? 0) * Math.log2(10));
    // With complex coefficients a solution has no conjugate to show that a small imaginary part is none.
    const isRough = ({ x, condition }: RegularEnd): boolean =>
      (this.#hasRealEquations || !model.exact ? moduli(x) : x).some(
        (part) => !(EPSILON * condition * sizeOf(x) <= Math.max(WORST_ERROR, model.dataError) * Math.abs(part)),
      );
    const hasSmallPart = ({ x }: RegularEnd): boolean => moduli(x).some((size) => size < SMALLEST_COORDINATE);
    const options = { random: run.random, dimension: 0, work: REFINEMENT_WORK, ...unitBalance(model) };
    let deflate: ReturnType<typeof singularRefiner> | undefined;
    for (const end of this.#solutions()) {
      const isWanted =
        end.kind === "singular"
          ? model.exact
          : (model.exact || (section.isSquare && hasSmallPart(end))) && isRough(end);
      if (!isWanted && !this.precision) continue;
      const sharp = await perform(run, this.#sharpened(end, bits));
      if (sharp) this.#sharp.set(end, sharp);
      else if (model.exact) this.failures++;
    }
    for (const end of this.superset.ledger.ends("singular")) {
      if (end.condition) continue;
      deflate ??= singularRefiner(model, options);
      const zero = await perform(run, deflate(end.x));
      if (zero.status === "semiregular" && separation(end.x, zero.x) <= Math.sqrt(EPSILON))
        this.#conditions.set(end, zero.condition);
    }
  }

  #pointOf(end: Solution): Pick<IsolatedPoint, "x" | "real" | "digits"> {
    const { model, section } = this.superset;
    const sharp = this.#sharp.get(end);
    if (!sharp) {
      const { x, real } = tidy(section.unsliced, end.x, end.kind === "singular" ? end.error : 0);
      return { x: toUserPoint(model, x), real };
    }
    // The scales are powers of two, and the extra bits keep the smallest from dropping any.
    const octaves = model.scales.map(Math.log2);
    const extra = -Math.min(0, ...octaves);
    const arithmetic = new Arithmetic(sharp.bits + extra);
    const entries = sharp.entries.map((z, j) => shifted(z, extra + octaves[j]));
    const { precision } = this;
    const text = (z: Precise) =>
      z.map((part) => decimalText(part, arithmetic.bits, precision as number)) as [string, string];
    return {
      x: entries.map((z) => arithmetic.toComplex(z)),
      real: entries.every(([, im]) => im === 0n),
      ...(precision && { digits: entries.map(text) }),
    };
  }

  /** σ₁/σₙ of the user's Jacobian. The section's program serves unless the model changed that Jacobian. */
  async #simpleConditions(run: Run, points: readonly Vector[]): Promise<number[]> {
    if (points.length === 0) return [];
    const { problem } = this;
    const { model, section, slice } = this.superset;
    const { condition, outcome } = await (model.keepsJacobian
      ? section.polish(run, points, slice)
      : run.engine.newton({
          program: compileNewton(problem, { balance: { scales: model.scales } }),
          rank: problem.unknowns,
          count: points.length,
          starts: concatenate(points),
          ...POLISH,
          signal: run.signal,
        }));
    const near = new Noise(problem);
    return points.map((x, i) => {
      if (outcome[i] === Outcome.accepted && Number.isFinite(condition[i])) return Number(condition[i].toPrecision(3));
      return near.condition(x, problem.unknowns);
    });
  }

  /** Real points first. This takes little time, so `run` need not heed the time limit. */
  async list(run: Run): Promise<IsolatedPoint[]> {
    const ends = this.#solutions();
    const points = ends.map((end) => this.#pointOf(end));
    const simple = points.filter((_, i) => ends[i].kind === "regular").map(({ x }) => interleave(x));
    const conditions = await this.#simpleConditions(run, simple);
    return ends
      .map((end, i): IsolatedPoint => {
        const { x, ...rest } = points[i];
        if (end.kind === "regular") return { x, multiplicity: 1, condition: conditions[i], ...rest };
        const condition = end.condition ?? this.#conditions.get(end) ?? 1 / EPSILON;
        return { x, multiplicity: end.multiplicity, condition, ...rest };
      })
      .sort(inOrder);
  }
}
