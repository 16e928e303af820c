/** The run of a family as plain data: enough for another process to solve any block of its rows. */
import type { DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import type { BackendInfo } from "../engine/engine.ts";
import { type SolveBatchOptions, solverFor } from "../family/batch.ts";
import type { Family } from "../family/family.ts";
import type { RowSolver } from "../family/solver.ts";
import { restoreFamily, type SolvedFamily } from "../family/stored.ts";
import type { System } from "../graph/system.ts";
import type { RowBlock } from "../input/instances.ts";
import { toSystem } from "../input/system.ts";
import type { BlockSupply, RunKind } from "./kind.ts";
import { decodeRows, encodeAnswers } from "./row-bytes.ts";

/** The options that decide the answers, other than the seed, which the family has. */
const OPTION_NAMES = [
  ...["backend", "certify", "digits", "dimension", "exact", "parameters"],
  ...["real", "solutions", "sweep", "tolerance", "variables", "where"],
] as const;

/** What the user asked for. */
export interface FamilyRecipe {
  text: string;
  options: Pick<SolveBatchOptions, (typeof OPTION_NAMES)[number]>;
  /** The names that the rows give, as the system was read with them. */
  varying: readonly string[];
}

export interface FamilyRun extends FamilyRecipe {
  /** The version of this description and of the bytes of its blocks. */
  rowsVersion: number;
  family: SolvedFamily;
  backend: BackendInfo;
  dataError: DataError;
  /** The number of rows, where it is known beforehand. */
  count?: number;
}

export const ROWS_VERSION = 1;

/** Leaves out every other field. The values are checked, like a user's, where they are used. */
export const familyOptions = (given: object): FamilyRecipe["options"] =>
  Object.fromEntries(OPTION_NAMES.map((name) => [name, Reflect.get(given, name)]));

export const systemOfRun = ({ text, options, varying }: FamilyRecipe): System =>
  toSystem(text, { ...options, varying });

const differ = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);

export function recipeDifference(a: FamilyRecipe, b: FamilyRecipe): string | undefined {
  if (a.text !== b.text) return "another system";
  const name = OPTION_NAMES.find((option) => differ(a.options[option], b.options[option]));
  if (name) return `another value of "${name}"`;
  return differ(a.varying, b.varying) ? "other columns" : undefined;
}

/** The solver of a run that has begun, which keeps to the kind of engine that it began on. */
export function solverOfRun(family: Family, run: FamilyRun, onWarning: (message: string) => void): Promise<RowSolver> {
  const backend = run.backend.kind === "cpu" ? "cpu" : run.options.backend;
  return solverFor(family, { ...run.options, backend, onWarning }, run.count);
}

/** The values of the names that vary, row by row. */
function varyingValues({ count, values }: RowBlock, places: readonly number[]): Float64Array {
  const own = new Float64Array(2 * count * places.length);
  for (let row = 0, at = 0; row < count; row++) {
    const start = (row * values.length) / count;
    for (const place of places) {
      own[at++] = values[start + 2 * place];
      own[at++] = values[start + 2 * place + 1];
    }
  }
  return own;
}

export function rowSupply(solver: RowSolver): BlockSupply {
  const { places, system } = solver.family;
  return {
    get concurrency() {
      return solver.concurrency;
    },
    async compute({ input }, signal) {
      const block = decodeRows(input);
      const cells = block.count * system.parameters.length;
      if (block.errors.length !== cells || block.values.length !== 2 * cells)
        throw new InputError("the rows of a block do not fit the system");
      return encodeAnswers({ ...(await solver.solve(block, signal)), values: varyingValues(block, places) });
    },
  };
}

function checked(stored: unknown): FamilyRun {
  const { rowsVersion, text, options, varying, family, backend, dataError, count } = Object(stored);
  if (rowsVersion !== ROWS_VERSION)
    throw new InputError(`its rows have format version ${JSON.stringify(rowsVersion)}; upgrade corank to read it`);
  const hasLists = [varying, family?.variables, family?.parameters].every(Array.isArray);
  if (typeof text !== "string" || !hasLists || !backend?.kind || !dataError?.reason)
    throw new InputError("its description of the run is damaged");
  return { rowsVersion, text, options: familyOptions(Object(options)), varying, family, backend, dataError, count };
}

export const familyKind: RunKind<FamilyRun> = {
  name: "family",
  checked,
  difference(a, b) {
    const asked = recipeDifference(a, b);
    if (asked) return asked;
    if (a.family.seed !== b.family.seed) return 'another value of "seed"';
    if (differ(a.family, b.family)) return "other general solutions, as from other rows or another --family";
    return a.backend.kind === b.backend.kind ? undefined : "another backend";
  },
  async prepare(posted, onWarning) {
    const run = checked(posted);
    const onCpu = { engine: cpuEngine(), random: new Random(0) };
    const family = await restoreFamily(onCpu, run.family, systemOfRun(run), run.varying);
    const solver = await solverOfRun(family, run, onWarning);
    if (solver.engine.info.kind !== run.backend.kind) throw new InputError("the run needs a GPU, and it has none");
    return rowSupply(solver);
  },
};
