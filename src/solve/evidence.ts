/** What isolated points come with: an error bar always, and a certificate on request. */
import { type Certificate, Certifier } from "../certify/certifier.ts";
import { countCertified } from "../certify/certify.ts";
import { deinterleave, interleave } from "../core/complex.ts";
import type { Steps } from "../core/steps.ts";
import type { ParameterValues } from "../exact/ball-tape.ts";
import { ErrorBounds, lastPlaces } from "../local/error-bound.ts";
import { inOrder } from "./isolated.ts";
import { problemAt, type Question } from "./question.ts";
import type { BoundedPoint, IsolatedPoint, SolveResult } from "./result.ts";

export interface EvidenceSettings {
  certify?: boolean;
  /** Whether the multiple points, and with a precision all points, were refined far past a double. */
  areSharp: boolean;
  /** Once this holds, the bars that would take long are made wide instead. */
  isLate(): boolean;
}

const PROJECTIVE: Certificate = {
  certified: false,
  reason: "the unknowns are homogeneous coordinates: write an equation for a chart in place of their group",
};

/** The points with their certificates. One that is certified takes its coordinates, its bar and `real` from the proof. */
export function* withCertificates<Point extends Pick<IsolatedPoint, "x" | "real" | "multiplicity">>(
  points: readonly Point[],
  certifier: Certifier,
  { projective, realOnly }: Pick<Question, "projective" | "realOnly">,
  parameters?: ParameterValues,
): Steps<(Point & Partial<BoundedPoint>)[]> {
  const candidates = points.map(({ x, multiplicity }) => ({ x: interleave(x), multiplicity }));
  const certificates =
    projective.length > 0 ? points.map(() => PROJECTIVE) : yield* certifier.all(candidates, parameters);
  const judged = certificates.map((certificate, k) => {
    if (!certificate.certified) return { ...points[k], ...certificate };
    const { x, errorBound, real } = certificate;
    return { ...points[k], x: deinterleave(x), real, errorBound: [...errorBound], certified: true };
  });
  return judged.filter(({ real }) => real || !realOnly).sort(inOrder);
}

export function* withEvidence(
  question: Question,
  points: readonly IsolatedPoint[],
  { certify, areSharp, isLate }: EvidenceSettings,
): Steps<Pick<SolveResult, "isolated" | "certified">> {
  const judged: readonly (IsolatedPoint & Partial<BoundedPoint>)[] =
    certify && points.length > 0 ? yield* withCertificates(points, new Certifier(question.problem), question) : points;
  const charts = new Map<string, ErrorBounds>();
  function* boundOf(point: IsolatedPoint): Steps<number[]> {
    const x = interleave(point.x);
    const chart = question.projective.flat().map((j) => x[2 * j] === 1 && !x[2 * j + 1]);
    const bounds = charts.get(chart.join()) ?? new ErrorBounds(problemAt(question, x));
    charts.set(chart.join(), bounds);
    const isSharp = areSharp && (point.multiplicity > 1 || point.digits !== undefined);
    return [...(isSharp ? lastPlaces(x) : yield* bounds.steps(x, point.multiplicity, undefined, isLate()))];
  }
  const isolated: BoundedPoint[] = [];
  for (const point of judged) {
    isolated.push({ ...point, errorBound: point.errorBound ?? (yield* boundOf(point)) });
    yield;
  }
  return certify ? { isolated, certified: countCertified(isolated) } : { isolated };
}
