/** Accepted points a second: a call beside a compiled loop in Numba, and the whole command beside NumPy. */
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { spotCheck } from "../../src/bench/matrices.ts";
import { type Measurement, measure } from "../../src/bench/measure.ts";
import { median } from "../../src/core/median.ts";
import { jacobian } from "../../src/graph/derivative.ts";
import { evaluator } from "../../src/graph/evaluate.ts";
import type { Expression } from "../../src/graph/expression.ts";
import { naturalScales } from "../../src/graph/scales.ts";
import { fold, share } from "../../src/graph/traverse.ts";
import { parseSystem } from "../../src/input/system.ts";
import {
  type Context,
  type Kind,
  NUMBA_PYTHON,
  PEER_ENVIRONMENT,
  repeated,
  requireCorrect,
  runProgram,
  systemPath,
  systemText,
} from "../context.ts";
import { atLeast, figure, geometricMean, section, withSpread } from "../markdown.ts";

export interface SampledSystem {
  name: string;
  dimension: number;
  /** For Numba, which needs a minute for a million of the largest. */
  starts: number;
  isCommandTimed?: boolean;
}

export const SAMPLED: readonly SampledSystem[] = [
  { name: "cyclic-5", dimension: 0, starts: 1e6, isCommandTimed: true },
  { name: "orthogonal-3", dimension: 3, starts: 1e6, isCommandTimed: true },
  { name: "torus", dimension: 2, starts: 1e6 },
  { name: "adjacent-minors-2x5", dimension: 6, starts: 1e6, isCommandTimed: true },
  { name: "cyclooctane", dimension: 2, starts: 2e5 },
  { name: "katsura-10", dimension: 0, starts: 2e5 },
];

const CALLS = [
  { backend: "cpu", points: 1_000_000, each: 1.5, mean: 3.5 },
  { backend: "cpu", points: 100_000, mean: 2 },
  { backend: "gpu", points: 1_000_000, mean: 2 },
] as const;
const COMMAND = { points: 500_000, target: 15 };
const QUICK_POINTS = 1000;
/** The standard deviation of corank's starts, in units of each unknown's scale. */
const SPREAD = 0.8;
/** The relative residual allowed on exact data, and the multiple of the data error allowed besides. */
const TOLERANCE = { exact: 1e-12, dataErrors: 100 };

/** Graphs in the form that `peers/newton.py` evaluates. */
function toSteps(roots: readonly Expression[]): { steps: unknown[]; outputs: number[] } {
  const steps: unknown[] = [];
  const outputs = fold<number>(share(roots), (node, of) => {
    if (node.op === "constant") steps.push([node.op, ...node.value]);
    else if (!("a" in node)) steps.push([node.op, node.index, 0]);
    else steps.push([node.op, of(node.a), "b" in node ? of(node.b) : node.op === "power" ? node.exponent : 0]);
    return steps.length - 1;
  });
  return { steps, outputs };
}

async function numpy(
  context: Context,
  { name, dimension }: SampledSystem,
): Promise<{ rates: number[]; version: string }> {
  const { equations, variables, dataError } = parseSystem(systemText(name));
  const job = {
    values: toSteps(equations),
    linearize: toSteps([...equations, ...jacobian(equations, variables.length).flat()]),
    equations: equations.length,
    rank: variables.length - dimension,
    real: false,
    dataError: dataError.relative,
    spread: naturalScales(equations, variables.length).map((scale) => scale * SPREAD),
    cores: context.cores,
    repeats: Math.min(3, context.repeats),
    seconds: 2 * context.seconds,
  };
  const options = { input: JSON.stringify(job), env: PEER_ENVIRONMENT };
  return JSON.parse((await runProgram("/usr/bin/python3", ["bench/peers/newton.py"], options)).stdout);
}

async function ours(context: Context, system: SampledSystem, backend: Kind, wanted: number): Promise<Measurement> {
  const { name, dimension } = system;
  const text = systemText(name);
  const { equations, variables, dataError } = parseSystem(text);
  const [values, slopes] = [evaluator(equations), evaluator(jacobian(equations, variables.length).flat())];
  const largest = (numbers: Float64Array): number => Math.max(...numbers.map(Math.abs));
  const slots = 2 * variables.length;
  const prepare = (count: number) => async () => {
    const points = await context.corank.sample(text, { count, dimension, backend, seed: 1 });
    const residual = (place: number): number => {
      const x = points.x.subarray(place * slots, (place + 1) * slots);
      return largest(values(x)) / ((1 + largest(slopes(x))) * (1 + largest(x)));
    };
    return { items: points.count, backend: points.backend, error: () => spotCheck(points.count, residual, 500) };
  };
  const tolerance = TOLERANCE.exact + TOLERANCE.dataErrors * dataError.relative;
  const size = context.quick ? QUICK_POINTS : wanted;
  const measured = await measure({ least: size, most: size, tolerance, prepare }, Math.min(3, context.repeats), 0);
  requireCorrect(measured.correct, `sample of ${name} on the ${backend}`);
  return measured;
}

const wanted = ({ systems }: Context): SampledSystem[] => SAMPLED.filter(({ name }) => systems?.includes(name) ?? true);

async function numba({ quick }: Context, { name, starts }: SampledSystem): Promise<number> {
  const args = ["bench/peers/numba_newton.py", systemPath(name), quick ? QUICK_POINTS : starts];
  return Number((await runProgram(NUMBA_PYTHON, args)).stdout);
}

export async function samplingSection(context: Context): Promise<string> {
  const rows: string[][] = [];
  const ratios: number[][] = CALLS.map(() => []);
  for (const system of wanted(context)) {
    const before = await numba(context, system);
    const measured = await repeated(CALLS.length, (k) => ours(context, system, CALLS[k].backend, CALLS[k].points));
    const peer = [before, await numba(context, system)];
    for (const [k, call] of CALLS.entries()) {
      const { rate, slowest, fastest } = measured[k];
      const ratio = rate / geometricMean(peer);
      ratios[k].push(ratio);
      const rates = [withSpread([slowest, rate, fastest]), withSpread([peer[0], geometricMean(peer), peer[1]])];
      const judged = atLeast(ratio, "each" in call ? call.each : undefined);
      rows.push([system.name, call.backend, figure(call.points), ...rates, ...judged]);
    }
  }
  for (const [k, { backend, points, mean }] of CALLS.entries())
    rows.push(["Geometric mean", backend, figure(points), "", "", ...atLeast(geometricMean(ratios[k]), mean)]);
  const note =
    "Accepted complex points a second at double accuracy, from Gaussian starts. corank's time is a whole `sample` call in a warm process, with parsing, its pilot runs, a verdict and a condition for each point, and the collected result. Numba only counts its points, and is timed before and after corank, without its compiling.";
  return section("Sampling", note, ["System", "Backend", "Points", "corank", "Numba", "Ratio", "Target", ""], rows);
}

export async function commandSection(context: Context): Promise<string> {
  const [file, count] = [join(context.folder, "points.npy"), context.quick ? QUICK_POINTS : COMMAND.points];
  const rows: string[][] = [];
  let version = "";
  for (const system of wanted(context).filter(({ isCommandTimed }) => isCommandTimed)) {
    const { name, dimension } = system;
    const args = [
      "bin/corank.js",
      "sample",
      systemPath(name),
      "--dim",
      dimension,
      "-n",
      count,
      "--seed",
      1,
      "-o",
      file,
    ];
    const rates = await repeated(context.repeats, async () => {
      const { seconds } = await runProgram(process.execPath, args);
      requireCorrect(statSync(file).size > 16 * count * parseSystem(systemText(name)).variables.length, name);
      rmSync(file);
      return count / seconds;
    });
    const peer = await numpy(context, system);
    rows.push([
      name,
      withSpread(rates),
      withSpread(peer.rates),
      ...atLeast(median(rates) / median(peer.rates), COMMAND.target),
    ]);
    version = peer.version;
  }
  const note = `Points a second of \`corank sample\` on the CPU engine, from its start to ${figure(count)} points in an NPY file. Vectorised Newton in NumPy ${version} has a process for each core, is warm, and only counts its points.`;
  return section("The whole command", note, ["System", "corank", "NumPy", "Ratio", "Target", ""], rows);
}
