/** Assembles functions and a memory plan into the bytes of a WebAssembly module. */
import { ComputationError } from "../../../core/errors.ts";
import { Body, I32 } from "./body.ts";
import { bytes, type Code, type Index, indexCode, LANES_BYTES, Op, unsigned } from "./code.ts";

/** What WebAssembly has no instruction for. A module imports these from JavaScript's `Math`. */
const IMPORTS = ["sin", "cos", "exp", "log", "atan2"] as const;
export type Imported = (typeof IMPORTS)[number];

export const isImported = (name: string): boolean => IMPORTS.includes(name as Imported);

export const callImport = (name: Imported): Code => Op.call + unsigned(IMPORTS.indexOf(name));

const F64 = bytes(0x7c);
const PAGE_BYTES = 2 ** 16;

/** Addresses are compared as signed 32-bit numbers. */
const MOST_BYTES = 2 ** 31 - PAGE_BYTES;

const Section = { type: 1, import: 2, function: 3, memory: 5, export: 7, code: 10 } as const;

const MAGIC_AND_VERSION = `\0asm${bytes(1, 0, 0, 0)}`;
const [FUNCTION, MEMORY, HAS_MAXIMUM] = [bytes(0), bytes(2), bytes(1)];

const list = (items: readonly Code[]): Code => unsigned(items.length) + items.join("");
const sized = (code: Code): Code => unsigned(code.length) + code;
const section = (id: number, items: readonly Code[]): Code => bytes(id) + sized(list(items));
const signature = (parameters: Code, results: Code): Code => bytes(0x60) + sized(parameters) + sized(results);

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
    return (...parameters) => parameters.map(indexCode).join("") + Op.call + unsigned(number);
  }

  encode(): Uint8Array<ArrayBuffer> {
    const functions = this.#functions;
    const types = [
      ...IMPORTS.map((name) => signature(F64.repeat(Math[name].length), F64)),
      ...functions.map(({ body }) => signature(I32.repeat(body.parameters.length), "")),
    ];
    const imports = IMPORTS.map((name, k) => sized("Math") + sized(name) + FUNCTION + unsigned(k));
    const numbers = functions.map((_, k) => unsigned(IMPORTS.length + k));
    const exports = functions.flatMap(({ name }, k) => (name ? [sized(name) + FUNCTION + numbers[k]] : []));
    const bodies = functions.map(({ body }) => sized(body.encode()));
    const code = [
      MAGIC_AND_VERSION,
      section(Section.type, types),
      section(Section.import, imports),
      section(Section.function, numbers),
      // Without a maximum, V8 would reserve all the address space that it can get for the memory to grow into.
      section(Section.memory, [HAS_MAXIMUM + unsigned(Math.ceil(this.#bytes / PAGE_BYTES)).repeat(2)]),
      section(Section.export, [...exports, sized("memory") + MEMORY + unsigned(0)]),
      section(Section.code, bodies),
    ].join("");
    const encoded = new Uint8Array(code.length);
    for (let k = 0; k < code.length; k++) encoded[k] = code.charCodeAt(k);
    return encoded;
  }
}
