/** The gcd of highest degree within the data error, for two polynomials in several variables with no monomial factor. */
import type { Random } from "../../core/random.ts";
import { shifted, type Term, timesNumber } from "../../polynomial/polynomial.ts";
import type { Measured } from "../measured.ts";
import type { Fit } from "../product-fit.ts";
import { GCD_POWERS } from "../product-model.ts";
import { findCommonFactor, fitCommonFactor, gcdDegree } from "../univariate/common-factor.ts";
import { ACCEPTED, CLOSE_CALL, closeCall, misfitDoubts } from "../verdict.ts";
import { chooseCurve, type Family, familyOf, imageAt, type Point, torusPoint } from "./curve.ts";
import { lift, sampleOf } from "./lift.ts";

/** On one curve, roots can meet by accident. The true degree is the least that any of this many show. */
const PROBES = 6;

const restored = (divisor: readonly Term[], { vertex }: Family): Term[] =>
  shifted(timesNumber(divisor, vertex.coefficient), vertex.exponents);

/** There is no `fit` if the two are coprime. Its factors are right up to a monomial. */
export function findSharedFactor(p: Measured, q: Measured, random: Random): { fit?: Fit; doubts: string[] } {
  const curve = chooseCurve([p, q], random);
  const [first, second] = [familyOf(p, curve), familyOf(q, curve)];
  const probes: { base: Point; degree: number; doubts: string[] }[] = [];
  while (probes.length < PROBES) {
    const base = torusPoint(curve, random);
    const { fit, doubts } = findCommonFactor(imageAt(first, base), imageAt(second, base));
    if (!fit && doubts.length === 0) return { doubts };
    probes.push({ base, degree: fit ? gcdDegree(fit) : 0, doubts });
  }
  const [{ base, degree: most, doubts }] = probes.sort(
    (a, b) => a.degree - b.degree || a.doubts.length - b.doubts.length,
  );

  const model = {
    targets: [first.target, second.target],
    powers: GCD_POWERS,
    complete: ([u, v, w]: Term[][]) => [u, restored(v, first), restored(w, second)],
  };
  for (let degree = most; degree > 0; degree--) {
    const shapes = [
      { family: first, degree },
      { family: first, degree: first.degree - degree },
      { family: second, degree: second.degree - degree },
    ];
    const sample = (point: Point) =>
      sampleOf(fitCommonFactor(imageAt(first, point), imageAt(second, point), degree), 3);
    const fit = lift({ curve, shapes, base, sample }, model, random);
    if (typeof fit !== "string" && fit.misfit <= ACCEPTED)
      return { fit, doubts: [...misfitDoubts(fit.misfit), ...doubts] };
    if (degree < most) continue;
    const isClose = typeof fit !== "string" && fit.misfit <= CLOSE_CALL;
    doubts.push(
      isClose
        ? closeCall("A gcd of higher degree", fit.misfit)
        : "Along curves the polynomials have more roots in common than this gcd explains.",
    );
  }
  return { doubts };
}
