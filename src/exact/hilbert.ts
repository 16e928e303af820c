/** The dimension and the degree of a monomial ideal: the order and the coefficient of its Hilbert series' pole at 1. */
import type { Steps } from "../core/steps.ts";
import type { Monomials } from "./monomials.ts";

/** Unlike the dimension, the codimension does not depend on the unknowns that an ideal leaves out. */
export interface Pole {
  codimension: number;
  degree: number;
}

/**
 * Bigatti's pivot algorithm (1997), from the minimal generators of an ideal I other than the unit ideal. For a monomial
 * p of degree d the series is H(I) = H(I + p) + tᵈ·H(I : p). The poles of the two terms cannot cancel, so no more of a
 * series is kept. Ideals in separate unknowns multiply their series.
 */
export function* hilbertPole(table: Monomials, generators: readonly number[]): Steps<Pole> {
  const pole = { codimension: 0, degree: 1 };
  for (const part of yield* connectedParts(table, generators)) {
    const factor = part.length === 1 ? { codimension: 1, degree: table.degree(part[0]) } : yield* split(table, part);
    pole.codimension += factor.codimension;
    pole.degree *= factor.degree;
  }
  return pole;
}

function* split(table: Monomials, generators: readonly number[]): Steps<Pole> {
  const pivot = yield* choosePivot(table, generators);
  const quotients: number[] = [];
  for (const a of generators) {
    quotients.push(table.quotient(a, pivot));
    if (table.meter.isDue()) yield;
  }
  const sum = yield* hilbertPole(table, [pivot, ...generators.filter((a) => !table.divides(pivot, a))]);
  const colon = yield* hilbertPole(table, yield* table.minimal(quotients));
  if (sum.codimension !== colon.codimension) return sum.codimension < colon.codimension ? sum : colon;
  return { codimension: sum.codimension, degree: sum.degree + colon.degree };
}

/**
 * The median power of an unknown that occurs most often. The lower median lies below a pure power among the generators,
 * so it is not in the ideal. The middle one of several such unknowns cuts a chain of generators in halves.
 */
function* choosePivot(table: Monomials, generators: readonly number[]): Steps<number> {
  const powersOf = (j: number): number[] => generators.map((a) => table.exponent(a, j)).filter((power) => power > 0);
  const counts: number[] = [];
  for (let j = 0; j < table.unknowns; j++) {
    counts.push(powersOf(j).length);
    table.meter.work += 50 + 10 * generators.length;
    if (table.meter.isDue()) yield;
  }
  const lowerMedian = (values: number[]): number => values.sort((a, b) => a - b)[(values.length - 1) >> 1];
  const most = Math.max(...counts);
  const chosen = lowerMedian([...counts.keys()].filter((j) => counts[j] === most));
  return table.of(counts.map((_, j) => (j === chosen ? lowerMedian(powersOf(j)) : 0)));
}

/** The generators in as many parts as can be, such that no two parts share an unknown. */
function* connectedParts(table: Monomials, generators: readonly number[]): Steps<number[][]> {
  const parent = [...new Array(table.unknowns).keys()];
  const root = (j: number): number => {
    if (parent[j] !== j) parent[j] = root(parent[j]);
    return parent[j];
  };
  const firsts: number[] = [];
  for (const a of generators) {
    let first = 0;
    while (table.exponent(a, first) === 0) first++;
    for (let j = first + 1; j < table.unknowns; j++) if (table.exponent(a, j) > 0) parent[root(j)] = root(first);
    firsts.push(first);
    table.meter.work += 100 + 4 * table.unknowns;
    if (table.meter.isDue()) yield;
  }
  const parts = parent.map((): number[] => []);
  for (const [k, a] of generators.entries()) parts[root(firsts[k])].push(a);
  table.meter.work += 1000 + 50 * table.unknowns;
  return parts.filter((part) => part.length > 0);
}
