/** How `solve` and `witness` present their answers. */

import { type Complex, formatComplex } from "../core/complex.ts";
import type { System } from "../graph/system.ts";
import { OutputFile } from "../node/output-file.ts";
import { encodePoints, type PointFormatName, PointWriter } from "../output/point-writer.ts";
import type { BoundedPoint, Component, PathEnds, SolveResult } from "../solve/result.ts";
import { type PointSource, resultPoints } from "../solve/result-points.ts";
import { certifiedLines } from "./certificates.ts";
import type { OutputFlags } from "./command.ts";
import { pointWithErrors } from "./error-bars.ts";
import { POINT_EXTENSIONS } from "./point-output.ts";
import { type Answer, deliver, outputExtension, outputPath, table, unknownsLine } from "./report.ts";

/** A list longer than this is for a file, not for the screen. */
const LISTED_POINTS = 24;

const SHOWN_DIGITS = 10;

/** A part this much below its point's largest, in the same coordinate, would print as noise. */
const HIDDEN_PART = 10 ** -SHOWN_DIGITS;

const SHAPES = ["point", "curve", "surface"];
const FLAT_SHAPES = ["point", "line", "plane"];

const COMPLEX_COMPONENTS =
  "Components are listed whether or not they have such points: `corank sample --real` finds those.";
const PARTIAL_COMPONENTS = "A component holds solutions only where the square roots have their principal values.";

const MULTIPLE_BARS =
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

function componentRow({ dimension, degree, multiplicity, complete }: Component, index: number): string[] {
  const shape = (degree === 1 && complete ? FLAT_SHAPES : SHAPES)[dimension] ?? `${dimension}-fold`;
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

function isolatedLines(isolated: readonly BoundedPoint[]): string[] {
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

function pointsCsv(source: PointSource): string {
  const points = resultPoints(source);
  let text = "";
  const writer = new PointWriter("csv", points, (chunk) => {
    text += chunk;
  });
  writer.write(points);
  return text;
}

/** `deliver`, where `-o` may also name a format that holds only the points. */
export async function deliverSolution(
  flags: OutputFlags,
  compute: () => Promise<Omit<Answer, "csv"> & { points: PointSource }>,
): Promise<void> {
  const withCsv = async (): Promise<Answer & { points: PointSource }> => {
    const answer = await compute();
    return { ...answer, csv: () => pointsCsv(answer.points) };
  };
  const output = outputPath(flags);
  const format = output === undefined ? "json" : outputExtension(output, POINT_EXTENSIONS).slice(1);
  if (output === undefined || format === "json") return deliver(flags, withCsv);
  new OutputFile(output).discard();
  const answer = await withCsv();
  await deliver({ json: flags.json }, () => answer);
  const bytes = await encodePoints(resultPoints(answer.points), format as PointFormatName).arrayBuffer();
  const file = new OutputFile(output);
  file.write(new Uint8Array(bytes));
  file.commit();
}
