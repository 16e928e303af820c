/** Families of exact systems, each a function of random choices. `generate.ts` sorts them into kinds. */
import { expanded, mixed, type Placement, renamed, sheared } from "./disguises.ts";
import { type Draw, requireGeneric, times } from "./draw.ts";
import {
  cartesian,
  type Factor,
  type PartName,
  type Planted,
  part,
  partWithPointBeside,
  pointAt,
  tower,
  union,
} from "./planted.ts";
import { degreeOf, expand, substitute, UNKNOWNS } from "./polynomial.ts";
import type { Oracle } from "./singular.ts";

export interface Tools {
  draw: Draw;
  place: Placement;
  /** For the families whose answer does not follow from their construction. */
  oracle: Oracle;
}

export type Family = (tools: Tools) => Planted;

const hidden = (planted: Planted, { draw, place }: Tools): Planted => expanded(place(mixed(planted, draw), draw));

/** The same points, or those of the listed coordinates, as the solutions of other equations. */
function restated(planted: Planted, equations: string[], kept = times(planted.unknowns, (j) => j)): Planted {
  const points = planted.points.map(({ x, multiplicity }) => ({ x: kept.map((j) => x[j]), multiplicity }));
  return { ...planted, unknowns: kept.length, equations, points };
}

/** A polynomial of a tower's level `j`, counted from 0, whose degree is reached by a power of that level's unknown. */
function level(draw: Draw, j: number, degree: number, terms?: number): string {
  const top = j > 0 ? ` + ${draw.polynomial(j, 1, 1)}*${draw.polynomial(j + 1, degree - 1, terms)}` : "";
  return `${draw.nonzero(3)}*${UNKNOWNS[j]}^${degree}${top} + ${draw.polynomial(j + 1, degree - 1, terms)}`;
}

function denseDegrees(draw: Draw): number[] {
  return draw.pick([
    [2, 2],
    [3, 2],
    [3, 3],
    [4, 3],
    [2, 2, 2],
    [3, 2, 2],
    [2, 2, 2, 1],
  ]);
}

/** A small number, with its name. */
function epsilon(draw: Draw, low: number, high: number): [string, string] {
  const exponent = draw.integer(low, high);
  return [`(1/1e${exponent})`, `1e-${exponent}`];
}

const sparse: Family = ({ draw, oracle }) => {
  const n = draw.pick([2, 2, 3, 3, 4, 5]);
  const degree = (): number => (n === 2 ? draw.integer(3, 6) : n === 3 ? draw.integer(2, 3) : 2);
  return oracle(
    `sparse${n}`,
    n,
    times(n, () => draw.polynomial(n, degree(), draw.integer(3, 4))),
  );
};

/** A sparse equation on a curve that is the graph of sparse polynomials in x. */
const sparseOnGraph: Family = ({ draw }) => {
  const n = draw.integer(2, 4);
  const graph = times(n - 1, (j) => draw.polynomial(j + 1, n === 2 ? 4 : 2, 3));
  const last = draw.polynomial(n, n === 2 ? 4 : 3, 4);
  const curve = ["x"];
  for (const g of graph) curve.push(expand(substitute(g, curve)));
  const eliminant = expand(substitute(last, curve));
  requireGeneric(degreeOf(eliminant) >= 4 && degreeOf(eliminant) <= 20, "too few or too many points");
  const planted = tower(`graph${n}`, [eliminant, ...graph.map((g, j) => `${UNKNOWNS[j + 1]} - ${g}`)]);
  return restated(planted, draw.several(planted.equations.with(0, expand(last)), n));
};

const sparseTower: Family = ({ draw }) => {
  const degrees = draw.pick([
    [4, 3],
    [5, 4],
    [3, 2, 2],
    [2, 3, 3],
    [2, 2, 2, 2],
    [2, 1, 2, 1, 2],
  ]);
  return mixed(
    tower(
      `sparse-tower${degrees.join("")}`,
      degrees.map((d, j) => level(draw, j, d, 2)),
    ),
    draw,
  );
};

const dense: Family = ({ draw, place, oracle }) => {
  const degrees = denseDegrees(draw);
  const n = degrees.length;
  return expanded(
    place(
      oracle(
        `dense${degrees.join("")}`,
        n,
        degrees.map((d) => draw.polynomial(n, d)),
      ),
      draw,
    ),
  );
};

const denseTower: Family = (tools) => {
  const degrees = denseDegrees(tools.draw);
  return hidden(
    tower(
      `tower${degrees.join("")}`,
      degrees.map((d, j) => level(tools.draw, j, d)),
    ),
    tools,
  );
};

/** The unknowns, and for each piece of a union the parts that it may be. */
type Layout = [number, ...PartName[][]];

const CONICS: PartName[] = ["ellipse", "hyperbola", "parabola"];
const CURVES: PartName[] = ["flat", "circle", "twistedCubic"];
const SURFACES: PartName[] = ["hyperplane", "sphere", "saddle"];

function laidOut([unknowns, ...pieces]: Layout, { draw, place }: Tools): Planted {
  const parts = pieces.map((choices) => expanded(place(part(draw.pick(choices), unknowns), draw)));
  return renamed(expanded(parts.reduce((a, b) => union(a, b))), `${unknowns}d`);
}

const unionOf =
  (...layout: Layout): Family =>
  (tools) =>
    laidOut(layout, tools);

const productOf =
  (left: Layout, right: Layout): Family =>
  (tools) =>
    expanded(tools.place(cartesian(laidOut(left, tools), laidOut(right, tools)), tools.draw));

/** Random members of a planted ideal, `extra` more than there are unknowns. They may have further solutions. */
const membersOf =
  (layout: Layout, extra: number, multiplierDegree: number): Family =>
  (tools) => {
    const { name, unknowns, equations } = laidOut(layout, { ...tools, place: sheared });
    const member = (): string =>
      equations.map((f) => `${tools.draw.polynomial(unknowns, multiplierDegree)}*(${f})`).join(" + ");
    return expanded(
      tools.place(tools.oracle(`members-of-${name}`, unknowns, times(unknowns + extra, member)), tools.draw),
    );
  };

export const SPARSE = [sparse, sparse, sparse, sparseOnGraph, sparseTower];
export const DENSE = [dense, denseTower];
export const IRREDUCIBLE = [unionOf(2, ["cubic", "quartic"]), unionOf(3, ["ellipticQuartic", "cubicSurface"])];

export const UNIONS = [
  unionOf(2, [...CONICS, "cubic", "nodalCubic"], ["point"]),
  unionOf(2, ["hyperplane"], CONICS, ["point"]),
  unionOf(2, ["hyperplane"], CONICS, ["pointPair"]),
  unionOf(3, SURFACES, ["point", "pointPair"]),
  unionOf(3, [...SURFACES, "cubicSurface"], CURVES),
  unionOf(3, CURVES, ["point", ...CURVES]),
  unionOf(3, ["hyperplane"], ["flat", "circle"], ["point", "flat"]),
  unionOf(4, ["flat"], ["flat", "circle", "point"]),
  productOf([2, ["hyperplane"], ["point"]], [2, ["hyperplane", "ellipse"], ["point"]]),
  productOf([2, ["hyperplane"], ["point"]], [3, ["hyperplane"], ["flat", "circle"]]),
  membersOf([3, ["flat"]], 0, 1),
  membersOf([3, ["circle", "twistedCubic"]], 0, 1),
];

/** xᵃ = c yᵇ⁺¹ and yᵇ = d xᵃ⁺¹ meet ab times at the origin. Elsewhere they imply c d x y = 1. */
const fatPoint: Family = (tools) => {
  const [a, b] = tools.draw.pick([
    [2, 2],
    [2, 2],
    [2, 3],
    [3, 3],
    [3, 4],
  ]);
  const [c, d] = times(2, () => `(${tools.draw.nonzero(2)})`);
  const { points } = tower("", [`${c}^${b}*${d}^${b + 1}*x^${a + b + 1} - 1`, `${c}*${d}*x*y - 1`]);
  const equations = [`x^${a} - ${c}*y^${b + 1}`, `y^${b} - ${d}*x^${a + 1}`];
  return hidden(
    { name: `fat${a}x${b}`, unknowns: 2, equations, components: [], points: [pointAt([0, 0], a * b), ...points] },
    tools,
  );
};

/** A parabola, and a curve that touches it to a high order and crosses it once more. */
const contact: Family = (tools) => {
  const order = tools.draw.integer(2, 5);
  return hidden(tower(`contact${order}`, [[["x", order], `x - ${tools.draw.nonzero(2)}`], "y - x^2"]), tools);
};

/** A grid of points, on curved lines of which some are multiple. */
const multipleGrid: Family = (tools) => {
  const { draw } = tools;
  const powers = draw.pick([
    [2, 2],
    [3, 2],
    [2, 1],
    [2, 2, 2],
    [2, 1, 2],
    [3, 1, 1],
  ]);
  const levels = powers.map((power, j): Factor[] => {
    const root = (): string => `${UNKNOWNS[j]} - ${draw.polynomial(j, 1, 2)}/3`;
    return j === 0 || (powers.length === 2 && draw.coin()) ? [[root(), power], root()] : [[root(), power]];
  });
  return hidden(tower(`grid${powers.join("")}`, levels), tools);
};

/** Ojika's system: three double points and two simple ones. */
const ojika: Family = (tools) => {
  const simple = tower("ojika", ["x^2 + 2*x - 1", "y - x", "z - x"]);
  const points = [
    ...simple.points,
    ...times(3, (i) =>
      pointAt(
        times(3, (j) => Number(i === j)),
        2,
      ),
    ),
  ];
  return hidden({ ...simple, equations: ["x^2 + y + z - 1", "x + y^2 + z - 1", "x + y + z^2 - 1"], points }, tools);
};

/** The system cbms1: a point of multiplicity 11, and 16 simple ones. */
const cbms: Family = (tools) => {
  const simple = tower("cbms", ["x^4 - 1", "y^4 - 1", "y*z - x^3"]);
  const points = [pointAt([0, 0, 0], 11), ...simple.points];
  return hidden({ ...simple, equations: ["x^3 - y*z", "y^3 - x*z", "z^3 - x*y"], points }, tools);
};

export const MULTIPLE_POINTS = [
  fatPoint,
  fatPoint,
  contact,
  multipleGrid,
  ojika,
  cbms,
  unionOf(2, CONICS, ["doublePoint"]),
];

export const MULTIPLE_COMPONENTS = [
  unionOf(2, ["doubleHyperplane", "doubleEllipse"], ["point"]),
  unionOf(2, ["doubleHyperplane", "tripleHyperplane"], CONICS),
  unionOf(3, ["fatFlat", "doubleFlat", "doubleCircle", "doubleTwistedCubic"]),
  unionOf(3, ["doubleSphere", "doubleHyperplane"], ["flat"]),
  unionOf(3, ["doubleFlat", "doubleCircle"], ["point", "flat", "doubleFlat"]),
];

/** Two equations that differ by εx − c, so that all solutions have x = c/ε. */
const parallel: Family = ({ draw }) => {
  const [small, size] = epsilon(draw, 4, 10);
  const degrees = draw.pick([[2], [3], [4], [2, 2]]);
  const levels = degrees.map((d, j) => level(draw, j + 1, d));
  const difference = `${small}*x - ${draw.nonzero(6)}`;
  const planted = tower(`parallel${degrees.join("")}-${size}`, [difference, ...levels]);
  const both = restated(planted, planted.equations.with(0, `${levels.at(-1)} + ${difference}`));
  return expanded(draw.coin() ? both : sheared(both, draw));
};

const nearlyConcentric: Family = ({ draw }) => {
  const [small, size] = epsilon(draw, 4, 10);
  const rest = `${draw.integer(1, 3)}*y^2`;
  const [inner, outer] = [`x^2 + ${rest} - 1`, `(x - ${small})^2 + ${rest} - ${draw.integer(2, 9)}`];
  return expanded(restated(tower(`concentric-${size}`, [`${outer} - (${inner})`, inner]), [inner, outer]));
};

/** The terms of highest degree in two equations differ by ε, so some solutions are near infinity. */
const sharedTop: Family = ({ draw, oracle }) => {
  const [small, size] = epsilon(draw, 3, 10);
  const [n, degree] = draw.pick([
    [2, 2],
    [2, 3],
    [3, 2],
  ]);
  const first = draw.polynomial(n, degree);
  const second = `${first} + ${small}*${draw.polynomial(n, degree)} + ${draw.polynomial(n, degree - 1)}`;
  return oracle(`top${n}x${degree}-${size}`, n, [first, second, ...times(n - 2, () => draw.polynomial(n, degree))]);
};

const sharedTopTower: Family = ({ draw }) => {
  const [small, size] = epsilon(draw, 3, 10);
  const degree = draw.integer(2, 3);
  const [first, difference] = [
    level(draw, 0, degree),
    `${small}*(${level(draw, 1, degree)}) + ${draw.polynomial(2, degree - 1)}`,
  ];
  const planted = tower(`top-tower${degree}-${size}`, [first, difference]);
  return expanded(sheared(restated(planted, [first, `${first} + ${difference}`]), draw));
};

export const FAR = [parallel, parallel, nearlyConcentric, sharedTop, sharedTop, sharedTopTower];

/** Roots in x that are ε apart, each given as its factors in terms of u = x − a. */
const CLUSTER_SHAPES: Record<string, (u: string, small: string) => Factor[]> = {
  pair: (u, small) => [u, `${u} - ${small}`],
  "irrational-pair": (u, small) => [`${u}^2 - 2*${small}^2`],
  "complex-pair": (u, small) => [`${u}^2 + ${small}^2`],
  triple: (u, small) => [u, `${u} - ${small}`, `${u} + ${small}`],
  "double+simple": (u, small) => [[u, 2], `${u} - ${small}`],
};

const cluster: Family = (tools) => {
  const { draw } = tools;
  const [small, size] = epsilon(draw, 3, 10);
  const [name, shape] = draw.pick(Object.entries(CLUSTER_SHAPES));
  const degrees = draw.pick([[1], [1], [2], [2, 1]]);
  const first = shape(`(x - ${draw.integer(-3, 3)})`, small);
  const planted = tower(`${name}-${size}`, [first, ...degrees.map((d, j) => level(draw, j + 1, d))]);
  return draw.pick([() => renamed(planted, "factored"), () => expanded(planted), () => hidden(planted, tools)])();
};

const clusterGrid: Family = ({ draw }) => {
  const [small, size] = epsilon(draw, 3, 10);
  const [a, b, c] = draw.several([-4, -3, -2, -1, 1, 2, 3, 4], 3);
  const levels = [[...CLUSTER_SHAPES.pair(`(x - ${a})`, small), `x - ${b}`], CLUSTER_SHAPES.pair(`(y - ${c})`, small)];
  const planted = tower(`four-${size}`, levels);
  return draw.coin() ? renamed(planted, "factored") : expanded(planted);
};

/** A line that misses being tangent to a circle by ε², on either side. */
const nearlyTangent: Family = ({ draw }) => {
  const [small, size] = epsilon(draw, 3, 8);
  const radius = draw.integer(1, 5);
  const planted = tower(`tangent-${size}`, [
    `x - ${radius} + ${draw.nonzero(3)}*${small}^2`,
    `x^2 + y^2 - ${radius}^2`,
  ]);
  return draw.coin() ? planted : expanded(sheared(planted, draw));
};

const wilkinson: Family = ({ draw }) => {
  const degree = draw.integer(10, 20);
  const planted = tower(`wilkinson${degree}`, [times(degree, (k) => `x - ${k + 1}`), level(draw, 1, 1)]);
  return draw.integer(0, 2) === 0 ? renamed(planted, "factored") : expanded(planted);
};

function chebyshevPolynomial(degree: number): string {
  let [previous, current] = ["1", "x"];
  for (let k = 1; k < degree; k++) [previous, current] = [current, expand(`2*x*(${current}) - (${previous})`)];
  return current;
}

const chebyshev: Family = ({ draw }) => {
  const degree = draw.integer(10, 22);
  return tower(`chebyshev${degree}`, [chebyshevPolynomial(degree), `y - ${draw.polynomial(1, 2, 2)}`]);
};

/** y = Tₐ(x) and x = T_b(y), whose ab solutions are real and crowd at the corners of a square. */
const chebyshevCycle: Family = ({ draw }) => {
  const [a, b] = [draw.integer(3, 6), draw.integer(3, 5)];
  const graph = `y - (${chebyshevPolynomial(a)})`;
  const planted = tower(`chebyshev${a}x${b}`, [`${chebyshevPolynomial(a * b)} - x`, graph]);
  return expanded(restated(planted, [graph, `${substitute(chebyshevPolynomial(b), ["y"])} - x`]));
};

export const CLUSTERS = [
  cluster,
  cluster,
  cluster,
  cluster,
  clusterGrid,
  nearlyTangent,
  wilkinson,
  chebyshev,
  chebyshevCycle,
];

const besidePart =
  (unknowns: number, names: Parameters<typeof partWithPointBeside>[0][]): Family =>
  ({ draw }) => {
    const [small, size] = epsilon(draw, 2, 8);
    const offsets = times(unknowns, () => `${draw.integer(-2, 2)}*${small}`);
    const planted = renamed(partWithPointBeside(draw.pick(names), offsets), `${unknowns}d-${size}`);
    return draw.pick([
      () => renamed(planted, "factored"),
      () => expanded(planted),
      () => expanded(sheared(planted, draw)),
    ])();
  };

export const NEAR_COMPONENT = [
  besidePart(2, ["hyperplane", "ellipse", "hyperbola", "parabola", "cubic"]),
  besidePart(3, ["hyperplane", "sphere", "saddle"]),
  besidePart(3, ["flat", "circle", "twistedCubic"]),
];

/** A square system, and a further member of its ideal. */
const redundant: Family = (tools) => {
  const { draw } = tools;
  const degrees = draw.pick([
    [2, 2],
    [3, 2],
    [2, 2, 1],
    [2, 2, 2],
  ]);
  const planted = tower(
    `redundant${degrees.join("")}`,
    degrees.map((d, j) => level(draw, j, d)),
  );
  const member = planted.equations
    .map((f, j) => `${draw.polynomial(degrees.length, 3 - degrees[j], 3)}*(${f})`)
    .join(" + ");
  requireGeneric(degreeOf(member) > 0, "an equation vanishes");
  return hidden({ ...planted, equations: [...planted.equations, member] }, tools);
};

/** Two equations in x that have only some of their roots in common, so that no square subsystem has the same answer. */
const commonRoots: Family = (tools) => {
  const { draw } = tools;
  const degrees = draw.pick([
    [1, 2],
    [2, 1],
    [2, 2],
    [1, 2, 2],
  ]);
  const planted = tower(
    `common${degrees.join("")}`,
    degrees.map((d, j) => level(draw, j, d)),
  );
  const [first, ...rest] = planted.equations;
  const multiples = draw.several([-2, -1, 0, 1, 2], 2).map((root) => `(${first})*(x - ${root})`);
  return hidden({ ...planted, equations: [...multiples, ...rest] }, tools);
};

export const OVERDETERMINED = [
  redundant,
  commonRoots,
  unionOf(2, ["fatPoint", "doublePoint", "point"], ["point"]),
  membersOf([2, ["point"], ["point"]], 1, 0),
  membersOf([2, ["point"], ["point"], ["point"]], 1, 0),
  membersOf([3, ["point"], ["point"]], 1, 0),
];

/** Products of one reactant, of which s is left: each is K sᵉ with a huge K. The tower's first unknown is s. */
const equilibrium: Family = ({ draw }) => {
  const orders = draw.pick([
    [1, 1],
    [2, 1],
    [2, 2],
    [3, 1],
    [2, 1, 1],
    [2, 2, 1],
  ]);
  const exponent = draw.integer(4, 8);
  const constants = orders.map((order) => `${draw.integer(1, 9)}e${draw.coin() ? order * exponent : 2 * exponent}`);
  const total = draw.integer(1, 3);
  const amounts = (s: string): string[] =>
    orders.map((order, j) => `${constants[j]}*${s}${order > 1 ? `^${order}` : ""}`);
  const levels = [
    `x + ${amounts("x").join(" + ")} - ${total}`,
    ...amounts("x").map((amount, j) => `${UNKNOWNS[j + 1]} - ${amount}`),
  ];
  const left = `(${[total, ...UNKNOWNS.slice(0, orders.length)].join(" - ")})`;
  const equations = amounts(left).map((amount, j) => `${UNKNOWNS[j]} = ${amount}`);
  return restated(
    tower(`equilibrium${orders.join("")}`, levels),
    equations,
    orders.map((_, j) => j + 1),
  );
};

/** A weak acid in water: x, y, z and w are the concentrations of H⁺, OH⁻, A⁻ and HA. */
const weakAcid: Family = ({ draw }) => {
  const [acidity, total] = [`${draw.integer(1, 9)}/10^${draw.integer(3, 12)}`, `1/10^${draw.integer(1, 7)}`];
  const shared = ["x*y = 1/10^14", "x = y + z", `z + w = ${total}`];
  const eliminant = `(x^2 - 1/10^14)*(x + ${acidity}) - ${acidity}*${total}*x`;
  return restated(tower("weak-acid", [eliminant, ...shared]), [`x*z = ${acidity}*w`, ...shared]);
};

/**
 * The parabola through three points (aᵢ, bᵢ) with huge a and small b: 4(aᵢ − x)(z − x) = (bᵢ − y)². Differences of the
 * equations are linear in y and p = 4(z − x), so the tower solves for y, p, x and z in turn.
 */
const parabolaFit: Family = ({ draw }) => {
  const unit = 10 ** draw.integer(3, 5);
  const a = draw.several(
    times(80, (k) => (k + 10) * unit),
    3,
  );
  const b = draw.several(
    times(99, (k) => k / 100),
    3,
  );
  const rise = (i: number): string => `((${b[i]} - x)^2 - (${b[0]} - x)^2)/(${a[i] - a[0]})`;
  const levels = [`${rise(1)} - ${rise(2)}`, `y - ${rise(1)}`, `(${a[0]} - z)*y - (${b[0]} - x)^2`, "4*(w - z) - y"];
  const equations = times(3, (i) => `4*(${a[i]} - x)*(z - x) = (${b[i]} - y)^2`);
  return restated(tower("parabola-fit", levels), equations, [2, 0, 3]);
};

/** Distinct points so near the origin that they look like one multiple point there. */
const tiny: Family = ({ draw }) => {
  const [base, exponent] = draw.coin() ? [2, draw.integer(40, 160)] : [10, draw.integer(12, 45)];
  const slope = draw.integer(2, 99);
  const curve = draw.pick([
    `(y - ${slope}*x)^2 - x^3`,
    `y^2 - ${slope}*x^2`,
    `y^2 + ${slope}*x`,
    `(y - x)*(y - ${slope})`,
  ]);
  const equations = [`${base}^${exponent}*x - 1`, curve];
  return restated(tower(`tiny-${base}^-${exponent}`, equations), equations);
};

export const CANCELLING = [equilibrium, equilibrium, weakAcid, parabolaFit, tiny];
