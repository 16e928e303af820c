/** Makes saved witness sets ready for tracking, and checks that their points are what they claim to be. */
import { InputError } from "../../core/errors.ts";
import { chooseSeed, Random } from "../../core/random.ts";
import { checkBatchOptions, type EngineOptions, selectEngine } from "../../engine/select.ts";
import { checkedOptions } from "../../input/arguments.ts";
import type { Vector } from "../../linalg/vector.ts";
import { polishedSet, separation } from "../../local/distance.ts";
import { ambientOf, extender, rootsOf, toModelPoint } from "../coordinates.ts";
import { lift } from "../lift.ts";
import { buildModel, type Model } from "../model.ts";
import type { WitnessSet } from "../result.ts";
import { pathOperations, perform, type Run } from "../run.ts";
import { reducedWitness, type Witness } from "./membership.ts";
import { deflatedWitnesses } from "./non-reduced.ts";
import { Section } from "./section.ts";
import { toModelSlice } from "./slice.ts";
import { restoreSystem } from "./stored-system.ts";

export interface WitnessOptions extends EngineOptions {
  seed?: number;
  signal?: AbortSignal;
}

export interface Session extends Run {
  readonly model: Model;
  readonly seed: number;
}

/** Newton's method moves a stored point by rounding, or by the data error if its deflation is a new one. */
const STORED_POINT = { exact: 1e-5, inexact: 0.05 };

/** The signs of this many square roots are tried in every way, which takes a moment for each point. */
const MOST_ROOTS = 12;

/** `paths` is about how many the call will follow. */
export async function beginSession(set: WitnessSet, options: WitnessOptions, paths: number): Promise<Session> {
  const seed = chooseSeed(checkedOptions(options).seed);
  checkBatchOptions(options);
  const model = await perform(options, buildModel(lift(restoreSystem(set.system, set.variables.length)), true));
  const engine = await selectEngine(options, paths * pathOperations(model.unknowns));
  options.signal?.throwIfAborted();
  return { model, seed, engine, random: new Random(seed), signal: options.signal };
}

export async function openWitness(
  session: Session,
  { dimension, multiplicity, witness }: WitnessSet,
): Promise<Witness> {
  const { model } = session;
  const section = new Section(model, dimension, ambientOf(model));
  const slice = toModelSlice(model, witness.slice);
  const extend = extender(model);
  const onBestBranch = (x: Vector): Vector => {
    const signs = 2 ** Math.min(rootsOf(model).length, MOST_ROOTS);
    const tries = Array.from({ length: signs }, (_, flips) => extend(x, flips));
    const misfits = tries.map((point) => section.unsliced.misfit(point));
    return tries[Math.max(0, misfits.indexOf(Math.min(...misfits)))];
  };
  const given = [
    ...witness.points.map((x) => extend(toModelPoint(model, x))),
    ...(witness.otherBranches ?? []).map((x) => onBestBranch(toModelPoint(model, x))),
  ];
  if (given.length === 0) throw new InputError("the witness set has no points");
  const reduced = async (): Promise<Witness> => {
    const points = (await section.simplePoints(session, given, slice)).filter((x) => x !== undefined);
    return reducedWitness(section, slice, points);
  };
  const opened =
    multiplicity === 1 ? await reduced() : (await deflatedWitnesses(session, section, slice, given)).deflated[0];
  const distinct = polishedSet(2 * (opened?.section.problem.unknowns ?? 0));
  const allowed = model.coarse ? STORED_POINT.inexact : STORED_POINT.exact;
  const isSound = (x: Vector, i: number): boolean => separation(given[i], x) <= allowed && distinct.add(x);
  if (opened?.points.length === given.length && opened.points.every(isSound))
    return { ...opened, lift: (x) => opened.lift(extend(x)) };
  throw new InputError("the witness points are not distinct solutions of the set's system and slice");
}
