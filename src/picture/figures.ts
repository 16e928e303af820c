/** The scenes of results: solution sets as `solve` gives them, and curves. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { Box } from "../sample/box.ts";
import type { SolveResult } from "../solve/result.ts";
import { Cloud } from "./cloud.ts";
import { byComponent, componentName } from "./colouring.ts";
import { boundsAll, type Frame, frameOf } from "./frame.ts";
import { counted, decimal } from "./numbers.ts";
import { axesOf, axisChoices, axisNames } from "./projection.ts";
import type { Line, Scene } from "./scene.ts";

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
  points: readonly (readonly Complex[])[];
}

function groupScene(cloud: Cloud, groups: readonly Group[], dimension: number, options: FigureOptions): Scene {
  for (const { points } of groups) cloud.addPoints(points, dimension);
  const rows = Int32Array.from(groups.flatMap(({ points }, row) => points.map(() => row)));
  const labels = groups.map(({ label }) => label);
  return { cloud, frame: frameFor(cloud, options, true), colouring: byComponent(rows, labels) };
}

type Solution = Pick<SolveResult, "variables" | "components" | "isolated"> & { complete?: boolean };

/** The isolated points and each component's witness points. If all are real, the axes are the unknowns themselves. */
export function solutionScene(result: Solution, options: FigureOptions = {}): Scene {
  const { variables, components, isolated, complete = true } = result;
  const groups: Group[] = [
    ...[true, false].map((real) => {
      const points = isolated.filter((point) => point.real === real).map(({ x }) => x);
      return { label: counted(points.length, `${real ? "real" : "complex"} isolated point`), points };
    }),
    ...components.map((component, k) => ({
      label: `${k + 1}. witness points of a ${componentName(component)}`,
      points: component.witness.points,
    })),
  ];
  const real = groups.slice(1).every(({ points }) => points.length === 0);
  // The same axes must be accepted whether or not the points turn out real.
  const named = options.axes?.some((name) => /^(Re|Im) /.test(name));
  const axes = options.axes?.map((name) => (variables.includes(name) && (named || !real) ? `Re ${name}` : name));
  const scene = groupScene(new Cloud({ variables, real: real && !named }), groups, 0, { axes });
  const caption = complete ? (scene.cloud.count === 0 ? "No solution" : undefined) : "This answer is not complete";
  return { ...scene, caption };
}

export interface Curves {
  variables: readonly string[];
  curves: readonly { points: readonly (readonly Complex[])[]; closed: boolean; length: number }[];
}

/** Each curve is a line in a colour of its own. */
export function curvesScene({ variables, curves }: Curves, options: FigureOptions = {}): Scene {
  const groups = curves.map(({ points, closed, length }, k) => ({
    label: `${k + 1}. ${closed ? "closed" : "open"}, length ${decimal(length, 4)}`,
    points,
  }));
  const scene = groupScene(new Cloud({ variables, real: true }), groups, 1, options);
  let first = 0;
  const lines = curves.map(({ points, closed }): Line => {
    const places = points.map(() => first++);
    return scene.cloud.lineThrough(closed ? [...places, places[0]] : places);
  });
  return { ...scene, lines, isOnLine: () => true, caption: curves.length === 0 ? "No curve" : undefined };
}
