/** Puts the results of the consecutive parts of a job together. */

import { Arena, type Column, type ColumnType } from "./arena.ts";
import { type Effort, type NewtonBatch, OUTCOME_NAMES, type TrackBatch } from "./engine.ts";

/** One field of all the parts, end to end. */
function joined<Name extends string, Joined extends Column>(
  parts: readonly Record<Name, Column>[],
  name: Name,
  type: ColumnType<Joined>,
  arena = new Arena(undefined),
): Joined {
  if (parts.length === 1) return parts[0][name] as Joined;
  const whole = arena.take(
    type,
    sumOf(parts, (part) => part[name].length),
  );
  let at = 0;
  for (const part of parts) {
    whole.set(part[name], at);
    at += part[name].length;
  }
  return whole;
}

const sumOf = <Part>(parts: readonly Part[], term: (part: Part) => number): number =>
  parts.reduce((total, part) => total + term(part), 0);

export function totalEffort(parts: readonly { effort: Effort }[]): Effort {
  return {
    usefulSteps: sumOf(parts, ({ effort }) => effort.usefulSteps),
    dispatchedSteps: sumOf(parts, ({ effort }) => effort.dispatchedSteps),
    finishedOnCpu: sumOf(parts, ({ effort }) => effort.finishedOnCpu),
    bytesRead: sumOf(parts, ({ effort }) => effort.bytesRead),
  };
}

/** Each part's `index` must already count from the beginning of the job. */
export function joinNewton(parts: readonly NewtonBatch[], memory?: ArrayBuffer): NewtonBatch {
  const arena = new Arena(memory);
  return {
    count: sumOf(parts, (part) => part.count),
    x: joined(parts, "x", Float64Array, arena),
    index: joined(parts, "index", Uint32Array, arena),
    residual: joined(parts, "residual", Float32Array, arena),
    backwardError: joined(parts, "backwardError", Float32Array, arena),
    condition: joined(parts, "condition", Float32Array, arena),
    outcome: joined(parts, "outcome", Uint8Array, arena),
    outcomes: OUTCOME_NAMES.map((_, outcome) => sumOf(parts, (part) => part.outcomes[outcome])),
    effort: totalEffort(parts),
  };
}

export function joinTrack(parts: readonly TrackBatch[]): TrackBatch {
  return {
    end: joined(parts, "end", Uint8Array),
    x: joined(parts, "x", Float64Array),
    t: joined(parts, "t", Float64Array),
    condition: joined(parts, "condition", Float32Array),
    speed: joined(parts, "speed", Float32Array),
    effort: totalEffort(parts),
  };
}
