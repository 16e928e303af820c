/** The text of a box that holds what a picture shows. */
import { InputError } from "../../../src/core/errors.ts";
import type { Cloud } from "../../../src/picture/cloud.ts";
import { type Frame, type Range, rangesOf } from "../../../src/picture/frame.ts";
import { slotBounds } from "../../../src/sample/box.ts";

/** The ends are rounded outwards, by at most this share of the range. */
const ROUNDING = 0.01;

function rounded([low, high]: Range): Range {
  const step = 10 ** Math.floor(Math.log10(ROUNDING * (high - low)));
  const tidy = (steps: number): number => Number((steps * step).toPrecision(15));
  return [tidy(Math.floor(low / step)), tidy(Math.ceil(high / step))];
}

function intervalsOf(box: string, cloud: Cloud): [string, Range][] {
  try {
    const { lower, upper } = slotBounds(box, cloud);
    return cloud.variables.map((name, j) => [name, [lower[j], upper[j]]]);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** Unknowns that are on no axis keep their intervals of `old`. Undefined unless every axis is a real unknown. */
export function boxOfView(frame: Frame, cloud: Cloud, old: string): string | undefined {
  if (!cloud.real || !frame.every(({ name }) => cloud.variables.includes(name))) return undefined;
  const shown = rangesOf(frame).map((range, k): [string, Range] => [frame[k].name, rounded(range)]);
  return [...new Map([...intervalsOf(old, cloud), ...shown])]
    .filter(([, range]) => range.some(Number.isFinite))
    .map(([name, range]) => `${name}=${range.join(":").replaceAll("Infinity", "inf")}`)
    .join(", ");
}
