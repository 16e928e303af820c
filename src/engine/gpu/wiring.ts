/** Says where in the workspace each routine of a program finds its inputs and leaves its outputs. */
import { Measured } from "../../graph/verdict.ts";
import type { NewtonProgram, TrackProgram } from "../../program/program.ts";
import type { Load, Routine } from "../../program/routine.ts";
import type { BulkRoutines } from "../bulk-routines.ts";
import { type Layout, placeOf } from "./layout.ts";

/** A slot of the workspace, or the number of a double-float in the job's table or among an instance's parameters.
 * A `literal` is its own index, and only for compiled code. */
export interface Source {
  from: "workspace" | "table" | "parameters" | "literal";
  index: number;
}

export interface Wiring {
  /** A kernel calls it as `run_<name>()`. */
  name: string;
  routine: Routine;
  doubleFloat: boolean;
  source(op: Load, slot: number): Source;
  /** The places of each output. Outputs that are identically zero are not written. */
  targets: readonly (readonly number[])[];
  /** In place of that, a compiled routine may give its outputs unrounded, in pairs, to shaders/track-elimination.wgsl. */
  unrounded?: boolean;
}

/** `length` numbers from `first` up. */
export const span = (first: number, length: number): number[] => Array.from({ length }, (_, k) => first + k);

const inWorkspace = (index: number): Source => ({ from: "workspace", index });

function commonSource(layout: Layout, op: Load, slot: number): Source {
  if (op === "unknown") return inWorkspace(placeOf(layout, "POINT", slot));
  if (op === "constant") return { from: "table", index: slot };
  if (!layout.sharedParameters) return { from: "parameters", index: slot };
  return { from: "table", index: layout.program.constants.length + slot };
}

/** For each equation, these slots of its row. */
function eachRow(layout: Layout, slots: readonly number[]): number[][] {
  return span(0, layout.program.equations).flatMap((i) => slots.map((slot) => [placeOf(layout, i, slot)]));
}

/** An unknown's scale goes to all its slots. */
function scaleTargets(layout: Layout): number[][] {
  const { unknowns, width } = layout.program;
  return span(0, unknowns).map((j) => span(placeOf(layout, "SCALES", j * width), width));
}

function wireNewton(program: NewtonProgram, layout: Layout): Wiring[] {
  const { equations, width } = program;
  const [sides, notes] = [4 * layout.quads, 4 * (layout.quads + 1)];
  const source = (op: Load, slot: number): Source => {
    if (op !== "measured") return commonSource(layout, op, slot);
    const row = slot - Measured.rows;
    if (row < 0) return inWorkspace(placeOf(layout, "SCALARS", slot));
    return inWorkspace(placeOf(layout, row % equations, notes + (row < equations ? 3 : 2)));
  };
  const wire = (name: "linearize" | "residual" | "verdict", targets: number[][]): Wiring => ({
    name,
    routine: program[name],
    doubleFloat: name === "residual",
    source,
    targets,
  });
  const rows = eachRow(layout, [...span(0, layout.slots), ...span(sides, width)]);
  const scores = span(4, 4).map((slot) => [placeOf(layout, "SCALARS", slot)]);
  return [
    wire("linearize", [...rows, ...eachRow(layout, [sides + 2]), ...scaleTargets(layout)]),
    wire("residual", eachRow(layout, span(notes, width))),
    wire("verdict", scores),
  ];
}

/** The settings are the first scalars. Each routine reports in the third quad of them, and a point or a step goes to STEP. */
function wireBranchless({ search, correct, accept, constants }: BulkRoutines, layout: Layout): Wiring[] {
  const { slots, quads, program } = layout;
  const reports = span(placeOf(layout, "SCALARS", 8), 4);
  const wire = (name: string, routine: Routine, further: readonly number[], targets: number[][]): Wiring => ({
    name,
    routine,
    doubleFloat: false,
    source(op, slot) {
      if (op === "measured") return inWorkspace(placeOf(layout, "SCALARS", slot));
      if (op === "unknown" && slot >= slots) return inWorkspace(further[slot - slots]);
      const own = op === "constant" ? constants[slot - program.constants.length] : undefined;
      return own === undefined ? commonSource(layout, op, slot) : { from: "literal", index: own };
    },
    targets,
  });
  const [step, reported] = [span(placeOf(layout, "STEP", 0), slots), reports].map((places) =>
    places.map((one) => [one]),
  );
  const notes = 4 * (quads + 1);
  const [values, sizes] = [span(notes, program.width), [notes + 3]].map((own) => eachRow(layout, own).flat());
  return [
    wire("search", search, reports, [...step, ...reported]),
    ...(correct ? [wire("correct", correct, values, [...step, ...scaleTargets(layout), ...reported])] : []),
    ...(accept ? [wire("accept", accept, sizes, reported)] : []),
  ];
}

/** The time follows the point in its row, so its trailing part is below it too. */
function wireTrack(program: TrackProgram, layout: Layout): Wiring[] {
  const [sides, notes] = [4 * layout.quads, 4 * (layout.quads + 1)];
  const time = inWorkspace(placeOf(layout, "POINT", sides));
  const wire = (name: "linearize" | "residual" | "weights", targets: number[][]): Wiring => ({
    name,
    routine: program[name],
    doubleFloat: name === "residual",
    source: (op, slot) =>
      op === "parameter" && slot === 2 * program.parameters ? time : commonSource(layout, op, slot),
    targets,
  });
  const whole = { ...wire("linearize", []), name: "linearize_in_double_float", doubleFloat: true, unrounded: true };
  return [
    wire("linearize", [...eachRow(layout, [...span(0, layout.slots), ...span(sides, 4)]), ...scaleTargets(layout)]),
    wire("residual", eachRow(layout, span(notes, 2))),
    wire("weights", eachRow(layout, [notes + 2])),
    ...(layout.compiled ? [whole] : []),
  ];
}

export function wiringsOf(layout: Layout): Wiring[] {
  const { program, branchless } = layout;
  if (!("verdict" in program)) return wireTrack(program, layout);
  return [...wireNewton(program, layout), ...(branchless ? wireBranchless(branchless, layout) : [])];
}
