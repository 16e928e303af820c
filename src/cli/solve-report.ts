/** How `solve` and `witness` present their answers. */

import { type Complex, formatComplex } from "../core/complex.ts";
import type { System } from "../graph/system.ts";
import { OutputFile } from "../node/output-file.ts";
import { pointWithErrors } from "../output/error-bars.ts";
import { encodePoints, type PointFormatName } from "../output/point-writer.ts";
import { listedPoints, solutionCells, solutionHeadings } from "../output/solution-columns.ts";
import { csv } from "../output/text-formats.ts";
import type { BoundedPoint, Component, PathEnds, SolveResult } from "../solve/result.ts";
import { type PointSource, resultPoints } from "../solve/result-points.ts";
import { certifiedLines } from "./certificates.ts";
import { deliverWithPicture, type PictureFlags, pictureFormat } from "./picture-output.ts";
import { POINT_EXTENSIONS } from "./point-output.ts";
import { type Answer, csvTable, deliver, outputExtension, outputPath, table, unknownsLine, warn } from "./report.ts";

/** A list longer than this is for a file, not for the screen. */
export const LISTED_POINTS = 24;

const SHOWN_DIGITS = 10;

/** A part this much below its point's largest, in the same coordinate, would print as noise. */
const HIDDEN_PART = 10 ** -SHOWN_DIGITS;

const SHAPES = ["point", "curve", "surface"];
const FLAT_SHAPES = ["point", "line", "plane"];

const COMPLEX_COMPONENTS =
  "Components are listed whether or not they have such points: `corank sample --real` finds those.";
const PARTIAL_COMPONENTS = "A component holds solutions only where the square roots have their principal values.";

export const MULTIPLE_BARS =
  "The error of a multiple point holds if it truly is multiple. Simple points that the data cannot tell from it may lie farther off.";

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function pointText(x: readonly Complex[], digits = SHOWN_DIGITS): string {
  const shown = (z: Complex): Complex =>
    z.map((part) => (Math.abs(part) < HIDDEN_PART * Math.hypot(...z) ? 0 : part)) as Complex;
  return `(${x.map((z) => formatComplex(shown(z), digits)).join(", ")})`;
}

/** The first of many lines, and how many more there are. */
export function abridged(lines: readonly string[], count = lines.length): string[] {
  if (count <= LISTED_POINTS) return [...lines];
  return [...lines.slice(0, LISTED_POINTS), `  … and ${count - LISTED_POINTS} more: see --json or -o`];
}

export const shapeName = ({ dimension, degree, complete }: Component): string =>
  (degree === 1 && complete ? FLAT_SHAPES : SHAPES)[dimension] ?? `${dimension}-fold`;

function componentRow(component: Component, index: number): string[] {
  const { dimension, degree, multiplicity, complete } = component;
  const shape = shapeName(component);
  return [`  ${index + 1}`, shape, `${dimension}`, `${degree}`, `${multiplicity}`, complete ? "passed" : "NOT passed"];
}

function decimalComplex([re, im]: [string, string]): string {
  if (im === "0") return re;
  return re === "0" ? `${im}i` : `${re}${im.startsWith("-") ? "" : "+"}${im}i`;
}

const END_NAMES: Record<keyof PathEnds, string> = {
  regular: "regular",
  singular: "singular",
  atInfinity: "at infinity",
  onComponent: "on a component",
  extraneous: "extraneous",
  unresolved: "unresolved",
};

function pathsLine({ paths, pathEnds }: SolveResult): string {
  const ends = (Object.keys(END_NAMES) as (keyof PathEnds)[]).filter((end) => pathEnds[end] > 0);
  const list = ends.map((end) => `${pathEnds[end]} ${END_NAMES[end]}`).join(", ");
  return `${counted(paths, "path")}${list && ` (${list})`}`;
}

export function isolatedLines(isolated: readonly Omit<BoundedPoint, "condition">[]): string[] {
  const isAnyMultiple = isolated.some(({ multiplicity }) => multiplicity > 1);
  const rows = isolated
    .slice(0, LISTED_POINTS)
    .map(({ x, real, multiplicity, digits: decimals, onBoundary, errorBound, certified }) => [
      `  ${real ? "real" : "complex"}`,
      ...(isAnyMultiple ? [`multiplicity ${multiplicity}`] : []),
      decimals ? `(${decimals.map(decimalComplex).join(", ")})` : pointWithErrors(x, errorBound, SHOWN_DIGITS),
      ...(certified === false ? ["NOT certified"] : []),
      ...(onBoundary ? ["on the boundary"] : []),
    ]);
  return rows.length === 0 ? [] : abridged(table(rows).split("\n"), isolated.length);
}

/** What the report is an answer to. */
export interface Asked {
  dimension?: number;
  /** Set if only real points were listed; the text says which of them. */
  wanted?: string;
}

export function wantedOf({ conditions }: System, real: boolean | undefined): Asked["wanted"] {
  return conditions.length > 0 ? ` with ${conditions.map(({ text }) => text).join(", ")}` : real ? "" : undefined;
}

function headline({ components, isolated, complete }: SolveResult, { dimension, wanted }: Asked): string {
  const where = dimension === undefined ? "" : ` in dimension ${dimension}`;
  const kind = wanted === undefined ? "" : "real ";
  if (components.length + isolated.length === 0)
    return `No ${kind}solution${wanted ?? ""}${complete ? "" : " was found"}${where}.`;
  const total = isolated.reduce((count, { multiplicity }) => count + multiplicity, 0);
  const details = [
    ...(kind ? [] : [`${isolated.filter(({ real }) => real).length} real`]),
    ...(total > isolated.length ? [`${total} with multiplicity`] : []),
  ];
  const listed = isolated.length > 0 ? counted(isolated.length, `${kind}isolated point`) : `no ${kind}isolated point`;
  const points = `${listed}${wanted ?? ""}${isolated.length > 0 && details.length > 0 ? ` (${details.join(", ")})` : ""}`;
  const sets = components.length > 0 ? counted(components.length, "component") : "No component";
  if (dimension !== undefined) return dimension === 0 ? `${points}.` : `${sets}${where}.`;
  return `${sets} of positive dimension, and ${points}.`;
}

export function solveReport(result: SolveResult, asked: Asked): string {
  const { components, isolated, undecided, variables, dataError, backend } = result;
  const digits = Math.min(SHOWN_DIGITS, (dataError.digits ?? SHOWN_DIGITS) + 1);
  const head = ["  #", "", "dimension", "degree", "multiplicity", "trace test"];
  const doubts = undecided.map(({ x, reason }) => `  ${pointText(x, digits)}: ${reason}`);
  return [
    headline(result, asked),
    ...(components.length > 0 ? [table([head, ...components.map(componentRow)])] : []),
    ...(components.length > 0 && asked.wanted !== undefined ? [COMPLEX_COMPONENTS] : []),
    ...(components.some(({ witness }) => witness.otherBranches) ? [PARTIAL_COMPONENTS] : []),
    ...(isolated.length > 0 ? [`Isolated points (${variables.join(", ")}):`, ...isolatedLines(isolated)] : []),
    ...(dataError.relative > 0 && isolated.some(({ multiplicity }) => multiplicity > 1) ? [MULTIPLE_BARS] : []),
    ...(result.certified ? certifiedLines(result.certified, isolated) : []),
    ...(doubts.length > 0 ? ["Undecided:", ...abridged(doubts)] : []),
    ...(result.complete ? [] : ["This answer is NOT complete.", ...result.shortfalls.map((text) => `  ${text}`)]),
    `Data error: ${dataError.reason}`,
    ...(isolated.length === 0 ? [unknownsLine(variables)] : []),
    `Seed ${result.seed}, ${pathsLine(result)}, ${backend.kind} backend (${backend.adapter})`,
  ].join("\n");
}

type Points = PointSource & Pick<SolveResult, "certified">;

/** A file that holds only points has no trace of a component without one, so the user is told. */
function writtenPoints(source: Points): ReturnType<typeof resultPoints> {
  source.components.forEach(({ witness }, k) => {
    if (witness.points.length === 0)
      warn(
        `component ${k + 1} has no point in this output, since its witness points lie on other branches of a square root; JSON has them`,
      );
  });
  return resultPoints(source);
}

/** The table that any points have, with the columns of `solve` after it. */
function pointsCsv(source: Points, hasConditions?: boolean): string {
  const points = writtenPoints(source);
  const layout = { variables: source.variables, hasConditions, isCertified: source.certified !== undefined };
  const more = [solutionHeadings(layout), ...listedPoints(source).map((x) => solutionCells(layout, x))];
  const lines = `${csv.head(points, 0)}${csv.body(points, points, 0)}`.split("\n");
  return more.map((cells, k) => `${lines[k]},${csvTable([cells])}`).join("");
}

/** `deliver`, where `-o` may also name a picture, or a format that holds only the points. */
export async function deliverSolution(
  flags: PictureFlags,
  compute: () => Promise<Omit<Answer, "csv"> & { points: Points; hasConditions?: boolean }>,
): Promise<void> {
  const withCsv = async (): Promise<Answer & { points: Points }> => {
    const answer = await compute();
    return { ...answer, csv: () => pointsCsv(answer.points, answer.hasConditions) };
  };
  const output = outputPath(flags);
  const format = output === undefined ? "json" : outputExtension(output, POINT_EXTENSIONS).slice(1);
  if (output === undefined || format === "json" || format === "csv" || pictureFormat(flags))
    return deliverWithPicture(flags, withCsv, ({ points }, drawing) => [drawing.solutionScene(points, flags)]);
  new OutputFile(output).discard();
  const answer = await withCsv();
  await deliver({ json: flags.json }, () => answer);
  const bytes = await encodePoints(writtenPoints(answer.points), format as PointFormatName).arrayBuffer();
  const file = new OutputFile(output);
  file.write(new Uint8Array(bytes));
  file.commit();
}
