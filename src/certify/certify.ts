/** `certify`: proofs for points that any solver found. */
import { nextTurn } from "#platform/workers";
import { type Complex, type ComplexLike, deinterleave, interleave } from "../core/complex.ts";
import type { DataError } from "../core/data-error.ts";
import { InputError } from "../core/errors.ts";
import { checkedComplex, checkedOptions } from "../input/arguments.ts";
import { isText, type TextInput } from "../input/decode.ts";
import { refuseConditions } from "../input/no-conditions.ts";
import { parsePoints } from "../input/points.ts";
import { type ParseOptions, type SystemInput, toSystem, withParameterValues } from "../input/system.ts";
import { Certifier } from "./certifier.ts";

export interface CertifyOptions extends ParseOptions {
  signal?: AbortSignal;
}

/** What is proved of a point, or else why nothing is. */
export type CertifiedPoint =
  | {
      /** The given point, refined if it needed that. */
      x: Complex[];
      certified: true;
      /** For each coordinate, a bound on its distance from the solution. */
      errorBound: number[];
      real: boolean;
    }
  | { x: Complex[]; certified: false; reason: string };

/** How many different solutions are proved to exist, and how many of those are proved real. The rest are not real. */
export interface CertifiedCounts {
  distinct: number;
  real: number;
}

export interface CertifyResult {
  variables: string[];
  dataError: DataError;
  /** In the order in which they were given. */
  points: CertifiedPoint[];
  certified: CertifiedCounts;
}

export function countCertified(points: readonly { certified?: boolean; real?: boolean }[]): CertifiedCounts {
  const proofs = points.filter(({ certified }) => certified);
  return { distinct: proofs.length, real: proofs.filter(({ real }) => real).length };
}

/** Each point as its coordinates or as an object that has them in `x`, or the text of a file of points. */
type PointsInput = TextInput | readonly (readonly ComplexLike[] | { readonly x: readonly ComplexLike[] })[];

function checkedPoints(points: PointsInput, variables: readonly string[]): Complex[][] {
  if (isText(points)) return parsePoints(points, variables);
  if (!Array.isArray(points)) throw new InputError("the points must be text or an array, such as [[1, 2], [3, 4]]");
  return Array.from(points, (point, k) => {
    const x: unknown = point?.x ?? point;
    if (!Array.isArray(x) || x.length !== variables.length)
      throw new InputError(`point ${k + 1} must be an array of a number for each of ${variables.join(", ")}`);
    return Array.from(x, (z, j) => checkedComplex(z, `${variables[j]} of point ${k + 1}`));
  });
}

/** Some milliseconds of work, after which timers and the page get their turn. */
const STEPS_IN_A_TURN = 256;

/**
 * Proves, where it can, that each point stands for exactly one simple solution, that these solutions are distinct, and
 * which of them are real. With inexact data the proof holds for every system inside the data error.
 */
export async function certify(
  input: SystemInput,
  points: PointsInput,
  options: CertifyOptions = {},
): Promise<CertifyResult> {
  const { signal } = checkedOptions(options);
  const system = toSystem(input, options);
  refuseConditions(system, "certify");
  if (system.variables.length === 0) throw new InputError("the system has no unknowns, so there is nothing to certify");
  const given = checkedPoints(points, system.variables);
  const steps = new Certifier(withParameterValues(system)).all(given.map((x) => ({ x: interleave(x) })));
  let step = steps.next();
  for (let count = 1; !step.done; count++, step = steps.next()) {
    if (count % STEPS_IN_A_TURN === 0) await nextTurn();
    signal?.throwIfAborted();
  }
  return {
    variables: [...system.variables],
    dataError: system.dataError,
    points: step.value.map((certificate, k) =>
      certificate.certified
        ? { ...certificate, x: deinterleave(certificate.x), errorBound: [...certificate.errorBound] }
        : { x: given[k], ...certificate },
    ),
    certified: countCertified(step.value),
  };
}
