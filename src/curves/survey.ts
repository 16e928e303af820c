/** What `solve` says of a system before anything is traced: its components, and the special points of its curves. */

import { EPSILON, interleave } from "../core/complex.ts";
import { ComputationError } from "../core/errors.ts";
import { degrees } from "../graph/expand.ts";
import type { Expression } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { fromRows } from "../linalg/matrix.ts";
import { singularValues } from "../linalg/svd.ts";
import { difference } from "../linalg/vector.ts";
import type { Component } from "../solve/result.ts";
import { perform } from "../solve/run.ts";
import type { Range } from "./chart.ts";
import { facesOf } from "./clip.ts";
import { type CriticalPoints, MOST_PATHS_BESIDE_SURFACE, realPoints } from "./critical.ts";
import type { Deflations } from "./reduce.ts";

type Point = readonly number[];

/** The curves that are reduced in one system, with their real special points in the user's units. */
export interface Layer {
  readonly problem: Problem;
  /** Smooth points, among them a critical point of every closed piece. */
  readonly critical: readonly Point[];
  readonly singular: readonly Point[];
  /** The zeros of radicands and divisors. */
  readonly edges: readonly Point[];
  /** A surface or a multiple curve has the singular points that lie on it, so `singular` lacks them. */
  readonly hidesPoints: boolean;
  /** Every curve is smooth and runs off to infinity, so it can be followed from the faces. */
  readonly isUnbounded?: boolean;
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

/**
 * Whether the witness points are affinely independent and odd in number. The curve is then a rational normal curve of
 * odd degree, such as a line or a twisted cubic: it is smooth, and every real piece of it runs off to infinity.
 */
function isUnbounded({ witness: { points } }: Component, dataError: number): boolean {
  const [first, ...others] = points.map((x) => interleave(x));
  if (others.length === 0) return true;
  if (others.length % 2 === 1 || others.length >= points[0].length) return false;
  const sigma = singularValues(
    fromRows(
      others.map((x) => difference(x, first)),
      points[0].length,
    ),
  );
  return sigma[others.length - 1] > Math.sqrt(dataError + EPSILON) * sigma[0];
}

async function layerOf(points: CriticalPoints, problem: Problem, hasSurface: boolean): Promise<Layer> {
  const found = await points.critical(problem, hasSurface ? MOST_PATHS_BESIDE_SURFACE : undefined);
  const edges = await points.edges(problem);
  return {
    problem,
    critical: realPoints(found, "simple"),
    singular: realPoints(found, "multiple"),
    edges: edges.flatMap((result) => realPoints(result)),
    hidesPoints: [found, ...edges].some(({ components }) => components.length > 0),
  };
}

/** Unbounded curves need no critical points, which are dear beside a surface. Any point of each serves to place the box. */
async function unboundedLayerOf(points: CriticalPoints, problem: Problem): Promise<Layer> {
  const critical: Point[] = [];
  for (const [j, at] of points.centre.entries())
    critical.push(...realPoints(await points.onFace(problem, j, at), "simple"));
  return { problem, critical, singular: [], edges: [], hidesPoints: true, isUnbounded: true };
}

export async function survey(points: CriticalPoints, deflations: Deflations): Promise<Survey> {
  const { setting } = points;
  const whole = await points.solve(setting.problem.equations);
  const [shortfalls, notes]: string[][] = [[], []];
  const groups = new Map<Problem, Component[]>();
  for (const component of whole.components) {
    const { dimension, multiplicity, witness } = component;
    if (dimension !== 1) continue;
    // Under a square root, a component may have no witness point on the principal branch.
    const [x] = witness.points;
    const problem =
      multiplicity === 1 ? setting.problem : x && (await perform(setting, deflations.reducedAt(interleave(x))));
    if (!problem) throw new ComputationError("a multiple curve could not be deflated");
    groups.set(problem, [...(groups.get(problem) ?? []), component]);
  }
  const layers: Layer[] = [];
  const higher = whole.components.filter(({ dimension }) => dimension > 1);
  const isPolynomial = degrees(setting.problem.equations).every(Number.isFinite);
  for (const [problem, components] of groups) {
    const areUnbounded = isPolynomial && components.every((each) => isUnbounded(each, whole.dataError.relative));
    const hasSurface = higher.length > 0;
    const layer = await (hasSurface && areUnbounded
      ? unboundedLayerOf(points, problem)
      : layerOf(points, problem, hasSurface));
    if (layer.hidesPoints && components.some(({ degree }) => degree > DEGREE_OF_ONE_CUSP)) {
      shortfalls.push(
        "Singular points that lie on a surface, on a multiple curve or on a pole are not listed, so a closed piece with two cusps there may be missing.",
      );
    }
    layers.push(layer);
  }

  if (higher.length > 0)
    notes.push(
      `The solutions also form a set of dimension ${higher[0].dimension}, which is left out with all that lies in it: \`sample\` finds points on it.`,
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
    for (const { face } of facesOf(given))
      if (face) found.push(...realPoints(await points.onFace(problem, face.index, face.at)));
    for (const boundary of boundaries) {
      const wasComplete = points.isComplete;
      // A boundary that `solve` cannot take only loses its say in the choice of the box.
      found.push(
        ...(await points.solve([...problem.equations, boundary]).then((result) => realPoints(result), ignoreRefusal)),
      );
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
