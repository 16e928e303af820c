/** A system as the page describes it, and how a worker reads that. */
import {
  type AccuracyOptions,
  type Backend,
  type Complex,
  devices,
  type ParseOptions,
  parseSystem,
  roundSystem,
  type System,
} from "corank";
import type { JobContext } from "../solver/protocol.ts";

export interface Problem {
  text: string;
  accuracy: AccuracyOptions;
  /** The values that differ from those in the text. */
  parameters: Record<string, Complex>;
  /** Expand the equations and round their coefficients to this many digits. */
  round?: number;
  /** Inequalities, beside any in the text. */
  where?: string;
  backend: Backend;
  seed?: number;
}

export const readingOf = ({ accuracy, parameters, where }: Problem): ParseOptions => ({
  ...accuracy,
  parameters,
  where,
});

export function systemOf(problem: Problem): System {
  const { text, accuracy, parameters, round, where } = problem;
  if (round === undefined) return parseSystem(text, readingOf(problem));
  const system = parseSystem(text, { parameters });
  // Rounding to more digits than the data had does not make it better.
  const digits = Math.min(round, system.dataError.digits ?? round);
  return parseSystem(roundSystem(system, round), {
    ...(Object.keys(accuracy).length > 0 ? accuracy : { digits }),
    where,
  });
}

/** The library refuses the GPU backend where there is no adapter; the page carries on. */
export async function engineOptions({ backend, seed }: Problem, { signal, report }: JobContext) {
  const usable = backend === "gpu" && !(await devices()).gpu ? "cpu" : backend;
  return { backend: usable, seed, signal, onWarning: (message: string) => report("warning", message) };
}
