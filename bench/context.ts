/** What every section of the comparison is given, and how it runs other programs. */
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export type Corank = typeof import("../src/index.ts");
export type Kind = "cpu" | "gpu";

export interface Context {
  corank: Corank;
  quick: boolean;
  cores: number;
  /** For files that are removed at the end. */
  folder: string;
  repeats: number;
  /** The time that one repeat should take. */
  seconds: number;
  /** A folder with the demonstration systems of PHCpack. */
  demos?: string;
  /** The only systems to solve. */
  systems?: string[];
}

export const KINDS: readonly Kind[] = ["cpu", "gpu"];

export const projectPath = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The built library, which is what users run. */
export const loadCorank = (): Promise<Corank> => import(new URL("../dist/node/index.js", import.meta.url).href);

export function systemPath(name: string): string {
  return projectPath(`test/fixtures/${name === "rounded-sphere" ? "paper" : "systems"}/${name}.txt`);
}

export const systemText = (name: string): string => readFileSync(systemPath(name), "utf8");

/** For peers that use OpenBLAS. They get a process for each core, and the best kernels for this processor. */
export const PEER_ENVIRONMENT = {
  OPENBLAS_NUM_THREADS: "1",
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
  // Keeps freed memory, since page faults would otherwise take much of NumPy's time on a virtual machine.
  MALLOC_MMAP_THRESHOLD_: String(2 ** 25),
  MALLOC_TRIM_THRESHOLD_: String(2 ** 30),
};

/** A Python with numba and sympy. */
export const NUMBA_PYTHON = process.env.NUMBA_PYTHON ?? "python3";

interface ProgramOptions {
  input?: string;
  env?: Record<string, string | undefined>;
  /** Seconds after which the program is stopped, and the promise rejects with `killed` set. */
  limit?: number;
}

/** Runs a program in the project's folder. Rejects unless it exits with status 0. */
export async function runProgram(
  file: string,
  args: readonly (string | number)[],
  { input = "", env = {}, limit = 300 }: ProgramOptions = {},
): Promise<{ stdout: string; stderr: string; seconds: number }> {
  const started = performance.now();
  const running = promisify(execFile)(file, args.map(String), {
    cwd: projectPath(""),
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
    timeout: Math.ceil(1000 * limit),
    killSignal: "SIGKILL",
  });
  // A program that never reads its input is no failure.
  running.child.stdin?.on("error", () => {}).end(input);
  return { ...(await running), seconds: (performance.now() - started) / 1000 };
}

export async function repeated<T>(times: number, action: (turn: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < times) results.push(await action(results.length));
  return results;
}

/** A wrong answer makes its timing worthless, so it ends the section. */
export function requireCorrect(correct: boolean, what: string): void {
  if (!correct) throw new Error(`wrong answer from ${what}`);
}
