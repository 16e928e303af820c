/** The fewest distinct roots within the data error, for a polynomial in one variable that does not vanish at 0. */
import { abs, type Complex, div } from "../../core/complex.ts";
import { allRoots } from "../../polynomial/aberth.ts";
import { derivative, evaluate, evaluateSizes } from "../../polynomial/univariate.ts";
import { conjugatePartners, distance, groupsOf, type Link, mean, spanningTree } from "../clusters.ts";
import type { Dense } from "../measured.ts";
import { ACCEPTED, CLOSE_CALL, closeCall } from "../verdict.ts";
import {
  distinctRoots,
  type FittedRoot,
  fitRoots,
  leadingOf,
  multiplicitiesOf,
  patternOf,
  type Root,
  type RootFit,
  rootsOf,
} from "./root-fit.ts";
import { descend, firstAccepted, isReal, rootMisfit, SEARCH_CUT_SHORT } from "./search.ts";
import { degreeBound, subresultant } from "./sylvester.ts";

export interface RootStructure {
  roots: FittedRoot[];
  /** The leading coefficient that goes with them. */
  leading: Complex;
  backwardError: number;
  doubts: string[];
}

/** The roots as they stand, and the links between neighbours by the misfit at which the two could meet. */
interface Scatter {
  points: Complex[];
  links: { link: Link; misfit: number }[];
}

function scatterOf(p: Dense): Scatter {
  const points = distinctRoots(p.coefficients);
  const links = spanningTree(points).map((link) => ({ link, misfit: rootMisfit(p, mean(link.map((i) => points[i]))) }));
  return { points, links: links.sort((a, b) => a.misfit - b.misfit) };
}

function derivativeOf({ coefficients, errors, sizes }: Dense): Dense {
  const lowered = (values: readonly number[]): number[] => values.slice(1).map((value, k) => value * (k + 1));
  return { coefficients: derivative(coefficients), errors: lowered(errors), sizes: lowered(sizes) };
}

/** Each linked group as one root at its centre of mass. */
function merged(roots: readonly Root[], links: readonly Link[]): Root[] {
  return groupsOf(roots.length, links).map((group) => {
    const copies = group.flatMap((i) => new Array<Complex>(roots[i].multiplicity).fill(roots[i].value));
    return { value: mean(copies), multiplicity: copies.length };
  });
}

/** p′/p = w/v has a simple pole at each distinct root, and the residue there is its multiplicity. */
function fromResidues(p: Dense, merges: number): Root[] | undefined {
  const { v, w } = subresultant(p, derivativeOf(p), merges);
  if (![...v, ...w].flat().every(Number.isFinite) || abs(v[v.length - 1]) === 0) return undefined;
  const roots = allRoots(v).map((value) => {
    const residue = div(evaluate([...w, [0, 0]], value).value, evaluate(v, value).slope);
    return { value, multiplicity: Math.round(residue[0]) };
  });
  const present = roots.filter(({ multiplicity }) => multiplicity > 0);
  return present.reduce((sum, { multiplicity }) => sum + multiplicity, 1) === p.sizes.length ? present : undefined;
}

/** Starts with `merges` fewer distinct roots than the degree. Residues part overlapping clusters; links suit any scale. */
function* starts(p: Dense, merges: number, scatter?: Scatter): Generator<Root[]> {
  const residues = fromResidues(p, merges);
  if (residues) yield residues;
  const { points, links } = scatter ?? scatterOf(p);
  yield merged(
    points.map((value) => ({ value, multiplicity: 1 })),
    links.slice(0, merges).map(({ link }) => link),
  );
}

function* fits(p: Dense, candidates: Iterable<Root[]>, pattern?: string): Generator<RootFit> {
  for (const roots of candidates)
    if (pattern === undefined || pattern === patternOf(roots.map(({ multiplicity }) => multiplicity)))
      yield fitRoots(p, roots);
}

/** The best fit of roots with known multiplicities, if a start with them is found. */
export function fitMultiplicities(p: Dense, multiplicities: readonly number[]): RootFit | undefined {
  const merges = p.sizes.length - 1 - multiplicities.length;
  const candidates = merges === 0 ? [simpleRoots(p, allRoots(p.coefficients))] : starts(p, merges);
  return firstAccepted(fits(p, candidates, patternOf(multiplicities)));
}

/** Roots more than this many deviations apart can neither merge nor trade multiplicity. */
const NEIGHBOURHOOD = 300;

/** Of the pairs that could, only the closest few are tried in a round. */
const PAIRS_A_ROUND = 4;

/** The distance of two roots in units of their deviations. */
export const clearance = (a: FittedRoot, b: FittedRoot): number =>
  distance(a.value, b.value) / (a.deviation + b.deviation);

/** The structures one move away: two close roots merged, or a unit of multiplicity passed between them. */
function* neighbours(roots: readonly FittedRoot[], real: boolean): Generator<Root[]> {
  const mirror = real ? conjugatePartners(roots.map(({ value }) => value)) : roots.map((_, i) => i);
  const pairs = spanningTree(roots.map(({ value }) => value))
    .map(([i, j]) => ({ i, j, gap: clearance(roots[i], roots[j]) }))
    .filter(({ i, j, gap }) => !(gap > NEIGHBOURHOOD) && (!real || roots[i].value[1] + roots[j].value[1] >= 0))
    .sort((a, b) => a.gap - b.gap)
    .slice(0, PAIRS_A_ROUND);
  for (const { i, j } of pairs) {
    yield merged(roots, [
      [i, j],
      [mirror[i], mirror[j]],
    ]);
    if (mirror[i] === j || (mirror[i] === i) !== (mirror[j] === j)) continue;
    for (const [from, to] of [
      [i, j],
      [j, i],
    ]) {
      const change = (k: number): number =>
        Number(k === to || k === mirror[to]) - Number(k === from || k === mirror[from]);
      if (roots[from].multiplicity > 1)
        yield roots.map(({ value, multiplicity }, k) => ({ value, multiplicity: multiplicity + change(k) }));
    }
  }
}

const countOf = (fit: RootFit): number => multiplicitiesOf(fit).length;
const describe = (fit: RootFit): string => `Multiplicities ${patternOf(multiplicitiesOf(fit))}`;

/** Two fits with misfits this close are the same one, reached from two starts. */
const SAME_FIT = 0.98;

/** Moves to a better neighbour while there is one, and says which of the last neighbours come close. */
function climb(p: Dense, first: RootFit): RootStructure {
  for (let fit = first; ; ) {
    const roots = rootsOf(fit);
    const others = [...fits(p, neighbours(roots, isReal(p.coefficients)))].sort((a, b) => a.misfit - b.misfit);
    const better =
      others.find((other) => other.misfit <= ACCEPTED && countOf(other) < roots.length) ??
      others.find((other) => other.misfit < SAME_FIT * fit.misfit);
    if (better) {
      fit = better;
      continue;
    }
    const rival = others.find((other) => other.misfit <= ACCEPTED && other.misfit * SAME_FIT > fit.misfit);
    const near = others.find((other) => other.misfit <= CLOSE_CALL && countOf(other) < roots.length);
    const doubts = [
      rival && `${describe(rival)}, at other roots, fit too.`,
      near && closeCall(describe(near), near.misfit),
    ];
    return {
      roots,
      leading: leadingOf(fit),
      backwardError: fit.backwardError,
      doubts: doubts.filter((doubt) => doubt !== undefined),
    };
  }
}

export function simpleRoots({ coefficients, errors }: Dense, points: readonly Complex[]): FittedRoot[] {
  return points.map((value) => {
    const deviation = evaluateSizes(errors, value) / abs(evaluate(coefficients, value).slope);
    return { value, multiplicity: 1, deviation };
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
  const attempt = (merges: number): RootFit | undefined => firstAccepted(fits(p, starts(p, merges, scatter)));
  const { accepted, rejected, skipped } = descend(from, 2 * p.sizes.length, attempt);
  const found = accepted ? climb(p, accepted) : allSimple(p, scatter.points);
  if (skipped) found.doubts.push(SEARCH_CUT_SHORT);
  if (found.doubts.length === 0 && rejected && rejected.misfit <= CLOSE_CALL && countOf(rejected) < found.roots.length)
    found.doubts.push(closeCall(describe(rejected), rejected.misfit));
  return found;
}
