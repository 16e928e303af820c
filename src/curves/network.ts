/** The real curve of one system as a graph: smooth arcs, and the junctions at which they stall. It grows from seeds. */
import type { Random } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";
import { DEFAULT_MAX_STEPS } from "../iteration/iterate.ts";
import { scaled, type Vector } from "../linalg/vector.ts";
import { follow, type Leg, liesBetween, MOST_STEPS_OF_ARC } from "./arc.ts";
import { CentreFinder } from "./centre.ts";
import { moved, type Node, type Path, reversed, turned, unit } from "./chart.ts";
import { bare, type Corrector, type Foothold, resolution } from "./corrector.ts";

/** The first or the last node of an arc. */
export interface End {
  readonly arc: Path;
  readonly isLast: boolean;
}

/** A ball in which the curve cannot be followed. */
export interface Junction {
  centre: Vector;
  radius: number;
  /** Where the centre came from: a singular point that `solve` found, one that deflation found, or extrapolation. */
  readonly source: "known" | "refined" | "estimated";
  readonly ends: End[];
}

/** Steps for all the arcs of one system. They take about a minute. */
const MOST_STEPS = 8 * MOST_STEPS_OF_ARC;

/** A junction is at least this many times the resolution wide, since steps fail some halvings short of a corner. */
const LEAST_RADIUS = 2 ** 12;

/** The centre of a smaller junction is known well enough without deflation. */
const REFINED_RADIUS = 1e-10;

/** Other branches are sought at these multiples of a junction's radius, since some stay blurred longer than others. */
const SEARCH_RADII = [2, 8, 64];

/** Random starts at each of those, for each unknown. */
const SEARCH_STARTS = 3;

/**
 * Around an embedded point, more than n − 1 equations are solved to the noise a little farther out than they are
 * blurred. An arc that is shorter than this many times its reach is such a fringe.
 */
const FRINGE = 64;

/** Nodes in one bounding ball, which spares most seeds a look at them. */
const STRETCH = 32;

export class Network {
  readonly arcs: Path[] = [];
  readonly junctions: Junction[] = [];
  /** Whether an arc was left unfinished for want of steps. */
  isCutShort = false;
  readonly #budget = { steps: MOST_STEPS };
  readonly #stops: Node[] = [];
  readonly #stretches: { nodes: readonly Node[]; radius: number }[] = [];
  readonly #pending: Vector[] = [];
  readonly #centres: CentreFinder;

  /** `singular` has the singular points that are known beforehand. */
  constructor(
    readonly corrector: Corrector,
    readonly singular: readonly Vector[],
    readonly random: Random,
  ) {
    this.#centres = new CentreFinder(corrector, random);
  }

  junctionAt(u: Vector): Junction | undefined {
    return this.junctions.find(({ centre, radius }) => this.corrector.chart.distance(centre, u) <= radius);
  }

  /** Traces the arc near `start` and all that it leads to through junctions. Says whether there is such an arc. */
  *sow(start: Vector): Steps<boolean> {
    const outcome = yield* this.#sowOne(start);
    while (this.#pending.length > 0) yield* this.#sowOne(this.#pending.pop() as Vector);
    return outcome;
  }

  *#sowOne(start: Vector): Steps<boolean> {
    yield;
    const seed = this.corrector.correct(start, undefined, DEFAULT_MAX_STEPS);
    if (!seed || seed.isBlurred || !this.corrector.chart.holds(seed.u, seed.reach)) return false;
    this.isCutShort ||= this.#budget.steps <= 0;
    return this.#budget.steps <= 0 || this.#covers(seed) || (yield* this.#trace(seed));
  }

  #covers(seed: Node): boolean {
    const { corrector } = this;
    return this.#stretches.some(
      ({ nodes, radius }) =>
        corrector.chart.distance(nodes[0].u, seed.u) <= radius + 2 * seed.reach &&
        nodes.some((node, k) => k > 0 && liesBetween(corrector, nodes[k - 1], node, seed)),
    );
  }

  /** Whether an open arc is only a part of a junction. */
  #isFringe(nodes: readonly Node[]): boolean {
    const junction = this.junctionAt(nodes[0].u);
    if (junction && nodes.every(({ u }) => this.junctionAt(u) === junction)) return true;
    const { chart, problem } = this.corrector;
    const reach = problem.equations.length < problem.unknowns ? 0 : nodes.reduce((a, b) => Math.min(a, b.reach), 1);
    return chart.length(nodes) < Math.max(FRINGE * reach, LEAST_RADIUS * resolution(nodes[0].u));
  }

  /**
   * Whether an arc is only the stretch around an isolated point on which more than n − 1 equations hold to the noise.
   * It stops on both sides where nothing is singular, as no curve does.
   */
  #isErrorBar(seed: Foothold, nodes: readonly Node[], legs: readonly Leg[]): boolean {
    const { corrector } = this;
    return (
      corrector.problem.equations.length >= corrector.problem.unknowns &&
      legs.every(({ end }) => end === "stalled") &&
      nodes.every(({ u }) => corrector.chart.holds(u) && corrector.isLinearTo(seed, u))
    );
  }

  /** Says whether the seed lies on an arc. */
  *#trace(seed: Foothold): Steps<boolean> {
    const { corrector } = this;
    const start = bare(seed);
    const forward = yield* follow(corrector, seed, [...this.#stops, start], this.#budget);
    const closed = forward.met === start;
    const stops = [...this.#stops, ...forward.nodes.slice(-1)];
    const back = { ...seed, tangent: scaled(seed.tangent, -1) };
    const backward = closed ? undefined : yield* follow(corrector, back, stops, this.#budget);
    this.isCutShort ||= forward.end === "exhausted" || backward?.end === "exhausted";
    const nodes = [...reversed(backward?.nodes ?? []), start, ...forward.nodes];
    if (backward && (this.#isFringe(nodes) || this.#isErrorBar(seed, nodes, [forward, backward]))) return false;
    const arc = { nodes, closed };
    this.arcs.push(arc);
    for (let first = 0; first + 1 < nodes.length; first += STRETCH) {
      const part = nodes.slice(first, first + STRETCH + 1);
      this.#stretches.push({ nodes: part, radius: corrector.chart.length(part) });
    }
    if (!backward) return true;
    this.#stops.push(nodes[0], nodes[nodes.length - 1]);
    yield* this.#attach({ arc, isLast: true }, forward);
    yield* this.#attach({ arc, isLast: false }, backward);
    return true;
  }

  /** Gives the end of an arc to its junction, which it founds if it is the first to arrive. */
  *#attach(end: End, { end: cause, ahead }: Leg): Steps<void> {
    const { chart } = this.corrector;
    const { u, tangent, reach } = tipOf(end);
    if (cause === "exhausted" || !chart.holds(u)) return;
    const least = LEAST_RADIUS * resolution(u);
    const guess = moved(u, [ahead, tangent]);
    const doubt = Math.max(2 * ahead, 4 * reach, least);
    const nearest = (points: readonly Vector[]): Vector | undefined =>
      points
        .filter((point) => chart.distance(point, guess) <= doubt)
        .sort((a, b) => chart.distance(a, guess) - chart.distance(b, guess))[0];
    const known = nearest(this.singular);
    const shared = known ?? nearest(this.junctions.map(({ centre }) => centre));
    const refined = shared || doubt < REFINED_RADIUS ? undefined : yield* this.#centres.near(guess, doubt);
    const centre = shared ?? refined ?? guess;
    const radius = Math.max(2 * chart.distance(centre, u), least);
    let junction = this.junctions.find((other) => other.centre === centre) ?? this.junctionAt(centre);
    if (!junction) {
      junction = { centre, radius, source: known ? "known" : refined ? "refined" : "estimated", ends: [] };
      this.junctions.push(junction);
      this.#searchAround(junction);
    }
    junction.radius = Math.max(junction.radius, 2 * chart.distance(junction.centre, u));
    junction.ends.push(end);
    for (const times of SEARCH_RADII) this.#pending.push(moved(junction.centre, [times * radius, tangent]));
  }

  #searchAround({ centre, radius }: Junction): void {
    for (const times of SEARCH_RADII) {
      for (let k = 0; k < (SEARCH_STARTS * centre.length) / 2; k++) {
        const direction = unit(centre.map((_, slot) => (slot % 2 === 0 ? this.random.normal() : 0)));
        this.#pending.push(moved(centre, [times * radius, direction]));
      }
    }
  }
}

/** The node at an end, with its tangent pointing out of the arc. */
export const tipOf = ({ arc: { nodes }, isLast }: End): Node => (isLast ? nodes[nodes.length - 1] : turned(nodes[0]));

/** The nodes of an arc in the order that leads to this end. */
export const inward = ({ arc, isLast }: End): readonly Node[] => (isLast ? arc.nodes : reversed(arc.nodes));
