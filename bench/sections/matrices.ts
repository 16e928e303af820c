/** The batched SVD beside LAPACK, and the batched product beside gpu.js and BLAS, on the same matrices. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { BenchmarkRow } from "../../src/bench/benchmark.ts";
import { randomMatrices } from "../../src/bench/matrices.ts";
import { median } from "../../src/core/median.ts";
import type { MatrixBatch } from "../../src/engine/matrices.ts";
import { part } from "../../src/kernels/operand.ts";
import { type Context, KINDS, type Kind, PEER_ENVIRONMENT, repeated, requireCorrect, runProgram } from "../context.ts";
import { atLeast, figure, section, withSpread } from "../markdown.ts";

/** What both drivers in `peers/` print. */
interface PeerTiming {
  seconds: number[];
  sum: number;
  kernel: string;
}

const SEED = 1;
const SMALL_SVD_TARGETS: Record<number, Record<Kind, number>> = { 4: { gpu: 4, cpu: 3 }, 8: { gpu: 2, cpu: 1.5 } };
const LARGE_SVD_TARGET = 0.7;
const GPU_SVD_TARGETS: Record<number, number> = { 16: 1.2, 32: 0.15, 64: 0.1 };
const PRODUCT_TARGET = 3;
/** From 16×16. */
const BLAS_TARGETS = { cpu: 0.4, gpu: 0.2 };
/** gpu.js may return an array for each entry, so more than this would measure the garbage collector. */
const GPU_JS_MOST_ENTRIES = 2 ** 20;

const prefix = (kind: Kind): string => (kind === "gpu" ? "c" : "z");
const agree = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-5 * Math.abs(b);
const ratesOf = (count: number, { seconds }: PeerTiming): number[] => seconds.map((each) => count / each);
const ourRate = (row: BenchmarkRow): string => withSpread([row.slowest, row.rate, row.fastest]);

function writeOperands(path: string, operands: readonly MatrixBatch[]): string {
  writeFileSync(path, "");
  for (const { data } of operands) writeFileSync(path, data, { flag: "a" });
  return path;
}

async function buildDriver({ folder }: Context): Promise<void> {
  await runProgram("gcc", [
    "-O2",
    "bench/peers/lapack.c",
    "-o",
    join(folder, "lapack"),
    "-llapacke",
    "-lopenblas",
    "-lm",
  ]);
}

/** Splits the batch among the cores. A repeat takes as long as its slowest share. */
async function runDriver(context: Context, routine: string, operands: MatrixBatch[]): Promise<PeerTiming> {
  const { folder, cores, repeats } = context;
  const { rows, count } = operands[0];
  const shares = Array.from({ length: Math.min(cores, count) }, (_, i) => {
    const [first, end] = [i, i + 1].map((edge) => Math.round((edge * count) / Math.min(cores, count)));
    const pieces = operands.map((operand) => part(operand, first, end));
    return [routine, rows, end - first, repeats, writeOperands(join(folder, `share-${i}`), pieces)];
  });
  const runs = await Promise.all(
    shares.map((args) => runProgram(join(folder, "lapack"), args, { env: PEER_ENVIRONMENT })),
  );
  const timings: PeerTiming[] = runs.map(({ stdout }) => JSON.parse(stdout));
  return {
    seconds: timings[0].seconds.map((_, repeat) => Math.max(...timings.map(({ seconds }) => seconds[repeat]))),
    sum: timings.reduce((total, { sum }) => total + sum, 0),
    kernel: timings[0].kernel,
  };
}

async function ours({ corank, repeats, seconds }: Context, filter: string, kind: Kind): Promise<BenchmarkRow> {
  const [row] = (await corank.benchmark({ filter, backends: [kind], repeats, seconds, seed: SEED })).rows;
  requireCorrect(row.correct && row.backend.kind === kind, `${filter} on the ${kind}`);
  return row;
}

/** The rate when every call allocates its result, and the last such result. */
async function allocating<T>({ quick }: Context, count: number, run: () => Promise<T>): Promise<[number, T]> {
  let result: T | undefined;
  const rates = await repeated(quick ? 1 : 3, async () => {
    const started = performance.now();
    result = await run();
    return (1000 * count) / (performance.now() - started);
  });
  return [median(rates), result as T];
}

export async function svdSection(context: Context): Promise<string> {
  await buildDriver(context);
  const rows: string[][] = [];
  let kernel = "";
  for (const side of context.quick ? [4, 32] : [4, 8, 16, 32, 64]) {
    const results = [];
    for (const backend of KINDS) {
      const row = await ours(context, `svd ${side}x${side}`, backend);
      const matrices = randomMatrices(side, row.items, backend, SEED);
      const [fresh, { sigma }] = await allocating(context, row.items, () => context.corank.svd(matrices, { backend }));
      const routine = `${prefix(backend)}gesdd`;
      const peer = await runDriver(context, routine, [matrices]);
      requireCorrect(
        agree(
          Float64Array.from(sigma).reduce((a, b) => a + b),
          peer.sum,
        ),
        `svd or ${routine}`,
      );
      const rates = ratesOf(row.items, peer);
      const cells = [`${side}×${side}`, backend, ourRate(row), figure(fresh), `${routine} ${withSpread(rates)}`];
      results.push({ backend, cells, ratio: row.rate / median(rates) });
      kernel = peer.kernel;
    }
    for (const { backend, cells, ratio } of results) {
      const target =
        SMALL_SVD_TARGETS[side]?.[backend] ?? (backend === "gpu" ? GPU_SVD_TARGETS[side] : LARGE_SVD_TARGET);
      rows.push([...cells, ...atLeast(ratio, target)]);
    }
  }
  const note = `Matrices a second, with U, σ and V, transfers included. Both sides reuse their result arrays; "New arrays" is corank without \`out\`. OpenBLAS runs its ${kernel} kernels.`;
  return section("SVD", note, ["Size", "Backend", "corank", "New arrays", "LAPACK", "Ratio", "Target", ""], rows);
}

function sumOfModuli({ data }: MatrixBatch): number {
  let sum = 0;
  for (let i = 0; i < data.length; i += 2) sum += Math.hypot(data[i], data[i + 1]);
  return sum;
}

async function runGpuJs({ folder, repeats }: Context, operands: MatrixBatch[]): Promise<PeerTiming> {
  const { rows, count } = operands[0];
  const args = [rows, count, Math.min(repeats, 3), writeOperands(join(folder, "operands"), operands)];
  return JSON.parse((await runProgram(process.execPath, ["--import", "tsx", "bench/peers/gpu-js.js", ...args])).stdout);
}

export async function productSection(context: Context): Promise<string> {
  await buildDriver(context);
  const rows: string[][] = [];
  for (const side of context.quick ? [8] : [8, 16, 32, 64]) {
    for (const backend of KINDS) {
      const row = await ours(context, `matmul ${side}x${side}`, backend);
      const count = Math.min(row.items, GPU_JS_MOST_ENTRIES / side ** 2);
      const [a, b] = [SEED, SEED + 1].map((seed) => randomMatrices(side, count, backend, seed));
      const [fresh, c] = await allocating(context, count, () => context.corank.matmul(a, b, { backend }));
      const routine = `${prefix(backend)}gemm`;
      const peers = {
        ...(backend === "gpu" && { "gpu.js": await runGpuJs(context, [a, b]) }),
        [routine]: await runDriver(context, routine, [a, b]),
      };
      for (const [name, peer] of Object.entries(peers)) {
        requireCorrect(agree(sumOfModuli(c), peer.sum), `matmul or ${name}`);
        const rates = ratesOf(count, peer);
        const judged =
          name === "gpu.js"
            ? atLeast(fresh / median(rates), PRODUCT_TARGET)
            : atLeast(row.rate / median(rates), side >= 16 ? BLAS_TARGETS[backend] : undefined);
        rows.push([`${side}×${side}`, backend, ourRate(row), figure(fresh), `${name} ${withSpread(rates)}`, ...judged]);
      }
    }
  }
  const note =
    'Products a second, transfers included. gpu.js runs the faster of two kernels on the same adapter. It allocates its results, so its ratio is taken with "New arrays", which is corank without `out`.';
  return section(
    "Complex product",
    note,
    ["Size", "Backend", "corank", "New arrays", "Peer", "Ratio", "Target", ""],
    rows,
  );
}
