/** Whether points lie on a component. */
import { abs, type Complex, type ComplexLike } from "../../core/complex.ts";
import { ComputationError, InputError } from "../../core/errors.ts";
import { assessNumbers } from "../../input/accuracy.ts";
import { checkedComplex, checkedOptions } from "../../input/arguments.ts";
import { difference, projectOut, type Vector } from "../../linalg/vector.ts";
import { separation } from "../../local/distance.ts";
import { MISFIT_MARGIN } from "../../local/noise.ts";
import { toModelPoint } from "../coordinates.ts";
import type { WitnessSet } from "../result.ts";
import { endsAtSingularPoint, type Meeting, meetings, type Witness } from "./membership.ts";
import { beginSession, openWitness, type Session, type WitnessOptions } from "./open-witness.ts";
import { RETRIES } from "./section.ts";
import { randomSlice } from "./slice.ts";
import { type WitnessSource, witnessSet } from "./witness-set.ts";

export interface ContainsOptions extends WitnessOptions {
  /** How far the point itself may be off, relative to its size. By default its digits decide. */
  tolerance?: number;
}

export interface Membership {
  contains: boolean;
  /** To the nearest point of the component that was found, relative to the size of the point. */
  distance: number;
  /** What the errors of the point and of the data allow. */
  tolerance: number;
}

/** A point that was computed in double precision is seldom better than this. */
const LEAST_TOLERANCE = 1e-10;

/** Within this distance the component is as good as flat, so the way to it can be measured at right angles. */
const FLAT = 0.01;

/** Noise blurs a crossing over the square root of itself, and no more is allowed for it anywhere. */
export const blurOf = ({ dataError }: WitnessSet): number => Math.sqrt(dataError.relative);

function judge(set: WitnessSet, { section }: Witness, x: Vector, meeting: Meeting, own: number): Membership {
  if (endsAtSingularPoint(meeting)) return { contains: true, distance: 0, tolerance: own };
  const shifts = section.noise.shifts(meeting.x, meeting.slice.data);
  const foot = meeting.x.subarray(0, x.length);
  const reach = MISFIT_MARGIN * Math.max(...shifts.map((shift) => separation(foot, difference(foot, shift))));
  const tolerance = own + Math.min(reach || 0, blurOf(set));
  let { distance } = meeting;
  if (distance < FLAT) {
    const across = projectOut(difference(x, foot), section.tangents(meeting.x));
    distance = Math.max(separation(x, difference(x, across)), distance ** 2);
  }
  return { contains: distance <= tolerance, distance, tolerance };
}

function ownError(session: Session, point: readonly Complex[], tolerance: number | undefined): number {
  if (tolerance !== undefined) return Math.max(tolerance, Number.EPSILON);
  const { errors } = assessNumbers(point);
  const relative = point.map((z, j) => errors[j] / Math.max(abs(z), session.model.scales[j]));
  return Math.max(LEAST_TOLERANCE, Math.hypot(...relative));
}

function checkedPoint(point: readonly ComplexLike[], variables: readonly string[]): Complex[] {
  if (!Array.isArray(point) || point.length !== variables.length)
    throw new InputError(`the point must list a coordinate for each of ${variables.join(", ")}`);
  return Array.from(point, (z) => checkedComplex(z, "each coordinate of the point"));
}

/** `componentContains` for many points. */
export async function containsEach(
  set: WitnessSet,
  given: readonly (readonly ComplexLike[])[],
  options: ContainsOptions,
): Promise<Membership[]> {
  const { tolerance } = checkedOptions(options);
  if (tolerance !== undefined && !(typeof tolerance === "number" && tolerance >= 0 && tolerance < 1))
    throw new InputError(`tolerance is a relative error and must be from 0 to below 1, not ${String(tolerance)}`);
  const points = given.map((point) => checkedPoint(point, set.variables));
  const session = await beginSession(set, options, points.length * set.degree);
  const witness = await openWitness(session, set);
  const answers = new Array<Membership>(points.length);
  // A yes needs one path, but a no needs all of them; and near a singular point the slant of the slice matters.
  let open = [...points.keys()];
  const isSure = points.map(() => false);
  for (let attempt = 0; attempt <= RETRIES && open.length > 0; attempt++) {
    const targets = open.map((i) => toModelPoint(session.model, points[i]));
    const direction = randomSlice(set.dimension, set.variables.length, session.random);
    const found = await meetings(session, witness, targets, direction, attempt);
    open = open.filter((i, k) => {
      const answer = judge(set, witness, targets[k], found[k][0], ownError(session, points[i], tolerance));
      if (answer.contains || !(answers[i]?.distance < answer.distance)) answers[i] = answer;
      isSure[i] ||= answer.contains || found[k].every(({ reached }) => reached);
      return !answer.contains && (!isSure[i] || answer.distance < FLAT || session.model.coarse);
    });
  }
  const unsure = isSure.indexOf(false);
  if (unsure >= 0) throw new ComputationError(`paths were lost on the way to point ${unsure + 1}, so it is undecided`);
  if (!set.complete && answers.some(({ contains }) => !contains))
    options.onWarning?.("the witness set is not complete, so a point may be on a part of the component that it lacks");
  return answers;
}

/** Tests one point against one component. The test is sound at singular points and where components cross. */
export async function componentContains(
  source: WitnessSource,
  point: readonly ComplexLike[],
  options: ContainsOptions = {},
): Promise<Membership> {
  return (await containsEach(witnessSet(source), [point], options))[0];
}
