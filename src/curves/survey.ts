/** What `solve` says of a system before anything is traced: its components, and the special points of its curves. */
import { interleave } from "../core/complex.ts";
import { ComputationError } from "../core/errors.ts";
import type { Expression } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { perform } from "../solve/run.ts";
import type { Range } from "./chart.ts";
import { facesOf } from "./clip.ts";
import { type CriticalPoints, realPoints } from "./critical.ts";
import type { Deflations } from "./reduce.ts";

type Point = readonly number[];

/** The curves that are reduced in one system, with their real special points in the user's units. */
export interface Layer {
  readonly problem: Problem;
  /** Simple critical points, which are smooth points of a curve. */
  readonly critical: readonly Point[];
  readonly singular: readonly Point[];
  /** The zeros of radicands and divisors. */
  readonly edges: readonly Point[];
  /** A surface or a multiple curve has the singular points that lie on it, so `singular` lacks them. */
  readonly hidesPoints: boolean;
}

export interface Survey {
  readonly layers: readonly Layer[];
  readonly isolated: readonly Point[];
  readonly shortfalls: readonly string[];
  readonly notes: readonly string[];
}

/**
 * A closed branch has a highest and a lowest point. Where they lie on a surface they are not listed, but they can be
 * there for a generic height only if they are cusps, and a curve of this degree has at most one.
 */
const DEGREE_OF_ONE_CUSP = 3;

export async function survey(points: CriticalPoints, deflations: Deflations): Promise<Survey> {
  const { setting } = points;
  const whole = await points.solve(setting.problem.equations);
  const [shortfalls, notes]: string[][] = [[], []];
  const degrees = new Map<Problem, number>();
  for (const { dimension, multiplicity, degree, witness } of whole.components) {
    if (dimension !== 1) continue;
    const x = interleave(witness.points[0]);
    const problem = multiplicity === 1 ? setting.problem : await perform(setting, deflations.reducedAt(x));
    if (!problem) throw new ComputationError("a multiple curve could not be deflated");
    degrees.set(problem, Math.max(degree, degrees.get(problem) ?? 0));
  }
  const layers: Layer[] = [];
  for (const [problem, degree] of degrees) {
    const found = await points.critical(problem);
    const edges = await points.edges(problem);
    const hidesPoints = [found, ...edges].some(({ components }) => components.length > 0);
    if (hidesPoints && degree > DEGREE_OF_ONE_CUSP) {
      shortfalls.push(
        "Singular points that lie on a surface, on a multiple curve or on a pole are not listed, so a closed piece with two cusps there may be missing.",
      );
    }
    layers.push({
      problem,
      critical: realPoints({ ...found, isolated: found.isolated.filter(({ multiplicity }) => multiplicity === 1) }),
      singular: realPoints(found, 2),
      edges: edges.flatMap((result) => realPoints(result)),
      hidesPoints,
    });
  }
  const higher = whole.components.filter(({ dimension }) => dimension > 1);
  if (higher.length > 0)
    notes.push(
      `The solutions also form a set of dimension ${higher[0].dimension}, which is left out: \`sample\` finds points on it.`,
    );
  return { layers, isolated: realPoints(whole), shortfalls, notes };
}

/** The points that a chosen box must hold: the special points, and those on the given faces and on the boundaries. */
export async function landmarksOf(
  points: CriticalPoints,
  { layers, isolated }: Survey,
  given: readonly Range[],
  boundaries: readonly Expression[],
): Promise<Point[]> {
  const found = [...isolated];
  for (const { problem, critical, singular, edges } of layers) {
    found.push(...critical, ...singular, ...edges);
    for (const { face } of facesOf(given)) if (face) found.push(...(await points.onFace(problem, face.index, face.at)));
    for (const boundary of boundaries) {
      const wasComplete = points.isComplete;
      // A boundary that `solve` cannot take only loses its say in the choice of the box.
      found.push(...(await points.solve([...problem.equations, boundary]).then(realPoints, ignoreRefusal)));
      points.isComplete = wasComplete;
    }
  }
  const { isAngle } = points.setting;
  return found.filter((x) => given.every(({ low, high }, j) => isAngle[j] || (x[j] >= low && x[j] <= high)));
}

function ignoreRefusal(error: unknown): Point[] {
  if (error instanceof ComputationError) return [];
  throw error;
}
