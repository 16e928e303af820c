/** This machine's speed on each backend, with every answer checked. */
import { InputError, requireInteger } from "../core/errors.ts";
import { chooseSeed } from "../core/random.ts";
import { openGpu } from "../engine/gpu/device.ts";
import { checkBatchOptions, noAdapter } from "../engine/select.ts";
import { checkedOptions } from "../input/arguments.ts";
import { type BenchmarkCase, benchmarkCases } from "./cases.ts";
import { type Measurement, measure } from "./measure.ts";

export interface BenchmarkRow extends Measurement {
  /** Such as `svd 8x8` or `sample torus`. */
  name: string;
  /** What the rates count: `matrices`, `points` or `systems`. */
  unit: string;
}

export interface BenchmarkOptions {
  /** By default `cpu`, and `gpu` if there is any adapter. */
  backends?: readonly ("cpu" | "gpu")[];
  /** Words from the names, or their beginnings: `svd matmul 8x8` gives both kinds of work at that size. */
  filter?: string;
  /** Timed runs of each case; 3 by default. */
  repeats?: number;
  /** The time that one of them should take; 0.1 by default. */
  seconds?: number;
  /** 1 by default, so that machines are compared on the same inputs. */
  seed?: number;
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
  /** Called before each case. */
  onProgress?: (progress: { done: number; total: number; name: string }) => void;
  onRow?: (row: BenchmarkRow) => void;
}

export interface BenchmarkResult {
  seed: number;
  rows: BenchmarkRow[];
}

function selectCases(filter: string): BenchmarkCase[] {
  if (typeof filter !== "string") throw new InputError('filter must be text, such as "svd 8x8"');
  const cases = benchmarkCases();
  const words =
    filter
      .toLowerCase()
      .replaceAll("×", "x")
      .match(/[^\s,]+/g) ?? [];
  const named = (part: "work" | "subject"): string[] =>
    [...new Set(cases.map((each) => each[part]))].filter((name) => words.some((word) => name.startsWith(word)));
  const [works, subjects] = [named("work"), named("subject")];
  const allows = (names: string[], name: string): boolean => names.length === 0 || names.includes(name);
  const chosen = cases.filter(({ work, subject }) => allows(works, work) && allows(subjects, subject));
  const understood = words.every((word) => [...works, ...subjects].some((name) => name.startsWith(word)));
  if (understood && chosen.length > 0) return chosen;
  const names = cases.map(({ work, subject }) => `${work} ${subject}`);
  throw new InputError(`no benchmark matches ${JSON.stringify(filter)}; there are ${names.join(", ")}`);
}

async function selectBackends(asked: BenchmarkOptions["backends"]): Promise<readonly ("cpu" | "gpu")[]> {
  if (asked === undefined) return (await openGpu(true)) ? ["cpu", "gpu"] : ["cpu"];
  if (!Array.isArray(asked) || asked.length === 0 || asked.some((name) => name !== "cpu" && name !== "gpu")) {
    throw new InputError('backends must list "cpu", "gpu" or both');
  }
  if (asked.includes("gpu") && !(await openGpu(true))) throw noAdapter();
  return [...new Set(asked)];
}

/** Times the public functions as a caller meets them, transfers included, after a warm-up. */
export async function benchmark(options: BenchmarkOptions = {}): Promise<BenchmarkResult> {
  const { filter = "", repeats = 3, seconds = 0.1, signal, onWarning, onProgress, onRow } = checkedOptions(options);
  checkBatchOptions(options);
  const seed = chooseSeed(options.seed ?? 1);
  requireInteger("repeats", repeats, 1, 1000);
  if (!(typeof seconds === "number" && seconds > 0 && seconds <= 60)) {
    throw new InputError(`seconds must be above 0 and at most 60, not ${String(seconds)}`);
  }
  const cases = selectCases(filter);
  const backends = await selectBackends(options.backends);

  const rows: BenchmarkRow[] = [];
  for (const { work, subject, unit, workload } of cases) {
    for (const backend of backends) {
      const name = `${work} ${subject}`;
      onProgress?.({ done: rows.length, total: cases.length * backends.length, name });
      const row = { name, unit, ...(await measure(workload({ backend, seed, signal, onWarning }), repeats, seconds)) };
      rows.push(row);
      onRow?.(row);
    }
  }
  return { seed, rows };
}
