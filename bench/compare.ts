/**
 * Measures corank beside its peers and prints Markdown tables, each ratio beside its target.
 *
 *   npx tsx bench/compare.ts [--quick] [svd] [product] [sampling] [command] [uniform] [solving] [families] [rows]
 *                            [readiness] [memory] [replay] [adapter] [--demos FOLDER] [--systems NAME,NAME]
 *
 * It needs Linux and a quiet machine, with Debian's gcc, liblapacke-dev, libopenblas-dev, python3-numpy and phcpack,
 * and `npm install` in bench/peers. `--quick` only shows that everything runs; its figures mean nothing.
 * `--demos` names a copy of PHCpack's src/Demo, of which `solving` then takes kin1, d1, rabmo, i1 and stewgou40 as a
 * second set. `--systems` limits a section to some of its systems.
 * `sampling` and `families` run the Python that NUMBA_PYTHON names, or else python3, which needs numba and sympy.
 * The exit status is 1 if a section could not run or an answer was wrong. A missed target is only reported.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { type Context, loadCorank, runProgram } from "./context.ts";
import { adapterSection } from "./sections/adapter.ts";
import { familiesSection, rowFilesSection } from "./sections/families.ts";
import { productSection, svdSection } from "./sections/matrices.ts";
import { memorySection, readinessSection } from "./sections/readiness.ts";
import { replaySection } from "./sections/replay.ts";
import { commandSection, samplingSection } from "./sections/sampling.ts";
import { solvingSection } from "./sections/solving.ts";
import { uniformSection } from "./sections/uniform.ts";

const SECTIONS: Record<string, (context: Context) => Promise<string>> = {
  svd: svdSection,
  product: productSection,
  sampling: samplingSection,
  command: commandSection,
  uniform: uniformSection,
  solving: solvingSection,
  families: familiesSection,
  rows: rowFilesSection,
  adapter: adapterSection,
  replay: replaySection,
  readiness: readinessSection,
  memory: memorySection,
};

const { values, positionals } = parseArgs({
  options: { quick: { type: "boolean" }, demos: { type: "string" }, systems: { type: "string" } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) throw new Error(`no section named "${unknown}"; choose from ${Object.keys(SECTIONS).join(", ")}`);

await runProgram(process.execPath, ["--import", "tsx", "scripts/build.ts", "node"]);
const corank = await loadCorank();
const quick = values.quick ?? false;
const cores = availableParallelism();
const folder = mkdtempSync(join(tmpdir(), "corank-compare-"));
const context = {
  corank,
  quick,
  cores,
  folder,
  repeats: quick ? 1 : 5,
  seconds: quick ? 0.01 : 0.4,
  demos: values.demos && resolve(values.demos),
  systems: values.systems?.split(","),
};

const { gpu, reason } = await corank.devices();
const adapter = gpu ? `${gpu.adapter} (${gpu.software ? "software" : "hardware"})` : `nothing (${reason})`;
console.log(`${cpus()[0].model}, ${cores} cores, Node ${process.versions.node}, WebGPU on ${adapter}.`);
if (quick) console.log("\nThis is a quick run: its figures mean nothing.");

for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  const started = performance.now();
  try {
    console.log(`\n${await SECTIONS[name](context)}`);
  } catch (error) {
    console.log(`\n## ${name}\n\nFailed: ${(error as Error).message}`);
    process.exitCode = 1;
  }
  console.error(`${name} took ${Math.round((performance.now() - started) / 1000)} s`);
}
rmSync(folder, { recursive: true, force: true });
