/** Grows the networks of one system in one box: from the special points of a survey, and from random points. */
import { ComputationError } from "../core/errors.ts";
import type { Problem } from "../graph/problem.ts";
import type { GraphEquations } from "../iteration/equations.ts";
import { type Vector, weighted } from "../linalg/vector.ts";
import { pointAt } from "../sample/points.ts";
import { sample } from "../sample/sample.ts";
import type { SolveResult } from "../solve/result.ts";
import { perform } from "../solve/run.ts";
import { copiesIn } from "./box.ts";
import { type Chart, moved, type Range } from "./chart.ts";
import { facesOf } from "./clip.ts";
import { Corrector } from "./corrector.ts";
import { type CriticalPoints, realPoints, restated, type Setting } from "./critical.ts";
import { type Junction, Network } from "./network.ts";
import type { Deflations } from "./reduce.ts";
import type { Layer } from "./survey.ts";

/** A piece that draws one start in a thousand is found 98 times in 100. */
export const RANDOM_STARTS = 4096;

/** Deflation is slow, so it is tried at only so many of the random points at which the rank is too low. */
const DEFLATION_TRIES = 12;

/** A junction this small is a point at any scale that the box can show. */
const NEGLIGIBLE_RADIUS = 1e-6;

/** Real points of dimension 1 from random starts, in the user's units. */
export async function randomPoints(setting: Setting, ranges: readonly Range[]): Promise<number[][]> {
  const { system, problem, random, engine, signal } = setting;
  const box = Object.fromEntries(ranges.map(({ low, high }, j) => [system.variables[j], [low, high] as const]));
  const options = { ...engine, real: true, dimension: 1, starts: RANDOM_STARTS, seed: random.bits(), signal };
  const found = await sample(restated(setting, problem.equations), { ...options, box });
  return Array.from({ length: found.count }, (_, i) => [...pointAt(found, i)]);
}

export class Tracing {
  readonly networks = new Map<Problem, Network>();
  /** Singular points that no arc reaches. */
  readonly isolated: Vector[] = [];
  /** Places at which the curve could not be resolved. */
  readonly doubts: Vector[] = [];

  constructor(
    readonly setting: Setting,
    readonly chart: Chart,
    readonly evaluate: (problem: Problem) => GraphEquations,
  ) {}

  get junctions(): Junction[] {
    return [...this.networks.values()].flatMap(({ junctions }) => junctions);
  }

  get arcCount(): number {
    return [...this.networks.values()].reduce((count, { arcs }) => count + arcs.length, 0);
  }

  get shortfalls(): string[] {
    const { system } = this.setting;
    const place = (u: Vector): string =>
      this.chart
        .toUser(u)
        .map((x, j) => `${system.variables[j]} = ${Number(x.toPrecision(6))}`)
        .join(", ");
    const others = this.doubts.length > 1 ? ", and elsewhere" : "";
    const cause = system.dataError.relative > 0 ? "the data error" : "rounding";
    return [
      ...this.doubts
        .slice(0, 1)
        .map((u) => `The branches cannot be told apart within ${cause} near ${place(u)}${others}.`),
      ...([...this.networks.values()].some(({ isCutShort }) => isCutShort)
        ? ["A curve took too many steps, so it is cut short or comes in pieces: take a smaller box."]
        : []),
    ];
  }

  inChart(points: readonly (readonly number[])[]): Vector[] {
    const { chart } = this;
    return points.flatMap((x) => copiesIn(chart.ranges, this.setting.isAngle, x)).map((x) => chart.fromUser(x));
  }

  #network(problem: Problem, singular: readonly Vector[] = []): Network {
    const { scales, random } = this.setting;
    const sizes = scales.map((scale, j) => Math.min(scale, this.chart.units[j]));
    const network =
      this.networks.get(problem) ??
      new Network(new Corrector(problem, this.evaluate(problem), this.chart, sizes), singular, random);
    this.networks.set(problem, network);
    return network;
  }

  /** Traces the arcs through points that `solve` has called isolated, and returns the points that lie on none. */
  traceThrough(points: readonly Vector[]): Promise<Vector[]> {
    return this.#sow(this.#network(this.setting.problem), points);
  }

  /** Returns the seeds that gave no arc. */
  async #sow(network: Network, seeds: readonly Vector[]): Promise<Vector[]> {
    const barren: Vector[] = [];
    for (const seed of seeds) if (!(await perform(this.setting, network.sow(seed)))) barren.push(seed);
    return barren;
  }

  /** Whether a singular point is apart from every arc by more than the noise can bridge. */
  #standsAlone(u: Vector, { corrector, arcs }: Network): boolean {
    const { chart } = this;
    if (corrector.correct(u, undefined, 0)?.isBlurred === false) return false;
    const nodes = arcs.flatMap((arc) => arc.nodes.map((node) => node.u));
    if (nodes.length === 0) return true;
    const nearest = nodes.reduce((a, b) => (chart.distance(u, a) <= chart.distance(u, b) ? a : b));
    return !corrector.correct(moved(u, [1 / 2, chart.offset(u, nearest)]), undefined, 0);
  }

  /** Traces every arc of a layer, and checks what the arcs do against what `solve` has found. */
  async traceLayer(layer: Layer, points: CriticalPoints): Promise<void> {
    const { chart } = this;
    const { problem } = layer;
    const [singular, edges] = [this.inChart(layer.singular), this.inChart(layer.edges)];
    const isExact = this.setting.system.dataError.relative === 0;
    // With inexact data a multiple critical point is only somewhere in the blur, and deflation finds a better centre.
    const network = this.#network(problem, isExact ? [...singular, ...edges] : edges);
    const barren = await this.#sow(network, this.inChart(layer.critical));
    const sowSection = async (section: SolveResult): Promise<void> => {
      barren.push(...(await this.#sow(network, this.inChart(realPoints(section, "simple")))));
      const multiple = await this.#sow(network, this.inChart(realPoints(section, "multiple")));
      // Those of a multiple curve belong to another layer.
      if (!layer.hidesPoints) barren.push(...multiple);
    };
    for (const { face } of facesOf(chart.ranges))
      if (face) await sowSection(await points.onFace(problem, face.index, face.at));
    await this.#sow(network, singular);
    const unreached = [...singular, ...edges].filter((u) => !network.junctionAt(u));
    const special = [...unreached, ...network.junctions.map(({ centre }) => centre)].map((u) => chart.toUser(u));
    for (const level of layer.isUnbounded ? [] : await points.between(problem, special)) await sowSection(level);

    const isSound = ({ centre, radius, source, ends }: Junction): boolean => {
      // A real algebraic curve has an even number of half-branches at every point (Sullivan).
      const isEven = ends.length % 2 === 0 || edges.includes(centre) || !chart.holds(centre, -radius);
      if (!isEven || source === "known") return isEven;
      // With exact data `solve` knows every singular point that is not hidden, so the branches here only come close.
      if (!layer.hidesPoints) return !isExact && source === "refined";
      return !isExact || source === "refined" || ends.length === 2 || radius < NEGLIGIBLE_RADIUS;
    };
    this.doubts.push(
      ...network.junctions.filter((junction) => !isSound(junction)).map(({ centre }) => centre),
      // With exact data a junction stands for one singular point, and must hide no other and no small oval.
      ...barren.filter((u) => isExact || !network.junctionAt(u)),
      ...singular.filter((u) => isExact && (network.junctionAt(u)?.centre ?? u) !== u),
    );
    this.isolated.push(...singular.filter((u) => !network.junctionAt(u) && this.#standsAlone(u, network)));
  }

  /** Traces the arcs that random points lie on. */
  async traceRandom(deflations: Deflations): Promise<void> {
    const { setting, chart } = this;
    let left = (await randomPoints(setting, chart.ranges)).map((x) => chart.fromUser(x));
    const sowOn = async (network: Network): Promise<void> => {
      left = (await this.#sow(network, left)).filter((u) => !network.junctionAt(u));
    };
    this.#network(setting.problem);
    for (const network of this.networks.values()) await sowOn(network);
    for (let tries = 0; tries < DEFLATION_TRIES && left.length > 0; tries++) {
      const x = weighted(left.pop() as Vector, chart.units);
      const problem = await perform(setting, deflations.reducedAt(x)).catch((error) => {
        if (!(error instanceof ComputationError)) throw error;
      });
      if (problem && !this.networks.has(problem)) await sowOn(this.#network(problem));
    }
  }
}
