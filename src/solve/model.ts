/** A polynomial system made ready for solving: unknowns of order one, true degrees, no equation that says nothing. */
import { abs } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { Steps } from "../core/steps.ts";
import { constantOf, lengthOfNumber, octavesOfNumber, withSettledNumbers } from "../exact/number.ts";
import { withLowerDegrees } from "../exact/reduce.ts";
import { heightOf } from "../exact/span.ts";
import { type ExactTerm, exactTerms, polynomialOf, rationalTerms } from "../exact/terms.ts";
import { relativeDataErrors } from "../graph/bounds.ts";
import { jacobian } from "../graph/derivative.ts";
import { evaluator } from "../graph/evaluate.ts";
import { degrees, expandIfShort } from "../graph/expand.ts";
import { constant, type Expression, mul, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { scalesOfTerms } from "../graph/scales.ts";
import { share, substitute, topological } from "../graph/traverse.ts";
import { norm, projectOut, scaled, type Vector } from "../linalg/vector.ts";
import { degreeOf } from "../polynomial/polynomial.ts";
import type { Coordinates } from "./coordinates.ts";
import { type Lift, ofModulusOne } from "./lift.ts";

export interface Model extends Problem, Coordinates {
  /** Of each equation. The equations are sorted by falling degree. */
  readonly degrees: readonly number[];
  /** Of each equation that is short enough to expand, in the user's units. */
  readonly terms: readonly (readonly ExactTerm[] | undefined)[];
  /** As many linear equations as are clearly independent, by their places, each as a row of a slice. */
  readonly linear: ReadonlyMap<number, Vector>;
  /** The largest in any equation, relative to the size of its terms. */
  readonly dataError: number;
  /** Whether no number has a data error. */
  readonly exact: boolean;
  /** Whether the data error is larger than rounding. */
  readonly coarse: boolean;
  /** On exact data, what is zero to this many bits is believed to be zero. */
  readonly depth: number;
  /** The same for a coordinate of a known solution, on which no count depends. */
  readonly coordinateDepth: number;
  /** Whether its Jacobian is the user's, but for the order of the rows. */
  readonly keepsJacobian: boolean;
}

/** An equation, with its terms if it is short enough to expand. */
interface Equation {
  graph: Expression;
  terms?: readonly ExactTerm[];
}

/** Data error below this is no larger than the rounding in evaluating the equations. */
const ROUNDING_LEVEL = 1e-14;

/** The depth for the shortest numbers: about twice the bits of a double. */
export const LEAST_DEPTH = 104;

/** The most bits that the Bézout number adds to the depth. Past `bezout` paths it counts only so many `times`. */
const COMPOUNDING = { bits: 768, bezout: 4096, times: 16 };

const most = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY);

/** The bits of the longest number in an equation as it is written, with its size. */
function writtenLength(graph: Expression, scales: readonly number[]): number {
  const numbers = [
    ...topological([graph]).filter((node) => node.op === "constant"),
    ...scales.map((scale) => constant(scale)),
  ];
  return most(numbers.map(heightOf));
}

/** The bits of the longest coefficient, and those by which the sizes of the terms differ in the model's units. */
function expandedLength(terms: readonly ExactTerm[], scales: readonly number[]): number {
  const sizes = terms.map(({ coefficient, exponents }) =>
    exponents.reduce((size, exponent, j) => size + exponent * Math.log2(scales[j]), octavesOfNumber(coefficient)),
  );
  return (
    most(terms.map(({ coefficient }) => lengthOfNumber(coefficient))) + most(sizes) + most(sizes.map((size) => -size))
  );
}

/**
 * Coefficients of L bits can make a quantity as small as 2^(−L·D) that is not zero, where D is the Bézout number. Only a
 * system that is built for the purpose comes near that, so it is capped. The depth is never less than the length of the
 * numbers times the degree, which covers Mignotte's close roots twice over.
 */
function depthOf(equations: readonly Equation[], scales: readonly number[]): Pick<Model, "depth" | "coordinateDepth"> {
  const orders = degrees(equations.map(({ graph }) => graph));
  const bezout = orders.reduce((product, degree) => product * degree, 1);
  const lengths = equations.map(({ graph, terms }, i) => {
    const written = writtenLength(graph, scales);
    return { written, length: terms ? expandedLength(terms, scales) : orders[i] * written };
  });
  const depthFor = (times: number): number => {
    const depths = lengths.map(({ written, length }) =>
      Math.max(Math.min(length, 2 * written) * most(orders), Math.min(length * times, COMPOUNDING.bits)),
    );
    return Math.ceil(LEAST_DEPTH + most([0, ...depths]));
  };
  const coordinateDepth = depthFor(Math.min(bezout, COMPOUNDING.times));
  return { depth: bezout <= COMPOUNDING.bezout ? depthFor(bezout) : coordinateDepth, coordinateDepth };
}

/** The terms of an equation whose numbers are rounded. If the data error allows them all to be zero, there are none. */
function roundedTerms(equation: Expression, unknowns: number): ExactTerm[] | undefined {
  const terms = expandIfShort(equation, unknowns);
  if (terms?.every(({ coefficient, error }) => abs(coefficient) <= error)) return [];
  return terms?.map(({ coefficient, error, exponents }) => ({ coefficient: constant(coefficient, error), exponents }));
}

/** A difference of rounded equations is not used if cancellation magnified a coefficient's rounding by more than this. */
const MOST_CANCELLATION = 8;

function keepsDigits(before: readonly ExactTerm[], after: readonly ExactTerm[]): boolean {
  const sizes = new Map(before.map(({ coefficient, exponents }) => [exponents.join(), abs(coefficient.value)]));
  return (
    before.every(({ coefficient }) => coefficient.value.every(Number.isSafeInteger)) ||
    after.every((term) => (sizes.get(term.exponents.join()) ?? 0) <= MOST_CANCELLATION * abs(term.coefficient.value))
  );
}

/** The equations as written, but expanded where their leading terms cancel, by themselves or against others. */
function* withLeastDegrees(given: readonly Expression[], unknowns: number, isRounded: boolean): Steps<Equation[]> {
  const errors = relativeDataErrors(given);
  const written = degrees(given);
  const expanded: (ExactTerm[] | undefined)[] = [];
  for (const [i, graph] of given.entries()) {
    expanded.push(isRounded || errors[i] > 0 ? roundedTerms(graph, unknowns) : yield* exactTerms(graph, unknowns));
    yield;
  }
  const lower = withLowerDegrees(expanded.map((terms) => rationalTerms(terms) ?? []));
  return given.flatMap((graph, i) => {
    const own = expanded[i];
    if (!own) return [{ graph }];
    const reduced = lower
      .get(i)
      ?.map(({ coefficient, exponents }) => ({ coefficient: constantOf(coefficient), exponents }));
    const terms = reduced && (!isRounded || keepsDigits(own, reduced)) ? reduced : own;
    if (terms.length === 0) return [];
    return [{ graph: degreeOf(terms) === written[i] ? graph : polynomialOf(terms), terms }];
  });
}

/** A linear equation that is nearer than this to the span of others may depend on them within any usable data error. */
const INDEPENDENT = 0.03;

/** The places of as many vectors as are clearly independent. */
export function independentRows(normals: readonly Vector[]): number[] {
  const basis: Vector[] = [];
  return [...normals.keys()].filter((k) => {
    const rest = projectOut(normals[k], basis);
    return norm(rest) > INDEPENDENT * norm(normals[k]) && basis.push(scaled(rest, 1 / norm(rest)));
  });
}

function independentLinear(equations: readonly Expression[], unknowns: number): Map<number, Vector> {
  const places = degrees(equations).flatMap((degree, i) => (degree === 1 ? [i] : []));
  const rows = places.map((i) =>
    evaluator([...jacobian([equations[i]], unknowns)[0], equations[i]])(new Float64Array(2 * unknowns)),
  );
  const chosen = independentRows(rows.map((row) => row.subarray(0, -2)));
  return new Map(chosen.map((k) => [places[k], scaled(rows[k], 1 / norm(rows[k]))]));
}

/** A problem `isRounded` if its exact numbers were kept only as doubles, as those of a stored witness set are. */
export function* buildModel(lift: Lift, isRounded = false): Steps<Model> {
  const { equations: given, unknowns } = lift.problem;
  const kept = yield* withLeastDegrees(withSettledNumbers(given), unknowns, isRounded);
  yield;
  const graphs = kept.map(({ graph }) => graph);
  const isUnit = ofModulusOne(lift);
  const sized = ({ coefficient: { value, error }, exponents }: ExactTerm) => ({
    coefficient: value,
    error,
    exponents: exponents.map((exponent, j) => (isUnit[j] ? 0 : exponent)),
  });
  const scales = scalesOfTerms(
    kept.map(({ terms }) => terms?.map(sized) ?? []),
    unknowns,
  ).map((scale, j) => (isUnit[j] ? 1 : scale));
  yield;
  if (!scales.every((scale) => scale > 0 && Number.isFinite(scale)))
    throw new InputError("the coefficients put the solutions outside the range of a double: rescale the unknowns");
  const stretched = scales.map((scale, j) => mul(constant(scale), unknown(j)));
  const inModelUnits = share(substitute(graphs, (leaf) => (leaf.op === "unknown" ? stretched[leaf.index] : undefined)));
  const keptDegrees = degrees(graphs);
  const order = [...new Map(inModelUnits.map((equation, i) => [equation, i])).values()].sort(
    (a, b) => keptDegrees[b] - keptDegrees[a],
  );
  const [equations, orders] = [order.map((i) => inModelUnits[i]), order.map((i) => keptDegrees[i])];
  yield;
  const linear = independentLinear(equations, unknowns);
  yield;
  const dataError = relativeDataErrors(equations).reduce((most, error) => Math.max(most, error), 0);
  const exact = dataError === 0 && !isRounded;
  return {
    equations,
    unknowns,
    parameters: 0,
    degrees: orders,
    terms: order.map((i) => kept[i].terms),
    linear,
    lift,
    scales,
    dataError,
    exact,
    coarse: dataError > ROUNDING_LEVEL,
    ...depthOf(exact ? kept : [], scales),
    keepsJacobian:
      lift.added.length === 0 &&
      equations.length === given.length &&
      graphs.every((graph, i) => graph === given[i]) &&
      scales.every((scale) => scale === 1),
  };
}
