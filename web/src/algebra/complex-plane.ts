/** Plots roots or eigenvalues in the complex plane, at equal scales. */
import type { Complex } from "corank";
import { ticks } from "../../../src/picture/numbers.ts";
import { CHART_MARGIN, chart } from "../chart.ts";

const ASPECT = 0.6;
const PADDING = 1.25;
const PIXELS_PER_TICK = 70;

/** `chartWidth` is the width of the whole chart in CSS pixels. There is no chart of no values. */
export function complexPlane(
  values: readonly { value: Complex; multiplicity: number }[],
  chartWidth: number,
): SVGElement[] {
  if (values.length === 0) return [];
  const width = chartWidth - CHART_MARGIN.left - CHART_MARGIN.right;
  const sides = [width, width * ASPECT];
  const ranges = [0, 1].map((part) => {
    const all = values.map(({ value }) => value[part]);
    return { centre: (Math.max(...all) + Math.min(...all)) / 2, span: Math.max(...all) - Math.min(...all) };
  });
  const lone = Math.max(...values[0].value.map(Math.abs)) || 1;
  const unit = PADDING * (Math.max(...ranges.map(({ span }, k) => span / sides[k])) || lone / sides[1]);
  const [across, upright] = ranges.map(({ centre }, k) => {
    const [low, high] = [centre - (unit * sides[k]) / 2, centre + (unit * sides[k]) / 2];
    return { name: ["real part", "imaginary part"][k], low, high, ticks: ticks(low, high, sides[k] / PIXELS_PER_TICK) };
  });
  const dots = values.map(({ value: [x, y], multiplicity }) => ({
    x,
    y,
    radius: Math.min(10, 3.5 * Math.sqrt(multiplicity)),
    label: multiplicity > 1 ? `×${multiplicity}` : undefined,
  }));
  const description = "The values of the table in the complex plane";
  return [chart({ description, width, height: sides[1], across, upright, series: [{ dots }] })];
}
