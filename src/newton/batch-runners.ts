/** The two ways to run the instances of a batch: as a program on an engine, or one by one on the host. */
import { type BackendInfo, type Engine, type NewtonBatch, OUTCOME_NAMES } from "../engine/engine.ts";
import { isRealProblem } from "../iteration/equations.ts";
import { DEFAULT_MAX_STEPS } from "../iteration/iterate.ts";
import { concatenate, isReal, realParts } from "../linalg/vector.ts";
import { compileNewton } from "../program/compile.ts";
import { type Packed, valueAt } from "./instances.ts";
import { type Model, type NewtonStatus, STATUS_NAMES } from "./model.ts";
import { findingsOf } from "./result.ts";
import { runAt } from "./run.ts";
import type { Tracing } from "./trace.ts";

/** The results of a batch, an instance after another. */
export interface Columns {
  /** The entries of each end point, as `re, im` pairs. */
  x: Float64Array;
  /** Indices into `statusNames`. */
  status: Uint8Array;
  residual: Float32Array;
  backwardError: Float32Array;
  /** σ₁/σᵣ, where the status is `zero` or `withinDataError`. */
  condition: Float32Array;
}

export interface Runner {
  backend: BackendInfo;
  /** Instances in one call of `run`, and calls that may be in flight together. */
  chunk: number;
  concurrency: number;
  /** Fills in the results of the instances from `first` up to `end`. */
  run(first: number, end: number, into: Columns): Promise<void>;
}

export interface Plan {
  starts: Packed;
  data?: Packed;
  rank: number;
  maxSteps?: number;
  signal?: AbortSignal;
}

/** Numbers in the starts and data of one job: enough to keep a GPU busy, and few enough to report progress. */
const JOB_NUMBERS = 2 ** 18;

/** A black box takes about a millisecond an instance, and the event loop must turn now and then. */
const HOST_CHUNK = 64;

export function engineRunner(engine: Engine, { problem, dataError }: Tracing, plan: Plan): Runner {
  const { starts, data, rank, maxSteps = DEFAULT_MAX_STEPS, signal } = plan;
  const real = isRealProblem(problem) && isReal(starts.numbers) && (!data || isReal(data.numbers));
  const program = compileNewton(problem, { real });
  const renamed: Record<string, NewtonStatus> = {
    accepted: dataError.relative === 0 ? "zero" : "withinDataError",
    rankDeficient: "singular",
  };
  const codes = OUTCOME_NAMES.map((name) => STATUS_NAMES.indexOf(renamed[name] ?? name));
  const slice = (packed: Packed, first: number, end: number): Float64Array => {
    const pairs = concatenate(Array.from({ length: end - first }, (_, k) => valueAt(packed, first + k)));
    return real ? realParts(pairs) : pairs;
  };
  const store = (batch: NewtonBatch, first: number, into: Columns): void => {
    const stride = real ? 2 : 1;
    for (let k = 0; k < batch.x.length; k++) into.x[first * starts.width + stride * k] = batch.x[k];
    for (let k = 0; k < batch.count; k++) into.status[first + k] = codes[batch.outcome[k]];
    for (const name of ["residual", "backwardError", "condition"] as const) into[name].set(batch[name], first);
  };
  return {
    backend: engine.info,
    chunk: Math.ceil(JOB_NUMBERS / (starts.width + (data?.width ?? 0))),
    concurrency: engine.concurrency,
    async run(first, end, into) {
      const instances = {
        count: end - first,
        starts: slice(starts, first, end),
        parameters: data && slice(data, first, end),
      };
      const settings = { program, rank, maxSteps, maxStepLength: Number.POSITIVE_INFINITY, signal };
      store(await engine.newton({ ...settings, ...instances, keep: "all" }), first, into);
    },
  };
}

export function hostRunner(modelAt: (instance: number) => Model, { starts, rank, maxSteps }: Plan): Runner {
  return {
    backend: { kind: "cpu", adapter: "JavaScript" },
    chunk: HOST_CHUNK,
    concurrency: 1,
    async run(first, end, into) {
      for (let k = first; k < end; k++) {
        const model = modelAt(k);
        const findings = findingsOf(model, runAt(model, valueAt(starts, k), rank, { maxSteps }));
        into.x.set(findings.x, k * starts.width);
        into.status[k] = STATUS_NAMES.indexOf(findings.status);
        for (const name of ["residual", "backwardError", "condition"] as const) into[name][k] = findings[name];
      }
      await new Promise((resolve) => setTimeout(resolve));
    },
  };
}
