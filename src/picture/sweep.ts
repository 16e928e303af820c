/** The real solutions of a family against the parameters that vary: a bifurcation diagram. */
import type { Complex } from "../core/complex.ts";
import { Branches } from "./branches.ts";
import { Cloud } from "./cloud.ts";
import { byComponent } from "./colouring.ts";
import { checkAxes, type FigureOptions } from "./figures.ts";
import { frameOf } from "./frame.ts";
import { counted } from "./numbers.ts";
import { axesOf } from "./projection.ts";
import type { Scene } from "./scene.ts";

export interface Sweep {
  variables: readonly string[];
  /** The names of the parameters, and for each instance their values. Those that never change are left out. */
  parameters: readonly string[];
  rows: readonly (readonly number[])[];
  instances: readonly { isolated: readonly { x: readonly Complex[]; real: boolean }[]; complete: boolean }[];
}

/** Each unknown gets a panel, up to this many flat ones or half as many solid ones. */
const MOST_PANELS = 4;
/** The width of a panel over its height: alone, and in a stack. */
const PANEL_ASPECTS = [1.5, 3];

/** A scene without its frame. Its cloud has the parameters that vary, and then the unknowns. */
export interface Diagram extends Omit<Scene, "frame"> {
  /** The axes of each unknown against the one or two parameters that vary. With more, the unknowns alone. */
  panels: string[][];
}

export function sweepDiagram(sweep: Sweep): Diagram {
  const { variables, parameters, rows, instances } = sweep;
  const varying = [...parameters.keys()].filter((j) => rows.some((row) => row[j] !== rows[0][j]));
  const columns = varying.length > 0 ? varying : [...parameters.keys()].slice(0, 1);
  const swept = columns.map((j) => parameters[j]);
  const cloud = new Cloud({ variables: [...swept, ...variables], real: true });
  const order = [...instances.keys()].sort((a, b) => rows[a][columns[0]] - rows[b][columns[0]]);
  const doubtful: number[] = [];
  const places = order.map((i) => {
    const values = columns.map((j): Complex => [rows[i][j], 0]);
    const points = instances[i].isolated.filter(({ real }) => real).map(({ x }) => [...values, ...x]);
    cloud.addPoints(points, swept.length);
    return points.map(() => doubtful.push(instances[i].complete ? 0 : 1) - 1);
  });
  const colouring = byComponent(Int32Array.from(doubtful), ["real solutions", "in rows that are not complete"]);
  const missing = instances.filter(({ complete }) => !complete).length;
  const remark = cloud.count === 0 ? "No real solution" : undefined;
  const panels = swept.length > 2 ? [variables.slice(0, 3)] : variables.map((name) => [...swept, name]);
  const diagram = {
    cloud,
    colouring,
    panels,
    caption: missing > 0 ? `${counted(missing, "row")} not complete` : remark,
  };
  if (swept.length !== 1) return diagram;
  const branches = new Branches(cloud, places);
  return { ...diagram, lines: [...branches.lines(), ...branches.folds(places)], isOnLine: (i) => branches.isLinked(i) };
}

export function sweepScenes(sweep: Sweep, { axes = [] }: FigureOptions = {}): Scene[] {
  const { panels, ...diagram } = sweepDiagram(sweep);
  const { cloud, colouring } = diagram;
  checkAxes(cloud, axes);
  const shown = axes.length > 0 ? [axes] : panels.slice(0, panels[0].length < 3 ? MOST_PANELS : MOST_PANELS / 2);
  return shown.map((names, k) => {
    const framing = { everything: false, equalScales: false, aspect: PANEL_ASPECTS[Math.min(1, shown.length - 1)] };
    return {
      ...diagram,
      frame: frameOf(cloud, axesOf(cloud, names), framing),
      colouring: k === 0 ? colouring : { ...colouring, legend: { entries: [] } },
      caption: k === shown.length - 1 ? diagram.caption : undefined,
    };
  });
}
