/**
 * A tolerance is relative to each coefficient, but people also use it for noise of one size in all of them. Where only
 * that reading shows a structure, the result must not pass it over in silence.
 */
import { abs } from "../core/complex.ts";
import type { Measured } from "./measured.ts";

/** A coefficient this far below the largest is small on purpose, and gets no more error than if it were not. */
const MAX_GRADING = 1e4;

/** One condition that holds under the wider reading may be an accident. This many are not. */
export const TELLING_CONDITIONS = 2;

function normwise(p: Measured): Measured {
  const largest = p.terms.reduce((most, { coefficient }) => Math.max(most, abs(coefficient)), 0);
  const errorOf = (size: number): number => p.tolerance * Math.min(largest, MAX_GRADING * size);
  return {
    ...p,
    terms: p.terms.map((term) => ({ ...term, error: Math.max(term.error, errorOf(abs(term.coefficient))) })),
  };
}

const READING = "if the tolerance is relative to the largest coefficient";

/** `conditions` counts those that an answer's structure puts on the data. */
export function underEitherReading<T extends { doubts: string[] }>(
  inputs: readonly Measured[],
  solve: (inputs: readonly Measured[]) => T,
  conditions: (answer: T) => number,
): T {
  const strict = solve(inputs);
  const isSure = strict.doubts.length === 0;
  if (inputs.every(({ tolerance }) => tolerance === 0) || (isSure && conditions(strict) > 0)) return strict;
  const wide = solve(inputs.map(normwise));
  const gain = conditions(wide) - conditions(strict);
  if (gain <= 0) return strict;
  if (wide.doubts.length === 0 && (!isSure || gain >= TELLING_CONDITIONS))
    return { ...wide, doubts: [`This structure fits only ${READING}.`] };
  return isSure ? { ...strict, doubts: [`A more degenerate structure fits ${READING}.`] } : strict;
}
