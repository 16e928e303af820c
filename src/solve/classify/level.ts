/** Turns the survey of one slice into the components, or the isolated points, of that dimension. */
import type { Vector } from "../../linalg/vector.ts";
import { separation, sizeOf } from "../../local/distance.ts";
import { MISFIT_MARGIN } from "../../local/noise.ts";
import { PseudozeroSet } from "../../local/pseudozeros.ts";
import type { Run } from "../run.ts";
import { decompose, type Piece } from "../witness/decompose.ts";
import { reducedWitness, type Witness } from "../witness/membership.ts";
import { mergeClusters, mergeRepeats } from "./clusters.ts";
import type { BlurredEnd } from "./endpoint.ts";
import { withoutJunk } from "./junk.ts";
import { deflatedWitnesses, Identifier, type MultiplePoint } from "./multiple.ts";
import type { Survey } from "./superset.ts";

/** Components that share a multiplicity and a deflation. */
export interface Family extends Witness {
  multiplicity: number;
  pieces: Piece[];
}

export interface Level {
  dimension: number;
  families: Family[];
  /** The isolated points, for dimension 0. */
  simple: Vector[];
  multiple: MultiplePoint[];
  undecided: { x: Vector; reason: string }[];
  lost: number;
}

/** An open valley leads to infinity. From a point smaller than this, it may as well be a component that was missed. */
const FAR_OUT = 2;

/** A path that runs out of digits beyond this size, at a point that solves nothing, was on its way to infinity. */
const HORIZON = { exact: 1e8, inexact: 1e4 };

/** A blurred end of one path is a simple solution if Newton's method finds one this near. */
const SAME_END = 1e-3;

const UNBOUNDED = "the equations hold within the data error on a set through this point that matches no component";

export const emptyLevel = (dimension: number): Level => ({
  dimension,
  families: [],
  simple: [],
  multiple: [],
  undecided: [],
  lost: 0,
});

/** The blurred ends that are neither on a higher component nor at infinity, gathered into points. */
async function remainingPoints(run: Run, survey: Survey, higher: readonly Witness[], level: Level) {
  const { section, slice, model } = survey;
  const ends = await withoutJunk(run, mergeRepeats(survey.blurred), higher, new PseudozeroSet(section.unsliced));
  const valley = new PseudozeroSet(section.near, slice.data);
  const horizon = model.inexact ? HORIZON.inexact : HORIZON.exact;
  const finite = ends.filter(({ x, kind }) => {
    run.signal?.throwIfAborted();
    if (sizeOf(x) > horizon && section.near.misfit(x, slice.data) > MISFIT_MARGIN) return false;
    if ((kind === "limit" && !model.inexact) || !valley.escapes(x)) return true;
    if (sizeOf(x) < FAR_OUT) level.undecided.push({ x, reason: UNBOUNDED });
    return false;
  });
  return mergeClusters(run, finite, valley);
}

/** Sorts points into the level's simple, multiple and undecided ones. */
async function sortPoints(
  run: Run,
  survey: Survey,
  points: readonly BlurredEnd[],
  isBesideSets: boolean,
  level: Level,
): Promise<void> {
  if (points.length === 0) return;
  const { section, slice, model } = survey;
  const starts = points.map(({ x }) => x);
  const polished = await section.simplePoints(run, starts, slice);
  const identifier = new Identifier(section.on(slice), model.inexact, isBesideSets, run.random);
  points.forEach((point, i) => {
    run.signal?.throwIfAborted();
    const x = polished[i];
    if (x && separation(x, point.x) <= SAME_END && point.paths === 1 && survey.add(x)) return;
    const found = identifier.identify(point);
    if ("reason" in found) level.undecided.push({ x: point.x, reason: found.reason });
    else level.multiple.push(found);
  });
}

export async function resolveLevel(run: Run, survey: Survey, higher: readonly Witness[]): Promise<Level> {
  const { section, slice, model } = survey;
  const level = { ...emptyLevel(section.dimension), simple: survey.simple, lost: survey.lost };
  await sortPoints(run, survey, await remainingPoints(run, survey, higher, level), higher.length > 0, level);
  await survey.recoverFarSolutions(run);
  if (level.dimension === 0) return level;

  const witnesses =
    level.simple.length > 0 ? [{ ...reducedWitness(section, slice, level.simple), multiplicity: 1 }] : [];
  for (const multiplicity of new Set(level.multiple.map((point) => point.multiplicity))) {
    const points = level.multiple.filter((point) => point.multiplicity === multiplicity).map(({ x }) => x);
    const { deflated, failed } = await deflatedWitnesses(run, section, slice, points);
    witnesses.push(...deflated.map((witness) => ({ ...witness, multiplicity })));
    const reason = `a witness point of multiplicity ${multiplicity} that deflation could not make simple`;
    level.undecided.push(...failed.map((x) => ({ x, reason })));
  }
  for (const witness of witnesses) {
    const pieces = await decompose(run, witness, model.inexact);
    level.families.push({ ...witness, points: pieces.flatMap(({ points }) => points), pieces });
  }
  return { ...level, simple: [], multiple: [] };
}
