/** The scenes of results: solution sets as `solve` gives them, and curves. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { CurvesResult } from "../curves/result.ts";
import type { Box } from "../sample/box.ts";
import type { SolveResult } from "../solve/result.ts";
import { Cloud } from "./cloud.ts";
import { byComponent, componentName } from "./colouring.ts";
import { boundsAll, type Frame, frameOf } from "./frame.ts";
import { counted, decimal } from "./numbers.ts";
import { axesOf, axisChoices, axisNames } from "./projection.ts";
import type { Scene } from "./scene.ts";

export interface FigureOptions {
  /** One to three of the names that `axisChoices` gives. */
  axes?: readonly string[];
  /** The box that the points were sought in. */
  box?: Box;
}

/** Beyond this ratio of the longest side to the shortest, the axes get scales of their own. */
const MOST_ELONGATED = 12;

export function checkAxes(cloud: Cloud, axes: readonly string[] = []): void {
  const choices = axisChoices(cloud);
  const unknown = axes.find((name) => !choices.includes(name));
  if (unknown !== undefined) throw new InputError(`axes: "${unknown}" is not one of ${choices.join(", ")}`);
  if (axes.length > 3) throw new InputError(`axes: a picture has at most three, not ${axes.length}`);
}

/** The app's frame, for a reader who cannot turn off its equal scales. */
export function frameFor(cloud: Cloud, { axes = [], box }: FigureOptions, everything = boundsAll(box, cloud)): Frame {
  checkAxes(cloud, axes);
  const directions = axesOf(cloud, axisNames(cloud, axes));
  const stretched = frameOf(cloud, directions, { everything, equalScales: false });
  const sides = stretched.map(({ half, scale }) => half / scale);
  const isElongated = Math.max(...sides) > MOST_ELONGATED * Math.min(...sides);
  return isElongated ? stretched : frameOf(cloud, directions, { everything, equalScales: true });
}

/** Points that belong together, such as the witness points of a component. */
interface Group {
  label: string;
  dimension: number;
  points: readonly (readonly Complex[])[];
}

function groupScene(cloud: Cloud, groups: readonly Group[], options: FigureOptions): Scene {
  for (const { points, dimension } of groups) cloud.addPoints(points, dimension);
  const rows = Int32Array.from(groups.flatMap(({ points }, row) => points.map(() => row)));
  const labels = groups.map(({ label }) => label);
  return { cloud, frame: frameFor(cloud, options, true), colouring: byComponent(rows, labels) };
}

const captionOf = ({ cloud }: Scene, complete: boolean, empty: string): string | undefined =>
  complete ? (cloud.count === 0 ? empty : undefined) : "This answer is not complete";

type Solution = Pick<SolveResult, "variables" | "components" | "isolated"> & { complete?: boolean };

/** The isolated points and each component's witness points. If all are real, the axes are the unknowns themselves. */
export function solutionScene(result: Solution, options: FigureOptions = {}): Scene {
  const { variables, components, isolated, complete = true } = result;
  const groups: Group[] = [
    ...[true, false].map((real) => {
      const points = isolated.filter((point) => point.real === real).map(({ x }) => x);
      return { label: counted(points.length, `${real ? "real" : "complex"} isolated point`), dimension: 0, points };
    }),
    ...components.map((component, k) => ({
      label: `${k + 1}. ${componentName(component)}`,
      dimension: 0,
      points: component.witness.points,
    })),
  ];
  const real = groups.slice(1).every(({ points }) => points.length === 0);
  // The same axes must be accepted whether or not the points turn out real.
  const named = options.axes?.some((name) => /^(Re|Im) /.test(name));
  const axes = options.axes?.map((name) => (variables.includes(name) && (named || !real) ? `Re ${name}` : name));
  const scene = groupScene(new Cloud({ variables, real: real && !named }), groups, { axes });
  const remark = components.length > 0 ? "A component is shown by its witness points" : undefined;
  return { ...scene, caption: captionOf(scene, complete, "No solution") ?? remark };
}

/** For each curve, the places of its points in runs. A run ends where an angle goes on at the other end of its interval. */
export function runsOf({ curves, variables, angles, box }: CurvesResult): number[][][] {
  const wrapping = angles.map((name) => ({ j: variables.indexOf(name), half: (box[name][1] - box[name][0]) / 2 }));
  return curves.map(({ points }) => {
    const runs: number[][] = [];
    points.forEach((x, i) => {
      if (i === 0 || wrapping.some(({ j, half }) => Math.abs(x[j][0] - points[i - 1][j][0]) > half)) runs.push([]);
      runs[runs.length - 1].push(i);
    });
    return runs;
  });
}

/** Each curve is a line in a colour of its own, and singular and isolated points are marked. */
export function curvesScene(result: CurvesResult, options: FigureOptions = {}): Scene {
  const { variables, curves, singular, isolated, complete } = result;
  const groups: Group[] = [
    ...curves.map(({ points, closed, length }, k) => ({
      label: `${k}: ${closed ? "closed" : "open"}, length ${decimal(length, 4)}`,
      dimension: 1,
      points,
    })),
    { label: counted(singular.length, "singular point"), dimension: 0, points: singular },
    { label: counted(isolated.length, "isolated point"), dimension: 0, points: isolated },
  ];
  const scene = groupScene(new Cloud({ variables, real: true }), groups, options);
  const { cloud } = scene;
  let end = 0;
  const lines = runsOf(result).flatMap((runs) => runs.map((run) => cloud.lineThrough(run.map(() => end++))));
  return { ...scene, lines, isOnLine: (place) => place < end, caption: captionOf(scene, complete, "No real curve") };
}
