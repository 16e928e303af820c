/** Small SVG charts: a grid with labelled ticks, and series of dots on it. */

import type { Tick } from "../../src/picture/numbers.ts";
import { svg } from "./dom.ts";

export interface ChartAxis {
  name: string;
  low: number;
  high: number;
  ticks: readonly Tick[];
}

export interface Series {
  dots: readonly { x: number; y: number; radius: number; label?: string }[];
  /** A named series is a line, with its name above the chart. */
  name?: string;
}

export interface Chart {
  /** What the chart shows, for those who cannot see it. */
  description: string;
  /** Of the plotting area, in CSS pixels. */
  width: number;
  height: number;
  across: ChartAxis;
  upright: ChartAxis;
  series: readonly Series[];
}

/** Room for the labels. */
export const CHART_MARGIN = { left: 48, right: 14, top: 20, bottom: 36 };
const NAME_SPACING = 60;

export function chart({ description, width, height, across, upright, series }: Chart): SVGElement {
  const xOf = (value: number): number => (width * (value - across.low)) / (across.high - across.low);
  const yOf = (value: number): number => (height * (upright.high - value)) / (upright.high - upright.low);
  const text = (label: string, x: number, y: number, anchor: string): SVGElement =>
    svg("text", { x, y, "text-anchor": anchor }, label);
  const kind = (label: string): string => (label === "0" ? "zero" : "");
  const grid = [
    ...across.ticks.flatMap(({ value, label }) => [
      svg("line", { x1: xOf(value), x2: xOf(value), y2: height, class: kind(label) }),
      text(label, xOf(value), height + 11, "middle"),
    ]),
    ...upright.ticks.flatMap(({ value, label }) => [
      svg("line", { y1: yOf(value), y2: yOf(value), x2: width, class: kind(label) }),
      text(label, -6, yOf(value), "end"),
    ]),
    text(across.name, width / 2, height + 27, "middle"),
    text(upright.name, 0, -11, "start"),
  ];
  const drawn = series.map(({ dots, name }, k) =>
    svg(
      "g",
      { class: "series" },
      ...(name ? [svg("polyline", { points: dots.map(({ x, y }) => `${xOf(x)},${yOf(y)}`).join(" ") })] : []),
      ...(name ? [text(name, k * NAME_SPACING, -11, "start")] : []),
      ...dots.flatMap(({ x, y, radius, label }) => [
        svg("circle", { cx: xOf(x), cy: yOf(y), r: radius }),
        ...(label ? [text(label, xOf(x) + radius + 3, yOf(y) - radius - 4, "start")] : []),
      ]),
    ),
  );
  const { left, right, top, bottom } = CHART_MARGIN;
  const viewBox = `${-left} ${-top} ${left + width + right} ${top + height + bottom}`;
  return svg("svg", { class: "chart", role: "img", "aria-label": description, viewBox }, ...grid, ...drawn);
}
