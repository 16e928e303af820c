/** `corank newton`: one rank-r iteration, with its step table. */
import { type Complex, formatComplex } from "../../core/complex.ts";
import { parseSystem } from "../../input/system.ts";
import type { Step } from "../../iteration/iterate.ts";
import { isSolved, type NewtonStatus } from "../../newton/model.ts";
import { newton } from "../../newton/newton.ts";
import type { NewtonResult } from "../../newton/result.ts";
import {
  addDataOptions,
  addOutputOptions,
  addSeedOption,
  type CommandDefinition,
  numberArgument,
  type OutputFlags,
} from "../command.ts";
import { type Answer, complexHeadings, csvTable, deliver, table, warn } from "../report.ts";
import { addSystemArgument, readSystemArgument, type SystemFlags } from "../system-argument.ts";

interface NewtonFlags extends SystemFlags, OutputFlags {
  start: string;
  rank?: number;
  corank?: number;
  deflate?: boolean;
  maxSteps?: number;
  damped?: boolean;
  seed?: number;
}

const MEANINGS: Record<NewtonStatus, string> = {
  zero: "a zero, to rounding error",
  withinDataError: "a stationary point that solves the equations within their data error",
  singular: "near a zero that is not semiregular at this rank, so few of its digits are right",
  rankExceeded: "a zero at which the Jacobian has a higher rank than the one used",
  stationary: "a stationary point that solves nothing",
  unconverged: "no convergence in the steps allowed",
  diverged: "the iteration left the range in which the equations have finite values",
};

/** Of a longer table, only so many lines at each end are shown. */
const SHOWN_STEPS = 15;

/** Three digits, as in `3.59e-01`. */
const scientific = (value: number): string => value.toExponential(2).replace(/e([+-])(\d)$/, "e$10$2");

function stepTable(steps: readonly Step[]): string[] {
  const lines = steps.map(({ residual, shift }, k) => {
    const moved = shift === undefined ? "" : `    shift = ${scientific(shift)}`;
    return `Step ${String(k).padStart(3)}:  residual = ${scientific(residual)}${moved}`;
  });
  return lines.length > 2 * SHOWN_STEPS + 1
    ? [...lines.slice(0, SHOWN_STEPS), "…", ...lines.slice(-SHOWN_STEPS)]
    : lines;
}

function advice({ status }: NewtonResult<Complex[]>, flags: NewtonFlags): string {
  const ranked = flags.rank !== undefined || flags.corank !== undefined;
  if (status === "singular" && flags.deflate)
    return "state the accuracy of the data if it is better than its digits show";
  if (status === "singular") return ranked ? "try a lower rank, none, or --deflate" : "try --deflate";
  if (status === "rankExceeded") return "try a higher rank, or none";
  const other = ranked ? "try another rank or start" : "try another start";
  return status === "stationary" ? `${other}, or state the data error with --tolerance` : `${other}, or --damped`;
}

function facts(result: NewtonResult<Complex[]>): string[][] {
  const { status, rank, gap, deflation, multiplicity, breadth, depth, errorEstimate } = result;
  const values = `last singular value kept ${scientific(gap.kept)}${gap.dropped > 0 ? `, next ${scientific(gap.dropped)}` : ""}`;
  const rows = [["Status", `${status}: ${MEANINGS[status]}`]];
  if (deflation && deflation.ranks.length > 0) {
    const size = `${deflation.equations} equations in ${deflation.unknowns} unknowns`;
    rows.push(["Deflation", `at rank ${deflation.ranks.join(", then ")}, to ${size} (seed ${result.seed})`]);
  }
  rows.push(["Rank", `${rank} (${values})`]);
  if (result.tangent.length > 0) rows.push(["Dimension", String(result.tangent.length)]);
  if (multiplicity !== undefined)
    rows.push(["Multiplicity", `${multiplicity}${breadth ? ` (breadth ${breadth}, depth ${depth})` : ""}`]);
  rows.push(["Condition", `${result.condition.toPrecision(3)} (sensitivity ${result.sensitivity.toPrecision(3)})`]);
  if (errorEstimate !== undefined) rows.push(["Error estimate", scientific(errorEstimate)]);
  return [...rows, ["Data error", result.dataError.reason]];
}

function answer(path: string, flags: NewtonFlags): Answer {
  const { text, file, parameters } = readSystemArgument(path, flags);
  const { digits, tolerance, exact, variables, parameters: _list, ...settings } = flags;
  const system = parseSystem(text, { digits, tolerance, exact, variables, parameters, file });
  const result = newton(system, settings);
  for (const note of result.notes) warn(note);
  if (!isSolved(result.status)) {
    warn(`the iteration did not end at an answer (${MEANINGS[result.status]}); ${advice(result, flags)}`);
    process.exitCode = 1;
  }
  const point = table(result.x.map((value, j) => [system.variables[j], `= ${formatComplex(value)}`]));
  return {
    document: { ...result, multiplicity: result.multiplicity ?? null },
    report: [...stepTable(result.steps), "", point, "", table(facts(result))].join("\n"),
    csv: () =>
      csvTable([
        [...complexHeadings(system.variables), "status", "rank", "condition"],
        [...result.x.flat(), result.status, result.rank, result.condition],
      ]),
  };
}

const define: CommandDefinition = (command) => {
  addSystemArgument(command)
    .description("one rank-r Newton iteration, with its step table")
    .requiredOption("--start <point>", 'the first iterate, such as "1, 2, 0.5-3i"')
    .option("--rank <r>", "the projection rank (found if absent)", numberArgument)
    .option("--corank <k>", "the number of unknowns minus the rank", numberArgument)
    .option("--deflate", "deflate until the zero is semiregular, and count its multiplicity")
    .option("--max-steps <n>", "stop after this many steps (default: 100)", numberArgument)
    .option("--damped", "halve each step until it lowers the residual");
  addOutputOptions(addSeedOption(addDataOptions(command))).action((path: string, flags: NewtonFlags) =>
    deliver(flags, () => answer(path, flags)),
  );
};

export default define;
