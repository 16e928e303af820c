/**
 * Follows one smooth arc by prediction and correction (Allgower and Georg, Introduction to Numerical Continuation
 * Methods, chapter 6). A step may change the Jacobian by only a fraction of itself. So the steps shrink geometrically
 * toward a singular point and never pass it, and a step onto a neighbouring branch, where the Jacobian differs, fails.
 */
import type { Steps } from "../core/steps.ts";
import { difference, norm, scaled, type Vector } from "../linalg/vector.ts";
import { dot, moved, type Node } from "./chart.ts";
import { bare, type Corrector, type Foothold, resolution } from "./corrector.ts";

/** Radians between the tangents of neighbours. A chord is then shorter than its arc by at most 0.08²/24, or 0.03%. */
export const MOST_TURN = 0.08;

/** In a chart, where the box is about 2 wide. */
export const LONGEST_STEP = 1 / 32;

/** The most that one step may change the Jacobian or the operand of a function, each by its own measure. */
const MOST_CHANGE = 0.4;

/** Newton's steps shrink at least so fast from a prediction that is within a fifth of the way to the next branch. */
const MOST_CONTRACTION = 0.15;

/** Steps aim at this share of the limits, so that few fail. */
const AIM = 0.7;

/** The predictor's error grows with the cube of the step, so at most fourfold: too little to clear a branch unseen. */
const MOST_GROWTH = 1.6;

/** Nothing is known of the curve at a start, so the first step is this many times the least that can be resolved. */
const FIRST_STEP = 2 ** 16;

/** The Jacobian is taken to vanish to at most this order, when the distance to a singular point is estimated. */
const HIGHEST_ORDER = 8;

/** A singular point is sought no farther from a stall than this, in a chart. */
const FARTHEST_AHEAD = 1 / 8;

/** An arc that never ends, as that of sin(1/x) does, must leave steps for the others. */
export const MOST_STEPS_OF_ARC = 50_000;

export interface Leg {
  /** Without the start. */
  readonly nodes: Node[];
  /** `met` is the end of an arc, perhaps of this one. At `stalled` the curve is singular or ends, as far as can be told. */
  readonly end: "left" | "met" | "stalled" | "exhausted";
  readonly met?: Node;
  /** After a stall: about how far ahead the singular point is. */
  readonly ahead: number;
}

/** Whether a point of the curve lies on the piece between two neighbours, and not on another branch close beside it. */
export function liesBetween(corrector: Corrector, a: Node, b: Node, point: Node): boolean {
  const { chart } = corrector;
  const length = chart.distance(a.u, b.u);
  const slack = 2 * point.reach;
  if (chart.distance(a.u, point.u) > length + slack) return false;
  const [chord, way] = [chart.offset(a.u, b.u), chart.offset(a.u, point.u)];
  const s = dot(way, chord) / length ** 2;
  const edge = (4 * resolution(a.u)) / length + Math.sqrt(Number.EPSILON);
  if (!(s >= -edge && s <= 1 + edge) || norm(moved(way, [-s, chord])) > MOST_TURN * length + slack) return false;
  let near: Node | undefined = corrector.between(a, b, s);
  // The first slide along the tangent leaves an error of second order, and the next leaves none.
  for (let slides = 0; near && slides < 2 && chart.distance(near.u, point.u) > slack; slides++)
    near = corrector.correct(moved(near.u, [dot(chart.offset(near.u, point.u), near.tangent), near.tangent]));
  return near !== undefined && chart.distance(near.u, point.u) <= slack;
}

/** The largest share of its limit that a step takes of anything, on a scale that grows in proportion to the step. */
function loadOf(corrector: Corrector, from: Foothold, to: Foothold, predicted: Vector, step: number): number {
  return Math.max(
    norm(difference(to.tangent, from.tangent)) / MOST_TURN,
    (norm(difference(to.u, predicted)) - to.reach) / step / MOST_TURN,
    corrector.change(from, to.jacobian) / MOST_CHANGE,
    corrector.innerChange(from.u, to.u) / MOST_CHANGE,
    Math.cbrt(to.contraction / MOST_CONTRACTION),
  );
}

/** A step, and the length over which the Jacobian would change by its own size at the rate that it had there. */
interface Stride {
  readonly step: number;
  readonly scale: number;
}

/** At a distance d from a singular point of order k the scale is d/k, so it was twice as large another d back. */
function distanceAhead(history: readonly Stride[]): number {
  const last = history.at(-1);
  if (!last) return 0;
  let distance = 0;
  for (const { step, scale } of history.toReversed()) {
    if (scale >= 2 * last.scale) break;
    distance += step;
  }
  return Math.min(Math.max(distance, last.scale), HIGHEST_ORDER * last.scale, FARTHEST_AHEAD);
}

/** Goes from `start` along its tangent, until the arc leaves the box, reaches one of `stops` or stalls. */
export function* follow(
  corrector: Corrector,
  start: Foothold,
  stops: readonly Node[],
  budget: { steps: number },
): Steps<Leg> {
  const nodes: Node[] = [];
  const history: Stride[] = [];
  let here = start;
  let bend = scaled(start.tangent, 0);
  let step = FIRST_STEP * resolution(start.u);
  for (let taken = 0; taken < MOST_STEPS_OF_ARC && budget.steps-- > 0; taken++) {
    yield;
    if (step < resolution(here.u)) return { nodes, end: "stalled", ahead: 0 };
    const predicted = moved(here.u, [step, here.tangent], [step ** 2 / 2, bend]);
    const next = corrector.correct(predicted, here.tangent);
    const load = next ? loadOf(corrector, here, next, predicted, step) : Number.NaN;
    if (!next || !(load <= 1)) {
      step /= 2;
      continue;
    }
    if (next.isBlurred) return { nodes, end: "stalled", ahead: distanceAhead(history) };
    const isMet = (stop: Node): boolean =>
      (nodes.length > 0 || stop.u !== start.u) && liesBetween(corrector, here, next, stop);
    const met = stops.find((stop) => dot(corrector.chart.offset(here.u, stop.u), here.tangent) > 0 && isMet(stop));
    if (met) {
      nodes.push({ ...bare(met), tangent: scaled(met.tangent, Math.sign(dot(met.tangent, here.tangent))) });
      return { nodes, end: "met", met, ahead: 0 };
    }
    nodes.push(bare(next));
    if (!corrector.chart.holds(next.u)) return { nodes, end: "left", ahead: 0 };
    history.push({ step, scale: step / corrector.change(here, next.jacobian) });
    bend = scaled(difference(next.tangent, here.tangent), 1 / step);
    here = next;
    step = Math.min(LONGEST_STEP, step * Math.min(MOST_GROWTH, AIM / load));
  }
  return { nodes, end: "exhausted", ahead: 0 };
}
