/** Guesses of the distinct roots and their multiplicities, for a given number of them. */
import { abs, add, type Complex, deinterleave, div, interleave, mul, power, scale, sub } from "../../core/complex.ts";
import { leastSquares } from "../../linalg/least-squares.ts";
import { tabulate } from "../../linalg/matrix.ts";
import { scaled } from "../../linalg/vector.ts";
import { allRoots } from "../../polynomial/aberth.ts";
import { type Coefficients, derivative, evaluate } from "../../polynomial/univariate.ts";
import { distance, groupsOf, type Link, mean, spanningTree } from "../clusters.ts";
import type { Dense } from "../measured.ts";
import { fromSubresultant } from "./common-factor.ts";
import { distinctRoots, type Root } from "./root-fit.ts";
import { rootMisfit } from "./search.ts";
import { subresultant } from "./sylvester.ts";

/** The roots as they stand, and the links between neighbours by the misfit at which the two could meet. */
export interface Scatter {
  points: Complex[];
  links: { link: Link; misfit: number }[];
}

export function scatterOf(p: Dense): Scatter {
  const points = distinctRoots(p.coefficients);
  const links = spanningTree(points).map((link) => ({ link, misfit: rootMisfit(p, mean(link.map((i) => points[i]))) }));
  return { points, links: links.sort((a, b) => a.misfit - b.misfit) };
}

export function derivativeOf({ coefficients, errors, sizes }: Dense): Dense {
  const lowered = (values: readonly number[]): number[] => values.slice(1).map((value, k) => value * (k + 1));
  return { coefficients: derivative(coefficients), errors: lowered(errors), sizes: lowered(sizes) };
}

/** Each linked group as one root at its centre of mass. */
export function merged(roots: readonly Root[], links: readonly Link[]): Root[] {
  return groupsOf(roots.length, links).map((group) => {
    const copies = group.flatMap((i) => new Array<Complex>(roots[i].multiplicity).fill(roots[i].value));
    return { value: mean(copies), multiplicity: copies.length };
  });
}

/** A root with the number that was rounded to its multiplicity. */
type Pole = Root & { residue: number };

/** p′/p = w/v has a simple pole at each distinct root, and the residue there is its multiplicity. */
function* fromResidues(degree: number, v: Coefficients, w: Coefficients): Generator<Pole[]> {
  if (![...v, ...w].flat().every(Number.isFinite) || abs(v[v.length - 1]) === 0) return;
  const poles = allRoots(v).map((value) => {
    const [residue] = div(evaluate([...w, [0, 0]], value).value, evaluate(v, value).slope);
    return { value, residue, multiplicity: Math.max(0, Math.round(residue)) };
  });
  const missing = poles.reduce((rest, { multiplicity }) => rest - multiplicity, degree);
  if (!(Math.abs(missing) <= poles.length / 2)) return;
  // The residues that were rounded furthest the wrong way make up the sum.
  const lag = ({ residue, multiplicity }: Pole): number => Math.sign(missing) * (residue - multiplicity);
  const movable = poles.filter(({ multiplicity }) => missing > 0 || multiplicity > 0).sort((a, b) => lag(b) - lag(a));
  if (movable.length < Math.abs(missing)) return;
  for (const pole of movable.slice(0, Math.abs(missing))) pole.multiplicity += Math.sign(missing);
  yield poles.filter(({ multiplicity }) => multiplicity > 0);
}

/**
 * Starts with `merges` fewer distinct roots than the degree, the cheapest first. Residues part clusters that overlap,
 * more surely once gcd(p, p′) is refined; links suit roots of any sizes.
 */
export function* rootStarts(p: Dense, merges: number, scatter?: Scatter): Generator<Root[]> {
  const [degree, slope] = [p.sizes.length - 1, derivativeOf(p)];
  const { v, w } = subresultant(p, slope, merges);
  yield* fromResidues(degree, v, w);
  const { points, links } = scatter ?? scatterOf(p);
  const simple = points.map((value) => ({ value, multiplicity: 1 }));
  yield merged(
    simple,
    links.slice(0, merges).map(({ link }) => link),
  );
  const [, ...cofactors] = fromSubresultant(p, slope, merges).factors.map((terms) =>
    terms.map((term) => term.coefficient),
  );
  yield* fromResidues(degree, cofactors[0], cofactors[1]);
}

/** Power sums lose about two digits for each root that is read from them. */
export const MAX_FROM_POWER_SUMS = 7;

/**
 * `count` roots whose power sums agree with those of the points for as long as can be (Prony's method). The low power
 * sums of a cluster are well conditioned even where its points are not.
 */
export function* fromPowerSums(points: readonly Complex[], count: number): Generator<Pole[]> {
  const center = mean(points);
  const radius = Math.max(...points.map((z) => distance(z, center))) || 1;
  const moved = points.map((z) => scale(sub(z, center), 1 / radius));
  const sums = Array.from({ length: 2 * count }, (_, k) => moved.map((z) => power(z, k)).reduce(add));
  const hankel = tabulate(count, count, (i, j) => sums[i + j]);
  const v: Complex[] = [...deinterleave(leastSquares(hankel, scaled(interleave(sums.slice(count)), -1))), [1, 0]];
  const w = v.slice(1).map((_, k) =>
    v
      .slice(k + 1)
      .map((c, j) => mul(c, sums[j]))
      .reduce(add),
  );
  for (const roots of fromResidues(points.length, v, w))
    yield roots.map((root) => ({ ...root, value: add(center, scale(root.value, radius)) }));
}
