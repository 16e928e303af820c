/** Solves a family once, at random complex parameters: by a start system where that is cheap, and otherwise by monodromy. */
import { type Complex, deinterleave, EPSILON, interleave } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { median } from "../core/median.ts";
import type { Random } from "../core/random.ts";
import { PathEnd } from "../engine/engine.ts";
import { relativeDataErrors, termSizes } from "../graph/bounds.ts";
import { evaluator } from "../graph/evaluate.ts";
import { abs, constant, max, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { RowBlock } from "../input/instances.ts";
import { concatenate, moduli, type Vector, weighted } from "../linalg/vector.ts";
import { polishedSet } from "../local/distance.ts";
import { buildModel, type Model } from "../solve/model.ts";
import type { SolveProgress } from "../solve/result.ts";
import { pathOperations, perform, type Run, splitPoints } from "../solve/run.ts";
import { BEARABLE_COST, MODEST_COST, Search } from "../solve/search.ts";
import { cheapestStart } from "../solve/start/choose.ts";
import { memberByMonodromy } from "../solve/start/family-start.ts";
import { tracedFibre } from "../solve/start/fibre-trace.ts";
import { Monodromy } from "../solve/start/monodromy.ts";
import { randomSquaring, type SquareFamily, shortened, squareFamily } from "../solve/start/square-family.ts";
import { ParameterHomotopy } from "../solve/track/parameter-homotopy.ts";
import { GOOD_CONDITION } from "../solve/track/paths.ts";
import { type Generic, type KnownBy, type Shape, withNumbers } from "./family.ts";

export interface GenericOptions {
  /** The number of isolated solutions at general parameters, where the user knows it. */
  solutions?: number;
  onProgress?: (progress: SolveProgress) => void;
}

/** Parameters that all rows share still move by this part of their size, so that the start is no special member. */
const LEAST_SPREAD = 0.3;

/** The rows whose values say what is typical. */
const TYPICAL_ROWS = 256;

/** The arithmetic that monodromy may spend, which is some minutes' worth, and the most paths that it takes for that. */
const MONODROMY = { operations: 2e12, paths: 2_000_000 };

/** A random point among the rows, but well off the real ones, where solutions meet. */
function baseAmong({ count, values }: RowBlock, places: readonly number[], random: Random) {
  const rows = Array.from({ length: Math.min(count, TYPICAL_ROWS) }, (_, i) => (i * values.length) / count);
  const centres = places.map(
    (place) => [0, 1].map((part) => median(rows.map((at) => values[at + 2 * place + part]))) as Complex,
  );
  const own = places.map((place, j) => {
    const [re, im] = centres[j];
    const gaps = rows.map((at) => Math.hypot(values[at + 2 * place] - re, values[at + 2 * place + 1] - im));
    return Math.max(gaps.reduce((total, gap) => total + gap) / gaps.length, LEAST_SPREAD * Math.hypot(re, im));
  });
  const usual = own.some((spread) => spread > 0) ? median(own.filter((spread) => spread > 0)) : 1;
  const spreads = own.map((spread) => spread || usual);
  const base = centres.map(([re, im], j): Complex => {
    const height = (0.5 + random.uniform()) * Math.sign(random.normal());
    return shortened([re + spreads[j] * (random.uniform() - 0.5), im + spreads[j] * height], spreads[j]);
  });
  return { base: interleave(base), spreads };
}

/** One search for the general solutions. */
class GenericSearch {
  readonly #sizes: number[];

  constructor(
    readonly run: Run,
    readonly shape: Shape,
    readonly base: Vector,
    readonly spreads: readonly number[],
    readonly options: GenericOptions,
  ) {
    this.#sizes = [...moduli(base)].map((size, j) => Math.max(size, spreads[j]));
  }

  modelOf(problem: Problem): Promise<Model> {
    const numbers = deinterleave(this.base).map((value) => constant(value));
    return perform(this.run, buildModel({ ...this.shape.lift, problem: withNumbers(problem, numbers) }));
  }

  #found(square: SquareFamily, points: readonly Vector[], knownBy: KnownBy, hasComponents = false): Generic {
    const { others } = square;
    const [values, sizes] = [
      others,
      termSizes(
        others,
        square.floors.map((floor, j) => max(constant(floor), abs(unknown(j)))),
      ),
    ].map(evaluator);
    // An extraneous solution misses some equation by about its terms, and a true one by about their noise.
    const most = Math.sqrt(Math.max(EPSILON, ...relativeDataErrors(square.problem.equations)));
    const solves = (x: Vector): boolean => {
      const terms = moduli(sizes(x, this.base));
      return moduli(values(x, this.base)).every((value, i) => value <= most * terms[i]);
    };
    const genericCount = points.filter(solves).length;
    const starts = { square, fibre: { parameters: this.base, points }, spreads: this.spreads };
    return { genericCount, knownBy, hasComponents, starts: points.length > 0 ? starts : undefined };
  }

  /** Undefined unless the search is complete. */
  async byStartSystem(square: SquareFamily, model: Model): Promise<Generic | undefined> {
    const search = new Search(this.run, model, { lowest: 0, onProgress: this.options.onProgress });
    await search.conduct();
    if (search.shortfalls().length > 0) return undefined;
    const ledger = search.levels.find(({ superset }) => superset.section.dimension === 0)?.superset.ledger;
    const simple = ledger?.ends("regular").map(({ x }) => weighted(x, model.scales)) ?? [];
    const hasComponents = search.levels.some(({ pieces }) => pieces.length > 0);
    const generic = this.#found(square, simple, "start system", hasComponents);
    const multiple = ledger?.ends("singular").length ?? 0;
    return multiple === 0 ? generic : { ...generic, genericCount: generic.genericCount + multiple, starts: undefined };
  }

  /**
   * For a chain of rotations. If no solution is lost when the constant terms take their own values, then rows inherit what
   * holds with free constant terms: where all paths end at isolated points, there is no other solution.
   */
  async byFreeConstants(model: Model, mostPaths: number): Promise<Generic | undefined> {
    const { run } = this;
    const member = await memberByMonodromy(run, model, mostPaths);
    if (!member) return undefined;
    const { family, fibre } = member;
    const homotopy = new ParameterHomotopy(family.problem, family.floors);
    const route = { from: fibre.parameters, to: fibre.parameters.map(() => 0) };
    const { x, end, condition } = await homotopy.follow(run, concatenate(fibre.points), [route], 1);
    const ends = polishedSet(2 * model.unknowns);
    const isSimple = (point: Vector, i: number): boolean =>
      end[i] === PathEnd.reached && condition[i] <= GOOD_CONDITION && ends.add(point);
    if (!splitPoints(x, fibre.points.length).every(isSimple)) return undefined;
    return this.#found(
      squareFamily({ lift: this.shape.lift, scales: model.scales }, family.squaring),
      ends.points,
      "trace test",
    );
  }

  async byMonodromy(square: SquareFamily): Promise<Generic> {
    const { run, base, options } = this;
    const search = new Monodromy(run, new ParameterHomotopy(square.problem, square.floors), this.#sizes, { base });
    const mostPaths = Math.min(MONODROMY.paths, MONODROMY.operations / pathOperations(square.problem.unknowns));
    // The user's number leaves out the extraneous solutions, which the rows need too.
    const given = square.others.length === 0 ? options.solutions : undefined;
    const found = (): readonly Vector[] => search.fibre.points;
    if (given === undefined) {
      const isWhole = await tracedFibre(search, mostPaths);
      return this.#found(square, found(), isWhole ? "trace test" : "not for certain");
    }
    const isDone = (): boolean => found().length >= given || search.paths > mostPaths;
    for (let tries = 0; tries < STUBBORNNESS && !isDone(); tries++) await search.saturate(isDone);
    // One more route shows a number that is far too small.
    await search.widen(() => found().length > given);
    return this.#found(square, found(), found().length === given ? "given" : "not for certain");
  }
}

/** Searches in a row for a number of solutions that the user gave. */
const STUBBORNNESS = 4;

/** `rows` show what parameters are typical. */
export async function solveGeneric(run: Run, shape: Shape, rows: RowBlock, options: GenericOptions): Promise<Generic> {
  const { problem } = shape.lift;
  if (problem.equations.length < problem.unknowns)
    return { genericCount: 0, knownBy: "start system", hasComponents: true };
  const { base, spreads } = baseAmong(rows, shape.places, run.random);
  const search = new GenericSearch(run, shape, base, spreads, options);
  const whole = await search.modelOf(problem);
  const coordinates = { lift: shape.lift, scales: whole.scales };
  const square = squareFamily(coordinates, randomSquaring(coordinates, base, run.random));
  const model = await search.modelOf(square.problem);
  const cost = model.degrees.includes(0)
    ? 0
    : (await cheapestStart(run, model, Math.max(0, model.unknowns - model.equations.length))).cost;
  let generic = cost <= MODEST_COST ? await search.byStartSystem(square, model) : undefined;
  if (!generic && shape.lift.isAngle.includes(true))
    generic = await search.byFreeConstants(whole, Math.min(cost, BEARABLE_COST));
  generic ??= await search.byMonodromy(square);
  if (generic.knownBy === "not for certain" && cost > MODEST_COST && cost <= BEARABLE_COST)
    generic = (await search.byStartSystem(square, model)) ?? generic;
  const { solutions } = options;
  if (solutions !== undefined && generic.genericCount > solutions)
    throw new InputError(
      `the family has more than the ${solutions} solutions that were given: ${generic.genericCount} were found`,
    );
  return generic;
}
