/** `corank curves`: the real curves, as ordered points. */
import type { Complex } from "../../core/complex.ts";
import { curvesUntil } from "../../curves/curves.ts";
import type { CurvesResult } from "../../curves/result.ts";
import { parseSystem } from "../../input/system.ts";

import {
  addBatchOptions,
  addDataOptions,
  addOutputOptions,
  type BatchFlags,
  type CommandDefinition,
  numberArgument,
} from "../command.ts";
import { interruptSignal } from "../interrupt.ts";
import { addPictureOptions, deliverWithPicture, PICTURE_EXTENSIONS, type PictureFlags } from "../picture-output.ts";
import { csvTable, table, unknownsLine, warn } from "../report.ts";
import { counted } from "../solve-report.ts";
import {
  addSystemArgument,
  addWhereOption,
  readSystemArgument,
  type SystemFlags,
  type WhereFlags,
} from "../system-argument.ts";

interface CurvesFlags extends PictureFlags, SystemFlags, WhereFlags, BatchFlags {
  box?: string;
  timeLimit?: number;
}

/** More curves or points than this would fill the screen. */
const LISTED = 12;

const short = (value: number): string => String(Number(value.toPrecision(6)));
const andMore = (count: number): string[] => (count > LISTED ? [`  and ${count - LISTED} more`] : []);

function report(result: CurvesResult): string {
  const { curves, variables, box, angles } = result;
  const widths = variables.map((name) => box[name][1] - box[name][0]);
  // What is left of a zero after rounding would take more room than all the other digits.
  const place = (x: readonly Complex[]): string =>
    `(${x.map(([re], j) => (Math.abs(re) < 4 * Number.EPSILON * widths[j] ? "0" : short(re))).join(", ")})`;
  const listed = (title: string, points: readonly Complex[][]): string[] =>
    points.length === 0
      ? []
      : [`${title}:`, ...points.slice(0, LISTED).map((x) => `  ${place(x)}`), ...andMore(points.length)];
  const rows = curves
    .slice(0, LISTED)
    .map(({ points, closed, length }, k) => [
      `  ${k + 1}`,
      short(length),
      String(points.length),
      closed
        ? `closed, through ${place(points[0])}`
        : `from ${place(points[0])} to ${place(points[points.length - 1])}`,
    ]);
  const closed = curves.filter((curve) => curve.closed).length;
  const found =
    curves.length === 0
      ? `No real curve ${result.complete ? "is" : "was found"} in the box`
      : `${counted(curves.length, "real curve")} in the box, ${closed} closed`;
  const intervals = variables
    .map((name) => `${name}=${box[name].join(":")}`)
    .filter((_, j) => !angles.includes(variables[j]));
  return [
    `${found}.${result.complete ? " No piece is missing." : ""}`,
    ...(rows.length > 0 ? [table([["  #", "length", "points", "course"], ...rows]), ...andMore(curves.length)] : []),
    ...listed("Singular points", result.singular),
    ...listed("Isolated real points, on no curve", result.isolated),
    ...result.shortfalls,
    ...result.notes,
    ...(intervals.length > 0 ? [`Box: ${intervals.join(",")}`] : []),
    ...(angles.length > 0 ? [`Angles that wrap around: ${angles.join(", ")}`] : []),
    `Data error: ${result.dataError.reason}`,
    unknownsLine(variables),
    `Seed ${result.seed}`,
  ].join("\n");
}

const csv = ({ variables, curves }: CurvesResult): string =>
  csvTable([
    ["curve", ...variables],
    ...curves.flatMap(({ points }, k) => points.map((x) => [k, ...x.map(([re]) => re)])),
  ]);

function curves(path: string, flags: CurvesFlags): Promise<void> {
  const { box, where, timeLimit, seed, backend, digits, tolerance, exact, variables } = flags;
  const compute = async () => {
    const { text, file, parameters } = readSystemArgument(path, flags);
    const system = parseSystem(text, { digits, tolerance, exact, variables, parameters, where, file });
    for (const note of system.notes) warn(note);
    const result = await curvesUntil(system, { box, timeLimit, seed, backend, onWarning: warn }, interruptSignal());
    // That random starts can miss a piece is no failure, since nothing better can be done for such a system.
    if (result.shortfalls.length > (result.starts === "random" ? 1 : 0)) process.exitCode = 1;
    if (flags.json) for (const shortfall of result.shortfalls) warn(shortfall);
    return { document: result, report: report(result), csv: () => csv(result) };
  };
  return deliverWithPicture(flags, compute, ({ document }, { curvesScene }) => [curvesScene(document, flags)]);
}

const define: CommandDefinition = (command) => {
  addWhereOption(addSystemArgument(command))
    .description("the real curves, as ordered points")
    .option("--box <box>", 'the curves in this box: "-2:2" or "x=-pi:pi,y=0:" (default: one that holds them)')
    .option("--time-limit <seconds>", "stop after this long, and report what was found", numberArgument);
  const formats = [".json", ".csv", ...PICTURE_EXTENSIONS].join(" ");
  addPictureOptions(addOutputOptions(addBatchOptions(addDataOptions(command)), formats)).action(curves);
};

export default define;
