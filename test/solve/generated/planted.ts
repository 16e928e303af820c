/** Systems whose decomposition follows from how they are built, and the ways to combine them. */
import type { KnownAnswer } from "../summary.ts";
import { requireGeneric } from "./draw.ts";
import { expand, substitute, UNKNOWNS } from "./polynomial.ts";
import { areEqual, constant, evaluator, modulus, type Precise, rootsOver } from "./precise.ts";

export interface PlantedPoint {
  x: Precise[];
  multiplicity: number;
}

export interface Planted {
  name: string;
  unknowns: number;
  equations: string[];
  /** The anchor is any point of the component. Only `union` and `cartesian` need it. */
  components: (KnownAnswer["components"][number] & { anchor?: Precise[] })[];
  points: PlantedPoint[];
}

/** A polynomial, alone or with its power. */
export type Factor = string | [string, number];

const withPower = (factor: Factor): [string, number] => (typeof factor === "string" ? [factor, 1] : factor);

function productOf(level: string | Factor[]): string {
  if (typeof level === "string") return expand(level);
  return level
    .map(withPower)
    .map(([factor, power]) => `(${expand(factor)})${power > 1 ? `^${power}` : ""}`)
    .join("*");
}

/**
 * A triangular system: equation k is in the first k unknowns, and is one polynomial or a list of factors. Over each
 * solution of the earlier equations all factors have simple, distinct roots. So the factors that vanish at a solution
 * are local coordinates, and its multiplicity is the product of their powers.
 */
export function tower(name: string, levels: (string | Factor[])[]): Planted {
  let points: PlantedPoint[] = [{ x: [], multiplicity: 1 }];
  for (const level of levels) {
    const factors = (typeof level === "string" ? [level] : level).map(withPower);
    points = points.flatMap(({ x, multiplicity }) => {
      const roots = factors.flatMap(([factor, power]) => rootsOver(factor, x).map((root) => ({ root, power })));
      const areDistinct = roots.every((a, i) => roots.slice(0, i).every((b) => !areEqual(a.root, b.root)));
      requireGeneric(areDistinct, "roots coincide");
      return roots.map(({ root, power }) => ({ x: [...x, root], multiplicity: multiplicity * power }));
    });
  }
  return { name, unknowns: levels.length, equations: levels.map(productOf), components: [], points };
}

export const pointAt = (coordinates: readonly (string | number)[], multiplicity = 1): PlantedPoint => ({
  x: coordinates.map(constant),
  multiplicity,
});

/** All components and points, with the dimension and a point of each. */
function piecesOf({ name, components, points }: Planted): Required<Planted["components"][number]>[] {
  const isolated = points.map(({ x, multiplicity }) => ({
    dimension: 0,
    degree: 1,
    count: 1,
    multiplicity,
    anchor: x,
  }));
  return [...components, ...isolated].map(({ anchor, ...piece }) => {
    if (!anchor) throw new Error(`a component of ${name} has no anchor`);
    return { ...piece, anchor };
  });
}

/**
 * The product of two ideals. At a point of each piece of one, some equation of the other must exceed `margin`. Then no
 * piece lies in another, and each keeps its multiplicity, since the other ideal is the whole ring near that point.
 */
export function union(a: Planted, b: Planted, margin = 0.25): Planted {
  for (const [one, other] of [
    [a, b],
    [b, a],
  ]) {
    const equations = other.equations.map(evaluator);
    const isApart = piecesOf(one).every(({ anchor }) => equations.some((f) => modulus(f(anchor)) > margin));
    requireGeneric(isApart, "one piece may lie in another");
  }
  return {
    name: `${a.name}+${b.name}`,
    unknowns: a.unknowns,
    equations: a.equations.flatMap((f) => b.equations.map((g) => `(${f})*(${g})`)),
    components: [...a.components, ...b.components],
    points: [...a.points, ...b.points],
  };
}

/** Two systems in separate unknowns. Dimensions add; degrees and multiplicities multiply. */
export function cartesian(a: Planted, b: Planted): Planted {
  const pieces = piecesOf(a).flatMap((p) =>
    piecesOf(b).map((q) => ({
      dimension: p.dimension + q.dimension,
      degree: p.degree * q.degree,
      multiplicity: p.multiplicity * q.multiplicity,
      count: 1,
      anchor: [...p.anchor, ...q.anchor],
    })),
  );
  return {
    name: `${a.name}-by-${b.name}`,
    unknowns: a.unknowns + b.unknowns,
    equations: [...a.equations, ...b.equations.map((g) => substitute(g, UNKNOWNS.slice(a.unknowns)))],
    components: pieces.filter(({ dimension }) => dimension > 0),
    points: pieces
      .filter(({ dimension }) => dimension === 0)
      .map(({ anchor, multiplicity }) => ({ x: anchor, multiplicity })),
  };
}

/** Irreducible sets, each with its degree, its multiplicity and a point. Further unknowns are free. */
const PARTS = {
  hyperplane: { ideal: ["x"], degree: 1, multiplicity: 1, anchor: [0] },
  doubleHyperplane: { ideal: ["x^2"], degree: 1, multiplicity: 2, anchor: [0] },
  tripleHyperplane: { ideal: ["x^3"], degree: 1, multiplicity: 3, anchor: [0] },
  ellipse: { ideal: ["x^2 + y^2 - 1"], degree: 2, multiplicity: 1, anchor: ["3/5", "4/5"] },
  hyperbola: { ideal: ["x*y - 1"], degree: 2, multiplicity: 1, anchor: [1, 1] },
  parabola: { ideal: ["y - x^2"], degree: 2, multiplicity: 1, anchor: [1, 1] },
  doubleEllipse: { ideal: ["(x^2 + y^2 - 1)^2"], degree: 2, multiplicity: 2, anchor: ["3/5", "4/5"] },
  cubic: { ideal: ["y^2 - x^3 + x - 1"], degree: 3, multiplicity: 1, anchor: [1, 1] },
  nodalCubic: { ideal: ["y^2 - x^3 - x^2"], degree: 3, multiplicity: 1, anchor: [-1, 0] },
  quartic: { ideal: ["x^4 + y^4 + x*y - 1"], degree: 4, multiplicity: 1, anchor: [1, 0] },
  sphere: { ideal: ["x^2 + y^2 + z^2 - 1"], degree: 2, multiplicity: 1, anchor: ["1/3", "2/3", "2/3"] },
  saddle: { ideal: ["z - x*y"], degree: 2, multiplicity: 1, anchor: [1, 1, 1] },
  doubleSphere: { ideal: ["(x^2 + y^2 + z^2 - 1)^2"], degree: 2, multiplicity: 2, anchor: [0, 0, 1] },
  cubicSurface: { ideal: ["x^3 + y^3 + z^3 - 1"], degree: 3, multiplicity: 1, anchor: [1, 1, -1] },
  flat: { ideal: ["x", "y"], degree: 1, multiplicity: 1, anchor: [0, 0] },
  doubleFlat: { ideal: ["x^2", "y"], degree: 1, multiplicity: 2, anchor: [0, 0] },
  fatFlat: { ideal: ["x^2", "x*y", "y^2"], degree: 1, multiplicity: 3, anchor: [0, 0] },
  circle: { ideal: ["x^2 + y^2 - 1", "z"], degree: 2, multiplicity: 1, anchor: ["3/5", "4/5", 0] },
  doubleCircle: { ideal: ["x^2 + y^2 - 1", "z^2"], degree: 2, multiplicity: 2, anchor: ["3/5", "4/5", 0] },
  twistedCubic: { ideal: ["y - x^2", "z - x*y"], degree: 3, multiplicity: 1, anchor: [1, 1, 1] },
  doubleTwistedCubic: { ideal: ["(y - x^2)^2", "z - x*y"], degree: 3, multiplicity: 2, anchor: [1, 1, 1] },
  ellipticQuartic: {
    ideal: ["x^2 + y^2 - z^2 - 1", "x^2 - y^2 + 3*z^2 - 3"],
    degree: 4,
    multiplicity: 1,
    anchor: [1, 1, 1],
  },
};

export type PartName = keyof typeof PARTS | "point" | "pointPair" | "doublePoint" | "fatPoint";

/** A part in its own coordinates. A flat has codimension 2. */
export function part(name: PartName, unknowns: number): Planted {
  const coordinates = UNKNOWNS.slice(0, unknowns);
  if (name === "pointPair") return tower(name, coordinates.with(0, "2*x^2 - 1"));
  if (name === "point" || name === "doublePoint" || name === "fatPoint") {
    const { ideal, multiplicity } =
      PARTS[({ point: "flat", doublePoint: "doubleFlat", fatPoint: "fatFlat" } as const)[name]];
    const points = [pointAt(new Array(unknowns).fill(0), multiplicity)];
    return { name, unknowns, equations: [...ideal, ...coordinates.slice(2)], components: [], points };
  }
  const { ideal, degree, multiplicity, anchor } = PARTS[name];
  const dimension = unknowns - Math.min(ideal.length, 2);
  if (dimension < 1 || anchor.length > unknowns) throw new Error(`${name} needs more than ${unknowns} unknowns`);
  const component = {
    dimension,
    degree,
    multiplicity,
    count: 1,
    anchor: coordinates.map((_, j) => constant(anchor[j] ?? 0)),
  };
  return { name, unknowns, equations: ideal, components: [component], points: [] };
}

/** A part, and a point whose coordinates differ from those of the part's anchor by `offsets`. */
export function partWithPointBeside(name: keyof typeof PARTS, offsets: readonly string[]): Planted {
  const coordinates = offsets.map((offset, j) => `${PARTS[name].anchor[j] ?? 0} + ${offset}`);
  const point = tower(
    "point",
    coordinates.map((value, j) => `${UNKNOWNS[j]} - (${value})`),
  );
  return union(part(name, offsets.length), point, 0);
}
