/** `solve`: the irreducible components and the isolated points of an algebraic system. */

import { InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed, Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import { checkBatchOptions, type EngineOptions, selectEngine } from "../engine/select.ts";
import { anglesOf } from "../graph/angles.ts";
import type { Expression } from "../graph/expression.ts";
import { topological } from "../graph/traverse.ts";
import { checkedOptions } from "../input/arguments.ts";
import {
  conditionsWithValues,
  type ParseOptions,
  type SystemInput,
  toSystem,
  withParameterValues,
} from "../input/system.ts";
import type { Level } from "./classify/level.ts";
import { type Components, componentsAtOnce, componentsOf } from "./components.ts";
import { toUserPoint } from "./coordinates.ts";
import { Deadline } from "./deadline.ts";
import { withEvidence } from "./evidence.ts";
import { IsolatedPoints } from "./isolated.ts";
import { lift } from "./lift.ts";
import { buildModel, type Model } from "./model.ts";
import { onCharts, type Question } from "./question.ts";
import type { SolveProgress, SolveResult } from "./result.ts";
import { pathOperations, perform, withSmallJobsOnCpu } from "./run.ts";
import { leastDimension, Search } from "./search.ts";
import { bezoutNumber } from "./start/total-degree.ts";
import { tally } from "./track/ledger.ts";
import { MAX_PATHS } from "./track/paths.ts";
import { storeSystem } from "./witness/stored-system.ts";

export interface SolveOptions extends ParseOptions, EngineOptions {
  /** Report only this dimension. Lower ones are not searched. */
  dimension?: number;
  /** List only the real isolated points. Inequalities imply it. */
  real?: boolean;
  /** Seconds after which the search stops and returns what it has. With it, no number of paths is refused. */
  timeLimit?: number;
  /** Also give each isolated point to this many significant digits, from 1 to 1,000. The data must be exact. */
  precision?: number;
  /** Prove, where that can be done, that the isolated points stand for distinct solutions, and which are real. */
  certify?: boolean;
  seed?: number;
  signal?: AbortSignal;
  onProgress?: (progress: SolveProgress) => void;
}

/** Each step of each path factors a dense matrix of this order. */
export const MAX_UNKNOWNS = 200;

/** `own` are the unknowns as the user gave them. */
export function checkSize(unknowns: number, own = unknowns): void {
  if (unknowns === 0) throw new InputError("the system has no unknowns, so there is nothing to solve");
  if (unknowns > MAX_UNKNOWNS)
    throw new InputError(
      `${unknowns} unknowns${own < unknowns ? ", with one for each angle, divisor and root," : ""} are too many to solve for: the limit is ${MAX_UNKNOWNS}; try \`sample\``,
    );
}

function checkPaths(paths: number): void {
  if (paths <= MAX_PATHS) return;
  throw new InputError(
    `this system takes up to ${paths < 1e15 ? paths : "over 1e15"} paths, and the limit is ${MAX_PATHS}: ` +
      "set a time limit to get a part of the answer, ask for a higher dimension only, or use `sample`",
  );
}

/** Decimal digits. The work at a multiple point grows with about their square. */
const MAX_PRECISION = 1000;

function requireExact({ exact }: Model): void {
  if (exact) return;
  throw new InputError(
    "a precision needs exact data, but some numbers of this system count as rounded: " +
      "if they are meant as they are written, say that the data is exact",
  );
}

/** An inequality sees an angle in (−π, π], so `0 < t < 2*pi` would drop half of the solutions unnoticed. */
export function warnOfAngles(
  { variables, problem, conditions }: Pick<Question, "variables" | "problem" | "conditions">,
  warn: EngineOptions["onWarning"],
): void {
  const isWide = (node: Expression): boolean => node.op === "constant" && Math.abs(node.value[0]) > Math.PI;
  const compared = conditions.map(({ value }) => value).filter((value) => topological([value]).some(isWide));
  const stillAngles = anglesOf([...problem.equations, ...compared], problem.unknowns);
  const bounded = anglesOf(problem.equations, problem.unknowns).flatMap((isAngle, j) =>
    isAngle && !stillAngles[j] ? [variables[j]] : [],
  );
  if (bounded.length > 0) warn?.(`the inequalities take ${bounded.join(", ")} as an angle in (-pi, pi]`);
}

/**
 * Finds every irreducible component of the solution set over the complex numbers, and every isolated point. With
 * inexact data the answer is that of the underlying exact system. `complete` says whether the answer is whole.
 */
export function solve(input: SystemInput, options: SolveOptions = {}): Promise<SolveResult> {
  return solveUntil(input, options);
}

/** `solve`, which returns what it has found as soon as `stop` aborts. */
export async function solveUntil(input: SystemInput, options: SolveOptions, stop?: AbortSignal): Promise<SolveResult> {
  const { precision, timeLimit, signal } = checkedOptions(options);
  checkBatchOptions(options);
  if (precision !== undefined) requireInteger("the precision", precision, 1, MAX_PRECISION);
  const deadline = new Deadline(timeLimit, signal, stop);
  const system = toSystem(input, options);
  const seed = chooseSeed(options.seed);
  const random = new Random(seed);
  const { variables, projective, dataError } = system;
  checkSize(variables.length);
  const conditions = conditionsWithValues(system);
  const problem = onCharts(withParameterValues(system), projective, random);
  const question = {
    variables,
    problem,
    projective,
    conditions,
    precision,
    realOnly: Boolean(options.real) || conditions.length > 0,
  };
  warnOfAngles(question, options.onWarning);
  const { backend, ...found } = await answer(question, options, deadline, random);
  return { variables: [...variables], seed, backend, dataError, ...found, system: storeSystem(problem) };
}

export type Answer = Omit<SolveResult, "variables" | "seed" | "dataError" | "system">;

/** Solves equations whose parameters have their values. */
export async function answer(
  question: Question,
  options: SolveOptions,
  deadline: Deadline,
  random: Random,
): Promise<Answer> {
  const { dimension, timeLimit, signal, onProgress } = options;
  const { problem, precision } = question;
  const lowest = dimension === undefined ? 0 : requireInteger("the dimension", dimension, 0, problem.unknowns);
  const lifted = question.member?.lift ?? lift(problem, question.variables);
  checkSize(lifted.problem.unknowns, problem.unknowns);
  let engine = cpuEngine();
  let search: Search | undefined;
  let points: IsolatedPoints | undefined;
  const pointsFound = (): IsolatedPoints | undefined => {
    const superset = search?.levels.at(-1)?.superset;
    return superset?.section.dimension === 0 ? new IsolatedPoints(superset, question) : undefined;
  };
  const isWanted = ({ superset }: Level): boolean =>
    dimension === undefined || superset.section.dimension === dimension;
  const described = new Map<Level, Components>();

  const finished = await deadline.allows(async () => {
    const model = await perform(deadline, buildModel(lifted));
    if (precision !== undefined) requireExact(model);
    const paths = model.degrees.includes(0) ? 0 : bezoutNumber(model, Math.max(lowest, leastDimension(model)));
    const chosen = await selectEngine(options, paths * pathOperations(model.unknowns));
    engine = options.backend === "gpu" ? chosen : withSmallJobsOnCpu(chosen);
    const run = {
      engine,
      random,
      get signal() {
        return deadline.signal;
      },
    };
    search = new Search(run, model, {
      lowest,
      member: question.member,
      onProgress,
      checkPaths: timeLimit === undefined ? checkPaths : undefined,
    });
    await search.conduct();
    points = pointsFound();
    await points?.sharpen();
    for (const level of search.levels.filter(isWanted)) described.set(level, await componentsOf(run, level));
  });
  const shortfalls =
    finished && search ? search.shortfalls() : [`${deadline.cause} cut the search short, so solutions may be missing.`];
  points ??= pointsFound();
  const listed = (await points?.list({ engine, random, signal })) ?? [];
  const areSharp = finished && points?.superset.model.exact === true && points.failures === 0;
  const settings = { certify: options.certify, areSharp, isLate: () => deadline.signal.aborted };
  const evidence = await perform({ signal }, withEvidence(question, listed, settings));
  signal?.throwIfAborted();

  const levels = search?.levels ?? [];
  const ledgers = levels.map(({ superset }) => superset.ledger);
  const pathEnds = tally(ledgers);
  const sets = levels.filter(isWanted).map((level) => described.get(level) ?? componentsAtOnce(level));
  shortfalls.push(...sets.flatMap((each) => each.shortfalls));
  // Of a row of a family, only the isolated points are promised.
  if (search?.skippedComponents && !question.member && dimension !== 0)
    shortfalls.push("All isolated points were found, but the search for curves would take too many paths.");
  if (points?.failures)
    shortfalls.push(`Some points (${points.failures}) could not be refined, so their last digits may be wrong.`);
  const undecided = levels.flatMap(({ superset: { ledger, model } }) =>
    ledger.ends("unresolved").flatMap(({ doubt }) => (doubt ? [{ ...doubt, x: toUserPoint(model, doubt.x) }] : [])),
  );
  return {
    backend: engine.info,
    components: sets.flatMap(({ components }) => components),
    ...evidence,
    undecided,
    complete: ledgers.every(({ isSettled }) => isSettled) && shortfalls.length === 0,
    shortfalls,
    paths: Object.values(pathEnds).reduce((total, count) => total + count),
    pathEnds,
  };
}
