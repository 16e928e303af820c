/** What a hardware GPU will need and a software adapter can show, and the memory that streaming takes. */
import { spawn } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { median } from "../../src/core/median.ts";
import {
  type Context,
  KINDS,
  type Kind,
  projectPath,
  repeated,
  requireCorrect,
  runProgram,
  systemPath,
  systemText,
} from "../context.ts";
import { atLeast, atMost, figure, section } from "../markdown.ts";
import { SAMPLED } from "./sampling.ts";

const HEADER = ["Measure", "Value", "Target", ""];
const WITH_PEAK_MEMORY = ["--import", "./bench/probes/peak-memory.js"];
/** Peak memory differs by this much between equal runs, with the timing of garbage collection. */
const MEMORY_NOISE = 1.1;

/** The others take a software adapter long to compile. */
const SMALL_SYSTEMS = 4;

const peakMegabytes = (stderr: string): number => Number(stderr.slice(stderr.lastIndexOf("\n")));

/** Processor time of the main thread alone, from Linux's scheduler. */
function mainThreadMicroseconds(): number {
  return Number.parseInt(readFileSync(`/proc/self/task/${process.pid}/schedstat`, "utf8"), 10) / 1000;
}

async function mainThreadRows({ corank, quick }: Context): Promise<string[][]> {
  const rows: string[][] = [];
  for (const collect of [false, true]) {
    const times = await repeated(quick ? 1 : 5, async () => {
      const before = mainThreadMicroseconds();
      const options = { count: quick ? 2e4 : 2e6, real: true, backend: "gpu", seed: 1, collect } as const;
      const { outcomes } = await corank.sample(systemText("torus"), options);
      return (mainThreadMicroseconds() - before) / outcomes.accepted;
    });
    const label = `Main-thread time for a real torus point on the gpu, ${collect ? "collected" : "streamed"}`;
    rows.push([label, ...atMost(median(times), 0.1, " µs")]);
  }
  return rows;
}

async function effortRows({ corank, quick }: Context): Promise<string[][]> {
  const rows: string[][] = [];
  for (const { name, dimension } of SAMPLED.slice(0, SMALL_SYSTEMS)) {
    const options = { starts: quick ? 2000 : 100_000, dimension, backend: "gpu", seed: 1 } as const;
    const points = await corank.sample(systemText(name), options);
    const { finishedOnCpu, bytesRead, usefulSteps, dispatchedSteps } = points.effort;
    const arrays = [points.x, points.dimension, points.residual, points.backwardError, points.condition];
    const resultBytes = arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
    rows.push(
      [`${name}: points finished on the device`, ...atLeast(100 * (1 - finishedOnCpu / points.count), 99, "%")],
      [`${name}: bytes read back, over the result's`, ...atMost(bytesRead / resultBytes, 1.5)],
      [`${name}: dispatched steps that are useful`, ...atLeast((100 * usefulSteps) / dispatchedSteps, 70, "%")],
    );
  }
  return rows;
}

async function sampleAfresh(system: string, runs: object[]): Promise<{ seconds: number[]; megabytes: number }> {
  const options = { input: JSON.stringify({ system, runs }), env: { MESA_SHADER_CACHE_DISABLE: "true" } };
  const args = [...WITH_PEAK_MEMORY, "bench/probes/sample-runs.js"];
  const { stdout, stderr } = await runProgram(process.execPath, args, options);
  return { seconds: JSON.parse(stdout), megabytes: peakMegabytes(stderr) };
}

/** Katsura's equations in u0 to un. */
function katsura(n: number): string {
  const indices = Array.from({ length: 2 * n + 1 }, (_, i) => i - n);
  const u = (i: number): string => `u${Math.abs(i)}`;
  const terms = (m: number): string[] => indices.filter((i) => Math.abs(m - i) <= n).map((i) => `${u(i)}*${u(m - i)}`);
  const quadrics = Array.from({ length: n }, (_, m) => `${terms(m).join(" + ")} = ${u(m)}`);
  return [...quadrics, `${indices.map(u).join(" + ")} = 1`].join("\n");
}

/** From the start of the command to its first line of points, with no cache of shaders. */
async function firstPointRows({ folder, quick }: Context): Promise<string[][]> {
  const file = join(folder, "katsura-15.txt");
  writeFileSync(file, katsura(15));
  const time = async (count: number): Promise<number> => {
    const args = ["bin/corank.js", "sample", file, "--backend", "gpu", "--seed", "1", "-n", String(count), "-o", "-"];
    const started = performance.now();
    const env = { ...process.env, MESA_SHADER_CACHE_DISABLE: "true" };
    const command = spawn(process.execPath, args, { cwd: projectPath(""), env, stdio: ["ignore", "pipe", "ignore"] });
    let lines = 0;
    for await (const _ of createInterface(command.stdout)) if (++lines > 1) break;
    command.kill("SIGKILL");
    requireCorrect(lines > 1, "sample of katsura-15");
    return (performance.now() - started) / 1000;
  };
  const rows: string[][] = [];
  for (const count of [10_000, 1_000_000]) {
    const seconds = median(await repeated(quick ? 1 : 3, () => time(count)));
    rows.push([`The first of ${figure(count)} points of katsura-15 on the gpu, cold`, ...atMost(seconds, 2, " s")]);
  }
  return rows;
}

async function startUpRow({ quick, folder }: Context): Promise<string[]> {
  const time = async (args: string[]): Promise<number> =>
    median(await repeated(quick ? 1 : 9, async () => (await runProgram(process.execPath, args)).seconds));
  const bare = await time(["-e", "0"]);
  const ours = await time([
    "bin/corank.js",
    "sample",
    systemPath("torus"),
    "-n",
    "1000",
    "-o",
    join(folder, "few.csv"),
  ]);
  const label = `\`corank sample\` of 1,000 torus points (\`node -e 0\` takes ${figure(bare)} s)`;
  return [label, ...atMost(ours, 3 * bare + 0.3, " s")];
}

async function scalingRows({ quick }: Context, backend: Kind): Promise<string[][]> {
  const sizes = quick ? [1e4, 1e5] : [1e6, 1e7, 1e8];
  const runs: Awaited<ReturnType<typeof sampleAfresh>>[] = [];
  for (const size of sizes) {
    const warmedUp = [sizes[0] / 10, size].map((starts) => ({ starts, backend }));
    runs.push(await sampleAfresh(systemText("torus"), warmedUp));
  }
  return runs.slice(1).flatMap((many, k) => {
    const few = runs[k];
    const label = `Ten times ${figure(sizes[k])} torus starts on the ${backend}, streamed`;
    const peaks = `${figure(few.megabytes)} and ${figure(many.megabytes)} MB`;
    return [
      [`${label}: time`, ...atMost(many.seconds[1] / few.seconds[1], 11)],
      [`${label}: peak memory (${peaks})`, ...atMost(many.megabytes / few.megabytes, MEMORY_NOISE)],
    ];
  });
}

export async function readinessSection(context: Context): Promise<string> {
  const rows = [...(await mainThreadRows(context)), ...(await effortRows(context))];
  rows.push(...(await firstPointRows(context)), await startUpRow(context));
  for (const backend of KINDS) rows.push(...(await scalingRows(context, backend)));
  const note = `Main-thread time includes the copying that a software driver does on that thread. "No more memory" is taken as at most ${MEMORY_NOISE}×, to allow for the timing of garbage collection.`;
  return section("What a hardware GPU will need", note, HEADER, rows);
}

export async function memorySection({ quick, folder }: Context): Promise<string> {
  const [count, file] = [quick ? 5e4 : 1e7, join(folder, "many.csv")];
  const rows: string[][] = [];
  for (const backend of KINDS) {
    const args = ["sample", systemPath("torus"), "--real", "-n", count, "--backend", backend, "--seed", 1, "-o", file];
    const { stderr, seconds } = await runProgram(process.execPath, [...WITH_PEAK_MEMORY, "bin/corank.js", ...args]);
    rmSync(file);
    const label = `Writing ${figure(count)} real torus points as CSV on the ${backend} (${figure(seconds)} s)`;
    rows.push([label, ...atMost(peakMegabytes(stderr), 500, " MB")]);
  }
  return section("Memory", "Peak resident memory of the whole command, with its worker threads.", HEADER, rows);
}
