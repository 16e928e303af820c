/** Isolated points as they are reported: in the user's coordinates, with their condition, and real where they are real. */
import { abs, deinterleave, EPSILON, interleave } from "../core/complex.ts";
import { Outcome } from "../engine/engine.ts";
import { Arithmetic, decimalText, type Precise, rounded } from "../exact/precise.ts";
import { principalAngle } from "../graph/angles.ts";
import { topological } from "../graph/traverse.ts";
import { concatenate, moduli, type Vector, weighted } from "../linalg/vector.ts";
import type { Standing } from "../local/conditions.ts";
import { separation, unitBalance } from "../local/distance.ts";
import { MISFIT_MARGIN, Noise, SMALLEST_COORDINATE } from "../local/noise.ts";
import { singularRefiner } from "../local/refine.ts";
import { compileNewton } from "../program/compile.ts";
import type { WitnessSuperset } from "./classify/superset.ts";
import { isPrincipal, rootsOf, rootValues, STRAY_PART } from "./coordinates.ts";
import { problemAt, type Question } from "./question.ts";
import { Region } from "./region.ts";
import type { IsolatedPoint } from "./result.ts";
import { perform, type Run } from "./run.ts";
import { Sharpener, type SharpSolution, type Solution } from "./sharpen.ts";
import { EXTRANEOUS } from "./track/ledger.ts";
import { REFINEMENT_WORK } from "./witness/non-reduced.ts";
import { POLISH } from "./witness/section.ts";

/** A part below this, in the model's units, may be rounding that stands for zero. */
const DUST = 1e-13;

/** Of a double, and some to round them right. */
const DOUBLE_BITS = 64;

/** Clears the parts that are zero but for rounding, unless the equations need them. */
function withoutDust(near: Noise, x: Vector): Vector {
  const cleared = x.map((part) => (Math.abs(part) < DUST ? 0 : part));
  const misfit = cleared.every((part, slot) => part === x[slot]) ? 0 : near.misfit(cleared);
  return misfit <= 1 || misfit <= near.misfit(x) ? cleared : x;
}

/** Newton's method takes a real simple solution's imaginary parts far below this bound; a conjugate pair so near is double. */
export function looksReal(x: Vector, error = 0): boolean {
  return moduli(x).every(
    (size, j) =>
      Math.abs(x[2 * j + 1]) <= Math.max(error * Math.max(1, size), STRAY_PART * (size + SMALLEST_COORDINATE)),
  );
}

/** Real points first. */
export function inOrder(a: Pick<IsolatedPoint, "x" | "real">, b: Pick<IsolatedPoint, "x" | "real">): number {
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
  readonly #sharpener: Sharpener;
  readonly #region: Region;
  readonly #sharp = new Map<Solution, SharpSolution>();
  readonly #conditions = new Map<Solution, number>();
  /** Under the inequalities, for the points that doubles left on a boundary. */
  readonly #standings = new Map<Solution, Standing>();
  /** Points of an exact system that needed refining, and could not be refined. */
  failures = 0;

  constructor(
    readonly superset: WitnessSuperset,
    readonly question: Question,
  ) {
    const isReal = topological(question.problem.equations).every((node) => node.op !== "constant" || !node.value[1]);
    this.#sharpener = new Sharpener(superset, question.projective, isReal);
    this.#region = new Region(question.conditions, question.problem.unknowns);
  }

  #solutions(): Solution[] {
    const { ledger } = this.superset;
    return [...ledger.ends("regular"), ...ledger.ends("singular")];
  }

  /** Refines the points that doubles may have left with few digits, and finds the condition of the multiple ones. */
  async sharpen(): Promise<void> {
    const { run, model, section } = this.superset;
    const { precision } = this.question;
    const bits = DOUBLE_BITS + Math.ceil((precision ?? 0) * Math.log2(10));
    const hasSmallPart = ({ x }: Solution): boolean => moduli(x).some((size) => size < SMALLEST_COORDINATE);
    const options = { random: run.random, dimension: 0, work: REFINEMENT_WORK, ...unitBalance(model) };
    let deflate: ReturnType<typeof singularRefiner> | undefined;
    for (const end of this.#solutions()) {
      const isWanted =
        end.kind === "singular"
          ? model.exact
          : (model.exact || (section.isSquare && hasSmallPart(end))) && this.#sharpener.isRough(end);
      if (!isWanted && !precision) continue;
      const sharp = await perform(run, this.#sharpener.sharpened(end, bits));
      if (sharp) this.#sharp.set(end, sharp);
      else if (model.exact) this.failures++;
    }
    for (const end of model.exact && this.#region.isExact ? this.#solutions() : []) {
      if (this.#standingOf(end, this.#pointOf(end)) !== "boundary") continue;
      const depth = model.coordinateDepth + this.#region.depth;
      const sharp = await perform(run, this.#sharpener.sharpened(end, 2 * depth));
      if (sharp) this.#standings.set(end, this.#region.exactStanding(sharp.user, depth));
    }
    for (const end of this.superset.ledger.ends("singular")) {
      if (end.condition) continue;
      deflate ??= singularRefiner(model, options);
      const zero = await perform(run, deflate(end.x));
      if (zero.status === "semiregular" && separation(end.x, zero.x) <= Math.sqrt(EPSILON))
        this.#conditions.set(end, zero.condition);
    }
  }

  /** Of each of the model's coordinates, from the data error and rounding. */
  #errorsOf(end: Solution): Float64Array {
    if (end.kind === "singular") return moduli(end.x).map((size) => Math.max(end.error, EPSILON) * Math.max(1, size));
    const shifts = this.superset.section.unsliced.shifts(end.x).map(moduli);
    return shifts[0].map((_, j) => MISFIT_MARGIN * Math.max(...shifts.map((shift) => shift[j])));
  }

  /** A root that the data error may have moved through zero has either sign. */
  #isOnPrincipalBranch(end: Solution): boolean {
    const { model } = this.superset;
    const sharp = model.exact && this.#sharp.get(end);
    if (sharp) return rootValues(model, rounded(sharp.own)).every((root) => isPrincipal(root, 0));
    const places = rootsOf(model);
    const errors = places.length > 0 && !model.exact ? this.#errorsOf(end) : [];
    const slack = end.kind === "singular" ? Math.max(end.error, STRAY_PART) : undefined;
    return rootValues(model, end.x).every((root, k) => isPrincipal(root, slack) || abs(root) <= errors[places[k]]);
  }

  #pointOf(end: Solution): Pick<IsolatedPoint, "x" | "real" | "digits"> {
    const { model, section } = this.superset;
    const sharp = this.#sharp.get(end)?.user;
    if (!sharp) {
      const view = this.#sharpener.viewAt(end.x);
      const seen = view.values(withoutDust(section.unsliced, end.x));
      const real = looksReal(seen, end.kind === "singular" ? end.error : 0);
      const x = deinterleave(weighted(seen, view.units));
      return {
        x: x.map(([re, im], j) => [model.lift.isAngle[j] ? principalAngle(re) : re + 0, real ? 0 : im + 0]),
        real,
      };
    }
    const { precision } = this.question;
    const text = (z: Precise) =>
      z.map((part) => decimalText(part, sharp.bits, precision as number)) as [string, string];
    return {
      x: sharp.entries.map((z) => new Arithmetic(sharp.bits).toComplex(z)),
      real: sharp.entries.every(([, im]) => im === 0n),
      ...(precision && { digits: sharp.entries.map(text) }),
    };
  }

  #standingOf(end: Solution, { x, real }: Pick<IsolatedPoint, "x" | "real">): Standing {
    if (!real) return this.question.realOnly ? "outside" : "inside";
    if (this.question.conditions.length === 0) return "inside";
    const view = this.#sharpener.viewAt(end.x);
    const [slopes, own] = [moduli(view.slopes(end.x)), this.#errorsOf(end)];
    const errors = view.units.map(
      (unit, j) => unit * own.reduce((sum, error, k) => sum + slopes[j * own.length + k] * error, 0),
    );
    return this.#standings.get(end) ?? this.#region.standing(interleave(x), errors);
  }

  /** σ₁/σₙ of the user's Jacobian. The section's program serves unless the model changed that Jacobian. */
  async #simpleConditions(run: Run, points: readonly Vector[]): Promise<number[]> {
    const { problem, projective } = this.question;
    if (projective.length > 0 || points.length === 0)
      return points.map((x) => new Noise(problemAt(this.question, x)).condition(x, problem.unknowns));
    const { model, section, slice } = this.superset;
    const { condition, outcome } = await (model.keepsJacobian
      ? section.polish(run, points, slice)
      : run.engine.newton({
          program: compileNewton(problem, { balance: { scales: model.scales.slice(0, problem.unknowns) } }),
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

  /**
   * The points that were asked for, real ones first. Those of a wrong branch become extraneous in the ledger. This takes
   * little time, so `run` need not heed the time limit.
   */
  async list(run: Run): Promise<IsolatedPoint[]> {
    const { ledger } = this.superset;
    for (const end of this.#solutions())
      if (!this.#isOnPrincipalBranch(end)) ledger.record(ledger.pathsTo(end), EXTRANEOUS);
    const listed = this.#solutions().flatMap((end) => {
      const point = this.#pointOf(end);
      const standing = this.#standingOf(end, point);
      return standing === "outside"
        ? []
        : [{ end, ...point, ...(standing === "boundary" && { onBoundary: true as const }) }];
    });
    const simple = listed.filter(({ end }) => end.kind === "regular").map(({ x }) => interleave(x));
    const conditions = await this.#simpleConditions(run, simple);
    return listed
      .map(({ end, x, ...rest }, i): IsolatedPoint => {
        if (end.kind === "regular") return { x, multiplicity: 1, condition: conditions[i], ...rest };
        const condition = end.condition ?? this.#conditions.get(end) ?? 1 / EPSILON;
        return { x, multiplicity: end.multiplicity, condition, ...rest };
      })
      .sort(inOrder);
  }
}
