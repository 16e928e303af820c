/** What a fast GPU would wait for: runs on the GPU backend, replayed from an instant device, beside the CPU engine. */
import { readFileSync } from "node:fs";
import { build } from "vite";
import { KEEP_CONSTANTS, sourcePlugins } from "../../scripts/plugins.ts";
import { median } from "../../src/core/median.ts";
import { Random } from "../../src/core/random.ts";
import { parseSystem } from "../../src/input/system.ts";
import { type Context, type Kind, projectPath, repeated, requireCorrect, systemText } from "../context.ts";
import { type Replay, type Replayer, withInstantDevice } from "../instant-device.ts";
import { atLeast, atMost, figure, geometricMean, section } from "../markdown.ts";

type Library = typeof import("../probes/with-engine.ts");

/** Milliseconds for a read-back: none, about what Chromium takes, and what Firefox can. */
const DELAYS = [0, 3, 100];

const FAMILIES = ["three-point-pose", "six-revolute-arm", "stewart-gough"];
const SAMPLED = [
  { name: "torus", real: true },
  { name: "cyclic-5", dimension: 0 },
];
const SIZES = { rows: 10_000, starts: 1_000_000, quickPart: 0.01 };
const TARGETS = { stepsOnDevice: 97, pathsPerReadBack: 10_000, gain: 15, overCopying: 2 };

async function buildLibrary(): Promise<Library> {
  const rolldownOptions = { input: projectPath("bench/probes/with-engine.ts"), output: KEEP_CONSTANTS };
  const options = { ssr: true, target: "node20", outDir: projectPath("dist/replay"), rolldownOptions };
  await build({ configFile: false, logLevel: "warn", plugins: sourcePlugins(), build: options });
  return import(projectPath("dist/replay/with-engine.js"));
}

/** How many times as fast as on the CPU engine a call is, at each of the delays. */
async function gainsOf({ repeats }: Context, replay: Replayer, call: (backend: Kind) => Promise<unknown>) {
  const seconds = async (backend: Kind, delay: number): Promise<number> =>
    median(await repeated(Math.min(3, repeats), async () => (await replay(() => call(backend), delay)).seconds));
  await call("cpu");
  const onCpu = await seconds("cpu", 0);
  return repeated(DELAYS.length, async (k) => onCpu / (await seconds("gpu", DELAYS[k])));
}

/** A read-back of the tracker ends with the number of its corrections. */
function deviceSteps({ readBacks }: Replay): number {
  return readBacks.reduce((sum, contents) => sum + new Uint32Array(contents.slice(-4))[0], 0);
}

async function measureFamily(context: Context, library: Library, replay: Replayer, name: string, rows: number) {
  const text = readFileSync(projectPath(`examples/${name}.txt`), "utf8");
  const random = new Random(1);
  const column = (length: number): Float64Array => Float64Array.from({ length }, () => random.normal());
  const gaussian = (length: number) =>
    Object.fromEntries(parseSystem(text).parameters.map((parameter) => [parameter.name, column(length)]));
  const { family } = await library.solveBatch(text, { instances: gaussian(16), seed: 1, backend: "cpu" });
  const instances = gaussian(rows);
  const call = (backend: Kind) => library.solveBatch(text, { instances, family, backend, collect: false });

  const engine = library.cpuEngine();
  const { track } = engine;
  let cpuSteps = 0;
  engine.track = async (job) => {
    const batch = await track(job);
    cpuSteps += batch.effort.usefulSteps;
    return batch;
  };
  const counted = await replay(async () => {
    cpuSteps = 0;
    requireCorrect((await call("gpu")).backend.kind === "gpu", `${name} on the gpu`);
  }, 0);
  engine.track = track;
  const share = (100 * deviceSteps(counted)) / (deviceSteps(counted) + cpuSteps);
  const allowed = Math.ceil((rows * family.genericCount) / TARGETS.pathsPerReadBack);
  const lines = [
    [`${name}: steps on the device`, ...atLeast(share, TARGETS.stepsOnDevice, "%")],
    [`${name}: read-backs for ${figure(rows)} rows`, ...atMost(counted.readBacks.length, allowed, "")],
  ];
  return { lines, gains: await gainsOf(context, replay, call) };
}

const gainLines = (name: string, gains: readonly number[], target?: number): string[][] =>
  gains.map((gain, k) => [`${name}: gain at ${DELAYS[k]} ms a read-back`, ...atLeast(gain, k ? undefined : target)]);

async function sampleLines(context: Context, replay: Replayer, name: string, call: (backend: Kind) => Promise<object>) {
  const gains = await gainsOf(context, replay, call);
  const arrays = Object.values(await call("cpu")).filter((field): field is Uint8Array => ArrayBuffer.isView(field));
  const shares = await repeated(context.repeats, async () => {
    const { seconds } = await replay(() => call("gpu"), 0);
    const started = performance.now();
    for (const array of arrays) array.slice();
    return (1000 * seconds) / (performance.now() - started);
  });
  return [
    [`${name}: host time over that of copying the result`, ...atMost(median(shares), TARGETS.overCopying)],
    ...gains.map((gain, k) => [`${name}: gain at ${DELAYS[k]} ms a read-back`, ...atLeast(gain, 1)]),
  ];
}

export async function replaySection(context: Context): Promise<string> {
  const library = await buildLibrary();
  // A software adapter is to run the kernels that hardware gets, however long it takes to compile them.
  Object.assign((await library.openGpu(true)) ?? {}, { software: context.quick });
  const part = context.quick ? SIZES.quickPart : 1;
  const isWanted = (name: string): boolean => context.systems?.includes(name) ?? true;
  const lines: string[][] = [];
  const all: number[][] = [];
  for (const name of FAMILIES.filter(isWanted)) {
    const own = await withInstantDevice((replay) => measureFamily(context, library, replay, name, part * SIZES.rows));
    lines.push(...own.lines, ...gainLines(name, own.gains));
    all.push(own.gains);
  }
  const means = DELAYS.map((_, k) => geometricMean(all.map((gains) => gains[k])));
  if (all.length > 0) lines.push(...gainLines("Geometric mean", means, TARGETS.gain));
  for (const { name, ...options } of SAMPLED.filter((system) => isWanted(system.name))) {
    const call = (backend: Kind) =>
      library.sample(systemText(name), { ...options, starts: part * SIZES.starts, seed: 1, backend });
    lines.push(...(await withInstantDevice((replay) => sampleLines(context, replay, `sample ${name}`, call))));
  }
  const note =
    "Each run on the GPU backend is recorded with the kernels for hardware, and replayed from a device that takes no time. A gain is the CPU engine's time over the replay's. Families run Gaussian rows from a saved family, and make no object for a row. A step is one correction, and retries count. `sample` has a million starts, and its time includes the pilot runs and the collected result.";
  return section("An instant device", note, ["Measure", "Value", "Target", ""], lines);
}
