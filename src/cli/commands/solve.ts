/** `corank solve`: every component and every isolated point. */
import { parseSystem } from "../../input/system.ts";
import type { SolveProgress } from "../../solve/result.ts";
import { solveUntil } from "../../solve/solve.ts";
import {
  addBatchOptions,
  addDataOptions,
  addOutputOptions,
  type BatchFlags,
  type CommandDefinition,
  numberArgument,
  type OutputFlags,
} from "../command.ts";
import { interruptSignal } from "../interrupt.ts";
import { POINT_EXTENSIONS } from "../point-output.ts";
import { showProgress, warn } from "../report.ts";
import { deliverSolution, solveReport, wantedOf } from "../solve-report.ts";
import {
  addSystemArgument,
  addWhereOption,
  readSystemArgument,
  type SystemFlags,
  type WhereFlags,
} from "../system-argument.ts";

interface SolveFlags extends OutputFlags, SystemFlags, WhereFlags, BatchFlags {
  dim?: number;
  real?: boolean;
  certify?: boolean;
  timeLimit?: number;
  precision?: number;
}

function onProgress({ dimension, done, total }: SolveProgress): void {
  showProgress(done / total, `dimension ${dimension}: ${done} of ${total} paths`);
}

function solve(path: string, flags: SolveFlags): Promise<void> {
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
      points: result,
    };
  });
}

const define: CommandDefinition = (command) => {
  addWhereOption(addSystemArgument(command))
    .description("every component with its dimension, degree and witness points, and the isolated points")
    .option("--dim <k>", "only this dimension", numberArgument)
    .option("--real", "only the real isolated points")
    .option("--precision <digits>", "isolated points to this many significant digits, up to 1000", numberArgument)
    .option("--certify", "prove that the isolated points stand for distinct solutions, and which are real")
    .option("--time-limit <seconds>", "stop after this long, and report what was found", numberArgument);
  addOutputOptions(addBatchOptions(addDataOptions(command)), POINT_EXTENSIONS.join(" ")).action(solve);
};

export default define;
