/** Groups and mirror pairs among points of the complex plane: roots or eigenvalues. */
import { abs, add, type Complex, conj, scale, sub } from "../core/complex.ts";

export type Link = readonly [number, number];

export const distance = (a: Complex, b: Complex): number => abs(sub(a, b));
export const mean = (points: readonly Complex[]): Complex => scale(points.reduce(add), 1 / points.length);

/** The index of the point that is nearest to z. */
export const nearestTo = (points: readonly Complex[], z: Complex): number =>
  points.reduce((best, point, i) => (distance(point, z) < distance(points[best], z) ? i : best), 0);

/** Orders points by real part, then by imaginary part. */
export const byPosition = (a: Complex, b: Complex): number => a[0] - b[0] || a[1] - b[1];

/** The links of the shortest tree that joins the points. */
export function spanningTree(points: readonly Complex[]): Link[] {
  const outside = points.map((point, i) => ({ i, nearest: 0, gap: distance(point, points[0]) })).slice(1);
  const links: Link[] = [];
  while (outside.length > 0) {
    const next = outside.reduce((best, { gap }, k) => (gap < outside[best].gap ? k : best), 0);
    const [{ i, nearest }] = outside.splice(next, 1);
    links.push([nearest, i]);
    for (const other of outside) {
      const gap = distance(points[other.i], points[i]);
      if (gap < other.gap) Object.assign(other, { nearest: i, gap });
    }
  }
  return links;
}

/** The sets of indices below `count` that the links join. */
export function groupsOf(count: number, links: readonly Link[]): number[][] {
  const groupOf = Array.from({ length: count }, (_, i) => [i]);
  for (const [a, b] of links) {
    if (groupOf[a] === groupOf[b]) continue;
    const joined = [...groupOf[a], ...groupOf[b]];
    for (const i of joined) groupOf[i] = joined;
  }
  return [...new Set(groupOf)];
}

/** For each item, the index of its mirror image, which may be itself. The pairs with the least `gap` are made first. */
export function mirrorPartners(count: number, gap: (i: number, j: number) => number): number[] {
  const pairs: { i: number; j: number; gap: number }[] = [];
  for (let i = 0; i < count; i++) {
    const own = gap(i, i);
    pairs.push({ i, j: i, gap: own });
    for (let j = 0; j < i; j++) if (gap(i, j) < own) pairs.push({ i, j, gap: gap(i, j) });
  }
  const partners = new Array<number>(count).fill(-1);
  for (const { i, j } of pairs.sort((a, b) => a.gap - b.gap))
    if (partners[i] < 0 && partners[j] < 0) [partners[i], partners[j]] = [j, i];
  return partners;
}

export const conjugatePartners = (points: readonly Complex[]): number[] =>
  mirrorPartners(points.length, (i, j) => distance(points[i], conj(points[j])));

/** Points that are symmetric about the real axis up to rounding, made exactly so. */
export function symmetric(points: readonly Complex[]): Complex[] {
  return conjugatePartners(points).map((j, i) => mean([points[i], conj(points[j])]));
}
