/** Cuts the spectrum into clusters, from the top down, until each has a structure that fits. */
import type { Complex } from "../../core/complex.ts";
import { entry } from "../../linalg/matrix.ts";
import { distance } from "../clusters.ts";
import { isBlurred as isBlurredRoot } from "../univariate/multiplicities.ts";
import { ACCEPTED, CLOSE_CALL } from "../verdict.ts";
import { type Eigenvalue, eigenvaluesOf, mirrorImage } from "./eigenvalue.ts";
import { fitJordan, type JordanFit } from "./jordan-fit.ts";
import { chooseBlocks, type JordanChoice, meanEigenvalue, multipleEigenvalues } from "./jordan-search.ts";
import { type Cluster, clusterOf, linkedGroups, type Spectrum } from "./spectrum.ts";
import { conjugatePartition, total } from "./staircase.ts";
import { fitWithErrors } from "./weighted-fit.ts";

/** Several eigenvalues are fitted at once in a cluster up to this size. A larger one is cut. */
const MAX_JOINT = 24;

/** A multiple eigenvalue stands apart if its link to the next is this many times harder than those within it. */
const STANDS_APART = 10;

const BLURRED = "A change of about the data error could join it to another eigenvalue.";

function structureOf(cluster: Cluster): JordanChoice | undefined {
  const size = cluster.b.rows;
  if (size === 1) return { fit: fitJordan(cluster, []), rivals: [] };
  const single = chooseBlocks(cluster, [{ value: meanEigenvalue(cluster), multiplicity: size }]);
  if (single.fit.misfit <= ACCEPTED) return single;
  for (const multiple of size > 2 && size <= MAX_JOINT ? multipleEigenvalues(cluster) : []) {
    const joint = chooseBlocks(cluster, multiple);
    if (joint.fit.misfit <= ACCEPTED) return joint;
  }
  return undefined;
}

const linksWithin = ({ links }: Spectrum, group: readonly number[]): Spectrum["links"] =>
  links.filter(({ link }) => link.every((i) => group.includes(i)));

function isBlurred(spectrum: Spectrum, group: readonly number[]): boolean {
  const leaving = spectrum.links.filter(({ link: [i, j] }) => group.includes(i) !== group.includes(j));
  const outer = Math.min(...leaving.map(({ misfit }) => misfit));
  const inner = Math.max(...linksWithin(spectrum, group).map(({ misfit }) => misfit));
  return outer <= CLOSE_CALL && (group.length === 1 || outer <= STANDS_APART * inner);
}

/** Whether eigenvalues that were fitted together could be the scatter of a more degenerate structure that was not found. */
function isCrowded({ parts, remainder, deviations }: JordanFit): boolean {
  if (parts.length + remainder.rows === 1) return false;
  if (remainder.rows > 1) return true;
  const spread = deviations();
  const roots = parts.map(({ value, weyr }, k) => ({ value, multiplicity: total(weyr), deviation: spread[k] }));
  const all =
    remainder.rows === 0 ? roots : [...roots, { value: entry(remainder, 0, 0), multiplicity: 1, deviation: 0 }];
  return roots.some((root) => isBlurredRoot(root, all));
}

function solveGroups(spectrum: Spectrum, groups: readonly number[][]): Eigenvalue[] {
  const { mirror } = spectrum;
  return groups.flatMap((group, k) => {
    const image = mirror ? groups.findIndex((other) => other.includes(mirror[group[0]])) : -1;
    if (image >= 0 && image < k) return [];
    const found = solveGroup(spectrum, group);
    return image > k ? [...found, ...found.map(mirrorImage)] : found;
  });
}

function solveGroup(spectrum: Spectrum, group: readonly number[]): Eigenvalue[] {
  const cluster = clusterOf(spectrum, group);
  const choice = structureOf(cluster);
  if (choice) {
    const isOpen = isCrowded(choice.fit) || isBlurred(spectrum, group);
    return eigenvaluesOf(cluster, choice).map((one) => (isOpen ? { ...one, doubts: [...one.doubts, BLURRED] } : one));
  }
  const levels = linksWithin(spectrum, group)
    .map(({ misfit }) => misfit)
    .sort((a, b) => b - a);
  for (const level of levels) {
    const parts = linkedGroups(spectrum, level).filter((part) => group.includes(part[0]));
    if (parts.length > 1) return solveGroups(spectrum, parts);
  }
  // What is left cannot be cut where it stands, so its eigenvalues are given as simple ones.
  const simple = eigenvaluesOf(cluster, { fit: fitJordan(cluster, []), rivals: [] });
  return simple.map((one) => ({ ...one, doubts: [BLURRED] }));
}

export function findEigenvalues(spectrum: Spectrum): Eigenvalue[] {
  return solveGroups(spectrum, linkedGroups(spectrum));
}

/** The eigenvalue near a point whose Jordan blocks are known. */
export function fitBlocks(spectrum: Spectrum, near: Complex, blocks: readonly number[]): Eigenvalue {
  const { values } = spectrum;
  const order = [...values.keys()].sort((i, j) => distance(values[i], near) - distance(values[j], near));
  const nearest = order.slice(0, total(blocks));
  const group = linkedGroups(spectrum)
    .filter((part) => part.some((i) => nearest.includes(i)))
    .flat();
  const cluster = clusterOf(spectrum, group);
  const fits = [meanEigenvalue(cluster), near].map((value) =>
    fitWithErrors(cluster, [{ value, weyr: conjugatePartition(blocks) }]),
  );
  const [fit] = fits.sort((a, b) => a.misfit - b.misfit);
  const found = eigenvaluesOf(cluster, { fit, rivals: [] });
  const [one] = found.sort((a, b) => distance(a.value, fit.parts[0].value) - distance(b.value, fit.parts[0].value));
  return one;
}
