/** Puts the kernels of a program together from the shader files. */
import batchSource from "../../../shaders/batch.wgsl?raw";
import factorSource from "../../../shaders/factor.wgsl?raw";
import instanceSource from "../../../shaders/instance.wgsl?raw";
import interpreterSource from "../../../shaders/interpreter.wgsl?raw";
import interpreterDoubleFloatSource from "../../../shaders/interpreter-double-float.wgsl?raw";
import packedSource from "../../../shaders/packed.wgsl?raw";
import rotationSource from "../../../shaders/rotation.wgsl?raw";
import workspaceSource from "../../../shaders/workspace.wgsl?raw";
import registersSource from "../../../shaders/workspace-registers.wgsl?raw";
import storageSource from "../../../shaders/workspace-storage.wgsl?raw";
import { RecentlyUsed } from "../../core/recently-used.ts";
import { type Bytecode, bytecodeOf, OPERATIONS } from "./bytecode.ts";
import { inline } from "./inline.ts";
import { type Layout, QUEUE_CONSTANTS, rowLength, VECTORS, WORKGROUP } from "./layout.ts";
import { routineSource } from "./routine-source.ts";
import { unroll } from "./unroll.ts";
import { type Wiring, wiringsOf } from "./wiring.ts";

type Constants = Record<string, number | boolean>;

/** Up to this many multiplications a factorization is unrolled whole, and beyond it one pivot at a time. */
const UNROLLED_PRODUCTS = { hot: 3000, cold: 1600 };

const ELEMENTARY_OPERATIONS: readonly string[] = OPERATIONS.slice(OPERATIONS.indexOf("sqrt"));

/** Numbers become `u32`, or `f32` if that is the type given. */
export function declarations(constants: Constants, type: "u32" | "f32" = "u32"): string {
  return Object.entries(constants)
    .map(([name, value]) => `const ${name} = ${typeof value === "number" ? `${type}(${value})` : value};`)
    .join("\n");
}

export interface Kernel {
  /** Its own shader files and constants. */
  parts: readonly string[];
  constants: Constants;
  /** The names of the routines that it runs. Without any it has no workspace. */
  routines: readonly string[];
  /** Whether most of a job's time is spent in it, so that it is worth a longer compilation. */
  hot?: boolean;
}

const families = new RecentlyUsed<ShaderFamily>();

/** What the kernels of one program have in common. Programs that differ only in their constants share it. */
export class ShaderFamily {
  readonly layout: Layout;
  /** Only if the routines are interpreted. */
  readonly bytecode?: Bytecode;
  readonly #wirings: readonly Wiring[];
  readonly #sources = new Map<Kernel, string>();

  private constructor(layout: Layout) {
    this.layout = layout;
    this.#wirings = wiringsOf(layout);
    this.bytecode = layout.compiled ? undefined : bytecodeOf(layout, this.#wirings);
  }

  static of(layout: Layout): ShaderFamily {
    const key = `${layout.program.key} ${layout.sharedParameters} ${layout.compiled} ${layout.branchless?.rank} ${!layout.branchless?.accept} ${layout.isLean}`;
    return families.obtain(key, () => new ShaderFamily(layout));
  }

  /** The room in storage for one instance's workspace. */
  get workQuads(): number {
    return (this.bytecode?.workRows ?? 0) * rowLength(this.layout);
  }

  source(kernel: Kernel): string {
    const source = this.#sources.get(kernel) ?? this.#assemble(kernel);
    this.#sources.set(kernel, source);
    return source;
  }

  #assemble({ parts, constants, routines, hot = false }: Kernel): string {
    const used = this.#wirings.filter(({ name }) => routines.includes(name));
    const { always, inRegisters, never } = this.#sizes(hot);
    const { compiled } = this.layout;
    // A loop of one turn or none is not worth keeping in any case.
    const short = Object.entries({ ...inRegisters, ...never }).filter(([, value]) => value <= 1);
    const counts = Object.entries(constants).map(([name, value]) => [name, Number(value)]);
    const known = { ...always, ...(compiled ? inRegisters : {}), ...Object.fromEntries([...short, ...counts]) };
    const workspace = used.length > 0 ? [workspaceSource, compiled ? registersSource : storageSource] : [];
    const algebra = routines.some((name) => name.startsWith("linearize")) ? [rotationSource, factorSource] : [];
    const files = [packedSource, batchSource, instanceSource, ...workspace, ...algebra, ...parts];
    const complex = this.layout.program.width === 2;
    return inline(
      [
        declarations({ COMPLEX: complex, ...QUEUE_CONSTANTS, ...always, ...inRegisters, ...never, ...constants }),
        unroll(files.join("\n"), known, "batch.zero"),
        ...(compiled || used.length === 0
          ? used.map((wiring) => routineSource(this.layout, wiring))
          : this.#interpreter(used)),
      ].join("\n"),
    );
  }

  /** The constants of the shader files, by when a loop up to them is unrolled. */
  #sizes(hot: boolean): Record<"always" | "inRegisters" | "never", Record<string, number>> {
    const { layout } = this;
    const { equations, unknowns } = layout.program;
    const side = Math.min(equations, unknowns);
    const [turns, pivots] =
      layout.compiled && layout.factorCost > UNROLLED_PRODUCTS[hot ? "hot" : "cold"] ? [side, 1] : [1, side];
    return {
      always: {
        ...Object.fromEntries(VECTORS.map((name, k) => [name, equations + k])),
        WORKGROUP,
        SLOTS: layout.slots,
        QUADS: layout.quads,
        ROW_LENGTH: rowLength(layout),
        WORK_ROWS: this.bytecode?.workRows ?? equations + VECTORS.length,
        TABLE_QUADS: layout.tableQuads,
        PARAMETER_QUADS: layout.parameterQuads,
      },
      inRegisters: {
        COLD_QUADS: layout.quads,
        ROWS: equations,
        SIDE: side,
        PAIRS: side - 1,
        PIVOTS: pivots,
        QR_PIVOTS: equations > side ? pivots : 0,
      },
      never: { TURNS: turns, UNKNOWNS: unknowns },
    };
  }

  #interpreter(used: readonly Wiring[]): string[] {
    const uses = (doubleFloat: boolean, operations: readonly string[]): boolean =>
      used.some((one) => one.doubleFloat === doubleFloat && one.routine.code.some(({ op }) => operations.includes(op)));
    const numbers = Object.fromEntries(OPERATIONS.map((op, k) => [`OP_${op.toUpperCase()}`, k]));
    const call = (wiring: Wiring): string =>
      `${wiring.doubleFloat ? "interpret_in_double_float" : "interpret"}(${this.#wirings.indexOf(wiring)}u)`;
    return [
      declarations({
        ...numbers,
        ELEMENTARY: uses(false, ELEMENTARY_OPERATIONS),
        QUOTIENTS: uses(true, ["div", "sqrt"]),
      }),
      interpreterSource,
      used.some(({ doubleFloat }) => doubleFloat) ? interpreterDoubleFloatSource : "",
      ...used.map((wiring) => `fn run_${wiring.name}() { ${call(wiring)}; }`),
    ];
  }
}
