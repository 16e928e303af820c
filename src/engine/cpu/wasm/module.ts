/** Assembles functions and a memory plan into the bytes of a WebAssembly module. */
import { ComputationError } from "../../../core/errors.ts";
import { Body, I32 } from "./body.ts";
import { type Code, type Index, indexCode, LANES_BYTES, unsigned } from "./code.ts";

/** What WebAssembly has no instruction for. A module imports these from JavaScript's `Math`. */
const IMPORTS = ["sin", "cos", "exp", "log", "atan2"] as const;
export type Imported = (typeof IMPORTS)[number];

export const callImport = (name: Imported): Code => [0x10, IMPORTS.indexOf(name)];

const F64 = 0x7c;
const PAGE_BYTES = 2 ** 16;

/** Addresses are compared as signed 32-bit numbers. */
const MOST_BYTES = 2 ** 31 - PAGE_BYTES;

const Section = { type: 1, import: 2, function: 3, memory: 5, export: 7, code: 10 } as const;

function flatten(code: Code, bytes: number[] = []): number[] {
  for (let k = 0; k < code.length; k++) {
    const part = code[k];
    if (typeof part === "number") bytes.push(part);
    else flatten(part, bytes);
  }
  return bytes;
}

const list = (items: Code): Code => [unsigned(items.length), items];
const sized = (code: Code): Code => list(flatten(code));
const text = (name: string): Code => list([...name].map((letter) => letter.charCodeAt(0)));
const section = (id: number, items: Code): Code => [id, sized(list(items))];
const signature = (parameters: Code, results: Code): Code => [0x60, list(parameters), list(results)];

/** The statement that calls a function of the module. */
export type Call = (...parameters: Index[]) => Code;

export class ModuleBuilder {
  readonly #functions: { name?: string; body: Body }[] = [];
  #bytes = 0;

  get bytes(): number {
    return this.#bytes;
  }

  /** Reserves memory for `count` values of `Lanes`, at first zero, and gives its address. */
  allocate(count: number): number {
    const address = this.#bytes;
    this.#bytes += count * LANES_BYTES;
    if (this.#bytes > MOST_BYTES) throw new ComputationError("the problem needs more than the CPU engine's 2 GB");
    return address;
  }

  /** Adds a function with an `Index` for each further parameter of `build`. With a name it is exported. */
  define(build: (body: Body, ...parameters: Index[]) => void, name?: string): Call {
    const body = new Body(build.length - 1);
    build(body, ...body.parameters);
    const number = IMPORTS.length + this.#functions.push({ name, body }) - 1;
    return (...parameters) => [parameters.map(indexCode), 0x10, unsigned(number)];
  }

  encode(): Uint8Array<ArrayBuffer> {
    const functions = this.#functions;
    const types = [
      ...IMPORTS.map((name) => signature(new Array(Math[name].length).fill(F64), [F64])),
      ...functions.map(({ body }) => signature(new Array(body.parameters.length).fill(I32), [])),
    ];
    const imports = IMPORTS.map((name, k) => [text("Math"), text(name), 0, k]);
    const numbers = functions.map((_, k) => unsigned(IMPORTS.length + k));
    const exports = functions.flatMap(({ name }, k) => (name ? [[text(name), 0, numbers[k]]] : []));
    const bodies = functions.map(({ body }) => sized(body.encode()));
    return new Uint8Array(
      flatten([
        [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
        section(Section.type, types),
        section(Section.import, imports),
        section(Section.function, numbers),
        section(Section.memory, [[0, unsigned(Math.ceil(this.#bytes / PAGE_BYTES))]]),
        section(Section.export, [...exports, [text("memory"), 2, 0]]),
        section(Section.code, bodies),
      ]),
    );
  }
}
