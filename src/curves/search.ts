/** One search for the curves of a system: the survey, the choice of the box, the tracing, and the cutting to size. */
import { ComputationError } from "../core/errors.ts";
import type { Steps } from "../core/steps.ts";
import type { Problem } from "../graph/problem.ts";
import { equationsOf, type GraphEquations } from "../iteration/equations.ts";
import type { Vector } from "../linalg/vector.ts";
import { perform } from "../solve/run.ts";
import { closedAround, isBounded, padded, turnsIn } from "./box.ts";
import { Chart, type Path, type Range } from "./chart.ts";
import { admits, Clipper, facesOf, type HalfSpace } from "./clip.ts";
import { CriticalPoints, type Setting } from "./critical.ts";
import { joinArcs } from "./join.ts";
import type { Network } from "./network.ts";
import { curveOf, userPoint } from "./polyline.ts";
import { Deflations } from "./reduce.ts";
import type { CurvesResult } from "./result.ts";
import { landmarksOf, type Survey, survey } from "./survey.ts";
import { RANDOM_STARTS, randomPoints, Tracing } from "./tracing.ts";

export type Findings = Omit<CurvesResult, "variables" | "seed" | "dataError" | "complete">;

type Point = readonly number[];

/** Each special point has a copy in every turn of an angle that the box holds. Past so many, the starts are random. */
const MOST_TURNS = 1000;

/** Without critical points, a chosen box reaches at least this many times an unknown's typical size from the origin. */
const BLIND_REACH = 10;

/** And it leaves out this share of the random points on each side, since a few land very far out. */
const OUTLIERS = 0.1;

/** The margin of a chosen box, as a share of what it must hold. */
const MARGIN = 0.1;

export class CurveSearch {
  readonly #points: CriticalPoints;
  readonly #deflations: Deflations;
  #survey?: Survey;
  /** Why the critical points are not known, if they are not. */
  #obstacle?: string;
  #landmarks: Point[] = [];
  #outer?: readonly Range[];
  #tracing?: Tracing;
  /** The isolated points of the survey, in the chart, once those that lie on an arc are taken out. */
  #isolated?: Vector[];
  /** Whether an arc was found that the critical points do not lead to. */
  #isContradicted = false;

  /** With an `obstacle`, critical points are not sought. */
  constructor(
    readonly setting: Setting,
    readonly given: readonly Range[],
    readonly conditions: readonly HalfSpace[],
    obstacle?: string,
  ) {
    this.#points = new CriticalPoints(setting);
    this.#deflations = new Deflations(setting);
    this.#obstacle = turnsIn(given, setting.isAngle) > MOST_TURNS ? "the box holds too many turns" : obstacle;
  }

  /** Whether the noise has left the shape of the curves open somewhere. */
  get isInDoubt(): boolean {
    const { doubts = [], junctions = [] } = this.#tracing ?? {};
    const isLoose = this.#obstacle !== undefined && junctions.some(({ source }) => source === "estimated");
    return doubts.length > 0 || isLoose || !this.#points.isComplete;
  }

  async #unlessObstructed(work: () => Promise<void>): Promise<void> {
    try {
      if (this.#obstacle === undefined) await work();
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      this.#obstacle = error.message;
    }
  }

  /** A box that holds every closed piece: the farthest point of each from the centre is one of the landmarks. */
  async #outerBox(): Promise<readonly Range[]> {
    const { given, setting } = this;
    const { scales, isAngle } = setting;
    if (isBounded(given)) return given;
    if (this.#obstacle !== undefined) {
      const found = await randomPoints(setting, given);
      const sorted = scales.map((_, j) => found.map((x) => x[j]).sort((a, b) => a - b));
      const corner = (share: number, sign: number): number[] =>
        scales.map(
          (scale, j) => sign * Math.max(BLIND_REACH * scale, sign * (sorted[j][Math.floor(share * found.length)] ?? 0)),
        );
      return closedAround(
        given,
        [corner(OUTLIERS, -1), corner(1 - OUTLIERS, 1)],
        (extent, j) => MARGIN * Math.max(extent / 4, scales[j]),
      );
    }
    const { centre } = this.#points;
    const distances = this.#landmarks.map((x) =>
      Math.hypot(...x.map((part, j) => (isAngle[j] ? 0 : (part - centre[j]) / scales[j]))),
    );
    // The weights in the height differ by a factor of two at most, and each angle adds less than 3 to it.
    const radius = Math.sqrt(2 * Math.max(1, ...distances) ** 2 + 6 * isAngle.filter(Boolean).length);
    const corners = [-1, 1].map((sign) => centre.map((part, j) => part + sign * radius * scales[j]));
    return closedAround(given, corners, (extent, j) => Math.max(extent / 4, scales[j]));
  }

  /** `evaluate` gives the arithmetic of the tracing. A second call traces again from the same survey. */
  async conduct(evaluate: (problem: Problem) => GraphEquations = equationsOf): Promise<void> {
    const { setting, given, conditions } = this;
    await this.#unlessObstructed(async () => {
      if (this.#survey) return;
      this.#survey = await survey(this.#points, this.#deflations);
      const boundaries = conditions.map(({ value }) => value);
      if (!isBounded(given)) this.#landmarks = await landmarksOf(this.#points, this.#survey, given, boundaries);
    });
    this.#outer ??= await this.#outerBox();
    const tracing = new Tracing(setting, new Chart(padded(this.#outer, setting.random)), evaluate);
    this.#tracing = tracing;
    await this.#unlessObstructed(async () => {
      for (const layer of this.#survey?.layers ?? []) await tracing.traceLayer(layer, this.#points);
    });
    const isVouchedFor = this.#obstacle === undefined && this.#points.isComplete && !this.#survey?.shortfalls.length;
    // Data error destroys a curve of more than n − 1 equations and leaves isolated points, which `solve` may believe.
    const isFragile =
      setting.system.dataError.relative > 0 && setting.problem.equations.length >= setting.problem.unknowns;
    if (isVouchedFor && !isFragile) return;
    const known = tracing.arcCount;
    await tracing.traceRandom(this.#deflations);
    if (isFragile) this.#isolated = await tracing.traceThrough(tracing.inChart(this.#survey?.isolated ?? []));
    this.#isContradicted = isVouchedFor && tracing.arcCount > known;
  }

  /** The outer box, drawn in to the landmarks and the bounded curves. An unbounded curve gets room to show its course. */
  #chosenBox(chart: Chart, outer: readonly Range[], paths: readonly Path[]): readonly Range[] {
    if (this.#obstacle !== undefined) return outer;
    const { given, setting, conditions } = this;
    const open = new Chart(
      chart.ranges.map((range, j) => ({
        ...range,
        low: Number.isFinite(given[j].low) ? range.low - (range.high - range.low) : outer[j].low,
        high: Number.isFinite(given[j].high) ? range.high + (range.high - range.low) : outer[j].high,
      })),
    );
    const courses = paths.map(({ nodes }) => nodes.map(({ u }) => chart.toUser(u)));
    const bounded = courses.filter((course) => course.every((x) => open.holds(open.fromUser(x))));
    const tests = conditions.map((space) => admits(chart, { ...space, isStrict: false }));
    const wanted = this.#landmarks.filter((x) => tests.every((test) => test(chart.fromUser(x))));
    const isUnbounded = bounded.length < courses.length;
    const margin = (extent: number, j: number): number =>
      isUnbounded
        ? Math.max(extent / 4, setting.scales[j])
        : MARGIN * (extent > chart.units[j] * 1e-12 ? extent : setting.scales[j]);
    const surroundings = isUnbounded ? [setting.scales, setting.scales.map((scale) => -scale)] : [];
    return closedAround(given, [...wanted, ...bounded.flat(), ...surroundings], margin).map(
      ({ low, high, wraps }, j) => ({
        low: Math.max(low, outer[j].low),
        high: Math.min(high, outer[j].high),
        wraps,
      }),
    );
  }

  #shortfalls(): string[] {
    const blind = `The curves start from ${RANDOM_STARTS} random points, so a small piece may be missing`;
    return [
      ...(this.#obstacle === undefined
        ? []
        : [`${blind}: critical points cannot vouch for this system, since ${this.#obstacle}.`]),
      ...(this.#points.isComplete
        ? []
        : ["The search for critical points was not complete, so a piece may be missing."]),
      ...(this.#isContradicted
        ? ["A curve fits the data although no critical point leads to it, so another piece may be missing."]
        : []),
      ...new Set(this.#survey?.shortfalls),
      ...(this.#tracing?.shortfalls ?? []),
    ];
  }

  /** What has been traced so far. Only `signal` stops this, since the search may have been cut short already. */
  async findings(signal?: AbortSignal): Promise<Findings> {
    const { setting, given, conditions } = this;
    const outer = this.#outer ?? closedAround(given, [], (_, j) => BLIND_REACH * setting.scales[j]);
    const tracing = this.#tracing ?? new Tracing(setting, new Chart(outer), equationsOf);
    const { chart, junctions } = tracing;
    const networks = [...tracing.networks.values()];
    const cut = async (paths: Path[][], spaces: readonly HalfSpace[]): Promise<Path[][]> =>
      perform({ signal }, clipAll(networks, paths, spaces));
    const allowed = await cut(networks.map(joinArcs), [...facesOf(given), ...conditions]);
    const box = isBounded(given) ? given : this.#chosenBox(chart, outer, allowed.flat());
    const paths = isBounded(given) ? allowed : await cut(allowed, facesOf(box));

    const centres = new Set(junctions.map(({ centre }) => centre));
    const tests = [...facesOf(box), ...conditions].map((space) => admits(chart, space));
    const listed = (points: readonly Vector[]) =>
      points.filter((u) => tests.every((test) => test(u))).map((u) => userPoint(chart, box, u));
    const meetings = junctions.filter(({ ends }) => ends.length > 1).map(({ centre }) => centre);
    const isolated = this.#isolated ?? tracing.inChart(this.#survey?.isolated ?? []);
    // A multiple isolated point is also a multiple critical point, and is known only to a root of the noise.
    const blur = Math.cbrt(setting.system.dataError.relative + Number.EPSILON);
    const alone = tracing.isolated.filter(
      (u) =>
        !networks.some((network) => network.junctionAt(u)) &&
        isolated.every((other) => chart.distance(u, other) > blur),
    );
    const names = setting.system.variables;
    const how =
      this.#obstacle === undefined
        ? "to hold every critical point and every closed curve"
        : "from the sizes of random solutions, and curves may lie outside it";
    return {
      curves: paths
        .flatMap((own, k) => own.map((path) => curveOf(networks[k].corrector, box, path, centres)))
        .filter(({ length }) => length > 0)
        .sort((a, b) => b.length - a.length),
      singular: listed(
        meetings.filter((u) => networks.find((network) => network.junctionAt(u))?.junctionAt(u)?.centre === u),
      ),
      isolated: listed([...isolated, ...alone]),
      box: Object.fromEntries(box.map(({ low, high }, j) => [names[j], [low, high]])),
      angles: names.filter((_, j) => box[j].wraps),
      starts: this.#obstacle === undefined ? "critical" : "random",
      shortfalls: this.#shortfalls(),
      notes: [...(isBounded(given) ? [] : [`The box was chosen ${how}.`]), ...(this.#survey?.notes ?? [])],
    };
  }
}

/** The parts of each network's paths that lie in all the half-spaces. */
function* clipAll(
  networks: readonly Network[],
  paths: readonly Path[][],
  spaces: readonly HalfSpace[],
): Steps<Path[][]> {
  const kept = [...paths];
  for (const [k, { corrector }] of networks.entries()) {
    for (const space of spaces) {
      const clipper = new Clipper(corrector, space);
      const parts: Path[] = [];
      for (const path of kept[k]) parts.push(...(yield* clipper.clip(path)));
      kept[k] = parts;
    }
  }
  return kept;
}
