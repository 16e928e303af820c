/** Guesses how large each unknown is at the solutions, from the coefficients alone. */
import { abs } from "../core/complex.ts";
import { type ExpandedTerm, expandIfShort } from "./expand.ts";
import type { Expression } from "./expression.ts";

/** Pulls scales that the coefficients leave open, as in a homogeneous system, towards 1. */
const RIDGE = 1e-4;

/** Binomial coefficients and the like move the guess by a few octaves without moving the solutions. */
const NEGLIGIBLE_OCTAVES = 2;

const SWEEPS = 200;

type SizedTerm = Pick<ExpandedTerm, "coefficient" | "error" | "exponents">;

/**
 * The normal equations for the octaves s, with the right side as a last column. Each term asks that its exponents·s plus
 * the octaves of its coefficient equal the mean of that over its equation.
 */
function normalEquations(equations: readonly (readonly SizedTerm[])[], unknowns: number): Map<number, number>[] {
  const rows = Array.from({ length: unknowns }, (_, j) => new Map([[j, RIDGE]]));
  const addSquare = (entries: readonly [number, number][], weight: number): void => {
    for (const [j, a] of entries) {
      if (j < unknowns) for (const [k, b] of entries) rows[j].set(k, (rows[j].get(k) ?? 0) + weight * a * b);
    }
  };
  for (const all of equations) {
    const terms = all.filter(({ coefficient, error }) => abs(coefficient) > error && Number.isFinite(abs(coefficient)));
    const sums = new Map<number, number>();
    for (const { exponents, coefficient } of terms) {
      const entries: [number, number][] = [[unknowns, Math.log2(abs(coefficient))]];
      for (let j = 0; j < unknowns; j++) if (exponents[j] !== 0) entries.push([j, exponents[j]]);
      addSquare(entries, 1);
      for (const [j, value] of entries) sums.set(j, (sums.get(j) ?? 0) + value);
    }
    addSquare([...sums], -1 / terms.length);
  }
  return rows;
}

/** `naturalScales` of equations that are expanded already. */
export function scalesOfTerms(equations: readonly (readonly SizedTerm[])[], unknowns: number): number[] {
  const rows = normalEquations(equations, unknowns);
  const octaves = [...new Array<number>(unknowns).fill(0), 1];
  // Coordinate descent; the answer is needed only to the nearest octave.
  for (let sweep = 0, moved = 1; sweep < SWEEPS && moved > 1e-3; sweep++) {
    moved = 0;
    rows.forEach((row, j) => {
      let slope = 0;
      for (const [k, entry] of row) slope += entry * octaves[k];
      const change = -slope / (row.get(j) as number);
      octaves[j] += change;
      moved = Math.max(moved, Math.abs(change));
    });
  }
  return octaves.slice(0, -1).map((value) => (Math.abs(value) <= NEGLIGIBLE_OCTAVES ? 1 : 2 ** Math.round(value)));
}

/**
 * Powers of two s such that, with xⱼ = sⱼ·yⱼ, the terms of each equation are as close in size as least squares can make
 * them. Equations that are not small polynomials have no say.
 */
export function naturalScales(equations: readonly Expression[], unknowns: number): number[] {
  return scalesOfTerms(
    equations.map((equation) => expandIfShort(equation, unknowns) ?? []),
    unknowns,
  );
}
