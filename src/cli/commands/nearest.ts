/** `corank nearest`: the exact system behind inexact data. */
import { formatComplex } from "../../core/complex.ts";
import { parseSystem } from "../../input/system.ts";
import { type MovedNumber, type NearestResult, nearest } from "../../nearest/nearest.ts";
import { OutputFile } from "../../node/output-file.ts";
import {
  addBatchOptions,
  addDataOptions,
  addOutputOptions,
  type BatchFlags,
  type CommandDefinition,
  type OutputFlags,
} from "../command.ts";
import {
  type Answer,
  complexHeadings,
  csvTable,
  deliver,
  outputExtension,
  outputPath,
  showProgress,
  table,
  warn,
} from "../report.ts";
import { counted } from "../solve-report.ts";
import { addSystemArgument, readSystemArgument, type SystemFlags } from "../system-argument.ts";

interface NearestFlags extends OutputFlags, SystemFlags, BatchFlags {}

const EXTENSIONS = [".txt", ".json", ".csv"];

/** The report lists so many of the numbers that moved. */
const LISTED_NUMBERS = 5;

const placeOf = ({ parameter, equation }: MovedNumber): string => parameter ?? `equation ${(equation as number) + 1}`;

const systemText = ({ variables, equations }: NearestResult): string =>
  [`# variables: ${variables.join(", ")}`, ...equations.map((equation) => `${equation} = 0`), ""].join("\n");

function structureLines({ components, isolated }: NearestResult): string[] {
  const times = (multiplicity: number): string => (multiplicity > 1 ? `, multiplicity ${multiplicity}` : "");
  const multiplicities = [...new Set(isolated.map(({ multiplicity }) => multiplicity))].sort((a, b) => b - a);
  const count = (multiplicity: number): number =>
    isolated.filter((point) => point.multiplicity === multiplicity).length;
  const lines = [
    ...components.map(
      (each) => `a component of dimension ${each.dimension}, degree ${each.degree}${times(each.multiplicity)}`,
    ),
    ...multiplicities.map((multiplicity) => `${counted(count(multiplicity), "isolated point")}${times(multiplicity)}`),
  ];
  return (lines.length > 0 ? lines : ["no solution"]).map((line) => `  ${line}`);
}

function headline({ distance, moved }: NearestResult): string {
  if (moved.length === 0) return "No number has to move. The system as it is written has:";
  const where = distance <= 1 ? "inside" : "OUTSIDE";
  return `The nearest system is at distance ${Number(distance.toPrecision(2))}, which is ${where} the data error. It has:`;
}

function report(result: NearestResult): string {
  const { moved, parameters, further, complete, shortfalls, dataError, seed } = result;
  const rows = moved
    .slice(0, LISTED_NUMBERS)
    .map((number) => [
      `  ${placeOf(number)}`,
      formatComplex(number.from, 15),
      formatComplex(number.to, 15),
      number.error.toPrecision(2),
      number.distance.toPrecision(2),
    ]);
  const values = Object.entries(parameters).map(([name, value]) => `${name} = ${formatComplex(value)}`);
  const far = `It also has ${counted(further.length, "point")} that the given data puts on a component or at infinity.`;
  return [
    headline(result),
    ...structureLines(result),
    ...(further.length > 0 ? [far] : []),
    ...(rows.length > 0
      ? [
          `Moved most, of ${counted(moved.length, "number")}:`,
          table([["", "from", "to", "error", "distance"], ...rows]),
        ]
      : []),
    ...(values.length > 0 ? [`Parameters: ${values.join(", ")}`] : []),
    "Equations:",
    ...result.equations.map((equation) => `  ${equation} = 0`),
    ...(complete ? [] : ["This answer is NOT complete.", ...shortfalls.map((text) => `  ${text}`)]),
    `Data error: ${dataError.reason}`,
    `Seed ${seed}`,
  ].join("\n");
}

function movedCsv({ moved }: NearestResult): string {
  const rows = moved.map((number) => [placeOf(number), ...number.from, ...number.to, number.error, number.distance]);
  return csvTable([["number", ...complexHeadings(["from", "to"]), "error", "distance"], ...rows]);
}

async function answer(path: string, flags: NearestFlags): Promise<Answer & { document: NearestResult }> {
  const { seed, backend, digits, tolerance, exact, variables } = flags;
  const { text, file, parameters } = readSystemArgument(path, flags);
  const system = parseSystem(text, { digits, tolerance, exact, variables, parameters, file });
  for (const note of system.notes) warn(note);
  const result = await nearest(system, {
    seed,
    backend,
    onProgress: ({ dimension, done, total }) => showProgress(done / total, `dimension ${dimension}`),
    onWarning: warn,
  });
  if (!result.complete || result.distance > 1) process.exitCode = 1;
  if (flags.json) for (const shortfall of result.shortfalls) warn(shortfall);
  return { document: result, report: report(result), csv: () => movedCsv(result) };
}

async function run(path: string, flags: NearestFlags): Promise<void> {
  const output = outputPath(flags);
  if (output === undefined || outputExtension(output, EXTENSIONS) !== ".txt")
    return deliver(flags, () => answer(path, flags));
  new OutputFile(output).discard();
  const found = await answer(path, flags);
  await deliver({ json: flags.json }, () => found);
  const file = new OutputFile(output);
  file.write(systemText(found.document));
  file.commit();
}

const define: CommandDefinition = (command) => {
  addSystemArgument(command).description("the nearest system that has exactly the structure that solve reports");
  addOutputOptions(addBatchOptions(addDataOptions(command)), EXTENSIONS.join(" ")).action(run);
};

export default define;
