/** The search that gcds and multiple roots share: from the most degenerate degree that could fit, downwards. */
import { abs, type Complex } from "../../core/complex.ts";
import { type Coefficients, evaluate, evaluateSizes } from "../../polynomial/univariate.ts";
import type { Dense } from "../measured.ts";
import { ACCEPTED } from "../verdict.ts";

/** The least misfit at which z is a root of p. */
export function rootMisfit({ coefficients, errors }: Dense, z: Complex): number {
  return abs(evaluate(coefficients, z).value) / evaluateSizes(errors, z);
}

export const isReal = (p: Coefficients): boolean => p.every(([, im]) => im === 0);
export const realParts = (p: Coefficients): Complex[] => p.map(([re]) => [re, 0]);

/** The first candidate that is accepted, or else the closest. */
export function firstAccepted<T extends { misfit: number }>(candidates: Iterable<T>): T | undefined {
  let closest: T | undefined;
  for (const candidate of candidates) {
    if (candidate.misfit <= ACCEPTED) return candidate;
    if (!closest || candidate.misfit < closest.misfit) closest = candidate;
  }
  return closest;
}

export interface Descent<T> {
  accepted?: T;
  /** The closest of the more degenerate candidates. */
  rejected?: T;
  /** Whether degrees were passed over to save time. */
  skipped: boolean;
}

/** The cube of the problem's size, summed over the degrees that are tried one by one: some ten seconds. */
const SEARCH_WORK = 4e8;

/** Tries the degrees from `from` down to 1. */
export function descend<T extends { misfit: number }>(
  from: number,
  size: number,
  attempt: (degree: number) => T | undefined,
): Descent<T> {
  const outcome: Descent<T> = { skipped: false };
  for (let degree = from, stride = 1, work = 0; degree > 0; degree -= stride) {
    const candidate = attempt(degree);
    if (candidate && candidate.misfit <= ACCEPTED) return { ...outcome, accepted: candidate };
    if (candidate && candidate.misfit < (outcome.rejected?.misfit ?? Infinity)) outcome.rejected = candidate;
    work += size ** 3;
    if (work > SEARCH_WORK && degree > 1) [stride, outcome.skipped] = [2 * stride, true];
  }
  return outcome;
}

export const SEARCH_CUT_SHORT =
  "The data error allows so many structures that not all were tried, and a more degenerate one may fit.";
