/** Cuts paths where they cross a face of the box or the boundary of an inequality. One that only touches is not cut. */
import type { Steps } from "../core/steps.ts";
import { constant, type Expression, sub, unknown } from "../graph/expression.ts";
import { equationsOf } from "../iteration/equations.ts";
import { rescale } from "../linalg/matrix.ts";
import { norm, type Vector } from "../linalg/vector.ts";
import { type Chart, dot, type Node, type Path, type Range } from "./chart.ts";
import { type Corrector, resolution } from "./corrector.ts";

/** The points at which `value` is positive, or else zero unless it is strict. */
export interface HalfSpace {
  readonly value: Expression;
  readonly isStrict: boolean;
  /** For a face of the box: the coordinate that is constant on it. */
  readonly face?: { readonly index: number; readonly at: number };
}

export function facesOf(ranges: readonly Range[]): HalfSpace[] {
  return ranges.flatMap(({ low, high, wraps }, index) =>
    [
      { value: sub(unknown(index), constant(low)), isStrict: false, face: { index, at: low } },
      { value: sub(constant(high), unknown(index)), isStrict: false, face: { index, at: high } },
    ].filter(({ face }) => !wraps && Number.isFinite(face.at)),
  );
}

/** A half-space's function at a node. Where it is not real, `value` is −∞. */
interface Reading {
  readonly node: Node;
  readonly value: number;
  /** The derivative by arc length. */
  readonly slope: number;
  /** A value no larger than this may be zero. */
  readonly noise: number;
}

function readerOf(chart: Chart, { value }: HalfSpace): (node: Node) => Reading {
  const { residual, jacobian, noise } = equationsOf({
    equations: [value],
    unknowns: chart.units.length,
    parameters: 0,
  });
  return (node) => {
    const x = Float64Array.from(chart.toUser(node.u).flatMap((part) => [part, 0]));
    const [re, im] = residual(x);
    if (im !== 0 || !Number.isFinite(re)) return { node, value: Number.NEGATIVE_INFINITY, slope: 0, noise: 0 };
    const gradient = rescale(jacobian(x), undefined, chart.units).data;
    const bound = noise(x)[0] + norm(gradient) * node.reach;
    return { node, value: re, slope: dot(gradient, node.tangent) || 0, noise: Number.isFinite(bound) ? bound : 0 };
  };
}

const sideOf = ({ value, noise }: Reading): number => (Math.abs(value) > noise ? Math.sign(value) : 0);

/** Whether a point is in a half-space, as far as the noise can tell. */
export function admits(chart: Chart, space: HalfSpace): (u: Vector) => boolean {
  const read = readerOf(chart, space);
  return (u) => sideOf(read({ u, tangent: u, reach: resolution(u) })) >= (space.isStrict ? 1 : 0);
}

/** The error of a cubic model is measured at one point, and may be this many times as large elsewhere. */
const MODEL_MARGIN = 4;

/** Whether the two ends tell all that the function does between them, by the Bézier polygon of its cubic model. */
function isPlain(a: Reading, middle: Reading, b: Reading, length: number): boolean {
  if ([a, middle, b].every(({ value }) => value === Number.NEGATIVE_INFINITY)) return true;
  const polygon = [a.value, a.value + (length * a.slope) / 3, b.value - (length * b.slope) / 3, b.value];
  const rises = polygon.slice(1).map((value, k) => value - polygon[k]);
  const valueError = Math.abs(middle.value - (polygon[0] + 3 * polygon[1] + 3 * polygon[2] + polygon[3]) / 8);
  const slopeError = Math.abs(length * middle.slope - (3 * (rises[0] + 2 * rises[1] + rises[2])) / 4);
  const error = MODEL_MARGIN * (valueError + slopeError / 4);
  const keepsSign = (values: number[]): boolean => values.every((v) => v > error) || values.every((v) => v < -error);
  const noise = Math.max(a.noise, b.noise);
  return keepsSign(polygon) || keepsSign(rises) || [...polygon, middle.value].every((v) => Math.abs(v) <= noise);
}

export class Clipper {
  readonly #read: (node: Node) => Reading;

  constructor(
    readonly corrector: Corrector,
    readonly space: HalfSpace,
  ) {
    this.#read = readerOf(corrector.chart, space);
  }

  #areApart(a: Node, b: Node): boolean {
    return this.corrector.chart.distance(a.u, b.u) > 2 * resolution(a.u);
  }

  /** Adds to `readings` the nodes up to `b` that show every change of sign after `a`. */
  *#fill(a: Reading, b: Reading, readings: Reading[]): Steps<void> {
    const { corrector } = this;
    if (this.#areApart(a.node, b.node)) {
      const { u, velocity } = corrector.chart.interpolate(a.node, b.node, 1 / 2);
      const rough = this.#read({ u, tangent: velocity.map((part) => part / norm(velocity)), reach: 0 });
      if (!isPlain(a, rough, b, corrector.chart.distance(a.node.u, b.node.u))) {
        yield;
        const middle = this.#read(corrector.between(a.node, b.node, 1 / 2));
        const length = corrector.chart.distance(a.node.u, b.node.u);
        // Rounding can push the middle of a very short piece off to one side.
        if ([a, b].every(({ node }) => corrector.chart.distance(node.u, middle.node.u) < 0.75 * length)) {
          yield* this.#fill(a, middle, readings);
          return yield* this.#fill(middle, b, readings);
        }
      }
    }
    readings.push(b);
  }

  /** The node on the boundary between two neighbours, of which just one has a positive value, by bisection. */
  #crossing(a: Reading, b: Reading): Node {
    const isInside = (node: Node): boolean => this.#read(node).value > 0;
    const pair = this.corrector.bisect(a.node, b.node, (node) => isInside(node) === b.value > 0);
    const [inside, outside] = a.value > 0 ? pair : pair.toReversed();
    const node = this.#read(outside).value === 0 ? outside : inside;
    const { face } = this.space;
    return face ? { ...node, u: node.u.with(2 * face.index, face.at / this.corrector.chart.units[face.index]) } : node;
  }

  /** The parts of a path that lie in the half-space. */
  *clip({ nodes, closed }: Path): Steps<Path[]> {
    let readings = [this.#read(nodes[0])];
    for (const node of nodes.slice(1)) {
      yield;
      yield* this.#fill(readings[readings.length - 1], this.#read(node), readings);
    }
    const firstOutside = readings.findIndex((reading) => sideOf(reading) < 0);
    if (firstOutside < 0)
      return this.space.isStrict && !readings.some((reading) => sideOf(reading) > 0) ? [] : [{ nodes, closed }];
    if (closed) readings = [...readings.slice(firstOutside), ...readings.slice(1, firstOutside + 1)];
    const parts: Path[] = [];
    for (let from = 0; from < readings.length; ) {
      let to = from;
      while (to < readings.length && sideOf(readings[to]) >= 0) to++;
      const run = readings.slice(from, to);
      if (run.some((reading) => sideOf(reading) > 0)) {
        const first = from === 0 ? 0 : from + run.findIndex(({ value }) => value > 0);
        const last = to === readings.length ? to - 1 : from + run.findLastIndex(({ value }) => value > 0);
        const kept = readings.slice(first, last + 1).map(({ node }) => node);
        if (first > 0) kept.unshift(this.#crossing(readings[first - 1], readings[first]));
        if (last + 1 < readings.length) kept.push(this.#crossing(readings[last], readings[last + 1]));
        parts.push({ nodes: kept, closed: false });
      }
      from = to + 1;
    }
    return parts;
  }
}
