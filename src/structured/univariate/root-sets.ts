/** The roots of one written factor, exact or measured, and of a product of such factors. */
import { abs, type Complex, EPSILON, scale } from "../../core/complex.ts";
import { ComputationError, InputError } from "../../core/errors.ts";
import { isOrigin, ORIGIN, type Precise } from "../../exact/precise.ts";
import { scaledRoots } from "../../exact/simple-roots.ts";
import type { IntegerPolynomial } from "../../polynomial/integer.ts";
import { degreeOf, extremeExponents, withoutMonomialFactor } from "../../polynomial/polynomial.ts";
import { fromRoots, toTerms } from "../../polynomial/univariate.ts";
import { distance, groupsOf, type Link, mean, spanningTree, symmetric } from "../clusters.ts";
import { type Dense, denseIn, isDoubles, type Measured, measured, ROUNDING } from "../measured.ts";
import { underEitherReading } from "../readings.ts";
import { ACCEPTED, CLOSE_CALL, closeCall } from "../verdict.ts";
import { allSimple, findMultiplicities, isBlurred, type RootStructure, simpleRoots } from "./multiplicities.ts";
import { distinctRoots, type FittedRoot, fitRoots, patternOf, type Root, rootBound, rootsOf } from "./root-fit.ts";
import { clearance } from "./root-moves.ts";

export interface FoundRoots extends RootStructure {
  condition: number;
}

/** The work grows with the square of the degree for simple roots, and with its cube where there is structure. */
export const MAX_DEGREE = 1000;

export function requireDegree(degree: number): void {
  if (degree > MAX_DEGREE)
    throw new InputError(`the degree is ${degree}, and the limit in one variable is ${MAX_DEGREE}`);
}

/** A relative error that is far above rounding and still small enough for first-order effects alone. */
const PROBE_ERROR = 1e-10;

/** The largest relative change of a root for a relative change of the coefficients, while the multiplicities stay. */
export function rootCondition(p: Dense, roots: readonly Root[]): number {
  const probe = { ...p, errors: p.sizes.map((size) => PROBE_ERROR * size) };
  const moved = roots.every(({ multiplicity }) => multiplicity === 1)
    ? simpleRoots(
        probe,
        roots.map(({ value }) => value),
      )
    : rootsOf(fitRoots(probe, roots));
  return Math.max(1, ...moved.map(({ value, deviation }) => deviation / abs(value) / PROBE_ERROR));
}

/** Multiplying out is taken to have lost no more than this factor to cancellation. */
const MAX_CANCELLATION = 1e5;

/** So many merges that fit just past the rounding are no accident. */
const TELLING_MERGES = 4;

/** The errors that p has if it was multiplied out from its roots in doubles; undefined if they are hardly larger. */
function asMultipliedOut(p: Dense, roots: readonly Root[]): Dense | undefined {
  const moduli = roots.flatMap(({ value, multiplicity }) => new Array<Complex>(multiplicity).fill([-abs(value), 0]));
  const uncancelled = fromRoots(moduli, p.coefficients[moduli.length]).map(abs);
  const errors = p.errors.map((error, k) =>
    Math.max(error, Math.min(ROUNDING * uncancelled[k], MAX_CANCELLATION * error)),
  );
  return errors.some((error, k) => error > ACCEPTED * p.errors[k]) ? { ...p, errors } : undefined;
}

/**
 * Doubles have no stated error. They may carry the cancellation of multiplying out. And their rounding alone can bring
 * ill-conditioned simple roots, such as Wilkinson's, within reach of a double root; a true one stands out from its
 * neighbours, and if none does, the doubles are better taken as they stand.
 */
function findInDoubles(p: Dense): RootStructure {
  const found = findMultiplicities(p);
  const multiple = ({ roots }: RootStructure): FittedRoot[] => roots.filter(({ multiplicity }) => multiplicity > 1);
  const blurred = (structure: RootStructure): FittedRoot[] =>
    multiple(structure).filter((root) => isBlurred(root, structure.roots));
  const coarser = asMultipliedOut(p, found.roots);
  const wider = coarser && findMultiplicities(coarser);
  if (wider && wider.roots.length + TELLING_MERGES < p.sizes.length && blurred(wider).length === 0) {
    const gained = found.roots.length - wider.roots.length;
    if (gained >= (found.doubts.length > 0 ? 1 : TELLING_MERGES)) return wider;
  }
  if (blurred(found).length === 0 || blurred(found).length < multiple(found).length) return found;
  const pattern = patternOf(found.roots.map(({ multiplicity }) => multiplicity));
  const doubt = `These are the roots of the numbers as they stand. Their rounding also allows multiplicities ${pattern}.`;
  return { ...allSimple(p, distinctRoots(p.coefficients)), doubts: [doubt] };
}

/** The roots of (xᶻ·p) to a power, given those of p. `leading` stays that of p. */
function raised(found: FoundRoots, zeros: number, power: number): FoundRoots {
  const roots =
    zeros > 0 ? [...found.roots, { value: [0, 0] as Complex, multiplicity: zeros, deviation: 0 }] : found.roots;
  return { ...found, roots: roots.map((root) => ({ ...root, multiplicity: root.multiplicity * power })) };
}

const OUT_OF_RANGE = "the roots are too large or too small for double precision: rescale the variable";

/** Simple roots are computed to rounding, unless the polynomial's values leave the range of doubles. */
function requireConverged(p: Dense, { roots, backwardError }: RootStructure): void {
  if (roots.length === p.sizes.length - 1 && !(backwardError < Math.sqrt(EPSILON)))
    throw new ComputationError(OUT_OF_RANGE);
}

const NO_ROOTS: FoundRoots = { roots: [], leading: [1, 0], backwardError: 0, condition: 1, doubts: [] };

/** The roots of a polynomial in variable j alone, to a power. */
export function measuredRoots(data: Measured, j: number, power: number): FoundRoots {
  const zeros = extremeExponents(data.terms, Math.min)[j];
  if (data.terms.length === 1) return raised({ ...NO_ROOTS, leading: data.terms[0].coefficient }, zeros, power);
  const rest = { ...data, terms: withoutMonomialFactor(data.terms) };
  const p = denseIn(rest, j);
  requireDegree(p.sizes.length - 1);
  const merges = ({ roots }: RootStructure): number => p.sizes.length - 1 - roots.length;
  const found = isDoubles(p)
    ? findInDoubles(p)
    : underEitherReading([rest], ([read]) => findMultiplicities(denseIn(read, j)), merges);
  requireConverged(p, found);
  return raised({ ...found, condition: rootCondition(p, found.roots) }, zeros, power);
}

const INSEPARABLE = "Some roots are distinct, but differ by less than double precision can show.";

/** The roots of a squarefree polynomial, whose coefficients all count one unit, to a power. */
export function squarefreeRoots(base: readonly Precise[], power: number): FoundRoots {
  const zeros = Number(isOrigin(base[0]));
  if (base.length === zeros + 1) return raised(NO_ROOTS, zeros, power);
  requireDegree(base.length - zeros - 1);
  const scaled = scaledRoots(base.slice(zeros));
  const points = base.every(([, im]) => im === 0n) ? symmetric(scaled.points) : scaled.points;
  const p = denseIn(measured(toTerms(scaled.coefficients).map((term) => ({ ...term, error: 0 }))), 0);
  const found = allSimple(p, points);
  requireConverged(p, found);
  const roots = points
    .map((point) => scale(point, scaled.unit))
    .map((value) => ({ value, multiplicity: 1, deviation: EPSILON * abs(value) }));
  if (!roots.every(({ value }) => abs(value) > 0 && abs(value) < Infinity)) throw new ComputationError(OUT_OF_RANGE);
  const doubts = spanningTree(points).some(([i, k]) => clearance(roots[i], roots[k]) < CLOSE_CALL) ? [INSEPARABLE] : [];
  return raised({ ...found, leading: [1, 0], roots, condition: rootCondition(p, found.roots), doubts }, zeros, power);
}

/** The same for an integer polynomial in variable j alone. */
export function exactRoots(base: IntegerPolynomial, j: number, power: number): FoundRoots {
  const coefficients = new Array<Precise>(degreeOf(base) + 1).fill(ORIGIN);
  for (const { coefficient, exponents } of base) coefficients[exponents[j]] = [coefficient, 0n];
  return squarefreeRoots(coefficients, power);
}

/** The roots of a product. With `mayShare`, roots of different factors that agree within their errors are one. */
export function joinRoots(sets: readonly FoundRoots[], mayShare: boolean): Omit<FoundRoots, "leading"> {
  const all = sets.flatMap(({ roots }, set) => roots.map((root) => ({ ...root, set })));
  const doubts = sets.flatMap((found) => found.doubts);
  const links: Link[] = [];
  let closest = Infinity;
  for (const [i, a] of mayShare && sets.length > 1 ? all.entries() : []) {
    for (const [k, b] of all.entries()) {
      const gap = distance(a.value, b.value) === 0 ? 0 : clearance(a, b);
      if (a.set < b.set && gap <= ACCEPTED) links.push([i, k]);
      else if (a.set < b.set) closest = Math.min(closest, gap);
    }
  }
  if (closest <= CLOSE_CALL) doubts.push(closeCall("A root shared by two of the written factors", closest));
  let backwardError = Math.max(0, ...sets.map((found) => found.backwardError));
  const roots = groupsOf(all.length, links).map((group) => {
    const members = group.map((i) => all[i]);
    const deviation = Math.min(...members.map((root) => root.deviation));
    const value = mean(members.filter((root) => root.deviation <= 2 * deviation).map((root) => root.value));
    for (const root of members)
      backwardError = Math.max(backwardError, distance(root.value, value) / abs(root.value) || 0);
    const bound = (): number => Math.min(...members.map((root) => rootBound(root) + distance(root.value, value)));
    return { value, deviation, bound, multiplicity: members.reduce((sum, root) => sum + root.multiplicity, 0) };
  });
  return { roots, backwardError, condition: Math.max(1, ...sets.map((found) => found.condition)), doubts };
}
