/**
 * Splits a squarefree polynomial in several variables over ℂ. Loops gather the roots in t that lie on one factor, each
 * group is interpolated, and the product must fit the data.
 */
import { abs } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import type { Term } from "../../polynomial/polynomial.ts";
import { envelope, fromRoots, spreadOut } from "../../polynomial/univariate.ts";
import { groupsOf, type Link } from "../clusters.ts";
import { type Measured, ROUNDING } from "../measured.ts";
import type { Fit } from "../product-fit.ts";
import { ACCEPTED, CLOSE_CALL, closeCall } from "../verdict.ts";
import { type Curve, chooseCurve, type Family, familyOf, type Point } from "./curve.ts";
import type { Failure, Sample } from "./interpolate.ts";
import { lift } from "./lift.ts";
import { baseSheets, loop, type Sheets, travel } from "./sheets.ts";

/** `fit` has the factors and then a monomial; there is none if p stays whole. */
export interface Splitting {
  fit?: Fit;
  /** Whether each factor is known to be irreducible. If not, they need splitting in their turn. */
  isFinal: boolean;
  doubts: string[];
}

/** Loops in a row that may join nothing: before the groups are first tried as factors, and before giving up on loops. */
const PATIENCE = [5, 30];

/** How far loops stray from the torus, in turn. Most branch points are near it in balanced units. */
const REACHES = [0.3, 1, 0.1, 0.5, 3];

/** Unions of groups that are tried as a factor where loops have not joined all that belongs together. */
const MAX_UNIONS = 40;

interface Surface {
  curve: Curve;
  family: Family;
  base: Sheets;
  random: Random;
}

function imageOf({ roots, deviations }: Sheets, group: readonly number[]): Sample[number] {
  const coefficients = fromRoots(group.map((i) => roots[i]));
  const relative = group.reduce((total, i) => total + deviations[i] / abs(roots[i]) + ROUNDING, 0);
  return { coefficients, errors: envelope(coefficients).map((size) => relative * size) };
}

function fitGroups({ curve, family, base, random }: Surface, groups: readonly number[][]): Fit | Failure {
  let sheets = base;
  const sample = (point: Point): Sample | undefined => {
    const reached = travel(family, curve, sheets, point, random);
    sheets = reached ?? sheets;
    return reached && groups.map((group) => imageOf(reached, group));
  };
  const shapes = groups.map(({ length }) => ({ family, degree: length }));
  const model = {
    targets: [family.target],
    powers: [new Array<number>(groups.length + 1).fill(1)],
    complete: (factors: Term[][]) => [...factors, [family.vertex]],
  };
  return lift({ curve, shapes, base: base.point, sample }, model, random);
}

function* subsets(count: number, size: number, from = 0): Generator<number[]> {
  if (size === 0) yield [];
  else for (let i = from; i < count; i++) for (const rest of subsets(count, size - 1, i + 1)) yield [i, ...rest];
}

/** Each way to cut the groups in two, those with a small side first. */
function* cuts(groups: readonly number[][]): Generator<number[][]> {
  for (let size = 1; 2 * size <= groups.length; size++) {
    for (const chosen of subsets(groups.length, size)) {
      if (2 * size === groups.length && chosen[0] !== 0) return;
      yield [true, false].map((side) => groups.filter((_, k) => chosen.includes(k) === side).flat());
    }
  }
}

const isAccepted = (outcome: Fit | Failure): outcome is Fit =>
  typeof outcome !== "string" && outcome.misfit <= ACCEPTED;

const UNCLEAR = "The data is too coarse to show whether a factor splits further.";

function doubtsOf(outcomes: readonly (Fit | Failure)[]): string[] {
  const closest = Math.min(...outcomes.map((outcome) => (typeof outcome === "string" ? Infinity : outcome.misfit)));
  if (closest <= CLOSE_CALL) return [closeCall("A finer factorization", closest)];
  return outcomes.includes("unclear") ? [UNCLEAR] : [];
}

/** For groups that are not all factors: looks for a union of them that is one. */
function splitInTwo(surface: Surface, groups: readonly number[][], whole: Fit | Failure): Splitting {
  const outcomes = [whole];
  for (const sides of groups.length > 2 ? cuts(groups) : []) {
    if (outcomes.length > MAX_UNIONS || outcomes.includes("unclear")) return { isFinal: true, doubts: [UNCLEAR] };
    const outcome = fitGroups(surface, sides);
    if (isAccepted(outcome)) return { fit: outcome, isFinal: false, doubts: [] };
    outcomes.push(outcome);
  }
  return { isFinal: true, doubts: doubtsOf(outcomes) };
}

/** If p may have a repeated factor that was not found, unions of groups are not worth the search. */
export function splitSquarefree(p: Measured, random: Random, mayRepeat: boolean): Splitting {
  const curve = chooseCurve([p], random);
  const family = familyOf(p, curve);
  const base = baseSheets(family, curve, random);
  if (!base) return { isFinal: true, doubts: [UNCLEAR] };
  const surface = { curve, family, base, random };

  const links: Link[] = [];
  let groups = groupsOf(family.degree, links);
  let tried = { count: 0, outcome: "unclear" as Fit | Failure };
  let loops = 0;
  for (const patience of PATIENCE) {
    for (let idle = 0; idle < patience && groups.length > 1; idle++) {
      links.push(...(loop(family, curve, base, REACHES[loops++ % REACHES.length], random) ?? []));
      const joined = groupsOf(family.degree, links);
      if (joined.length < groups.length) [groups, idle] = [joined, -1];
    }
    if (groups.length === 1) return { isFinal: true, doubts: [] };
    if (groups.length === tried.count) break;
    const ordered = spreadOut(groups, ([first]) => base.roots[first]);
    tried = { count: groups.length, outcome: fitGroups(surface, ordered) };
    if (isAccepted(tried.outcome)) return { fit: tried.outcome, isFinal: true, doubts: [] };
  }
  return mayRepeat ? { isFinal: true, doubts: [UNCLEAR] } : splitInTwo(surface, groups, tried.outcome);
}
