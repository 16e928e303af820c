/** `corank certify SYSTEM POINTS`: proofs for the points of any solver. */
import { type CertifiedPoint, type CertifyResult, certify } from "../../certify/certify.ts";
import { InputError } from "../../core/errors.ts";
import { parseSystem } from "../../input/system.ts";
import { pointWithErrors } from "../../output/error-bars.ts";
import { certifiedLines } from "../certificates.ts";
import { addDataOptions, addOutputOptions, type CommandDefinition, type OutputFlags } from "../command.ts";
import { readPointsArgument } from "../points-argument.ts";
import { type Answer, complexHeadings, csvTable, deliver, table, warn } from "../report.ts";
import { abridged } from "../solve-report.ts";
import { addSystemArgument, readSystemArgument, type SystemFlags } from "../system-argument.ts";

interface Flags extends SystemFlags, OutputFlags {
  point?: string;
}

function rowOf(point: CertifiedPoint, k: number): string[] {
  if (!point.certified) return [`  ${k + 1}`, "NOT certified", pointWithErrors(point.x)];
  return [`  ${k + 1}`, point.real ? "real" : "complex", pointWithErrors(point.x, point.errorBound)];
}

function report({ variables, points, certified, dataError }: CertifyResult): string {
  // What could not be proved comes first, since a long list is cut.
  const rows = [false, true].flatMap((kind) =>
    points.flatMap((point, k) => (point.certified === kind ? [rowOf(point, k)] : [])),
  );
  return [
    ...certifiedLines(certified, points as { reason?: string }[]),
    `Points (${variables.join(", ")}):`,
    ...abridged(table(rows).split("\n")),
    `Data error: ${dataError.reason}`,
  ].join("\n");
}

function csvOf({ variables, points }: CertifyResult): string {
  const proved = (point: CertifiedPoint): (string | number)[] =>
    point.certified ? [Number(point.real), ...point.errorBound, ""] : ["", ...variables.map(() => ""), point.reason];
  return csvTable([
    [...complexHeadings(variables), "certified", "real", ...variables.map((name) => `${name}_error`), "reason"],
    ...points.map((point) => [...point.x.flat(), Number(point.certified), ...proved(point)]),
  ]);
}

async function answer(systemPath: string, listed: string | undefined, flags: Flags): Promise<Answer> {
  const pointsArgument = listed ?? flags.point;
  if (pointsArgument === undefined || (listed !== undefined && flags.point !== undefined))
    throw new InputError("give the points once: after the system, or with --point");
  const { digits, tolerance, exact, variables } = flags;
  const { text, file, parameters } = readSystemArgument(systemPath, flags);
  const system = parseSystem(text, { digits, tolerance, exact, variables, parameters, file });
  for (const note of system.notes) warn(note);
  const points = readPointsArgument(pointsArgument, system.variables);
  if (points.length === 0)
    throw new InputError(`${pointsArgument === "-" ? "standard input" : pointsArgument} holds no points`);
  const result = await certify(system, points);
  if (result.certified.distinct < points.length) process.exitCode = 1;
  return { document: result, report: report(result), csv: () => csvOf(result) };
}

const define: CommandDefinition = (command) => {
  addSystemArgument(command)
    .description("prove that points from any solver stand for distinct simple solutions, and which are real")
    .argument("[points]", "a solution list of PHCpack or Bertini, a table, or corank's own JSON or CSV")
    .option("--point <point>", 'one point, such as "1, 2, 0.5-3i"');
  addOutputOptions(addDataOptions(command)).action((system: string, points: string | undefined, flags: Flags) =>
    deliver(flags, () => answer(system, points, flags)),
  );
};

export default define;
