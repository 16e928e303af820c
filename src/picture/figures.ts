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
/** A side this short beside its distance from zero does not count: it is one value, blurred by the data error. */
const BLUR = 1e-3;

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
  const sides = stretched.flatMap(({ half, scale, centre }) =>
    half / scale > BLUR * Math.abs(centre) ? [half / scale] : [],
  );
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
  return { ...scene, caption: captionOf(scene, complete, "No point to draw") ?? remark };
}

/** Each curve as polylines. One ends where an angle reaches the end of its interval, and the next begins at the other. */
export function polylinesOf({ curves, variables, angles, box }: CurvesResult): number[][][][] {
  const turns = variables.map((name) => (angles.includes(name) ? box[name] : undefined));
  return curves.map(({ points }) => {
    const vertices = points.map((x) => x.map(([re]) => re));
    const polylines = [[vertices[0]]];
    for (const to of vertices.slice(1)) {
      for (let line = polylines[polylines.length - 1]; ; line = polylines[polylines.length - 1]) {
        const from = line[line.length - 1];
        const seams = turns.map((turn, j) => {
          const step = to[j] - from[j];
          if (!turn || Math.abs(step) <= (turn[1] - turn[0]) / 2) return { j, step, share: 2, entry: 0 };
          const [exit, entry] = step < 0 ? [turn[1], turn[0]] : turn;
          return { j, step: step + exit - entry, share: (exit - from[j]) / (step + exit - entry) || 0, entry };
        });
        const first = seams.reduce((a, b) => (b.share < a.share ? b : a));
        if (first.share >= 2) break;
        const crossing = from.map((value, j) => value + first.share * seams[j].step);
        line.push(crossing);
        polylines.push([crossing.with(first.j, first.entry)]);
      }
      polylines[polylines.length - 1].push(to);
    }
    return polylines;
  });
}

/** Each curve is a line in a colour of its own, and singular and isolated points are marked. */
export function curvesScene(result: CurvesResult, options: FigureOptions = {}): Scene {
  const { variables, curves, singular, isolated, complete } = result;
  const groups: Group[] = [
    ...curves.map(({ points, closed, length }, k) => ({
      label: `${k + 1}. ${closed ? "closed" : "open"}, length ${decimal(length, 4)}`,
      dimension: 1,
      points,
    })),
    { label: counted(singular.length, "singular point"), dimension: 0, points: singular },
    { label: counted(isolated.length, "isolated point"), dimension: 0, points: isolated },
  ];
  const scene = groupScene(new Cloud({ variables, real: true }), groups, options);
  let end = 0;
  const lines = polylinesOf(result).flatMap((polylines, k) => {
    const first = end;
    end += curves[k].points.length;
    return polylines.map((vertices) => ({ x: Float64Array.from(vertices.flat()), places: vertices.map(() => first) }));
  });
  return { ...scene, lines, isOnLine: (place) => place < end, caption: captionOf(scene, complete, "No real curve") };
}
