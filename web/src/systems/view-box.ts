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

function boxText(intervals: Iterable<[string, Range]>): string {
  return [...intervals]
    .filter(([, range]) => range.some(Number.isFinite))
    .map(([name, range]) => `${name}=${range.join(":").replaceAll("Infinity", "inf")}`)
    .join(", ");
}

function shownIntervals(frame: Frame, { variables }: Cloud): [string, Range][] {
  const intervals = rangesOf(frame).map((range, k): [string, Range] => [frame[k].name, rounded(range)]);
  return intervals.filter(([name]) => variables.includes(name));
}

/** Unknowns that are on no axis keep their intervals of `old`. Undefined unless every axis is a real unknown. */
export function boxOfView(frame: Frame, cloud: Cloud, old: string): string | undefined {
  const shown = shownIntervals(frame, cloud);
  return cloud.real && shown.length === frame.length
    ? boxText(new Map([...intervalsOf(old, cloud), ...shown]))
    : undefined;
}

/** The part of `box` that is in view. */
export function boxInView(frame: Frame, cloud: Cloud, box: string): string {
  const intervals = new Map(intervalsOf(box, cloud));
  for (const [name, shown] of shownIntervals(frame, cloud)) {
    const [low, high] = intervals.get(name) ?? shown;
    intervals.set(name, [Math.max(low, shown[0]), Math.min(high, shown[1])]);
  }
  return boxText(intervals);
}
