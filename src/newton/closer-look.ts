/** Where doubles leave a point of exact equations in doubt, high precision tells whether it is at a regular zero. */
import { EPSILON } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import { PreciseSystem } from "../exact/newton.ts";
import { Arithmetic } from "../exact/precise.ts";
import { productCost, spanOf } from "../exact/span.ts";
import { topological } from "../graph/traverse.ts";
import { DEFAULT_MAX_STEPS } from "../iteration/iterate.ts";
import { difference, largestPart, maxNorm, moduli, type Vector } from "../linalg/vector.ts";
import { extremesAt, type PreciseRun, preciseRun } from "./precise-run.ts";
import { conditioning, type Findings } from "./result.ts";
import type { RunSettings } from "./run.ts";
import type { Statement } from "./statement.ts";

/** An error estimate below this part of the point needs no closer look. It allows a condition of some thousands. */
const WELL_DETERMINED = 1e-11;

/** A run may lose half of its bits to the Jacobian's inverse, and this leaves it several doubles' worth. */
const LEAST_BITS = 384;

/** Short products in one run, which take a few tenths of a second. */
const MOST_WORK = 1e6;

/** Short products in one step, if it only checks an answer that is not in doubt. They take under a millisecond. */
const CHEAP_STEP = 2000;

/** From the digits of a double, quadratic convergence needs no more steps than this. */
const FEW_STEPS = 8;

/** A step that is this much shorter than the last shows that no second zero is within the reach of rounding. */
const CONTRACTION = 1e-6;

/** Off by a complex rounding error, a point can leave the real line, and the critical point between two close zeros. */
function nudged(x: Vector): Vector {
  const [random, sizes] = [new Random(x.length), moduli(x)];
  return x.map((part, slot) => part + EPSILON * (sizes[slot >> 1] || EPSILON) * random.normal());
}

/** Whether the residual at the start is all rounding, so that the first step in doubles went anywhere. */
function startsInNoise({ model: { equations }, start }: Statement): boolean {
  const bounds = equations.rounding?.(start) ?? [];
  return moduli(equations.residual(start)).every((value, i) => value <= bounds[i]);
}

/** Towards a multiple zero each step is at least half of the last. So many in a row are no chance. */
const LINEAR = { steps: 6, ratio: 0.4 };

function endsLinearly({ steps }: Findings): boolean {
  const shifts = steps.slice(-LINEAR.steps - 2, -1).map(({ shift = 0 }) => shift);
  return shifts.length > LINEAR.steps && shifts.slice(1).every((shift, k) => shift > LINEAR.ratio * shifts[k]);
}

/** The findings at a regular zero. `before` is the step table up to the start of the run. */
function regularFindings(
  { model }: Statement,
  rough: Findings,
  system: PreciseSystem,
  { zero, x, steps }: PreciseRun,
  before: Findings["steps"],
): Findings {
  const { unknowns } = system.problem;
  const deflation = { ranks: [], equations: model.rows, unknowns };
  return {
    x,
    status: "zero",
    ...conditioning(unknowns, extremesAt(system, zero)),
    steps: [...before, ...steps],
    residual: 2 ** system.residual({ bits: zero.bits, entries: new Arithmetic(zero.bits).of(x) }),
    backwardError: model.assess(x, unknowns).backwardError,
    errorEstimate: EPSILON * maxNorm(x),
    tangent: [],
    multiplicity: 1,
    ...(rough.seed !== undefined && { breadth: 0, depth: 0, hilbertFunction: [1], deflation, seed: rough.seed }),
    notes: ["Double precision could not settle this zero, so the last steps were taken in high precision."],
  };
}

/** `rough`, unless high precision finds a regular zero in its place, or that its regular zero is none. */
export function closerLook(statement: Statement, rough: Findings, settings: RunSettings): Findings {
  const { model, start, dataError } = statement;
  const { x, status, tangent, errorEstimate = Number.POSITIVE_INFINITY } = rough;
  const [rows, unknowns] = [model.rows, x.length / 2];
  const size = Math.max(maxNorm(x), Math.min(maxNorm(start), 1));
  const isRegular = rough.multiplicity === 1;
  if (!statement.exact || dataError.relative > 0 || status === "diverged" || rows < unknowns) return rough;
  const hasStrayed = isRegular && maxNorm(difference(x, start)) > WELL_DETERMINED * size && startsInNoise(statement);
  // A factored form has so little rounding that its multiple zero can pass for a regular one.
  const isSlow = isRegular && !rough.deflation && endsLinearly(rough);
  const isSure = isRegular && errorEstimate <= WELL_DETERMINED * size && !hasStrayed && !isSlow;
  const elimination = (rows * unknowns ** 2) / 3;
  if (isSure ? rows === unknowns || elimination > CHEAP_STEP : elimination > MOST_WORK) return rough;

  const equations = statement.exact();
  const nodes = topological(equations ?? []);
  const isInRange = (point: Vector): boolean =>
    Number.isFinite(largestPart(model.equations.rounding?.(point) ?? point));
  if (!equations || nodes.some((node) => node.op === "constant" && node.error > 0) || !isInRange(x)) return rough;
  const span = spanOf(equations, 1 + Math.log2(Math.max(size, 1)));
  const bits = LEAST_BITS + 4 * span;
  // The Jacobian's graph is about twice as large as that of the equations.
  const work = (elimination + 3 * nodes.length) * productCost(bits);
  if (!(work <= (isSure ? CHEAP_STEP : MOST_WORK / FEW_STEPS))) return rough;

  const system = new PreciseSystem({ equations, unknowns, parameters: 0 });
  const runFrom = (point: Vector, steps: number): PreciseRun | undefined =>
    preciseRun(system, point, { bits, maxSteps: Math.min(steps, MOST_WORK / work), isInRange });
  /** Whether doubles see no rise of the residual between their end point and the run's. */
  const isBeside = (run: PreciseRun): boolean => {
    const halfway = x.map((part, slot) => (part + run.x[slot]) / 2);
    return model.assess(halfway, unknowns).status !== "stationary";
  };

  // The noise of doubles may have led away from the zero that the start belongs to, or kept them from any.
  const hasFailed = status === "stationary" || status === "unconverged";
  const again = tangent.length > 0 || isSure ? undefined : runFrom(start, settings.maxSteps ?? DEFAULT_MAX_STEPS);
  if (again?.solvesAll && (hasStrayed || (hasFailed && rows === unknowns && !settings.damped) || isBeside(again)))
    return regularFindings(statement, rough, system, again, rough.steps.slice(0, 1));
  if (hasFailed) return rough;

  // Each step towards a close pair of zeros gains one bit, and the longer the numbers, the closer a pair can be.
  const onward = runFrom(nudged(x), DEFAULT_MAX_STEPS + span);
  // A true branch would have held the iteration, so a zero that is reached from a simple one need not be near.
  const isFalseBranch = tangent.length > 0 && !rough.deflation?.ranks.length;
  if (!onward && isSlow) {
    const notes = [...rough.notes, "The steps shrank only linearly, as they do at a multiple zero: try deflation."];
    return { ...rough, multiplicity: undefined, notes };
  }
  if (!onward || !(isFalseBranch || isBeside(onward))) return rough;
  if (onward.solvesAll) return isSure ? rough : regularFindings(statement, rough, system, onward, rough.steps);
  const [first, second = { shift: 0 }] = onward.steps;
  if (!isRegular || second.shift > CONTRACTION * first.shift) return rough;
  const miss = (2 ** system.residual(onward.zero)).toExponential(0);
  const { errorEstimate: _, multiplicity, breadth, depth, hilbertFunction, ...rest } = rough;
  return { ...rest, status: "stationary", notes: [`In high precision, the equations miss a common zero by ${miss}.`] };
}
