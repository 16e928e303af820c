/** Puts a kernel together from the shared shader files, for one program's sizes. */
import batchSource from "../../../shaders/batch.wgsl?raw";
import factorSource from "../../../shaders/factor.wgsl?raw";
import instanceSource from "../../../shaders/instance.wgsl?raw";
import linearizedSource from "../../../shaders/linearized.wgsl?raw";
import registersSource from "../../../shaders/matrix-registers.wgsl?raw";
import storageSource from "../../../shaders/matrix-storage.wgsl?raw";
import packedSource from "../../../shaders/packed.wgsl?raw";
import type { NewtonProgram, TrackProgram } from "../../program/program.ts";
import { inline } from "./inline.ts";
import { type Loader, type Sink, slotSource, span, vectorSource } from "./routine-source.ts";
import { unroll } from "./unroll.ts";

export type Program = NewtonProgram | TrackProgram;

/** A multiple of the SIMD width of every GPU. */
export const WORKGROUP = 64;

/** A matrix stays in registers while a pass over all pairs of its rows unrolls to at most this many multiplications. */
const UNROLLED_PRODUCTS = 1500;

const REGISTER_QUADS = 160;

/** The sizes that a program's kernels and records are built for. A quad is four slots of single precision. */
export interface Layout {
  program: Program;
  slots: number;
  quads: number;
  /** Whether all instances have the same parameters, which then follow the constants in the table. */
  sharedParameters: boolean;
  /** The room for parameters in a record, and for the table. */
  parameterQuads: number;
  tableQuads: number;
  /** The room for an instance's matrix in storage; 0 if it is in registers. */
  matrixQuads: number;
  /** Roughly the multiplications in one factorization without a singular value decomposition. */
  factorCost: number;
}

export function layoutOf(program: Program, sharedParameters: boolean): Layout {
  const { equations, unknowns, width } = program;
  const [slots, parameterSlots] = [unknowns * width, program.parameters * width];
  const quads = Math.ceil(slots / 4);
  const side = Math.min(equations, unknowns);
  const pairs = (side * (side - 1)) / 2 + (equations > unknowns ? side * (equations - (side + 1) / 2) : 0);
  const factorCost = 2 * (pairs + side) * slots * width;
  return {
    program,
    slots,
    quads,
    sharedParameters,
    parameterQuads: sharedParameters ? 0 : Math.ceil(parameterSlots / 2),
    tableQuads: Math.max(1, Math.ceil((program.constants.length + (sharedParameters ? parameterSlots : 0)) / 2)),
    matrixQuads: equations * (quads + 1) <= REGISTER_QUADS ? 0 : equations * (quads + 1),
    factorCost,
  };
}

export function declarations(constants: Record<string, number | boolean>): string {
  const literal = (value: number | boolean): string => (typeof value === "number" ? `${value}u` : `${value}`);
  return Object.entries(constants)
    .map(([name, value]) => `const ${name} = ${literal(value)};`)
    .join("\n");
}

export function floatDeclarations(constants: Record<string, number>): string {
  return Object.entries(constants)
    .map(([name, value]) => `const ${name} = f32(${value});`)
    .join("\n");
}

/** A whole shader: the shared files and `parts`, unrolled, and then the generated `routines`. */
export function assemble(
  layout: Layout,
  constants: Record<string, number | boolean>,
  parts: readonly string[],
  routines: readonly string[],
): string {
  const { equations, unknowns, width } = layout.program;
  const side = Math.min(equations, unknowns);
  const inRegisters = layout.matrixQuads === 0;
  const [turns, pivots] = inRegisters && layout.factorCost > UNROLLED_PRODUCTS ? [side, 1] : [1, side];
  const columns = { QUADS: layout.quads, SLOTS: layout.slots, ROW_QUADS: Math.ceil(equations / 4) };
  const rows = { ROWS: equations, SIDE: side, PAIRS: side - 1, PIVOTS: pivots, QR_PIVOTS: equations > side ? pivots : 0 };
  const others = { TURNS: turns, WORKGROUP, TABLE_QUADS: layout.tableQuads, PARAMETER_QUADS: layout.parameterQuads };
  const all = { COMPLEX: width === 2, ...columns, ...rows, ...others, ...constants };
  // A loop of one turn or none is not worth keeping in any case.
  const known = Object.entries(all).filter(([name, value]) =>
    name === "TURNS" || (name in rows && !inRegisters) ? Number(value) <= 1 : true,
  );
  const matrix = inRegisters ? registersSource : storageSource;
  const written = [packedSource, batchSource, instanceSource, matrix, factorSource, linearizedSource, ...parts];
  const unrolled = unroll(written.join("\n"), Object.fromEntries(known.map(([name, value]) => [name, Number(value)])));
  return inline([declarations(all), unrolled, ...routines].join("\n"));
}

/** Reads unknowns, constants and parameters: their leading parts, or whole double-floats. */
export function loader({ program, sharedParameters }: Layout, precision: "single" | "double-float"): Loader {
  const parts = precision === "single" ? ["x", "z"] : ["xy", "zw"];
  const fromTable = (slot: number): string => `job.table[${slot >> 1}].${parts[slot & 1]}`;
  return (op, slot) => {
    if (op === "constant") return fromTable(slot);
    if (op === "parameter" && sharedParameters) return fromTable(program.constants.length + slot);
    if (op === "parameter") return `load_quad(EXTRA + ${slot >> 1}u).${parts[slot & 1]}`;
    const leading = slotSource("x", slot);
    return precision === "single" ? leading : `vec2f(${leading}, ${slotSource("x_trailing", slot)})`;
  };
}

/** Sets `scales` from the n outputs that begin at `first`. */
export function scalesSink({ unknowns, width }: Program, first: number): Sink {
  return {
    outputs: span(first, unknowns).flatMap((output) => new Array<number>(width).fill(output)),
    statement: (values) => `scales = ${vectorSource(values, "1f")};`,
  };
}
