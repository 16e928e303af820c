/** The coordinates in which curves are traced: each unknown over about half its interval, with angles on a circle. */
import { principalAngle } from "../graph/angles.ts";
import { addMultiple, difference, inner, norm, scaled, type Vector } from "../linalg/vector.ts";

/** The interval of one unknown, in the user's units. One that `wraps` is an angle, and its interval is one turn. */
export interface Range {
  readonly low: number;
  readonly high: number;
  readonly wraps: boolean;
}

/** A point of a curve, in a chart. Vectors are complex, as everywhere on the host, with imaginary parts of zero. */
export interface Node {
  readonly u: Vector;
  /** Of length 1, and in the direction of travel. */
  readonly tangent: Vector;
  /** How far data error and rounding can move the curve here. */
  readonly reach: number;
  /** It is interpolated across a junction, where Newton's method has no hold. */
  readonly isBridged?: boolean;
}

/** A closed path has its first node again as its last. */
export interface Path {
  readonly nodes: readonly Node[];
  readonly closed: boolean;
}

export const dot = (a: Vector, b: Vector): number => inner(a, b, true)[0];
export const unit = (a: Vector): Vector => scaled(a, 1 / norm(a));
export const turned = (node: Node): Node => ({ ...node, tangent: scaled(node.tangent, -1) });
export const reversed = (nodes: readonly Node[]): Node[] => nodes.map(turned).reverse();

/** `from` + Σ factor·vector. */
export function moved(from: Vector, ...terms: (readonly [factor: number, vector: Vector])[]): Vector {
  const sum = from.slice();
  for (const [factor, vector] of terms) addMultiple(sum, [factor, 0], vector, true);
  return sum;
}

export class Chart {
  /** The user's unknown j is `units[j]` times the chart's. They are powers of two, so nothing is rounded. */
  readonly units: readonly number[];

  constructor(readonly ranges: readonly Range[]) {
    this.units = ranges.map(({ low, high }) => 2 ** Math.round(Math.log2(high / 2 - low / 2)));
  }

  fromUser(x: readonly number[]): Vector {
    return Float64Array.from({ length: 2 * x.length }, (_, k) => (k % 2 === 0 ? x[k / 2] / this.units[k / 2] : 0));
  }

  /** An angle comes out above the low end of its interval, and at most at the high end. */
  toUser(u: Vector): number[] {
    return this.ranges.map(({ low, high, wraps }, j) => {
      const x = u[2 * j] * this.units[j];
      return wraps && !(x > low && x <= high) ? (low + high) / 2 + principalAngle(x - (low + high) / 2) : x;
    });
  }

  #along(j: number, from: Vector, to: Vector): number {
    const change = to[2 * j] - from[2 * j];
    return this.ranges[j].wraps ? principalAngle(change * this.units[j]) / this.units[j] : change;
  }

  /** The shortest way from one point to another. */
  offset(from: Vector, to: Vector): Vector {
    const way = difference(to, from);
    for (let j = 0; j < this.units.length; j++) way[2 * j] = this.#along(j, from, to);
    return way;
  }

  distance(a: Vector, b: Vector): number {
    let squares = 0;
    for (let j = 0; j < this.units.length; j++) squares += this.#along(j, a, b) ** 2;
    return Math.sqrt(squares);
  }

  /** Of the polygon through the nodes. */
  length(nodes: readonly Node[]): number {
    return nodes.reduce((sum, { u }, k) => sum + this.distance(nodes[Math.max(0, k - 1)].u, u), 0);
  }

  /** Whether a point is in the box, or outside it by at most `slack`. */
  holds(u: Vector, slack = 0): boolean {
    return this.ranges.every(
      ({ low, high, wraps }, j) =>
        wraps || (u[2 * j] >= low / this.units[j] - slack && u[2 * j] <= high / this.units[j] + slack),
    );
  }

  /** The point and the velocity at the fraction `s` of the way along the cubic Hermite curve between two nodes. */
  interpolate(a: Node, b: Node, s: number): { u: Vector; velocity: Vector } {
    const chord = this.offset(a.u, b.u);
    const [h, r] = [norm(chord), 1 - s];
    return {
      u: moved(a.u, [s * s * (3 - 2 * s), chord], [h * s * r * r, a.tangent], [-h * s * s * r, b.tangent]),
      velocity: moved(scaled(chord, 6 * s * r), [h * r * (1 - 3 * s), a.tangent], [h * s * (3 * s - 2), b.tangent]),
    };
  }
}
