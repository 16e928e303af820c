/** The gcd of highest degree within the data error, for two polynomials in one variable that do not vanish at 0. */
import { abs, type Complex, div, mul } from "../../core/complex.ts";
import { allRoots } from "../../polynomial/aberth.ts";
import { type Coefficients, fromRoots, toTerms } from "../../polynomial/univariate.ts";
import { distance } from "../clusters.ts";
import { type Dense, isDoubles, ROUNDING, targetOf } from "../measured.ts";
import { type Fit, fitProduct } from "../product-fit.ts";
import { GCD_POWERS } from "../product-model.ts";
import { ACCEPTED, CLOSE_CALL, closeCall, misfitDoubts } from "../verdict.ts";
import { descend, firstAccepted, isReal, realParts, rootMisfit, SEARCH_CUT_SHORT } from "./search.ts";
import { commonQuotient, degreeBound, subresultant } from "./sylvester.ts";

/** A root of p and a root of q, the better known of the two, and the misfit at which they could be one. */
interface Match {
  i: number;
  j: number;
  root: Complex;
  misfit: number;
}

interface Matching {
  roots: [Complex[], Complex[]];
  /** The likeliest first. */
  matches: Match[];
}

function matchRoots(p: Dense, q: Dense): Matching {
  const [ofP, ofQ] = [allRoots(p.coefficients), allRoots(q.coefficients)];
  const [inQ, inP] = [ofP.map((z) => rootMisfit(q, z)), ofQ.map((z) => rootMisfit(p, z))];
  const pairs = ofP.flatMap((a, i) => ofQ.map((b, j) => ({ i, j, gap: distance(a, b) / (abs(a) + abs(b)) })));
  const [takenP, takenQ] = [new Set<number>(), new Set<number>()];
  const matches: Match[] = [];
  for (const { i, j } of pairs.sort((a, b) => a.gap - b.gap)) {
    if (takenP.has(i) || takenQ.has(j)) continue;
    takenP.add(i);
    takenQ.add(j);
    matches.push({ i, j, root: inQ[i] <= inP[j] ? ofP[i] : ofQ[j], misfit: Math.min(inQ[i], inP[j]) });
  }
  return { roots: [ofP, ofQ], matches: matches.sort((a, b) => a.misfit - b.misfit) };
}

const last = (p: Coefficients): Complex => p[p.length - 1];

function fitFrom(p: Dense, q: Dense, start: readonly Coefficients[]): Fit {
  const real = isReal(p.coefficients) && isReal(q.coefficients);
  const factors = start.map((factor) => toTerms(real ? realParts(factor) : factor));
  return fitProduct([targetOf(p), targetOf(q)], GCD_POWERS, factors);
}

/** Matched roots are a good start where the roots are simple, whatever their sizes. */
function fromMatches(p: Dense, q: Dense, { roots, matches }: Matching, degree: number): Fit {
  const common = matches.slice(0, degree);
  const restOfP = roots[0].filter((_, i) => !common.some((match) => match.i === i));
  const restOfQ = roots[1].filter((_, j) => !common.some((match) => match.j === j));
  const u = fromRoots(common.map(({ root }) => root));
  return fitFrom(p, q, [u, fromRoots(restOfP, last(p.coefficients)), fromRoots(restOfQ, last(q.coefficients))]);
}

/** The null vector is a good start where the roots are of one size, whatever their multiplicities. */
export function fromSubresultant(p: Dense, q: Dense, degree: number): Fit {
  const { v, w } = subresultant(p, q, degree);
  const u = commonQuotient([p, q], [v, w]);
  const cofactors = [v, w].map((cofactor) => cofactor.map((c) => mul(c, last(u))));
  return fitFrom(p, q, [u.map((c) => div(c, last(u))), ...cofactors]);
}

function* candidates(p: Dense, q: Dense, degree: number, matching?: Matching): Generator<Fit> {
  yield fromSubresultant(p, q, degree);
  yield fromMatches(p, q, matching ?? matchRoots(p, q), degree);
}

/** The best fit of a gcd of a known degree. Its factors are the monic gcd and the two cofactors. */
export const fitCommonFactor = (p: Dense, q: Dense, degree: number, matching?: Matching): Fit =>
  firstAccepted(candidates(p, q, degree, matching)) as Fit;

export const gcdDegree = ({ factors }: Fit): number => factors[0].length - 1;

/** Two or more roots that are common to this relative error are no accident. */
const TELLING_ERROR = 1e-7;

/** Noisy data that is written out in full looks like doubles. Its nearly common roots give it away. */
function unstatedNoise({ matches }: Matching): string[] {
  const errors = matches.map(({ misfit }) => misfit * ROUNDING).filter((error) => error <= TELLING_ERROR);
  if (errors.length < 2) return [];
  const tolerance = `1e${Math.ceil(Math.log10(Math.max(...errors))) + 1}`;
  return [
    `Several roots are nearly common. If the data is noisier than its digits say, try a tolerance of ${tolerance}.`,
  ];
}

/** There is no `fit` if the two are coprime. */
export function findCommonFactor(p: Dense, q: Dense): { fit?: Fit; doubts: string[] } {
  const matching = matchRoots(p, q);
  const most = matching.matches.filter(({ misfit }) => !(misfit > CLOSE_CALL)).length;
  if (most === 0) return { doubts: isDoubles(p) && isDoubles(q) ? unstatedNoise(matching) : [] };
  const direct = fromMatches(p, q, matching, most);
  if (direct.misfit <= ACCEPTED) return { fit: direct, doubts: misfitDoubts(direct.misfit) };

  // One degree past the bound cannot be accepted, but may be a close call.
  const from = Math.min(most, degreeBound(p, q, most) + 1);
  const size = p.sizes.length + q.sizes.length;
  const { accepted, rejected, skipped } = descend(from, size, (degree) => fitCommonFactor(p, q, degree, matching));
  const doubts = [...misfitDoubts(accepted?.misfit ?? 0), ...(skipped ? [SEARCH_CUT_SHORT] : [])];
  if (rejected && rejected.misfit <= CLOSE_CALL) doubts.push(closeCall("A gcd of higher degree", rejected.misfit));
  return { fit: accepted, doubts };
}
