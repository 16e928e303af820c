/** `sample` as users call it. The code for uniform samples and for close calls is loaded only when it is needed. */
import type { SystemInput } from "../input/system.ts";
import type { SampleOptions, SampleRequest } from "../sample/options.ts";
import type { Judge } from "../sample/pilot.ts";
import { Plan, type PlanOptions, type RunPlan } from "../sample/plan.ts";
import { sample as run, type SampleResult } from "../sample/sample.ts";

export async function makePlan(request: SampleRequest, options: PlanOptions): Promise<RunPlan> {
  const judge: Judge = async (...call) => (await import("./judge.ts")).judgeTrails(request, ...call);
  // A run that another release began may hold points of a valley already, and goes on as it was planned.
  const judged = options.resumed ? options : { ...options, judge };
  return request.uniform ? (await import("./plan.ts")).planUniform(request, judged) : Plan.make(request, judged);
}

/**
 * Runs rank-r Newton from many starts and returns the end points that solve the system to the accuracy of its data.
 * Unless `uniform` is set, the points are not uniform on the set. A component that few starts reach can be missed:
 * `solve` misses none.
 */
export function sample(input: SystemInput, options: SampleOptions = {}): Promise<SampleResult> {
  return run(input, options, makePlan);
}
