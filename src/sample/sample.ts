/** Many points on a solution set, each with its dimension. */
import { InputError } from "../core/errors.ts";
import { checkedOptions } from "../input/arguments.ts";
import { type SystemInput, toSystem } from "../input/system.ts";
import { PointCollector } from "./collector.ts";
import { drive } from "./drive.ts";
import { type SampleOptions, type SampleRequest, toRequest } from "./options.ts";
import { Plan, type PlanOptions, type RunPlan } from "./plan.ts";
import { type PointBatch, slotsOf } from "./points.ts";
import { type SampleSummary, Tally } from "./tally.ts";

export interface SampleResult extends PointBatch, SampleSummary {}

export async function readRequest(input: SystemInput, options: SampleOptions): Promise<SampleRequest> {
  const { instances, parameters, sweep } = checkedOptions(options);
  if (sweep !== undefined && (instances || options.rows)) throw new InputError("give either instances or a sweep");
  if (sweep !== undefined || options.rows) {
    const { sweptRows, withRows } = await import("./instances.ts");
    const given = withRows(input, options.rows ?? sweptRows(input, sweep as string, options), options);
    return toRequest(given.system, { ...options, instances: given.instances });
  }
  // A name in `instances` is a parameter even if the text does not declare it.
  const declared = instances && {
    ...Object.fromEntries(Object.keys(instances).map((name) => [name, 0])),
    ...parameters,
  };
  return toRequest(toSystem(input, { ...options, parameters: declared ?? parameters }), options);
}

/** The public `sample` is in uniform/, and passes a `makePlan` that knows uniform samples too. */
export async function sample(
  input: SystemInput,
  options: SampleOptions = {},
  makePlan: (request: SampleRequest, options: PlanOptions) => Promise<RunPlan> = Plan.make,
): Promise<SampleResult> {
  const request = await readRequest(input, options);
  const { backend, onWarning, signal, onPoints, onProgress, collect = true } = options;
  const plan = await makePlan(request, { backend, onWarning, signal, reusesMemory: !onPoints });
  const tally = new Tally(plan.outline);
  const { goal, withOrigin, marks } = plan.outline;
  const collected = new PointCollector(slotsOf(request), withOrigin, "count" in goal ? goal.count : goal.starts, marks);
  const taken = async (batches: PointBatch[]): Promise<void> => {
    for (const points of batches) {
      if (collect) collected.add(points);
      await onPoints?.({ ...points, variables: request.variables, real: request.real });
    }
    onProgress?.(tally.progress());
  };
  await drive(tally, plan, taken, signal);
  return { ...tally.summary(), ...collected.finish() };
}
