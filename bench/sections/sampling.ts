/** Accepted points a second beside vectorised rank-r Newton in NumPy. */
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
  KINDS,
  type Kind,
  PEER_ENVIRONMENT,
  requireCorrect,
  runProgram,
  systemText,
} from "../context.ts";
import { atLeast, figure, geometricMean, section, withSpread } from "../markdown.ts";

export interface SampledSystem {
  name: string;
  dimension: number;
  real: boolean;
  /** The ratio that it must reach on its own. */
  target?: number;
}

export const SAMPLED: readonly SampledSystem[] = [
  { name: "rounded-sphere", dimension: 2, real: false, target: 5 },
  { name: "cyclic-5", dimension: 0, real: false, target: 5 },
  { name: "orthogonal-3", dimension: 3, real: false },
  { name: "cyclooctane", dimension: 2, real: true },
];

const MEAN_TARGET = 15;
/** Points in a call. The targets are judged on the long one; the short one shows what the fixed costs take. */
const POINTS = { long: 1_000_000, short: 50_000, quick: 1000 };
/** The standard deviation of corank's starts, in units of each unknown's scale. */
const SPREAD = { real: 1.5, complex: 0.8 };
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
  { name, dimension, real }: SampledSystem,
): Promise<{ rates: number[]; version: string }> {
  const { equations, variables, dataError } = parseSystem(systemText(name));
  const job = {
    values: toSteps(equations),
    linearize: toSteps([...equations, ...jacobian(equations, variables.length).flat()]),
    equations: equations.length,
    rank: variables.length - dimension,
    real,
    dataError: dataError.relative,
    spread: naturalScales(equations, variables.length).map((scale) => scale * SPREAD[real ? "real" : "complex"]),
    cores: context.cores,
    repeats: Math.min(3, context.repeats),
    seconds: 2 * context.seconds,
  };
  const options = { input: JSON.stringify(job), env: PEER_ENVIRONMENT };
  return JSON.parse((await runProgram("/usr/bin/python3", ["bench/peers/newton.py"], options)).stdout);
}

async function ours(context: Context, system: SampledSystem, backend: Kind, wanted: number): Promise<Measurement> {
  const { name, dimension, real } = system;
  const text = systemText(name);
  const { equations, variables, dataError } = parseSystem(text);
  const [values, slopes] = [evaluator(equations), evaluator(jacobian(equations, variables.length).flat())];
  const largest = (numbers: Float64Array): number => Math.max(...numbers.map(Math.abs));
  const slots = variables.length * (real ? 1 : 2);
  const prepare = (count: number) => async () => {
    const points = await context.corank.sample(text, { count, dimension, real, backend, seed: 1 });
    const residual = (place: number): number => {
      const stored = points.x.subarray(place * slots, (place + 1) * slots);
      const x = real ? Float64Array.from([...stored].flatMap((re) => [re, 0])) : stored;
      return largest(values(x)) / ((1 + largest(slopes(x))) * (1 + largest(x)));
    };
    return { items: points.count, backend: points.backend, error: () => spotCheck(points.count, residual, 500) };
  };
  const tolerance = TOLERANCE.exact + TOLERANCE.dataErrors * dataError.relative;
  const size = context.quick ? POINTS.quick : wanted;
  const measured = await measure({ least: size, most: size, tolerance, prepare }, Math.min(3, context.repeats), 0);
  requireCorrect(measured.correct, `sample of ${name} on the ${backend}`);
  return measured;
}

export async function samplingSection(context: Context): Promise<string> {
  const rows: string[][] = [];
  const ratios: Record<Kind, { long: number; short: number }[]> = { cpu: [], gpu: [] };
  let version = "";
  for (const system of SAMPLED) {
    const peer = await numpy(context, system);
    const label = `${system.name}, ${system.real ? "real, " : ""}dimension ${system.dimension}`;
    for (const backend of KINDS) {
      const short = (await ours(context, system, backend, POINTS.short)).rate / median(peer.rates);
      const { rate, slowest, fastest } = await ours(context, system, backend, POINTS.long);
      const long = rate / median(peer.rates);
      ratios[backend].push({ long, short });
      const rates = [withSpread([slowest, rate, fastest]), withSpread(peer.rates)];
      rows.push([label, backend, ...rates, `${figure(short)}×`, ...atLeast(long, system.target)]);
    }
    version = peer.version;
  }
  for (const backend of KINDS) {
    const mean = (call: "long" | "short"): number => geometricMean(ratios[backend].map((ratio) => ratio[call]));
    rows.push(["Geometric mean", backend, "", "", `${figure(mean("short"))}×`, ...atLeast(mean("long"), MEAN_TARGET)]);
  }
  const note = `Accepted points a second at double accuracy, from Gaussian starts. corank's time is a whole \`sample\` call for ${figure(POINTS.long)} points in a warm process, with parsing, its pilot runs and the collected result. "Short call" is the ratio for ${figure(POINTS.short)} points. NumPy ${version} has a process for each core, and only counts its points.`;
  return section("Sampling", note, ["System", "Backend", "corank", "NumPy", "Short call", "Ratio", "Target", ""], rows);
}
