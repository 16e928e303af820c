/** `corank bench`: this machine's speed on each backend. */
import { Option } from "commander";
import { type BenchmarkRow, benchmark } from "../../bench/benchmark.ts";
import { benchmarkTable } from "../../bench/table.ts";
import { devices } from "../../kernels/devices.ts";
import { addOutputOptions, type CommandDefinition, numberArgument, type OutputFlags } from "../command.ts";
import { type Answer, csvTable, deliver, showProgress, table, warn } from "../report.ts";

interface BenchFlags extends OutputFlags {
  backend: "auto" | "gpu" | "cpu";
  repeats?: number;
  seconds?: number;
  seed?: number;
}

const csvOf = (rows: readonly BenchmarkRow[]): string =>
  csvTable([
    ["work", "backend", "unit", "rate", "slowest", "fastest", "compile_seconds", "error", "correct"],
    ...rows.map((row) => [
      row.name,
      row.backend.kind,
      row.unit,
      row.rate,
      row.slowest,
      row.fastest,
      row.compileSeconds,
      row.error,
      row.correct,
    ]),
  ]);

async function bench(words: string[], { backend, repeats, seconds, seed }: BenchFlags): Promise<Answer> {
  const result = await benchmark({
    backends: backend === "auto" ? undefined : [backend],
    filter: words.join(" "),
    repeats,
    seconds,
    seed,
    onWarning: warn,
    onProgress: ({ done, total, name }) => showProgress(done / total, name),
  });
  const adapters = new Set(result.rows.map(({ backend }) => `${backend.kind}: ${backend.adapter}`));
  const notes = [`${[...adapters].join("; ")}; seed ${result.seed}.`];
  const { gpu, reason } = backend === "cpu" ? { gpu: undefined, reason: undefined } : await devices();
  if (gpu?.software) notes.push(`${gpu.adapter} runs on the CPU, so its rates say nothing about a hardware GPU.`);
  if (reason) notes.push(`No GPU was measured: ${reason}.`);
  if (result.rows.some(({ correct }) => !correct)) {
    warn("some answers failed their check");
    process.exitCode = 1;
  }
  return {
    document: { ...result, dataError: null },
    report: `${table(benchmarkTable(result.rows))}\n\n${notes.join("\n")}`,
    csv: () => csvOf(result.rows),
  };
}

const define: CommandDefinition = (command) => {
  const backend = new Option("--backend <name>", "auto measures the CPU and any adapter");
  command
    .description("measure this machine's speed on each backend, and check the answers")
    .argument("[filter...]", "only these: svd, matmul, sample, solve; a size such as 8x8; a system such as torus")
    .addOption(backend.choices(["auto", "gpu", "cpu"]).default("auto"))
    .option("--repeats <n>", "timed runs of each case (default: 3)", numberArgument)
    .option("--seconds <s>", "the time that each run should take (default: 0.1)", numberArgument)
    .option("--seed <s>", "of the inputs (default: 1)", numberArgument);
  addOutputOptions(command).action((words: string[], flags: BenchFlags) => deliver(flags, () => bench(words, flags)));
};

export default define;
