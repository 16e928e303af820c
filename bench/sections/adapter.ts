/** What memory and barriers cost the adapter. On a software adapter these bound every kernel. */
import { median } from "../../src/core/median.ts";
import { type Gpu, openGpu } from "../../src/engine/gpu/device.ts";
import { type Context, repeated } from "../context.ts";
import { figure, section } from "../markdown.ts";

const [THREADS, TURNS, GROUPS] = [16, 256, 1024];

/** Each is the body of a loop, with how often one turn of a workgroup does what is measured. */
const PROBES = [
  { name: "Reading or writing a float in a storage buffer", each: 4 * THREADS, turn: "data[at + k] += vec2f(1);" },
  { name: "The same in workgroup memory", each: 4 * THREADS, turn: "near[(seat + THREADS * k) % TURNS] += vec2f(1);" },
  { name: `A barrier of ${THREADS} invocations`, each: 1, turn: "workgroupBarrier();" },
];

const shaderOf = (turn: string): string => `
  const THREADS = ${THREADS}u;
  const TURNS = ${TURNS}u;
  @group(0) @binding(0) var<storage, read_write> data: array<vec2f>;
  var<workgroup> near: array<vec2f, TURNS>;

  @compute @workgroup_size(THREADS)
  fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) seat: u32) {
    let at = id.x * TURNS;
    for (var k = 0u; k < TURNS; k++) { ${turn} }
    data[at] += near[seat];
  }`;

async function secondsOf(gpu: Gpu, turn: string, repeats: number): Promise<number> {
  const pipeline = await gpu.pipeline(shaderOf(turn));
  const data = gpu.buffer(8 * THREADS * TURNS * GROUPS);
  const seconds = await repeated(repeats + 1, async () => {
    const started = performance.now();
    const encoder = gpu.device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, gpu.bind(pipeline, [data]));
    pass.dispatchWorkgroups(GROUPS);
    pass.end();
    await gpu.guard(() => gpu.device.queue.submit([encoder.finish()]));
    await gpu.read(data, 8);
    return (performance.now() - started) / 1000;
  });
  data.destroy();
  return median(seconds.slice(1));
}

export async function adapterSection({ repeats }: Context): Promise<string> {
  const gpu = await openGpu(true);
  if (!gpu) throw new Error("there is no adapter");
  const rows: string[][] = [];
  for (const { name, each, turn } of PROBES)
    rows.push([name, `${figure((1e9 * (await secondsOf(gpu, turn, repeats))) / (each * TURNS * GROUPS))} ns`]);
  return section(
    "What the adapter charges",
    "Time on the clock for each, with all cores at work.",
    ["Work", "Time"],
    rows,
  );
}
