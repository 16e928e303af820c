/** Spells a routine out as WGSL, in single precision or in double-float. No text of the user's reaches a shader. */
import {
  type BinaryInstruction,
  type Instruction,
  isLoad,
  type UnaryInstruction,
  ZERO_VALUE,
} from "../../program/routine.ts";
import { type Layout, rowLength } from "./layout.ts";
import type { Source, Wiring } from "./wiring.ts";

type Spellings = Partial<Record<UnaryInstruction | BinaryInstruction, (a: string, b: string) => string>>;

const SINGLE: Spellings = {
  neg: (a) => `-${a}`,
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  max: (a, b) => `max(${a}, ${b})`,
  above: (a, b) => `f32(${a} > ${b})`,
  below: (a, b) => `f32(is_below(${a}, ${b}))`,
  atan2: (a, b) => `atan2(${a}, ${b})`,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  exp: (a) => `exp(${a})`,
  log: (a) => `log(${a})`,
  sin: (a) => `sin(principal_angle(${a}))`,
  cos: (a) => `cos(principal_angle(${a}))`,
};

const DOUBLE_FLOAT: Spellings = {
  neg: (a) => `-${a}`,
  add: (a, b) => `df_add(${a}, ${b})`,
  sub: (a, b) => `df_add(${a}, -${b})`,
  mul: (a, b) => `df_mul(${a}, ${b})`,
  div: (a, b) => `df_div(${a}, ${b})`,
  sqrt: (a) => `df_sqrt(${a})`,
  // These serve only the balancing, which may be rough as long as it is the same throughout.
  abs: (a) => `vec2f(abs(df_round(${a})), 0)`,
  max: (a, b) => `vec2f(max(df_round(${a}), df_round(${b})), 0)`,
};

/** A function that runs the routine on a workspace in registers. */
export function routineSource(layout: Layout, wiring: Wiring): string {
  const { name, routine, doubleFloat, source, targets, unrounded } = wiring;
  const length = rowLength(layout);
  const slotAt = (place: number): string =>
    `work[${Math.floor(place / 4 / length)}][${(place >> 2) % length}].${"xyzw"[place & 3]}`;
  const read = ({ from, index }: Source): string => {
    if (from === "literal") return `f32(${index.toExponential()})`;
    if (from === "workspace")
      return doubleFloat ? `vec2f(${slotAt(index)}, ${slotAt(index + 4 * length)})` : slotAt(index);
    const quad = from === "table" ? `job.table[${index >> 1}]` : `load_parameters(${index >> 1}u)`;
    return `${quad}.${(doubleFloat ? ["xy", "zw"] : ["x", "z"])[index & 1]}`;
  };
  const expression = ({ op, a, b }: Instruction): string | undefined =>
    isLoad(op) ? read(source(op, a)) : (doubleFloat ? DOUBLE_FLOAT : SINGLE)[op]?.(`v${a}`, `v${b}`);
  const values = routine.code.map((instruction, k) => `let v${k} = ${expression(instruction)};`);
  // Deno's compiler turns `vec4f(vec2f(), vec2f())` into code that loses the device, so the zero is written out.
  const whole = (k: number): string =>
    (routine.outputs[k] ?? ZERO_VALUE) === ZERO_VALUE ? "vec2f(0)" : `df_normalize(v${routine.outputs[k]})`;
  const stores = routine.outputs.flatMap((value, k) => {
    if (unrounded) return k % 2 ? [] : [`put_entry(0u, ${k / 2}u, vec4f(${whole(k)}, ${whole(k + 1)}));`];
    const rounded = doubleFloat ? `df_round(v${value})` : `v${value}`;
    return value === ZERO_VALUE ? [] : targets[k].map((place) => `${slotAt(place)} = ${rounded};`);
  });
  return [`fn run_${name}() {`, ...values, ...stores, "}"].join("\n");
}
