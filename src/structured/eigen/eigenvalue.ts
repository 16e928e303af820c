/** Turns the structure found for a cluster into eigenvalues with their bases. */
import { abs, add, type Complex, conj, EPSILON, scale } from "../../core/complex.ts";
import { largestSingularValue } from "../../linalg/extremes.ts";
import { type Matrix, multiply } from "../../linalg/matrix.ts";
import { eigenvalues } from "../../linalg/schur.ts";
import { conjugate, scaled } from "../../linalg/vector.ts";
import { conjugatePartners, distance, symmetric } from "../clusters.ts";
import { ACCEPTED, closeCall, misfitDoubts } from "../verdict.ts";
import { eigenvalueBound } from "./bound.ts";
import { type Chain, refineChain, shortestChain } from "./chain.ts";
import { noiseIn } from "./jordan-fit.ts";
import type { JordanChoice } from "./jordan-search.ts";
import { type Cluster, clusterOf, linkedGroups, minusDiagonal, realPart, type Spectrum } from "./spectrum.ts";
import { conjugatePartition, type JordanPart, total } from "./staircase.ts";

/** An eigenvalue of the balanced matrix. Its basis is computed only if it is asked for. */
export interface Eigenvalue extends JordanPart {
  /** Other block sizes that the data does not rule out. */
  alternatives: number[][];
  doubts: string[];
  /** The Frobenius norm of the change in the matrix that gives it this structure. */
  change: number;
  /** How much of the value's last places is rounding. */
  rounding: number;
  /** How far the true eigenvalue can be from this one, while the structure stays. */
  bound(): number;
  refine(): Chain & { condition: number };
}

/**
 * The chain of a part that `nearest` has exactly, refined on the cluster's own matrix. That is shifted and scaled to
 * about unit size first, so that a change of λ and a change of X weigh alike.
 */
function chainOf(cluster: Cluster, nearest: Matrix, part: JordanPart): Chain & { condition: number } {
  const times = (a: Matrix, factor: number): Matrix => ({ ...a, data: scaled(a.data, factor) });
  const start = shortestChain(nearest, part);
  const noise = noiseIn(cluster);
  const unit = Math.max(largestSingularValue(minusDiagonal(nearest, part.value)), noise, Number.MIN_VALUE);
  const isScalar = part.weyr[0] === nearest.rows;
  const scaledStart = { value: [0, 0] as Complex, x: start.x, s: times(start.s, 1 / unit) };
  const refined = isScalar
    ? undefined
    : refineChain(
        times(minusDiagonal(cluster.b, part.value), 1 / unit),
        scaledStart,
        part.weyr[0],
        noise / unit || EPSILON,
      );
  const condition = largestSingularValue(cluster.y) * (refined?.condition ?? 1);
  const { x, s } = refined ? { x: refined.x, s: times(refined.s, unit) } : start;
  const value = refined ? add(part.value, scale(refined.value, unit)) : part.value;
  return { value, x: multiply(cluster.x, x), s, condition };
}

export function mirrorImage(eigenvalue: Eigenvalue): Eigenvalue {
  const mirror = (a: Matrix): Matrix => ({ ...a, data: conjugate(a.data) });
  return {
    ...eigenvalue,
    value: conj(eigenvalue.value),
    refine() {
      const { value, x, s, condition } = eigenvalue.refine();
      return { value: conj(value), x: mirror(x), s: mirror(s), condition };
    },
  };
}

function once<T>(compute: () => T): () => T {
  let result: T | undefined;
  return () => (result ??= compute());
}

/** The eigenvalues of a real problem: those in the lower half plane are replaced by mirror images. */
function withMirrorImages(all: readonly Eigenvalue[]): Eigenvalue[] {
  return all.flatMap((one) => (one.value[1] > 0 ? [one, mirrorImage(one)] : one.value[1] === 0 ? [one] : []));
}

export function eigenvaluesOf(cluster: Cluster, { fit, rivals }: JordanChoice): Eigenvalue[] {
  const simple = fit.remainder.rows === 0 ? [] : eigenvalues(fit.remainder).map((value) => ({ value, weyr: [1] }));
  const found = [...fit.parts, ...simple];
  const partners = conjugatePartners(found.map(({ value }) => value));
  const isSymmetric = cluster.isReal && partners.every((j, i) => found[i].weyr.join() === found[j].weyr.join());
  const values = isSymmetric ? symmetric(found.map(({ value }) => value)) : found.map(({ value }) => value);
  const nearest = isSymmetric ? realPart(fit.nearest) : fit.nearest;
  const all = found.map(({ weyr }, k): Eigenvalue => {
    const differing = rivals.filter(({ parts }) => k < parts.length && parts[k].weyr.join() !== weyr.join());
    const others = differing.map(({ parts, misfit }) => ({ blocks: conjugatePartition(parts[k].weyr), misfit }));
    const distinct = others.filter(
      ({ blocks }, at) => others.findIndex((other) => other.blocks.join() === blocks.join()) === at,
    );
    const doubts = distinct.map(({ blocks, misfit }) => {
      const name = `Blocks ${blocks.join(", ")}${total(blocks) < total(weyr) ? " with a simple eigenvalue close by" : ""}`;
      return misfit <= ACCEPTED ? `${name} fit too.` : closeCall(name, misfit);
    });
    doubts.push(...misfitDoubts(fit.misfit));
    const part = { value: values[k], weyr };
    const refine = once(() => chainOf(fit.weighted ? { ...cluster, b: nearest } : cluster, nearest, part));
    return {
      ...part,
      alternatives: distinct.map(({ blocks }) => blocks),
      doubts,
      change: fit.change,
      rounding: cluster.rounding,
      bound: () => distance(part.value, found[k].value) + eigenvalueBound(cluster, fit, k, found[k].value),
      refine,
    };
  });
  return isSymmetric ? withMirrorImages(all) : all;
}

/** Eigenvalues whose values and structure are known exactly. */
export function exactEigenvalues(spectrum: Spectrum, parts: readonly JordanPart[]): Eigenvalue[] {
  const groups = linkedGroups(spectrum);
  const clusters = groups.map((group) => once(() => clusterOf(spectrum, group)));
  const all = parts.map((part): Eigenvalue => {
    const gaps = groups.map((group) => Math.min(...group.map((i) => distance(spectrum.values[i], part.value))));
    const refine = once(() => {
      const own = clusters[gaps.indexOf(Math.min(...gaps))]();
      const cluster = own.b.rows >= total(part.weyr) ? own : clusterOf(spectrum, groups.flat());
      return { ...chainOf(cluster, cluster.b, part), value: part.value };
    });
    const rounding = EPSILON * abs(part.value);
    return { ...part, alternatives: [], doubts: [], change: 0, rounding, bound: () => rounding, refine };
  });
  return withMirrorImages(all);
}
