/** The chosen point: its coordinates, its verdict, and how Newton converges there. */

import type { Cloud } from "../../../src/picture/cloud.ts";
import { complex, decimal, ticks } from "../../../src/picture/numbers.ts";
import { type Mark, marksOf } from "../../../src/sample/points.ts";
import { chart, type Series } from "../chart.ts";
import { byId, facts, html, paragraphs } from "../dom.ts";
import { describeFault } from "../editor.ts";
import type { Solver } from "../solver/solver.ts";
import type { Convergence } from "./jobs.ts";
import type { Problem } from "./problem.ts";

const COORDINATE_DIGITS = 12;
/** An exact zero has no logarithm; it is drawn below anything that rounding leaves. */
const FLOOR_EXPONENT = -18;

const REMARKS: Record<Mark, string> = {
  onBoundary: "It may lie on either side of an inequality's boundary, as far as the data can tell.",
  rankInDoubt: "It solves the equations, but the dimension there may be higher.",
};

function convergenceChart({ steps }: Convergence): SVGElement {
  const series = (["residual", "shift"] as const).map((name): Series => {
    const dots = steps.flatMap(({ [name]: value }, x) => {
      return value === undefined ? [] : [{ x, y: Math.max(FLOOR_EXPONENT, Math.log10(value)), radius: 2.5 }];
    });
    return { dots, name };
  });
  const exponents = series.flatMap(({ dots }) => dots.map(({ y }) => y));
  const [low, high] = [Math.floor(Math.min(...exponents)) - 1, Math.ceil(Math.max(...exponents)) + 1];
  const last = Math.max(1, steps.length - 1);
  const powers = ticks(low, high, 4, 1).map(({ value, label }) => ({ value, label: value === 0 ? "1" : `1e${label}` }));
  return chart({
    description: `Residuals by step: ${steps.map(({ residual }) => decimal(residual, 2)).join(", ")}`,
    width: 210,
    height: 100,
    across: { name: "step", low: 0, high: last, ticks: ticks(0, last, 6, 1) },
    upright: { name: "", low, high, ticks: powers },
    series,
  });
}

export function showNoPoint(canPick: boolean): void {
  byId("point").replaceChildren(...paragraphs(canPick ? ["Click a point for its coordinates."] : []));
}

const coordinatesOf = (cloud: Cloud, place: number): [string, string][] =>
  cloud.coordinates(place).map((z, j) => [cloud.variables[j], complex(z, COORDINATE_DIGITS)]);

/** A point of a family's diagram: the values of its row, and its coordinates. */
export function showSolution(cloud: Cloud, place: number): void {
  byId("point").replaceChildren(html("h3", {}, "A solution"), facts(coordinatesOf(cloud, place)));
}

export async function showPoint(cloud: Cloud, place: number, problem: Problem, solver: Solver): Promise<void> {
  const x = cloud.coordinates(place);
  const dimension = cloud.dimension[place];
  const plot = html("figure");
  byId("point").replaceChildren(
    html("h3", {}, dimension === 0 ? "An isolated point" : `A point of dimension ${dimension}`),
    facts([
      ...coordinatesOf(cloud, place),
      ["Residual", decimal(cloud.residual[place], 2)],
      ["Backward error", decimal(cloud.backwardError[place], 2)],
      ["Condition", decimal(cloud.condition[place])],
    ]),
    ...paragraphs(
      marksOf(cloud)
        .filter((mark) => cloud[mark]?.[place])
        .map((mark) => REMARKS[mark]),
      "warning",
    ),
    plot,
  );
  const ending = await solver.run("converge", { problem, x, dimension });
  if ("fault" in ending) plot.append(...paragraphs([describeFault(ending.fault)], "warning"));
  if (!("result" in ending)) return;
  const caption = `Rank-${ending.result.rank} Newton, started again beside this point.`;
  plot.append(convergenceChart(ending.result), html("figcaption", { class: "note" }, caption));
  // Where the whole page scrolls, as on a phone, that would take the picture away.
  if (document.documentElement.scrollHeight <= innerHeight) plot.scrollIntoView({ block: "nearest" });
}
