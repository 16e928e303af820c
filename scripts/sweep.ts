/** Solves systems with known answers, and counts the right, flagged and wrong results. See `USAGE`. */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import type * as Library from "../src/index.ts";
import type * as Nearest from "../src/nearest/api.ts";
import { faultsOf } from "../test/nearest/check.ts";
import { generate, KINDS, type Kind } from "../test/solve/generated/generate.ts";
import { type Judgement, judge } from "../test/solve/generated/judge.ts";
import type { KnownSystem } from "../test/solve/generated/known-system.ts";
import { bySingular, hasSingular } from "../test/solve/generated/singular.ts";
import type { KnownAnswer } from "../test/solve/summary.ts";

const USAGE = `npx tsx scripts/sweep.ts [options] [FILE.json …]

A file holds a list of records (test/solve/generated/known-system.ts), or is laid out as
test/fixtures/systems/answers.json, which is the default.

  --generate N     sweep N generated systems; the one named KIND/SEED/… is --generate 1 --kind KIND --from SEED
  --from SEED      the seed of the first generated system (1)
  --constructed    generate only systems whose answers are known by construction, which needs no Singular
  --save FILE      write the systems as a list of records, and solve nothing
  --kind A,B       only these kinds
  --name REGEXP    only systems with a matching name
  --exact          only exact systems; --rounded: only the others
  --nearest        run \`nearest\` in place of \`solve\`, and check its system with code that the library does not share
  --seeds LIST     the solver's seeds, such as 3 or 1-5 or 2,7 (1)
  --time-limit S   seconds for each solve (60)
  --slow S         also list right answers that took longer (5)
  --backend NAME   the solver's backend (cpu)
  --library FILE   a built index.js to use in place of the source

A result is flagged if it is not complete, and wrong if it is complete but differs from the answer.
The exit status is 1 if any result is wrong or any solve throws.`;

type Outcome = Judgement["verdict"] | "threw";
const OUTCOMES: readonly Outcome[] = ["right", "flagged", "wrong", "threw"];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    generate: { type: "string" },
    from: { type: "string", default: "1" },
    constructed: { type: "boolean" },
    save: { type: "string" },
    kind: { type: "string" },
    name: { type: "string", default: "" },
    exact: { type: "boolean" },
    rounded: { type: "boolean" },
    nearest: { type: "boolean" },
    seeds: { type: "string", default: "1" },
    "time-limit": { type: "string", default: "60" },
    slow: { type: "string", default: "5" },
    backend: { type: "string", default: "cpu" },
    library: { type: "string" },
    help: { type: "boolean" },
  },
});

const projectPath = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

function numberOf(option: string, text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text)) throw new Error(`--${option} needs a number, not "${text}"`);
  return Number(text);
}

function seedsOf(list: string): number[] {
  return list.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map((end) => numberOf("seeds", end));
    if (last < first) throw new Error(`--seeds ${range} holds no seed`);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
}

function systemsIn(path: string): KnownSystem[] {
  const content: KnownSystem[] | { systems: Record<string, KnownAnswer & { file: string }> } = JSON.parse(
    readFileSync(path, "utf8"),
  );
  if (Array.isArray(content)) return content;
  return Object.entries(content.systems).map(([name, { file, components, isolated }]) => {
    const text = readFileSync(join(dirname(path), file), "utf8");
    return { name, kind: "verified", exact: !name.includes("rounded"), text, components, isolated, points: [] };
  });
}

/** The kinds take turns, and each system has the next seed. */
function generated(count: number, kinds: readonly string[]): KnownSystem[] {
  const unknown = kinds.find((kind) => !KINDS.includes(kind as Kind));
  if (unknown !== undefined) throw new Error(`no kind named "${unknown}"; choose from ${KINDS.join(", ")}`);
  if (!values.constructed && !hasSingular())
    throw new Error("Singular is not installed: install it, or add --constructed");
  const first = numberOf("from", values.from);
  const oracle = values.constructed ? undefined : bySingular;
  return Array.from({ length: count }, (_, i) => generate(kinds[i % kinds.length] as Kind, first + i, oracle));
}

function chosenSystems(): KnownSystem[] {
  const kinds = values.kind?.split(",");
  const isDefault = positionals.length === 0 && values.generate === undefined;
  const systems = (isDefault ? [projectPath("test/fixtures/systems/answers.json")] : positionals).flatMap(systemsIn);
  if (values.generate !== undefined) systems.push(...generated(numberOf("generate", values.generate), kinds ?? KINDS));
  const pattern = new RegExp(values.name);
  const chosen = systems.filter(
    ({ name, kind, exact }) =>
      pattern.test(name) && (kinds?.includes(kind) ?? true) && !(exact ? values.rounded : values.exact),
  );
  if (chosen.length === 0) throw new Error("no system passes the filters");
  return chosen;
}

/** The source needs Vite's plugins, so it is bundled, into a folder from which it finds its dependencies. */
async function bundledSource(): Promise<string> {
  const [{ build }, { KEEP_CONSTANTS, sourcePlugins }] = await Promise.all([import("vite"), import("./plugins.ts")]);
  const cache = projectPath("node_modules/.cache");
  mkdirSync(cache, { recursive: true });
  const outDir = mkdtempSync(join(cache, "sweep-"));
  process.on("exit", () => rmSync(outDir, { recursive: true, force: true }));
  const output = { ...KEEP_CONSTANTS, entryFileNames: "[name].mjs", chunkFileNames: "[name]-[hash].mjs" };
  await build({
    configFile: false,
    logLevel: "warn",
    root: projectPath(""),
    plugins: sourcePlugins(),
    build: { ssr: true, target: "node20", outDir, rolldownOptions: { input: projectPath("src/index.ts"), output } },
  });
  return join(outDir, "index.mjs");
}

/** An error that escapes the solver's promise is charged to the solve under way, and the sweep goes on. */
function withStrayErrors<T>(solving: Promise<T>): Promise<T> {
  return new Promise((fulfil, reject) => {
    process.removeAllListeners("uncaughtException").on("uncaughtException", reject);
    solving.then(fulfil, reject);
  });
}

function printTable(outcomesByKind: ReadonlyMap<string, Outcome[]>): void {
  const line = (label: string, cells: readonly (string | number)[]): void =>
    console.log(label.padEnd(18) + cells.map((cell) => String(cell).padStart(9)).join(""));
  const counts = (outcomes: readonly Outcome[]): number[] =>
    OUTCOMES.map((outcome) => outcomes.filter((other) => other === outcome).length);
  line("kind", OUTCOMES);
  for (const [kind, outcomes] of outcomesByKind) line(kind, counts(outcomes));
  line("all", counts([...outcomesByKind.values()].flat()));
}

async function sweep(systems: readonly KnownSystem[]): Promise<void> {
  const seeds = seedsOf(values.seeds);
  const slow = numberOf("slow", values.slow);
  const options = {
    timeLimit: numberOf("time-limit", values["time-limit"]),
    backend: values.backend as Library.Backend,
  };
  const library: typeof Library & typeof Nearest = await import(
    pathToFileURL(resolve(values.library ?? (await bundledSource()))).href
  );

  async function attemptNearest(known: KnownSystem, seed: number): ReturnType<typeof attempt> {
    const signal = AbortSignal.timeout(1000 * options.timeLimit);
    const result = await library.nearest(known.text, { backend: options.backend, seed, signal });
    const { verdict, difference } = judge(known, result);
    const faults = verdict === "right" ? await faultsOf(library, known.text, result) : [];
    if (result.further.length > 0) console.log(`further ${known.name}  ${result.further.length} more points`);
    return {
      outcome: faults.length > 0 ? "wrong" : verdict,
      remarks: [difference, ...faults, ...result.shortfalls].filter(Boolean),
    };
  }

  async function attempt(known: KnownSystem, seed: number): Promise<{ outcome: Outcome; remarks: string[] }> {
    try {
      if (values.nearest) return await withStrayErrors(attemptNearest(known, seed));
      const result = await withStrayErrors(library.solve(known.text, { ...options, seed }));
      const { verdict, difference } = judge(known, result);
      return { outcome: verdict, remarks: [difference, ...result.shortfalls].filter(Boolean) };
    } catch (error) {
      return { outcome: "threw", remarks: [String(error)] };
    }
  }

  const outcomesByKind = new Map<string, Outcome[]>();
  for (const known of systems) {
    for (const seed of seeds) {
      const started = performance.now();
      const { outcome, remarks } = await attempt(known, seed);
      const seconds = (performance.now() - started) / 1000;
      outcomesByKind.set(known.kind, [...(outcomesByKind.get(known.kind) ?? []), outcome]);
      if (outcome === "wrong" || outcome === "threw") process.exitCode = 1;
      if (outcome === "right" && seconds <= slow) continue;
      const label = outcome === "right" ? "slow" : outcome;
      console.log([label.padEnd(7), known.name, `seed ${seed}`, `${seconds.toFixed(1)} s`, ...remarks].join("  "));
    }
  }
  printTable(outcomesByKind);
}

if (values.help) console.log(USAGE);
else if (values.save)
  writeFileSync(
    values.save,
    `[\n${chosenSystems()
      .map((known) => JSON.stringify(known))
      .join(",\n")}\n]\n`,
  );
else await sweep(chosenSystems());
