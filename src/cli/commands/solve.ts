/** `corank solve`: every component and every isolated point. */
import { InputError } from "../../core/errors.ts";
import { parseSystem } from "../../input/system.ts";
import type { SolveProgress } from "../../solve/result.ts";
import { solveUntil } from "../../solve/solve.ts";
import {
  addBatchOptions,
  addDataOptions,
  addOutputOptions,
  type CommandDefinition,
  numberArgument,
} from "../command.ts";
import type { FamilyFlags } from "../family-run.ts";
import { interruptSignal } from "../interrupt.ts";
import { addPictureOptions } from "../picture-output.ts";
import { POINT_EXTENSIONS } from "../point-output.ts";
import { showProgress, warn } from "../report.ts";
import { addLongRunOptions, addRowOptions } from "../rows-argument.ts";
import { deliverSolution, solveReport, wantedOf } from "../solve-report.ts";
import { addSystemArgument, addWhereOption, readSystemArgument } from "../system-argument.ts";

interface SolveFlags extends FamilyFlags {
  precision?: number;
}

/** The flags that mean nothing without rows. */
const OF_ROWS = ["solutions", "family", "saveFamily", "resume", "shard", "queue"] as const;

function onProgress({ dimension, done, total }: SolveProgress): void {
  showProgress(done / total, `dimension ${dimension}: ${done} of ${total} paths`);
}

function solveOne(path: string, flags: SolveFlags): Promise<void> {
  const {
    dim: dimension,
    timeLimit,
    precision,
    seed,
    backend,
    digits,
    tolerance,
    exact,
    variables,
    real,
    where,
  } = flags;
  return deliverSolution(flags, async () => {
    const { text, file, parameters } = readSystemArgument(path, flags);
    const system = parseSystem(text, { digits, tolerance, exact, variables, parameters, where, file });
    for (const note of system.notes) warn(note);
    const options = { dimension, timeLimit, precision, real, seed, backend, onProgress, onWarning: warn };
    const result = await solveUntil(system, { ...options, certify: flags.certify }, interruptSignal());
    if (!result.complete) process.exitCode = 1;
    if (flags.json) for (const shortfall of result.shortfalls) warn(shortfall);
    return {
      document: result,
      report: solveReport(result, { dimension, wanted: wantedOf(system, real) }),
      points: { ...result, projective: system.projective },
      hasConditions: system.conditions.length > 0,
    };
  });
}

async function solve(path: string, flags: SolveFlags): Promise<void> {
  if (flags.instances === undefined && flags.sweep === undefined) {
    const idle = OF_ROWS.find((name) => flags[name] !== undefined)?.replace("saveFamily", "save-family");
    if (idle) throw new InputError(`--${idle} needs --instances or --sweep; a file of one row will do`);
    return solveOne(path, flags);
  }
  if (flags.precision !== undefined)
    throw new InputError("--precision is for one system: solve the row that needs it with --parameters");
  return (await import("../family-run.ts")).runFamily(path, flags);
}

const define: CommandDefinition = (command) => {
  addWhereOption(addSystemArgument(command))
    .description("every component with its dimension, degree and witness points, and the isolated points")
    .option("--dim <k>", "only this dimension", numberArgument)
    .option("--real", "only the real isolated points")
    .option("--precision <digits>", "isolated points to this many significant digits, up to 1000", numberArgument)
    .option("--certify", "prove that the isolated points stand for distinct solutions, and which are real")
    .option("--time-limit <seconds>", "stop after this long, and report what was found", numberArgument);
  addRowOptions(command)
    .option("--solutions <n>", "the number of isolated solutions of a general row, if you know it", numberArgument)
    .option("--save-family <file>", "save the solutions of a general row, as JSON")
    .option("--family <file>", "start from the solutions that --save-family saved");
  addOutputOptions(addBatchOptions(addDataOptions(command)), POINT_EXTENSIONS.join(" "));
  addLongRunOptions(addPictureOptions(command)).action(solve);
};

export default define;
