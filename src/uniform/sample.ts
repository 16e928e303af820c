/** `sample` as users call it. The code for uniform samples is loaded only when one is asked for. */
import type { SystemInput } from "../input/system.ts";
import type { SampleOptions, SampleRequest } from "../sample/options.ts";
import { Plan, type PlanOptions, type RunPlan } from "../sample/plan.ts";
import { sample as run, type SampleResult } from "../sample/sample.ts";

export async function makePlan(request: SampleRequest, options: PlanOptions): Promise<RunPlan> {
  return request.uniform ? (await import("./plan.ts")).planUniform(request, options) : Plan.make(request, options);
}

/**
 * Runs rank-r Newton from many starts and returns the end points that solve the system to the accuracy of its data.
 * Unless `uniform` is set, the points are not uniform on the set. A component that few starts reach can be missed:
 * `solve` misses none.
 */
export function sample(input: SystemInput, options: SampleOptions = {}): Promise<SampleResult> {
  return run(input, options, makePlan);
}
