/** `nearest`: the system closest to the user's that has exactly the structure which `solve` reports. */
import { type Complex, deinterleave, interleave } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import type { BackendInfo } from "../engine/engine.ts";
import type { System } from "../graph/system.ts";
import { checkedOptions } from "../input/arguments.ts";
import { type SystemInput, toSystem } from "../input/system.ts";
import { largestPart } from "../linalg/vector.ts";
import { separation } from "../local/distance.ts";
import { MAX_NUMBERS } from "../solve/classify/judge.ts";
import type { Data } from "../solve/fit/data.ts";
import type { Component, IsolatedPoint, SolveResult, StoredSystem } from "../solve/result.ts";
import { type SolveOptions, solve } from "../solve/solve.ts";
import { fitOf, projectiveClosure } from "./fit.ts";
import { numbersOf } from "./numbers.ts";
import { equationTexts } from "./write.ts";

export type NearestOptions = Omit<SolveOptions, "dimension" | "timeLimit" | "precision" | "real" | "where" | "certify">;

/** An inexact number, and where the nearest system has it. */
export interface MovedNumber {
  /** The name of the parameter, if it is one. */
  parameter?: string;
  /** Otherwise the place of its equation, from 0. */
  equation?: number;
  from: Complex;
  to: Complex;
  /** The bound on its data error, and its change over that bound. */
  error: number;
  distance: number;
}

export interface NearestResult {
  variables: string[];
  /** Each is zero at a solution. They have the terms and brackets of the given ones, and numbers for the parameters. */
  equations: string[];
  /** The value of each parameter in the nearest system. */
  parameters: Record<string, Complex>;
  /** The largest change of a number over that number's own error bound. At most 1 means inside the data error. */
  distance: number;
  /** The numbers that changed, by falling distance. */
  moved: MovedNumber[];
  /** What `solve` found, as it is in the nearest system. */
  components: Component[];
  isolated: IsolatedPoint[];
  /** Further solutions of the nearest system, which in the given one count as on a component or at infinity. */
  further: IsolatedPoint[];
  /** Both systems were solved completely, and the nearest one has all that was found in the given one. */
  complete: boolean;
  /** Why not, as sentences for people. */
  shortfalls: string[];
  seed: number;
  backend: BackendInfo;
  /** That of the given system. */
  dataError: DataError;
  /** The nearest system, so that `witnessSet` can take a component from this result. */
  system: StoredSystem;
}

/** The relative error with which the fitted system is solved. It covers rounding, and what lies between the fit's points. */
const ACCURACY = 1e-12;

/** Whether a result says anything that a change of the data could undo. */
const isDegenerate = ({ components, isolated }: SolveResult, { equations, variables }: System): boolean =>
  components.length > 0 || isolated.some(({ multiplicity }) => multiplicity > 1 || equations.length > variables.length);

/** The points of the fitted system that are left once each found one has taken the nearest of its multiplicity. */
function unmatched(found: readonly IsolatedPoint[], fitted: readonly IsolatedPoint[]): Set<IsolatedPoint> {
  const left = new Map(fitted.map((point) => [point, interleave(point.x)]));
  for (const { x, multiplicity } of found) {
    const own = interleave(x);
    let best: { point: IsolatedPoint; gap: number } | undefined;
    for (const [point, other] of left) {
      const gap = separation(own, other);
      if (point.multiplicity === multiplicity && !(best && best.gap <= gap)) best = { point, gap };
    }
    if (best) left.delete(best.point);
  }
  return new Set(left.keys());
}

const shapesOf = ({ components }: SolveResult): string =>
  components.map(({ dimension, degree, multiplicity }) => [dimension, degree, multiplicity]).join(";");

/** A system near the given one, with what `solve` finds in it. */
interface Candidate {
  change: Float64Array;
  fitted: SolveResult;
  /** Whether it has all that was found in the given system, and then which points it has besides. */
  isWhole: boolean;
  further: Set<IsolatedPoint>;
}

/** The fit to the structure of `found`. It is solved afresh, so nothing is reported on the word of the fit alone. */
async function candidateOf(
  system: System,
  data: Data,
  found: SolveResult,
  options: NearestOptions,
): Promise<Candidate> {
  if (data.numbers.length > MAX_NUMBERS)
    throw new InputError(`${data.numbers.length} inexact numbers are too many to fit: the limit is ${MAX_NUMBERS}`);
  const run = { engine: cpuEngine(), random: new Random(found.seed), signal: options.signal };
  const fitting = async (free: Data): Promise<Candidate> => {
    const { change } = await fitOf(run, free, options.onProgress);
    const { equations } = data.systemAfter(change, ACCURACY);
    const fitted = await solve({ ...system, equations, parameters: [] }, { ...options, seed: found.seed });
    const others = unmatched(found.isolated, fitted.isolated);
    const isWhole =
      fitted.isolated.length - others.size === found.isolated.length && shapesOf(found) === shapesOf(fitted);
    return { change, fitted, isWhole, further: isWhole ? others : new Set() };
  };
  const faults = ({ isWhole, fitted, further }: Candidate): number =>
    isWhole && fitted.complete ? further.size : Number.POSITIVE_INFINITY;
  const affine = await fitting(data);
  const closure = found.complete && faults(affine) > 0 && projectiveClosure(data, run.random);
  const projective = closure ? await fitting(closure) : affine;
  return faults(projective) < faults(affine) ? projective : affine;
}

/**
 * Moves the inexact numbers of a system as little as it can, to where the components, splittings and multiple points
 * that `solve` reports hold exactly. Exact numbers stay as they are.
 */
export async function nearest(input: SystemInput, options: NearestOptions = {}): Promise<NearestResult> {
  const { backend, signal, onProgress, onWarning } = checkedOptions(options);
  const system = toSystem(input, options);
  if (system.conditions.length > 0 || system.projective.length > 0)
    throw new InputError("`nearest` takes only equations: leave out the inequalities and the homogeneous groups");
  const settings = { backend, signal, onProgress, onWarning };
  const found = await solve(system, { ...settings, seed: options.seed });
  const { data, origins } = numbersOf(system);
  const { change, fitted, isWhole, further }: Candidate =
    data.size > 0 && isDegenerate(found, system)
      ? await candidateOf(system, data, found, settings)
      : { change: new Float64Array(data.size), fitted: found, isWhole: true, further: new Set() };

  const [values, shares] = [deinterleave(data.valuesAfter(change)), data.shares(change)];
  const numbers = data.numbers.map(({ value, error }, k): MovedNumber => {
    return { ...origins[k], from: value, to: values[k], error, distance: shares[k] };
  });
  const parameters = system.parameters.map(({ name, value }) => [
    name,
    numbers.find(({ parameter }) => parameter === name)?.to ?? value,
  ]);
  const shortfalls = [
    ...found.shortfalls,
    ...(fitted === found ? [] : fitted.shortfalls.map((text) => `In the nearest system: ${text}`)),
    ...(isWhole
      ? []
      : ["No system on these terms was found with all that `solve` reports. This one has what is listed."]),
  ];
  return {
    variables: found.variables,
    equations: equationTexts(data.problem.equations, found.variables, values),
    parameters: Object.fromEntries(parameters),
    distance: largestPart(shares),
    moved: numbers.filter(({ from, to }) => `${from}` !== `${to}`).sort((a, b) => b.distance - a.distance),
    components: fitted.components,
    isolated: fitted.isolated.filter((point) => !further.has(point)),
    further: [...further],
    complete: found.complete && fitted.complete && isWhole,
    shortfalls,
    seed: found.seed,
    backend: found.backend,
    dataError: found.dataError,
    system: fitted.system,
  };
}
