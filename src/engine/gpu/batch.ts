/** Runs one batch on the device: all its rounds with no read-back between them, then the compaction of its results. */
import batchSource from "../../../shaders/batch.wgsl?raw";
import scheduleSource from "../../../shaders/schedule.wgsl?raw";
import type { Effort } from "../engine.ts";
import { Loan } from "./buffer-pool.ts";
import { type Gpu, Usage } from "./device.ts";
import { QUEUE_CONSTANTS, WORKGROUP } from "./layout.ts";
import { FATES, type Results, resultWords, unpack } from "./records.ts";
import { declarations, type ShaderFamily } from "./shader.ts";

/** Instances that one invocation counts in the prefix sum. The largest batch then has 2,048 blocks to add up. */
const BLOCK = 128;

/** The words of `Queues` before its schedule, and the part of them that the host reads. */
const QUEUE_HEADER_WORDS = FATES + 7 + QUEUE_CONSTANTS.QUEUES;
const COUNTER_BYTES = 4 * (FATES + 3);

/** One invocation does this many operations in well under the two seconds after which Windows resets a GPU. */
const SERIAL_OPERATIONS = 1e7;

const COMPUTE_STAGE = 4;

const SCHEDULE = [declarations({ WORKGROUP, BLOCK, ...QUEUE_CONSTANTS }), batchSource, scheduleSource].join("\n");
const SCHEDULE_KERNELS = ["enlist", "advance", "count_blocks", "sum_blocks", "pack"];

export interface Phase {
  pipeline: GPUComputePipeline;
  /** The queue of its first round; by default that of all instances. */
  queue?: number;
  /** For each round, the most steps that an instance takes in it. */
  turns: readonly number[];
  /** Its steps cost this many times `stepCost`. */
  weight?: number;
}

/** The turns of enough equal rounds for this many steps. */
export function roundsOf(turns: number, steps: number): number[] {
  return new Array(Math.max(0, Math.ceil(steps / turns))).fill(turns);
}

export interface Plan {
  family: ShaderFamily;
  recordQuads: number;
  /** The room in storage that an invocation works in. */
  workQuads: number;
  /** The kernel's `Job`. */
  uniform: Float32Array;
  /** Enlists and draws every instance before the first round. */
  start?: GPUComputePipeline;
  phases: readonly Phase[];
  /** The most operations that one invocation may do in a step. */
  stepCost: number;
  /** Bit k is set if instances with fate k are wanted. */
  keptFates: number;
}

export const ALL_FATES = 2 ** FATES - 1;

/** The instances of one batch. */
export interface Load {
  count: number;
  /** The first contents of their records, or else the data that follows the records, if a kernel needs either. */
  records?: Float32Array;
  inputs?: Float32Array;
  /** The most of them that are expected to be kept. */
  keptShare?: number;
  /** As in a `NewtonJob`. */
  resultBuffer?: ArrayBuffer;
}

export interface BatchOutput {
  results: Results;
  /** How many instances had each fate. */
  fates: number[];
  effort: Effort;
}

const layouts = new WeakMap<Gpu, { group: GPUBindGroupLayout; pipeline: GPUPipelineLayout }>();

/** All kernels have the same bindings: `batch`, `job`, `records`, `queues`, a buffer of their own, and `code`. */
function bindingsOf(gpu: Gpu): { group: GPUBindGroupLayout; pipeline: GPUPipelineLayout } {
  const known = layouts.get(gpu);
  if (known) return known;
  const types = ["uniform", "uniform", "storage", "storage", "storage", "read-only-storage"] as const;
  const entries = types.map((type, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer: { type } }));
  const group = gpu.device.createBindGroupLayout({ entries });
  const made = { group, pipeline: gpu.device.createPipelineLayout({ bindGroupLayouts: [group] }) };
  layouts.set(gpu, made);
  return made;
}

export function compileKernel(gpu: Gpu, source: string, entryPoint = "main"): Promise<GPUComputePipeline> {
  return gpu.pipeline(source, entryPoint, bindingsOf(gpu).pipeline);
}

function batchUniform({ family, recordQuads, keptFates }: Plan, count: number, filled: boolean): Uint32Array {
  return Uint32Array.of(count, recordQuads, family.layout.slots, keptFates, 0, Number(filled));
}

/** `Queues` up to its entries. */
function queueHeader({ phases }: Plan): Uint32Array {
  const { QUEUES, MOST_ROUNDS } = QUEUE_CONSTANTS;
  const header = new Uint32Array(QUEUE_HEADER_WORDS + MOST_ROUNDS);
  const entries = phases.flatMap(({ queue = 0, turns }) =>
    turns.map((most, k) => most * QUEUES + (k === 0 ? queue : 0)),
  );
  header.set(entries, QUEUE_HEADER_WORDS);
  return header;
}

type Dispatch = [pipeline: GPUComputePipeline, bindings: GPUBindGroup, workgroups: number | GPUBuffer];

function submit({ device }: Gpu, dispatches: readonly Dispatch[]): void {
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  for (const [pipeline, bindings, workgroups] of dispatches) {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindings);
    if (typeof workgroups === "number") pass.dispatchWorkgroups(workgroups);
    else pass.dispatchWorkgroupsIndirect(workgroups, 0);
  }
  pass.end();
  device.queue.submit([encoder.finish()]);
}

/** The buffers of a batch, and a bind group for each use of the one that varies. */
interface Resources {
  queues: GPUBuffer;
  workgroups: GPUBuffer;
  packed: GPUBuffer;
  working: GPUBindGroup;
  advancing: GPUBindGroup;
  packing: GPUBindGroup;
}

function allocate(gpu: Gpu, loan: Loan, plan: Plan, { count, records: contents, inputs }: Load): Resources {
  const { family, recordQuads } = plan;
  const batch = loan.fill(batchUniform(plan, count, contents !== undefined), Usage.uniform);
  const settings = loan.fill(plan.uniform, Usage.uniform);
  const recordBytes = 16 * recordQuads * count;
  const records = contents ? loan.fill(contents) : loan.take(recordBytes + (inputs?.byteLength ?? 0));
  if (inputs) gpu.device.queue.writeBuffer(records, recordBytes, inputs.buffer);
  const header = queueHeader(plan);
  const queues = loan.fill(header, undefined, 4 * (header.length + QUEUE_CONSTANTS.QUEUES * count));
  const code = loan.fill(family.bytecode?.words ?? new Uint32Array(4));
  const work = loan.take(16 * plan.workQuads * WORKGROUP * Math.ceil(count / WORKGROUP));
  const workgroups = loan.take(16, Usage.storage | Usage.indirect);
  const packed = loan.take(4 * resultWords(family.layout.slots) * count);
  const [working, advancing, packing] = [work, workgroups, packed].map((own) => {
    const buffers = [batch, settings, records, queues, own, code];
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    return gpu.device.createBindGroup({ layout: bindingsOf(gpu).group, entries });
  });
  return { queues, workgroups, packed, working, advancing, packing };
}

function launch(gpu: Gpu, plan: Plan, count: number, schedule: GPUComputePipeline[], resources: Resources): void {
  const [enlist, advance, countBlocks, sumBlocks, pack] = schedule;
  const { workgroups, working, advancing, packing } = resources;
  const groups = Math.ceil(count / WORKGROUP);
  const dispatches: Dispatch[] = [[plan.start ?? enlist, working, groups]];
  let operations = 0;
  for (const { pipeline, turns, weight = 1 } of plan.phases) {
    for (const most of turns) {
      if (operations >= SERIAL_OPERATIONS) {
        submit(gpu, dispatches.splice(0));
        operations = 0;
      }
      dispatches.push([advance, advancing, 1], [pipeline, working, workgroups]);
      operations += Math.max(most, 1) * weight * plan.stepCost;
    }
  }
  dispatches.push([countBlocks, packing, Math.ceil(groups / BLOCK)], [sumBlocks, packing, 1], [pack, packing, groups]);
  submit(gpu, dispatches);
}

/** Copies the beginnings of some buffers, end to end, into one that can be mapped. */
function stage({ device }: Gpu, loan: Loan, parts: readonly [source: GPUBuffer, bytes: number][]): GPUBuffer {
  const total = parts.reduce((sum, [, bytes]) => sum + bytes, 0);
  const staging = loan.take(total, Usage.mapRead | Usage.copyTarget);
  const encoder = device.createCommandEncoder();
  let at = 0;
  for (const [source, bytes] of parts) {
    encoder.copyBufferToBuffer(source, 0, staging, at, bytes);
    at += bytes;
  }
  device.queue.submit([encoder.finish()]);
  return staging;
}

export const compileSchedule = (gpu: Gpu): Promise<GPUComputePipeline[]> =>
  Promise.all(SCHEDULE_KERNELS.map((name) => compileKernel(gpu, SCHEDULE, name)));

/** As many results as are expected come back with the counters. Only if there are more is there a second read-back. */
export async function runBatch(gpu: Gpu, plan: Plan, load: Load): Promise<BatchOutput> {
  const schedule = await compileSchedule(gpu);
  const { slots } = plan.family.layout;
  const resultBytes = 4 * resultWords(slots);
  const early = resultBytes * Math.ceil(load.count * (plan.keptFates === ALL_FATES ? 1 : (load.keptShare ?? 1)));
  const decode = (contents: ArrayBuffer, bytes: number): Results =>
    unpack(new Int32Array(contents, 0, bytes / 4), slots, load.resultBuffer);
  const loan = new Loan(gpu);
  try {
    const [packed, first] = await gpu.guard(() => {
      const resources = allocate(gpu, loan, plan, load);
      launch(gpu, plan, load.count, schedule, resources);
      const { packed, queues } = resources;
      return [
        packed,
        stage(gpu, loan, [
          [packed, early],
          [queues, COUNTER_BYTES],
        ]),
      ];
    });
    const [[kept, dispatchedSteps, ...tallies], known] = await gpu.map(first, early + COUNTER_BYTES, (contents) => {
      const counters = [...new Uint32Array(contents, early)];
      const needed = resultBytes * counters[0];
      return [counters, needed <= early ? decode(contents, needed) : undefined] as const;
    });
    const bytes = resultBytes * kept;
    const readAll = (): Promise<GPUBuffer> => gpu.guard(() => stage(gpu, loan, [[packed, bytes]]));
    const results = known ?? (await gpu.map(await readAll(), bytes, (contents) => decode(contents, bytes)));
    const bytesRead = COUNTER_BYTES + early + (known ? 0 : bytes);
    loan.giveBack();
    const effort = { usefulSteps: tallies[FATES], dispatchedSteps, finishedOnCpu: 0, bytesRead };
    return { results, fates: tallies.slice(0, FATES), effort };
  } catch (error) {
    loan.forfeit();
    throw error;
  }
}
