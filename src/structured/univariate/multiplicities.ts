/** The fewest distinct roots within the data error, for a polynomial in one variable that does not vanish at 0. */
import { abs, type Complex } from "../../core/complex.ts";
import { allRoots } from "../../polynomial/aberth.ts";
import { evaluate, evaluateSizes } from "../../polynomial/univariate.ts";
import { withHigherOrders } from "../bounds.ts";
import { distance, nearestTo } from "../clusters.ts";
import type { Dense } from "../measured.ts";
import { ACCEPTED, CLOSE_CALL, closeCall, misfitDoubts } from "../verdict.ts";
import {
  type FittedRoot,
  fitRoots,
  leadingOf,
  multiplicitiesOf,
  patternOf,
  type Root,
  type RootFit,
  rootsOf,
} from "./root-fit.ts";
import { clearance, movesFrom } from "./root-moves.ts";
import { derivativeOf, rootStarts, type Scatter, scatterOf } from "./root-starts.ts";
import { descend, firstAccepted, isReal, rootMisfit, SEARCH_CUT_SHORT } from "./search.ts";
import { degreeBound } from "./sylvester.ts";

export interface RootStructure {
  roots: FittedRoot[];
  /** The leading coefficient that goes with them. */
  leading: Complex;
  backwardError: number;
  doubts: string[];
}

function* fits(p: Dense, candidates: Iterable<Root[]>, pattern?: string): Generator<RootFit> {
  for (const roots of candidates)
    if (pattern === undefined || pattern === patternOf(roots.map(({ multiplicity }) => multiplicity)))
      yield fitRoots(p, roots);
}

/** The best fit of roots with known multiplicities, if a start with them is found. */
export function fitMultiplicities(p: Dense, multiplicities: readonly number[]): RootFit | undefined {
  const merges = p.sizes.length - 1 - multiplicities.length;
  const candidates = merges === 0 ? [simpleRoots(p, allRoots(p.coefficients))] : rootStarts(p, merges);
  return firstAccepted(fits(p, candidates, patternOf(multiplicities)));
}

/** With a root nearer to a multiple one than this many deviations, structures several moves away may fit as well. */
const CLEAR_OF_NOISE = 300;

export const isBlurred = (root: FittedRoot, all: readonly FittedRoot[]): boolean =>
  root.multiplicity > 1 && all.some((other) => other !== root && !(clearance(root, other) > CLEAR_OF_NOISE));

const BLURRED = "A multiple root is so close to another root that other multiplicities may fit too.";

const countOf = (fit: RootFit): number => multiplicitiesOf(fit).length;
const describe = (fit: RootFit): string => `Multiplicities ${patternOf(multiplicitiesOf(fit))}`;

/** Whether each root of the fit is nearest to one of `roots` with its own multiplicity. */
function isSameStructure({ powers, factors }: RootFit, roots: readonly Root[]): boolean {
  const values = roots.map(({ value }) => value);
  return powers.every((power, i) =>
    allRoots(factors[i].map(({ coefficient }) => coefficient)).every(
      (z) => roots[nearestTo(values, z)].multiplicity === power,
    ),
  );
}

/** A move that keeps the number of roots must lower the misfit to this fraction, so that the climb ends. */
const CLOSER = 0.9;

/** Makes the best move while there is one, and says which of the last moves come close. */
function climb(p: Dense, first: RootFit, scatter: Scatter): RootStructure {
  for (let fit = first; ; ) {
    const roots = rootsOf(fit);
    const others: RootFit[] = [];
    const isFewer = (other: RootFit): boolean => countOf(other) < roots.length;
    for (const other of fits(p, movesFrom(roots, scatter, isReal(p.coefficients)))) {
      if (other.misfit <= CLOSE_CALL && (isFewer(other) || !isSameStructure(other, roots))) others.push(other);
      if (other.misfit <= ACCEPTED && isFewer(other)) break;
    }
    const accepted = others.sort((a, b) => a.misfit - b.misfit).filter(({ misfit }) => misfit <= ACCEPTED);
    const better = accepted.find(isFewer) ?? accepted.find(({ misfit }) => misfit < CLOSER * fit.misfit);
    if (better) {
      fit = better;
      continue;
    }
    const doubts = [
      ...misfitDoubts(fit.misfit),
      ...accepted.slice(0, 1).map((rival) => `${describe(rival)}, at other roots, fit too.`),
      ...others
        .filter(isFewer)
        .slice(0, 1)
        .map((near) => closeCall(describe(near), near.misfit)),
    ];
    if (doubts.length === 0 && roots.some((root) => isBlurred(root, roots))) doubts.push(BLURRED);
    return { roots, leading: leadingOf(fit), backwardError: fit.backwardError, doubts };
  }
}

export function simpleRoots({ coefficients, errors }: Dense, points: readonly Complex[]): FittedRoot[] {
  const degree = coefficients.length - 1;
  return points.map((value) => {
    const at = evaluate(coefficients, value);
    const [rest, slope] = [abs(at.value), abs(at.slope)];
    const deviation = evaluateSizes(errors, value) / slope;
    const bound = (): number => {
      const first = deviation + rest / slope;
      // The slope changes with the root's distance from the others, and with the errors of its own coefficients.
      const crowding = points.reduce((sum, other) => sum + (other === value ? 0 : 1 / distance(other, value)), 0);
      const slopeErrors = errors.map((error, k) => k * error);
      const ratio = 2 * first * crowding + evaluateSizes(slopeErrors, value) / abs(value) / slope;
      // The distances from a point to all the roots have the product |p|/|leading coefficient|.
      const leading = Math.max(0, abs(coefficients[degree]) - errors[degree]);
      const nearest = Math.max(1, abs(value)) * ((evaluateSizes(errors, value) + rest) / leading) ** (1 / degree);
      return Math.min(withHigherOrders(first, ratio), nearest);
    };
    return { value, multiplicity: 1, deviation, bound };
  });
}

/** The points as simple roots. The backward error is the largest that one of them needs in order to be a root. */
export function allSimple(p: Dense, points: readonly Complex[]): RootStructure {
  const backwardError = Math.max(...points.map((z) => rootMisfit({ ...p, errors: p.sizes }, z)));
  return { roots: simpleRoots(p, points), leading: p.coefficients[points.length], backwardError, doubts: [] };
}

export function findMultiplicities(p: Dense): RootStructure {
  const scatter = scatterOf(p);
  const most = scatter.links.filter(({ misfit }) => !(misfit > CLOSE_CALL)).length;
  // One merge past the bound cannot be accepted, but may be a close call.
  const from = Math.min(most, degreeBound(p, derivativeOf(p), most) + 1);
  const attempt = (merges: number): RootFit | undefined => firstAccepted(fits(p, rootStarts(p, merges, scatter)));
  const { accepted, rejected, skipped } = descend(from, 2 * p.sizes.length, attempt);
  const found = accepted ? climb(p, accepted, scatter) : allSimple(p, scatter.points);
  if (skipped) found.doubts.push(SEARCH_CUT_SHORT);
  if (found.doubts.length === 0 && rejected && rejected.misfit <= CLOSE_CALL && countOf(rejected) < found.roots.length)
    found.doubts.push(closeCall(describe(rejected), rejected.misfit));
  return found;
}
