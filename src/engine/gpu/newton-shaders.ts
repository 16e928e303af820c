/** The four kernels of rank-r Newton for one program. */
import doubleFloatSource from "../../../shaders/double-float.wgsl?raw";
import newtonSource from "../../../shaders/newton.wgsl?raw";
import judgeSource from "../../../shaders/newton-judge.wgsl?raw";
import polishSource from "../../../shaders/newton-polish.wgsl?raw";
import searchSource from "../../../shaders/newton-search.wgsl?raw";
import startSource from "../../../shaders/newton-start.wgsl?raw";
import { Measured } from "../../graph/verdict.ts";
import type { NewtonProgram } from "../../program/program.ts";
import { RUN_OFF, STATIONARY_SHARE } from "../tuning.ts";
import {
  DOUBLE_FLOAT,
  type Loader,
  routineSource,
  SINGLE,
  type Sink,
  slotSource,
  span,
  vectorSource,
} from "./routine-source.ts";
import { assemble, floatDeclarations, type Layout, loader, scalesSink } from "./shader.ts";

/** Two visits finish a well-conditioned exact solution. Inexact data converges only linearly, and needs more. */
export const POLISH_ROUNDS = 8;

export type NewtonKernel = "start" | "search" | "polish" | "judge";

/** `linearize()` passes each row to the kernel's own `take_row`. */
function linearizeSource(program: NewtonProgram, layout: Layout): string {
  const { equations, width } = program;
  const { slots } = layout;
  const weights = equations * (slots + width);
  const rows = span(0, equations).map<Sink>((i) => ({
    outputs: [weights + i, ...span(i * (slots + width), slots + width)],
    statement: ([weight, ...row]) =>
      `take_row(${i}u, ${vectorSource(row.slice(0, slots), "0f")}, vec2f(${row[slots]}, ${row[slots + 1] ?? 0}), ${weight});`,
  }));
  const sinks = [...rows, scalesSink(program, weights + equations)];
  return `fn linearize() {\nbegin_rows();\n${routineSource(program.linearize, SINGLE, loader(layout, "single"), sinks)}\n}`;
}

function residualSource({ equations, width, residual }: NewtonProgram, layout: Layout): string {
  const sinks = span(0, equations).map<Sink>((i) => ({
    outputs: span(i * width, width),
    statement: ([re, im]) => `f[${i}] = vec2f(df_round(${re}), ${im ? `df_round(${im})` : 0});`,
  }));
  return `fn evaluate_residual() {\n${routineSource(residual, DOUBLE_FLOAT, loader(layout, "double-float"), sinks)}\n}`;
}

function verdictSource({ equations, verdict }: NewtonProgram, layout: Layout): string {
  const others = loader(layout, "single");
  const load: Loader = (op, slot) => {
    if (op !== "measured") return others(op, slot);
    const row = slot - Measured.rows;
    if (row < 0) return `measured[${slot}]`;
    return row < equations ? slotSource("residuals", row) : `row_norms[${row - equations}]`;
  };
  const scores: Sink = { outputs: span(0, 4), statement: (values) => `scores = vec4f(${values.join(", ")});` };
  return `fn verdict() {\n${routineSource(verdict, SINGLE, load, [scores])}\n}`;
}

export function newtonShader(kernel: NewtonKernel, program: NewtonProgram, layout: Layout, fullRank: boolean): string {
  const build = (constants: Record<string, number | boolean>, parts: string[], routines: string[]): string =>
    assemble(
      layout,
      { FULL_RANK: false, ...constants },
      [floatDeclarations({ RUN_OFF, STATIONARY_SHARE }), newtonSource, ...parts],
      routines,
    );
  if (kernel === "start") return build({}, [startSource], []);
  const linearize = linearizeSource(program, layout);
  if (kernel === "search") return build({ FULL_RANK: fullRank }, [searchSource], [linearize]);
  if (kernel === "judge") return build({}, [judgeSource], [linearize, verdictSource(program, layout)]);
  const routines = [linearize, residualSource(program, layout)];
  return build({ FULL_RANK: fullRank, POLISH_ROUNDS }, [doubleFloatSource, polishSource], routines);
}
