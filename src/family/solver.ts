/** Solves blocks of rows of one family. A row's answer depends on the family and on that row alone. */
import { Certifier } from "../certify/certifier.ts";
import { countCertified } from "../certify/certify.ts";
import { InputError } from "../core/errors.ts";
import { mixSeed, Random } from "../core/random.ts";
import type { Engine } from "../engine/engine.ts";
import type { Constant } from "../graph/expression.ts";
import { topological } from "../graph/traverse.ts";
import { numbersOfRow, type RowBlock } from "../input/instances.ts";
import { withNumbers as systemWithNumbers } from "../input/system.ts";
import { Deadline } from "../solve/deadline.ts";
import { withCertificates } from "../solve/evidence.ts";
import { perform } from "../solve/run.ts";
import { answer } from "../solve/solve.ts";
import { storeSystem } from "../solve/witness/stored-system.ts";
import { Carrier, type Rows } from "./carry.ts";
import { type Family, Stream, withNumbers } from "./family.ts";
import { Packed, Packer } from "./pack.ts";
import type { Instance } from "./result.ts";
import { Sieve } from "./sift.ts";
import { instanceAt, type SolvedRows } from "./solved-rows.ts";

/** What is wanted of each row. */
export interface RowOptions {
  real?: boolean;
  certify?: boolean;
  /** Only 0 is taken: then no row is searched for components. */
  dimension?: number;
}

const UNCERTAIN =
  "The number of solutions at general parameters is not known for certain, so solutions may be missing.";

/** Paths in a block: enough to repay its messages, and few enough for steady progress. A GPU wants many more. */
const BLOCK_PATHS = 32_768;

/** Rows in a block where each is solved by itself. */
const SLOW_ROWS = 16;

/** The rows from `from` on, up to `to`. */
function sliceBlock({ first, count, values, errors, formulas }: RowBlock, from: number, to: number): RowBlock {
  const width = errors.length / count;
  const own = Object.entries(formulas).filter(([cell]) => Number(cell) >= from * width && Number(cell) < to * width);
  return {
    first: first + from,
    count: to - from,
    values: values.subarray(2 * from * width, 2 * to * width),
    errors: errors.subarray(from * width, to * width),
    formulas: Object.fromEntries(own.map(([cell, formula]) => [Number(cell) - from * width, formula])),
  };
}

export class RowSolver {
  readonly #realOnly: boolean;
  readonly #hasExactNumbers: boolean;
  /** Unless every row needs the whole of `solve`. */
  readonly #quick?: { carrier: Carrier; packer: Packer; sieve?: Sieve };
  #certifier?: Certifier;

  constructor(
    readonly family: Family,
    readonly options: RowOptions,
    readonly engine: Engine,
  ) {
    const { system, starts, hasComponents, problem } = family;
    this.#realOnly = Boolean(options.real) || system.conditions.length > 0;
    this.#hasExactNumbers = topological(problem.equations).every((node) => node.op !== "constant" || node.error === 0);
    if (!starts || (hasComponents && options.dimension !== 0)) return;
    this.#quick = {
      carrier: new Carrier(starts, family.seed),
      packer: new Packer(family, starts, this.#realOnly),
      sieve: starts.square.others.length > 0 ? new Sieve(starts.square, family.genericCount) : undefined,
    };
  }

  /** Whether the rows start from the general solutions, and only special ones get the whole of `solve`. */
  get isQuick(): boolean {
    return this.#quick !== undefined;
  }

  /** Blocks to keep in flight. Rows that are solved by themselves keep this thread busy, and gain nothing from more. */
  get concurrency(): number {
    return this.isQuick ? this.engine.concurrency : 1;
  }

  /** Cuts a block into those that `solve` takes. The cuts depend on the family alone. */
  *cut(block: RowBlock): Generator<RowBlock> {
    const paths = this.#quick?.carrier.starts.fibre.points.length;
    const size = paths ? Math.ceil(block.count / Math.ceil((block.count * paths) / BLOCK_PATHS)) : SLOW_ROWS;
    for (let from = 0; from < block.count; from += size)
      yield sliceBlock(block, from, Math.min(block.count, from + size));
  }

  #varying({ count, values, errors }: RowBlock): Pick<Rows, "count" | "values" | "errors"> {
    const { places } = this.family;
    const width = errors.length / count;
    if (places.length === width && places.every((place, j) => place === j)) return { count, values, errors };
    const rows = {
      count,
      values: new Float64Array(2 * count * places.length),
      errors: new Float64Array(count * places.length),
    };
    for (let row = 0, cell = 0; row < count; row++) {
      for (const place of places) {
        const from = row * width + place;
        rows.values[2 * cell] = values[2 * from];
        rows.values[2 * cell + 1] = values[2 * from + 1];
        rows.errors[cell++] = errors[from];
      }
    }
    return rows;
  }

  #rowsOf(block: RowBlock): Rows {
    const { places } = this.family;
    const varying = this.#varying(block);
    const written: Constant[][] = [];
    return {
      ...varying,
      isExact: (row) => {
        for (let cell = row * places.length; cell < (row + 1) * places.length; cell++)
          if (varying.errors[cell] > 0) return false;
        return this.#hasExactNumbers;
      },
      numbers(row) {
        const all = written[row] ? [] : numbersOfRow(block, row);
        written[row] ??= places.map((place) => all[place]);
        return written[row];
      },
    };
  }

  /** The whole of `solve`. Where start systems are too large for the family, it starts from the general solutions. */
  async #solveAlone(block: RowBlock, row: number, signal?: AbortSignal): Promise<Instance> {
    const { system, places, lift, starts, seed, knownBy } = this.family;
    const all = numbersOfRow(block, row);
    const numbers = places.map((place) => all[place]);
    const [problem, lifted] = [this.family.problem, lift.problem].map((each) => withNumbers(each, numbers));
    const failed = (reason: string): Instance => ({
      isolated: [],
      components: [],
      complete: false,
      shortfalls: [reason],
    });
    if (topological(lifted.equations).some((node) => node.op === "constant" && !node.value.every(Number.isFinite)))
      return failed("The equations have no value at these parameters: a divisor is zero, or a number is too large.");
    const member =
      this.isQuick && starts && knownBy !== "start system"
        ? {
            family: starts.square,
            fibre: starts.fibre,
            numbers,
            lift: { ...lift, problem: lifted },
          }
        : undefined;
    const { variables, projective, conditions } = systemWithNumbers(system, all);
    const question = { variables, problem, projective, conditions, realOnly: this.#realOnly, member };
    const { certify, dimension } = this.options;
    const random = new Random(mixSeed(mixSeed(seed, Stream.rows), block.first + row));
    try {
      const found = await answer(
        question,
        { backend: "cpu", certify, dimension, signal },
        new Deadline(undefined, signal),
        random,
      );
      const { components, certified, undecided } = found;
      const shortfalls = [...(member && knownBy === "not for certain" ? [UNCERTAIN] : []), ...found.shortfalls];
      const complete = found.complete && shortfalls.length === 0;
      return {
        isolated: found.isolated.map(({ condition: _, ...point }) => point),
        components,
        complete,
        ...(certified && { certified }),
        ...(!complete && { shortfalls, undecided }),
        ...(components.length > 0 && { system: storeSystem(problem) }),
      };
    } catch (error) {
      if (error instanceof InputError) return failed(`This row cannot be solved: ${error.reason}.`);
      throw error;
    }
  }

  async #certified(instance: Instance, block: RowBlock, row: number, signal?: AbortSignal): Promise<Instance> {
    const { equations, variables, parameters, projective } = this.family.system;
    this.#certifier ??= new Certifier({ equations, unknowns: variables.length, parameters: parameters.length });
    const written = numbersOfRow(block, row);
    const values = {
      values: written.flatMap(({ value }) => value),
      errors: written.map(({ error }) => error),
      written,
    };
    const isolated = await perform(
      { signal },
      withCertificates(instance.isolated, this.#certifier, { projective, realOnly: this.#realOnly }, values),
    );
    return { ...instance, isolated, certified: countCertified(isolated) };
  }

  async solve(block: RowBlock, signal?: AbortSignal): Promise<SolvedRows> {
    const { family } = this;
    const { first, count } = block;
    const unknowns = family.system.variables.length;
    const packed = new Packed(unknowns, count * (this.#quick?.carrier.starts.fibre.points.length ?? 0));
    const ends = new Uint32Array(count);
    const special: number[] = [];
    if (this.#quick) {
      const { carrier, packer, sieve } = this.#quick;
      const run = { engine: this.engine, random: new Random(0), signal };
      const rows = this.#rowsOf(block);
      const found = await carrier.carry(run, rows);
      const doubtful = await sieve?.sift(run, found, rows);
      for (let row = 0; row < count; row++) {
        const isPlain =
          found.isFull(row) && !doubtful?.has(row) && packer.pack(packed, found, block, row, rows.isExact(row));
        if (!isPlain) special.push(row);
        ends[row] = packed.count;
      }
    } else special.push(...ends.keys());
    const others: Record<number, Instance> = {};
    for (const row of special) others[row] = await this.#solveAlone(block, row, signal);
    const solved = {
      first,
      unknowns,
      ends,
      x: packed.x.subarray(0, 2 * unknowns * packed.count),
      errorBound: packed.errorBound.subarray(0, unknowns * packed.count),
      marks: packed.marks.subarray(0, packed.count),
      shortfall: family.knownBy === "not for certain" ? UNCERTAIN : undefined,
      others,
    };
    if (!this.options.certify) return solved;
    for (let row = 0; row < count; row++)
      others[row] ??= await this.#certified(instanceAt(solved, row), block, row, signal);
    return {
      ...solved,
      ends: ends.fill(0),
      x: new Float64Array(0),
      errorBound: new Float32Array(0),
      marks: new Uint8Array(0),
    };
  }
}
