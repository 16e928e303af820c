/** The real solutions of a family against the parameters that vary: a bifurcation diagram. */
import type { Complex } from "../core/complex.ts";
import { Branches } from "./branches.ts";
import { Cloud } from "./cloud.ts";
import { byComponent } from "./colouring.ts";
import { checkAxes, type FigureOptions } from "./figures.ts";
import { frameOf, type Range } from "./frame.ts";
import { counted } from "./numbers.ts";
import { axesOf } from "./projection.ts";
import type { Scene } from "./scene.ts";

export interface Sweep {
  variables: readonly string[];
  /** The names of the parameters, and for each instance their values. Those that never change are left out. */
  parameters: readonly string[];
  rows: readonly (readonly number[])[];
  instances: readonly {
    isolated: readonly { x: readonly Complex[]; real: boolean; multiplicity?: number }[];
    complete: boolean;
  }[];
}

/** Each unknown gets a panel, up to this many flat ones or half as many solid ones. */
const MOST_PANELS = 4;
/** The width of a panel over its height: alone, and in a stack. */
const PANEL_ASPECTS = [1.5, 3];

/** A scene without its frame. Its cloud has the parameters that vary, and then the unknowns. */
export interface Diagram extends Omit<Scene, "frame"> {
  /** The axes of each unknown against the one or two parameters that vary. With more, the unknowns alone. */
  panels: string[][];
  /** The range of each parameter, with or without real solutions. */
  spans: Map<string, Range>;
}

export function sweepDiagram(sweep: Sweep): Diagram {
  const { variables, parameters, rows, instances } = sweep;
  const varying = [...parameters.keys()].filter((j) => rows.some((row) => row[j] !== rows[0][j]));
  const columns = varying.length > 0 ? varying : [...parameters.keys()].slice(0, 1);
  const swept = columns.map((j) => parameters[j]);
  const cloud = new Cloud({ variables: [...swept, ...variables], real: true });
  const order = [...instances.keys()].sort((a, b) => rows[a][columns[0]] - rows[b][columns[0]]);
  const doubtful: number[] = [];
  const multiple = new Set<number>();
  const places = order.map((i) => {
    const values = columns.map((j): Complex => [rows[i][j], 0]);
    return instances[i].isolated
      .filter(({ real }) => real)
      .map(({ x, multiplicity = 1 }) => {
        if (multiplicity > 1) multiple.add(cloud.count);
        cloud.addPoints([[...values, ...x]], swept.length);
        return doubtful.push(instances[i].complete ? 0 : 1) - 1;
      });
  });
  const end = (j: number, pick: typeof Math.min): number =>
    rows.reduce((most, row) => pick(most, row[j]), rows[0]?.[j] ?? 0);
  const spans = new Map(columns.map((j): [string, Range] => [parameters[j], [end(j, Math.min), end(j, Math.max)]]));
  const colouring = byComponent(Int32Array.from(doubtful), ["real solutions", "in rows that are not complete"]);
  const missing = instances.filter(({ complete }) => !complete).length;
  const remark = cloud.count === 0 ? `No real isolated solution in ${counted(rows.length, "row")}` : undefined;
  const panels = swept.length > 2 ? [variables.slice(0, 3)] : variables.map((name) => [...swept, name]);
  const diagram = {
    cloud,
    colouring,
    panels,
    spans,
    caption: missing > 0 ? `${counted(missing, "row")} not complete` : remark,
  };
  if (swept.length !== 1) return diagram;
  const branches = new Branches(cloud, places, multiple);
  return { ...diagram, lines: [...branches.lines(), ...branches.junctions()], isOnLine: (i) => branches.isLinked(i) };
}

export function sweepScenes(sweep: Sweep, { axes = [] }: FigureOptions = {}): Scene[] {
  const { panels, spans, ...diagram } = sweepDiagram(sweep);
  const { cloud, colouring } = diagram;
  checkAxes(cloud, axes);
  const shown = axes.length > 0 ? [axes] : panels.slice(0, panels[0].length < 3 ? MOST_PANELS : MOST_PANELS / 2);
  return shown.map((names, k) => {
    const framing = {
      everything: false,
      equalScales: false,
      spans,
      aspect: PANEL_ASPECTS[Math.min(1, shown.length - 1)],
    };
    return {
      ...diagram,
      frame: frameOf(cloud, axesOf(cloud, names), framing),
      colouring: k === 0 ? colouring : { ...colouring, legend: { entries: [] } },
      caption: k === shown.length - 1 ? diagram.caption : undefined,
    };
  });
}
