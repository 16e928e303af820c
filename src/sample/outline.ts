/** The description of a run that its journal holds. */
import type { BackendInfo } from "../engine/engine.ts";
import type { SampleRequest } from "./options.ts";
import type { Angle } from "./periodic.ts";
import { MARKS, type Mark, type PointLayout } from "./points.ts";
import type { Source } from "./source.ts";

/** All that is needed to add rounds up to a result. Plain data that JSON can hold. */
export interface Outline extends PointLayout {
  seed: number;
  backend: BackendInfo;
  dataError: SampleRequest["system"]["dataError"];
  notes: string[];
  goal: SampleRequest["goal"];
  withOrigin: boolean;
  /** Whether a point's origin is an instance, and then their number. */
  byInstance?: boolean;
  instances?: number;
  marks?: Mark[];
  roundStarts: number;
  /** The points that the pilot runs predict for a round. */
  roundPoints: number;
  /** The run gives up after this many rounds. */
  rounds: number;
  /** How to tell repeats of an isolated point, if they are left out. */
  distinct?: { floors: number[]; tolerance: number; instances: number; angles?: Angle[] };
  /** Whether every source gives isolated points. */
  isolatedOnly: boolean;
  /** What to say if no point is found. */
  searchedFor: string;
  /** Why the run cannot give what was asked, however many points it has. */
  flaw?: string;
}

export function searchedFor({ real, box, dimension, singular, given, system }: SampleRequest): string {
  const kind = `${real ? "real " : ""}${singular ? "ultrasingular point" : "solution"}`;
  const limits = [
    dimension === undefined ? "" : ` of dimension ${dimension}`,
    box ? " in the box" : "",
    system.conditions.length > 0 ? " that satisfies the inequalities" : "",
  ];
  return `${kind}${limits.join("")}${given ? " from the given starts" : ""}`;
}

/** The marks that a run's points can need, as a field of its outline. */
export function marksFor({ system }: SampleRequest, sources: readonly Source[]): Pick<Outline, "marks"> {
  const needs = { onBoundary: system.conditions.length > 0, rankInDoubt: sources.some((one) => one.keepsDoubtful) };
  const marks = MARKS.filter((name) => needs[name]);
  return marks.length > 0 ? { marks } : {};
}
