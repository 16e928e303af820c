/** The whole `corank solve` command beside PHCpack's black boxes. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { median } from "../../src/core/median.ts";
import type { SolveResult } from "../../src/solve/result.ts";
import { expectedSummary, type KnownAnswer, summary } from "../../test/solve/summary.ts";
import { type Context, projectPath, repeated, requireCorrect, runProgram, systemPath, systemText } from "../context.ts";
import { atLeast, figure, geometricMean, section, withSpread } from "../markdown.ts";

interface Problem {
  name: string;
  /** The file that corank reads. */
  path: string;
  /** The same equations as PHCpack reads them. */
  phcInput: string;
  answer: KnownAnswer;
  /** The number of real isolated points, where it is checked. */
  real?: number;
}

const CLASSICS = ["illustrative", "adjacent-minors-2x5", "cyclic-6", "cyclic-7", "katsura-10"];
const CLASSICS_TARGET = 5;
/** Files of PHCpack's src/Demo. Their solutions are simple, and were counted by Singular modulo a large prime. */
const DEMOS = [
  { name: "kin1", count: 48 },
  { name: "d1", count: 48 },
  { name: "rabmo", count: 16 },
  { name: "i1", count: 66 },
  { name: "stewgou40", count: 40, real: 40 },
];
const DEMOS_TARGET = 2;
/** Seconds that one run of PHCpack may take. */
const PHC_LIMIT = 60;
/** Seconds past which a run of PHCpack is not repeated. */
const PHC_REPEATED_BELOW = 10;
/** With threads, PHCpack now and then exits at once with no solutions. Such a run is not timed. */
const PHC_ATTEMPTS = 5;

function classics(): Problem[] {
  const answers: Record<string, KnownAnswer & { variables: string[]; realSolutions?: number }> = JSON.parse(
    readFileSync(projectPath("test/fixtures/systems/answers.json"), "utf8"),
  ).systems;
  return CLASSICS.map((name) => {
    const answer = answers[name];
    const unknowns = answer.variables.length;
    const equations = systemText(name)
      .split("\n")
      .filter((line) => /^\s*[^#\s]/.test(line));
    const header = equations.length === unknowns ? unknowns : `${equations.length} ${unknowns}`;
    const phcInput = `${header}\n${equations.map((line) => `${line};\n`).join("")}`;
    return { name, path: systemPath(name), phcInput, answer, real: answer.realSolutions };
  });
}

/** PHCpack gets only the equations, since a file may go on with notes and with the solutions themselves. */
function demos(folder: string): Problem[] {
  return DEMOS.map(({ name, count, real }) => {
    const path = join(folder, name);
    const text = readFileSync(path, "utf8");
    const phcInput = `${text.split(";", Number.parseInt(text, 10)).join(";")};\n`;
    const answer = { components: [], isolated: { byMultiplicity: [{ multiplicity: 1, count }] } };
    return { name, path, phcInput, answer, real };
  });
}

async function ours({ quick }: Context, { name, path, answer, real }: Problem): Promise<number[]> {
  return repeated(quick ? 1 : 3, async (seed) => {
    const what = `solve of ${name} with seed ${seed}`;
    const args = ["bin/corank.js", "solve", path, "--json", "--seed", seed];
    // A result that is not complete has exit status 1, and is written even so.
    const { stdout, seconds } = await runProgram(process.execPath, args).catch((error: { stdout?: string }) => {
      if (error.stdout) return { stdout: error.stdout, seconds: Number.NaN };
      throw error;
    });
    const found: SolveResult = JSON.parse(stdout);
    requireCorrect(
      found.complete && !Number.isNaN(seconds),
      `${what}: it did not complete. ${found.shortfalls.join(" ")}`,
    );
    requireCorrect(summary(found) === expectedSummary(answer), `${what}: ${summary(found)}`);
    const foundReal = found.isolated.filter((point) => point.real).length;
    requireCorrect(foundReal === (real ?? foundReal), `${what}: ${foundReal} real points`);
    return seconds;
  });
}

/** The seconds of one run, or `limit` if it had to be stopped. PHCpack appends to its input, so each run has a copy. */
async function phc(
  { folder }: Context,
  { name, phcInput, answer }: Problem,
  flags: string[],
  limit: number,
): Promise<number> {
  // `phc -B` asks for the top dimension. It is told the true one, which spares it work that corank has to do.
  const input = `${Math.max(0, ...answer.components.map(({ dimension }) => dimension))}\n`;
  const answered = answer.components.length > 0 ? /points in factor/ : /Number of regular solutions/;
  for (let attempt = 0; attempt < PHC_ATTEMPTS; attempt++) {
    const file = join(folder, `${name}${flags.join("")}.${attempt}`);
    writeFileSync(file, phcInput);
    try {
      const { seconds } = await runProgram("phc", [...flags, file, `${file}.out`], { input, limit });
      if (answered.test(readFileSync(`${file}.out`, "utf8"))) return seconds;
    } catch (error) {
      if ((error as { killed?: boolean }).killed) return limit;
      throw error;
    }
  }
  throw new Error(`phc ${flags.join(" ")} gave no answer for ${name}`);
}

/**
 * Threads often slow the decomposition down, so it is run with and without them, and the faster counts.
 * Like corank's, its time is the median over three seeds, unless one run takes long.
 */
async function fastestPhc(context: Context, problem: Problem): Promise<{ flags: string; seconds: number }> {
  const threads = `-t${context.cores}`;
  const choices = problem.answer.components.length > 0 ? [["-B"], ["-B", threads]] : [["-b", threads]];
  let best = { flags: choices[0].join(" "), seconds: context.quick ? 10 : PHC_LIMIT };
  for (const flags of choices) {
    const run = (seed: number): Promise<number> => phc(context, problem, [...flags, `-0${seed}`], best.seconds);
    const first = await run(1);
    const seconds = context.quick || first > PHC_REPEATED_BELOW ? first : median([first, await run(2), await run(3)]);
    if (seconds < best.seconds) best = { flags: flags.join(" "), seconds };
  }
  return best;
}

async function comparison(
  context: Context,
  title: string,
  note: string,
  problems: Problem[],
  target: number,
): Promise<string[]> {
  const named = problems.filter(({ name }) => context.systems?.includes(name) ?? true);
  if (named.length === 0) return [];
  const rows: string[][] = [];
  const ratios: number[] = [];
  for (const problem of context.quick ? named.slice(0, 3) : named) {
    const seconds = await ours(context, problem);
    const peer = await fastestPhc(context, problem);
    const ratio = peer.seconds / median(seconds);
    const stopped = Number.isInteger(peer.seconds) ? "stopped at " : "";
    ratios.push(ratio);
    rows.push([
      problem.name,
      withSpread(seconds),
      `\`phc ${peer.flags}\` ${stopped}${figure(peer.seconds)}`,
      ...atLeast(ratio, 1),
    ]);
  }
  rows.push(["Geometric mean", "", "", ...atLeast(geometricMean(ratios), target)]);
  return [section(title, note, ["System", "corank", "PHCpack", "Ratio", "Target", ""], rows)];
}

export async function solvingSection(context: Context): Promise<string> {
  const [fixtures, applications] = [classics(), context.demos === undefined ? [] : demos(context.demos)];
  const names = [...fixtures, ...applications].map(({ name }) => name);
  const unknown = context.systems?.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new Error(`no system named "${unknown}"; choose from ${names.join(", ")}`);
  const note =
    "Seconds for the whole command, as the median over three seeds. corank runs with no options but a seed, and each of its answers is checked to be right and complete. `phc -b` seeks only isolated points; `phc -B` is given the top dimension, and the faster of its runs with and without threads counts.";
  const demosNote = "Sparse systems from PHCpack's collection of demonstrations, measured and checked in the same way.";
  return [
    ...(await comparison(context, "Solving", note, fixtures, CLASSICS_TARGET)),
    ...(await comparison(context, "Solving systems from applications", demosNote, applications, DEMOS_TARGET)),
  ].join("\n\n");
}
