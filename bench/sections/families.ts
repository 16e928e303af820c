/** Complete rows a second beside a compiled parameter homotopy in Numba, and a long run from file to file. */
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { median } from "../../src/core/median.ts";
import { Random } from "../../src/core/random.ts";
import { parseSystem } from "../../src/input/system.ts";
import {
  type Context,
  KINDS,
  type Kind,
  NUMBA_PYTHON,
  projectPath,
  repeated,
  requireCorrect,
  runProgram,
} from "../context.ts";
import { atLeast, atMost, figure, geometricMean, section, withSpread } from "../markdown.ts";

/** The counts of solutions are Singular's, modulo 32003, on random integer data. `rows` take a few seconds. */
const FAMILIES = [
  { name: "three-point-pose", solutions: 8, rows: 100_000 },
  { name: "six-revolute-arm", solutions: 16, rows: 10_000 },
  { name: "stewart-gough", solutions: 40, rows: 2000 },
];
type Measured = (typeof FAMILIES)[number];

const TARGETS = { each: 1.5, mean: 3, tenfold: 11, megabytes: 500 };

/** A quick run takes this part of the rows. So does the call that compiles. */
const SMALL_PART = 0.005;

/** A software adapter is so much slower than the CPU engine that it gets this part of the rows. */
const SOFTWARE_PART = 0.1;

const LONG_RUN = { rows: 1_000_000, quick: 2000, linesAtOnce: 100, seconds: 3600 };

/** The peer needs most of this to compile. */
const PEER_SECONDS = 1800;

const familyPath = (name: string): string => projectPath(`examples/${name}.txt`);
const parametersOf = (text: string): string[] => parseSystem(text).parameters.map(({ name }) => name);
const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

interface Rates {
  rates: number[];
  share: number;
}

async function numba({ name, solutions }: Measured, rows: number): Promise<Rates> {
  const args = ["bench/peers/numba_track.py", familyPath(name), solutions, rows];
  const [rate, share] = (await runProgram(NUMBA_PYTHON, args, { limit: PEER_SECONDS })).stdout
    .trim()
    .split(" ")
    .map(Number);
  return { rates: [rate], share };
}

/** Finds the general solutions, and returns what measures a backend from them. */
async function prepared({ corank, repeats }: Context, { name, solutions }: Measured) {
  const text = readFileSync(familyPath(name), "utf8");
  const random = new Random(1);
  const gaussian = (length: number) =>
    Object.fromEntries(parametersOf(text).map((p) => [p, Float64Array.from({ length }, () => random.normal())]));
  const { family } = await corank.solveBatch(text, { instances: gaussian(16), seed: 1, backend: "cpu" });
  requireCorrect(family.genericCount === solutions, `the general row of ${name}`);
  const once = async (backend: Kind, rows: number): Promise<{ rate: number; complete: number }> => {
    const instances = gaussian(rows);
    let complete = 0;
    const started = performance.now();
    await corank.solveBatch(text, {
      ...{ instances, family, backend, collect: false },
      onRow({ complete: isComplete, isolated }, row) {
        const found = isolated.reduce((total, { multiplicity }) => total + multiplicity, 0);
        if (isComplete) complete++;
        if (isComplete && found !== solutions) requireCorrect(false, `row ${row} of ${name} on the ${backend}`);
      },
    });
    return { rate: (1000 * complete) / (performance.now() - started), complete };
  };
  return async (backend: Kind, rows: number): Promise<Rates> => {
    await once(backend, Math.ceil(SMALL_PART * rows));
    const runs = await repeated(Math.min(3, repeats), () => once(backend, rows));
    const complete = runs.reduce((total, run) => total + run.complete, 0);
    return { rates: runs.map(({ rate }) => rate), share: complete / (rows * runs.length) };
  };
}

export async function familiesSection(context: Context): Promise<string> {
  const isSoftware = (await context.corank.devices()).gpu?.software;
  const lines: string[][] = [];
  const ratios: Record<Kind, number[]> = { cpu: [], gpu: [] };
  const judged = (backend: Kind, ratio: number, target: number): string[] =>
    atLeast(ratio, backend === "cpu" ? target : undefined);
  for (const family of FAMILIES.filter(({ name }) => context.systems?.includes(name) ?? true)) {
    const rows = Math.ceil(family.rows * (context.quick ? SMALL_PART : 1));
    const peer = await numba(family, rows);
    const measure = await prepared(context, family);
    for (const backend of KINDS) {
      const own = Math.ceil(rows * (backend === "gpu" && isSoftware ? SOFTWARE_PART : 1));
      const ours = await measure(backend, own);
      const ratio = median(ours.rates) / peer.rates[0];
      ratios[backend].push(ratio);
      const rates = [ours, peer].flatMap((side) => [withSpread(side.rates), percent(side.share)]);
      lines.push([family.name, backend, figure(own), ...rates, ...judged(backend, ratio, TARGETS.each)]);
    }
  }
  for (const backend of KINDS) {
    const mean = judged(backend, geometricMean(ratios[backend]), TARGETS.mean);
    lines.push(["Geometric mean", backend, "", "", "", "", "", ...mean]);
  }
  const note =
    "Complete rows a second, of Gaussian rows, on all cores. Finding the start solutions and compiling are left out for both. corank's time is a whole `solveBatch` call from a saved family, with parsing, retries, error bounds and an object for each point. Numba follows each path once, and only counts the distinct ends.";
  const header = ["Family", "Backend", "Rows", "corank", "Complete", "Numba", "Complete", "Ratio", "Target", ""];
  return section("Families", note, header, lines);
}

async function fromFileToFile({ folder }: Context, rows: number): Promise<{ seconds: number; megabytes: number }> {
  const [system, input, output] = [familyPath(FAMILIES[0].name), join(folder, "rows.csv"), join(folder, "solved.csv")];
  const names = parametersOf(readFileSync(system, "utf8"));
  const random = new Random(2);
  const line = (): string => `${names.map(() => random.normal())}\n`;
  writeFileSync(input, `${names}\n`);
  for (let row = 0; row < rows; row += LONG_RUN.linesAtOnce)
    appendFileSync(input, Array.from({ length: LONG_RUN.linesAtOnce }, line).join(""));
  const args = ["solve", system, "--instances", input, "--backend", "cpu", "--seed", 1, "-o", output];
  const command = ["--import", "./bench/probes/peak-memory.js", "bin/corank.js", ...args];
  const { stderr, seconds } = await runProgram(process.execPath, command, { limit: LONG_RUN.seconds });
  for (const file of [input, output]) rmSync(file);
  return { seconds, megabytes: Number(stderr.split("\n").pop()) };
}

export async function rowFilesSection(context: Context): Promise<string> {
  const rows = context.quick ? LONG_RUN.quick : LONG_RUN.rows;
  const few = await fromFileToFile(context, rows / 10);
  const many = await fromFileToFile(context, rows);
  const times = `${figure(few.seconds)} and ${figure(many.seconds)} s`;
  return section(
    "Rows from file to file",
    `The whole command on the CPU engine, for Gaussian rows of ${FAMILIES[0].name}, from CSV to CSV. Every row is complete.`,
    ["Measure", "Value", "Target", ""],
    [
      [`Ten times ${figure(rows / 10)} rows: time (${times})`, ...atMost(many.seconds / few.seconds, TARGETS.tenfold)],
      [`${figure(rows)} rows: peak memory`, ...atMost(many.megabytes, TARGETS.megabytes, " MB")],
    ],
  );
}
