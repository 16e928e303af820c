/** Writes a polynomial in several variables as Π fₘᵐ, with the highest multiplicities within the data error. */
import type { Random } from "../../core/random.ts";
import type { Term } from "../../polynomial/polynomial.ts";
import type { Measured } from "../measured.ts";
import type { Fit } from "../product-fit.ts";
import { findMultiplicities, fitMultiplicities } from "../univariate/multiplicities.ts";
import { patternOf } from "../univariate/root-fit.ts";
import { ACCEPTED, CLOSE_CALL, closeCall } from "../verdict.ts";
import { chooseCurve, familyOf, imageAt, type Point, torusPoint } from "./curve.ts";
import { lift, sampleOf } from "./lift.ts";

/** `fit` has the fₘ in the order of `powers` and then a monomial; there is none if p is squarefree. */
export interface SquarefreeParts {
  fit?: Fit;
  powers: number[];
  doubts: string[];
}

/** On one curve, roots can meet by accident. The true multiplicities are the lowest that any of this many show. */
const PROBES = 10;

/** Coarse data can show a wrong pattern on some curves, so this many of the patterns seen are tried. */
const MAX_PATTERNS = 3;

export function findSquarefreeParts(p: Measured, random: Random): SquarefreeParts {
  const curve = chooseCurve([p], random);
  const family = familyOf(p, curve);
  const probes: { base: Point; multiplicities: number[]; doubts: string[] }[] = [];
  while (probes.length < PROBES) {
    const base = torusPoint(curve, random);
    const { roots, doubts } = findMultiplicities(imageAt(family, base));
    if (roots.length === family.degree && doubts.length === 0) return { powers: [1], doubts };
    probes.push({ base, multiplicities: roots.map(({ multiplicity }) => multiplicity), doubts });
  }
  probes.sort((a, b) => b.multiplicities.length - a.multiplicities.length || a.doubts.length - b.doubts.length);
  const patterns = probes.map(({ multiplicities }) => patternOf(multiplicities));
  const distinct = probes.filter((_, k) => patterns.indexOf(patterns[k]) === k).slice(0, MAX_PATTERNS);

  let doubt = "Along curves the polynomial has multiple roots that no repeated factor was found to explain.";
  for (const { base, multiplicities, doubts } of distinct) {
    if (multiplicities.length === family.degree) continue;
    const powers = [...new Set(multiplicities)].sort((a, b) => a - b);
    const shapes = powers.map((power) => ({ family, degree: multiplicities.filter((m) => m === power).length }));
    const sample = (point: Point) => sampleOf(fitMultiplicities(imageAt(family, point), multiplicities), powers.length);
    const complete = (parts: Term[][]): Term[][] => [...parts, [family.vertex]];
    const fit = lift(
      { curve, shapes, base, sample },
      { targets: [family.target], powers: [[...powers, 1]], complete },
      random,
    );
    if (typeof fit === "string") continue;
    if (fit.misfit <= ACCEPTED)
      return { fit, powers, doubts: doubts.length > 0 ? ["Other multiplicities fit nearly as well."] : [] };
    if (fit.misfit <= CLOSE_CALL) doubt = closeCall("A repeated factor", fit.misfit);
  }
  return { powers: [1], doubts: [doubt] };
}
