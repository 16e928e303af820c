/** `curves`: the real curves of a system, as ordered points. */
import { InputError } from "../core/errors.ts";
import { chooseSeed, Random } from "../core/random.ts";
import { checkBatchOptions, type EngineOptions } from "../engine/select.ts";
import { anglesOf } from "../graph/angles.ts";
import { degrees } from "../graph/expand.ts";
import { apply } from "../graph/expression.ts";
import { naturalScales } from "../graph/scales.ts";
import type { System } from "../graph/system.ts";
import { topological } from "../graph/traverse.ts";
import { checkedOptions } from "../input/arguments.ts";
import {
  conditionsWithValues,
  type ParseOptions,
  type SystemInput,
  toSystem,
  withParameterValues,
} from "../input/system.ts";
import type { Box } from "../sample/box.ts";
import { Deadline } from "../solve/deadline.ts";
import { givenRanges } from "./box.ts";
import { preciseEquations } from "./precise.ts";
import type { CurvesResult } from "./result.ts";
import { CurveSearch } from "./search.ts";

export interface CurvesOptions extends ParseOptions, EngineOptions {
  /** Ends that are left open are chosen, and the result gives them. */
  box?: Box;
  /** Seconds after which the search stops and returns what it has. */
  timeLimit?: number;
  seed?: number;
  signal?: AbortSignal;
}

/** Every step along a curve takes several singular value decompositions of this order. */
const MAX_UNKNOWNS = 100;

function check({ variables, equations, projective }: System): void {
  const n = variables.length;
  if (n < 2)
    throw new InputError(
      `a curve needs at least two unknowns, but the system has ${n}: name the others in variables, or use \`solve\``,
    );
  if (n > MAX_UNKNOWNS)
    throw new InputError(`${n} unknowns are too many to trace curves in: the limit is ${MAX_UNKNOWNS}; try \`sample\``);
  if (projective.length > 0)
    throw new InputError("curves in homogeneous coordinates have no length: fix one coordinate of each group");
  if (equations.length < n - 1) {
    throw new InputError(
      `a curve in ${n} unknowns needs at least ${n - 1} equations, but the system has ${equations.length}: write each term of a sum of squares as an equation, give some unknowns values as parameters, or use \`sample\``,
    );
  }
}

function searchOf(system: System, options: CurvesOptions, seed: number, deadline: Deadline): CurveSearch {
  const given = withParameterValues(system);
  const isComplex = topological(given.equations).some((node) => node.op === "constant" && node.value[1] !== 0);
  const parts = isComplex ? given.equations.flatMap((f) => [apply("re", f), apply("im", f)]) : given.equations;
  check({ ...system, equations: parts });
  const isAngle = anglesOf(given.equations, given.unknowns);
  const setting = {
    system,
    problem: { ...given, equations: parts },
    isAngle,
    scales: naturalScales(given.equations, given.unknowns),
    random: new Random(seed),
    engine: { backend: options.backend, onWarning: options.onWarning },
    patience: new Deadline(options.timeLimit && options.timeLimit / 2),
    get signal() {
      return deadline.signal;
    },
  };
  const ranges = givenRanges(options.box, system.variables, isAngle);
  return new CurveSearch(
    setting,
    ranges,
    conditionsWithValues(system),
    isComplex ? "it has complex numbers" : undefined,
  );
}

/**
 * Traces every real curve of the solution set in a box, through crossings and cusps. With inexact data the curves are
 * those of the underlying exact system. `complete` says whether critical points have shown that no piece is missing.
 */
export function curves(input: SystemInput, options: CurvesOptions = {}): Promise<CurvesResult> {
  return curvesUntil(input, options);
}

/** `curves`, which returns what it has found as soon as `stop` aborts. */
export async function curvesUntil(
  input: SystemInput,
  options: CurvesOptions,
  stop?: AbortSignal,
): Promise<CurvesResult> {
  const { timeLimit, signal } = checkedOptions(options);
  checkBatchOptions(options);
  const deadline = new Deadline(timeLimit, signal, stop);
  const system = toSystem(input, options);
  const seed = chooseSeed(options.seed);
  const search = searchOf(system, options, seed, deadline);
  const { equations, unknowns } = search.setting.problem;
  let finished = await deadline.allows(() => search.conduct());
  let found = await search.findings(signal);

  if (finished && search.isInDoubt && system.dataError.relative === 0) {
    const isPolynomial = degrees(equations).every(Number.isFinite);
    if (isPolynomial && (await deadline.allows(() => search.conduct(preciseEquations))))
      found = await search.findings(signal);
  } else if (finished && search.isInDoubt && equations.length === unknowns - 1) {
    // No rounding can destroy a curve of n − 1 equations, so the numbers as they stand still have one.
    const literal = searchOf(toSystem(system, { exact: true }), options, seed, deadline);
    finished = await deadline.allows(() => literal.conduct());
    if (finished) {
      found = await literal.findings(signal);
      found.shortfalls.push(
        "The data error leaves the shape open in places, so these are the curves of the numbers as they are written.",
      );
    }
  }
  const cause = stop?.aborted ? "An interruption" : `The time limit of ${timeLimit} s`;
  const shortfalls = finished
    ? found.shortfalls
    : [...found.shortfalls, `${cause} cut the search short, so curves may be missing.`];
  const { variables, dataError } = system;
  return { variables: [...variables], ...found, complete: shortfalls.length === 0, shortfalls, seed, dataError };
}
