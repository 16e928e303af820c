/** `corank linsolve`: the general solution of a singular linear system. */
import { type Complex, formatComplex } from "../../core/complex.ts";
import type { AccuracyOptions } from "../../core/data-error.ts";
import { parseMatrix, toVector } from "../../input/matrix.ts";
import { parsePoint } from "../../input/points.ts";
import { type LinearResult, linearSolve } from "../../newton/linear-solve.ts";
import { readText } from "../../node/read-text.ts";
import { formatWithError } from "../../output/error-bars.ts";
import {
  addAccuracyOptions,
  addOutputOptions,
  type CommandDefinition,
  numberArgument,
  type OutputFlags,
} from "../command.ts";
import { type Answer, deliver, table, warn } from "../report.ts";

interface LinsolveFlags extends AccuracyOptions, OutputFlags {
  rank?: number;
  threshold?: number;
  near?: string;
}

/** The report shows this much of the solution; the files hold all of it. */
const SHOWN_ROWS = 20;
const SHOWN_KERNEL = 4;
const KERNEL_DIGITS = 7;

function solutionTable({ x, kernel, errorBound, kernelErrorBound }: LinearResult<Complex[]>): string[] {
  const shown = kernel.slice(0, SHOWN_KERNEL);
  const rows = x
    .slice(0, SHOWN_ROWS)
    .map((value, i) => [
      formatWithError(value, errorBound[i]),
      ...shown.map((direction, k) => formatWithError(direction[i], kernelErrorBound[k][i], KERNEL_DIGITS)),
    ]);
  const isCut = x.length > SHOWN_ROWS || kernel.length > SHOWN_KERNEL;
  const header = ["x", ...shown.map((_, k) => `kernel ${k + 1}`)];
  return [table([header, ...rows]), ...(isCut ? ["… (--json or -o gives all of it)"] : [])];
}

function report(result: LinearResult<Complex[]>): string {
  const { rank, gap, kernel, consistent, residual, condition, dataError } = result;
  const solutions = kernel.length === 0 ? "one solution" : `x plus a kernel of dimension ${kernel.length}`;
  const facts = [
    ["Consistent", consistent ? `yes: ${solutions}` : "no: there is no solution, and x is a least-squares one"],
    ["Rank", `${rank} (last singular value kept ${gap.kept.toPrecision(3)}, next ${gap.dropped.toPrecision(3)})`],
    ["Residual", residual.toPrecision(3)],
    ["Condition", condition.toPrecision(3)],
    ["Data error", dataError.reason],
  ];
  return [...solutionTable(result), "", table(facts)].join("\n");
}

function answer(matrixPath: string, rightPath: string | undefined, flags: LinsolveFlags): Answer {
  const [left, right] = [readText(matrixPath), rightPath === undefined ? undefined : readText(rightPath)];
  const a = parseMatrix(left.text, { ...flags, file: left.file });
  const b = right ? toVector(right.text, { ...flags, file: right.file }) : 0;
  const result = linearSolve(a, b, { ...flags, near: flags.near === undefined ? undefined : parsePoint(flags.near) });
  for (const note of result.notes) warn(note);
  const line = (value: Complex, i: number): string =>
    `${[value, ...result.kernel.map((direction) => direction[i])].map((z) => formatComplex(z)).join(",")}\n`;
  return { document: result, report: report(result), csv: () => result.x.map(line).join("") };
}

const define: CommandDefinition = (command) => {
  command
    .description("the general solution of a linear system, singular or not")
    .argument("<A>", "the matrix, or - for standard input")
    .argument("[b]", "the right side, as one row or column (zero if absent)")
    .option("--rank <r>", "keep this many singular values", numberArgument)
    .option("--threshold <t>", "keep the singular values above this absolute size", numberArgument)
    .option("--near <point>", 'the solution nearest to a point such as "1, 2", in place of the shortest');
  addOutputOptions(addAccuracyOptions(command)).action(
    (matrixPath: string, rightPath: string | undefined, flags: LinsolveFlags) =>
      deliver(flags, () => answer(matrixPath, rightPath, flags)),
  );
};

export default define;
