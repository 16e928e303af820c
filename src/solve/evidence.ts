/** What isolated points come with: an error bar always, and a certificate on request. */
import { type Certificate, Certifier } from "../certify/certifier.ts";
import { countCertified } from "../certify/certify.ts";
import { deinterleave, interleave } from "../core/complex.ts";
import type { Steps } from "../core/steps.ts";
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

function* certificatesOf({ problem, projective }: Question, points: readonly IsolatedPoint[]): Steps<Certificate[]> {
  if (projective.length > 0 || points.length === 0) return points.map(() => PROJECTIVE);
  return yield* new Certifier(problem).all(points.map(({ x, multiplicity }) => ({ x: interleave(x), multiplicity })));
}

export function* withEvidence(
  question: Question,
  points: readonly IsolatedPoint[],
  { certify, areSharp, isLate }: EvidenceSettings,
): Steps<Pick<SolveResult, "isolated" | "certified">> {
  const certificates = certify ? yield* certificatesOf(question, points) : [];
  const charts = new Map<string, ErrorBounds>();
  const isolated: BoundedPoint[] = [];
  for (const [k, point] of points.entries()) {
    const certificate = certificates[k];
    if (certificate?.certified) {
      const { x, errorBound, real } = certificate;
      if (real || !question.realOnly)
        isolated.push({ ...point, x: deinterleave(x), real, errorBound: [...errorBound], certified: true });
      continue;
    }
    const x = interleave(point.x);
    const chart = question.projective.flat().map((j) => x[2 * j] === 1 && !x[2 * j + 1]);
    const bounds = charts.get(chart.join()) ?? new ErrorBounds(problemAt(question, x));
    charts.set(chart.join(), bounds);
    const isSharp = areSharp && (point.multiplicity > 1 || point.digits !== undefined);
    const bound = isSharp ? lastPlaces(x) : yield* bounds.steps(x, point.multiplicity, undefined, isLate());
    isolated.push({ ...point, errorBound: [...bound], ...certificate });
    yield;
  }
  if (!certify) return { isolated };
  return { isolated: isolated.sort(inOrder), certified: countCertified(isolated) };
}
