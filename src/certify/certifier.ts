/** Proves that a box next to a point holds exactly one solution, and whether that solution is real. */
import { EPSILON } from "../core/complex.ts";
import type { Steps } from "../core/steps.ts";
import { OUTWARDS } from "../exact/ball-functions.ts";
import { isAnalytic, isRealNumber, type ParameterValues, preciseSize } from "../exact/ball-tape.ts";
import { errorOf, PreciseSystem } from "../exact/newton.ts";
import { preciseOf } from "../exact/number.ts";
import { Arithmetic, minus, octavesOf, type Precise, rounded } from "../exact/precise.ts";
import { anglesOf } from "../graph/angles.ts";
import type { Expression, Parameter } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { topological } from "../graph/traverse.ts";
import { difference, isReal, largestPart, type Vector } from "../linalg/vector.ts";
import { sizeOf } from "../local/distance.ts";
import { isFine } from "../local/error-bound.ts";
import { type Box, Krawczyk } from "../local/krawczyk.ts";
import { overlaps } from "./distinct.ts";

/** A box holds exactly one solution, which is simple, and is within `errorBound` of x. */
export interface Proof {
  certified: true;
  /** The given point, refined if it needed that. */
  x: Vector;
  errorBound: Float64Array;
  real: boolean;
}

export interface NoProof {
  certified: false;
  reason: string;
}

export type Certificate = Proof | NoProof;

export interface Candidate {
  x: Vector;
  multiplicity?: number;
}

const REASONS = {
  tall: "the system has more equations than unknowns, so the smallest change can leave it with no solution",
  wide: "the system has fewer equations than unknowns, so no solution is isolated",
  notAnalytic: "the equations are not analytic functions of the unknowns",
  multiple: "the solution is multiple, so no box holds exactly one simple solution",
  far: "Newton's method does not converge quickly from this point, so it is no simple solution, or too far from one",
  exact: "no box passed the test: the solution is singular, or too badly conditioned",
  inexact: "no box passed the test: within the data error the solution may be singular, or move too far",
  cut: "the solution is on the branch cut of a root or a logarithm, or next to it",
  repeated: "its box meets that of a certified point, so the two may be one solution",
  complexData: "a box holds exactly one solution, but with complex coefficients it cannot be proved real",
  nearlyReal: "a box holds exactly one solution, but it is too near the real points to tell whether it is one",
};

const failure = (reason: keyof typeof REASONS): NoProof => ({ certified: false, reason: REASONS[reason] });

/** A point with two right digits is worth refining. One that is farther off does not stand for the solution that it leads to. */
const LONGEST_SHIFT = 0.01;

/** Towards a multiple solution a step is at least half as long as the one before; towards a simple one, far shorter. */
const SLOWEST_CONTRACTION = 0.25;

/** Two digits double to sixteen in three steps. */
const MAX_STEPS = 8;

/** Enough for a condition of 1e24, and of 1e62. Radii are doubles, so they must stay well within their range. */
const PRECISE_BITS = [192, 448];

function obstacleOf({ equations, unknowns }: Problem, nodes: readonly Expression[]): NoProof | undefined {
  if (equations.length !== unknowns) return failure(equations.length > unknowns ? "tall" : "wide");
  return nodes.every(isAnalytic) ? undefined : failure("notAnalytic");
}

/** Prepared once for a problem, and then used for any points and any values of its parameters. */
export class Certifier {
  readonly #problem: Problem;
  /** The test, or why no point of this problem can pass one. */
  readonly #test: Krawczyk | NoProof;
  readonly #parameters: Parameter[];
  readonly #hasRealNumbers: boolean;
  readonly #hasExactNumbers: boolean;
  readonly #angles: boolean[];
  #precise?: PreciseSystem;

  constructor(problem: Problem) {
    const nodes = topological(problem.equations);
    const numbers = nodes.filter((node) => node.op === "constant");
    this.#problem = problem;
    this.#parameters = nodes.filter((node) => node.op === "parameter");
    this.#test = obstacleOf(problem, nodes) ?? new Krawczyk(problem);
    this.#hasRealNumbers = numbers.every(isRealNumber);
    this.#hasExactNumbers = numbers.every(({ error }) => error === 0);
    this.#angles = anglesOf(problem.equations, problem.unknowns);
  }

  /** A certificate for each point. The boxes of those that are certified are disjoint, in angles also modulo 2π. */
  *all(points: readonly Candidate[], parameters?: ParameterValues): Steps<Certificate[]> {
    const { values = [], errors, written } = parameters ?? {};
    const data = {
      parameters,
      isReal: this.#hasRealNumbers && (written?.every(isRealNumber) ?? isReal(Float64Array.from(values))),
      isExact:
        this.#hasExactNumbers &&
        this.#parameters.every(({ index, error, relativeError }) => (errors?.[index] ?? error + relativeError) === 0),
    };
    const certificates: Certificate[] = [];
    for (const { x, multiplicity = 1 } of points) {
      certificates.push(multiplicity > 1 ? failure("multiple") : yield* this.#one(x, data));
      yield;
    }
    const proofs = certificates.map((certificate) => (certificate.certified ? certificate : undefined));
    for (const place of overlaps(proofs, this.#angles)) certificates[place] = failure("repeated");
    return certificates;
  }

  *#one(x: Vector, data: Data): Steps<Certificate> {
    const test = this.#test;
    if (!(test instanceof Krawczyk)) return test;
    const inDoubles = proveInDoubles(test, x, data);
    if (inDoubles.certified && isFine(inDoubles.errorBound, x)) return inDoubles;
    if (!data.isExact || !test.isRational || (data.parameters && !data.parameters.written)) return inDoubles;
    this.#precise ??= new PreciseSystem(this.#problem);
    for (const bits of PRECISE_BITS) {
      const certificate = yield* provePrecisely(test, this.#precise, new Arithmetic(bits), x, data);
      if (certificate?.certified) return certificate;
    }
    return inDoubles;
  }
}

/** What one call knows of the numbers of the problem. */
interface Data {
  parameters?: ParameterValues;
  isReal: boolean;
  isExact: boolean;
}

/**
 * `heights` are the imaginary parts of the box's centre. If they are zero and the data is real, the conjugate of the
 * solution is a solution in the same box, and so the same one.
 */
function conclude(box: Box, heights: readonly number[], x: Vector, errorBound: Float64Array, data: Data): Certificate {
  if (!box.avoidsCuts) return failure("cut");
  const real = data.isReal && heights.every((height) => height === 0);
  if (real || heights.some((height, j) => Math.abs(height) > OUTWARDS * box.reach[j]))
    return { certified: true, x, errorBound, real };
  return failure(data.isReal ? "nearlyReal" : "complexData");
}

function proveInDoubles(test: Krawczyk, start: Vector, data: Data): Certificate {
  let [x, longest] = [start, LONGEST_SHIFT * sizeOf(start)];
  let first: Float64Array;
  for (let steps = 0; ; steps++) {
    test.centreAt(x, data.parameters);
    first = test.firstOrder();
    const rounding = EPSILON * largestPart(x);
    const isNoise = (length: number, j: number): boolean => length <= Math.max(first[j] / 2, rounding);
    const length = largestPart(test.step);
    if (test.offset.every(isNoise) || !Number.isFinite(length) || steps === MAX_STEPS) break;
    if (length > longest) return failure("far");
    [x, longest] = [difference(x, test.step), Math.max(SLOWEST_CONTRACTION * length, rounding)];
  }
  const reach = first;
  if (data.isReal && !isReal(x) && reach.every((bound, j) => Math.abs(x[2 * j + 1]) <= 2 * bound)) {
    x = x.map((part, slot) => (slot % 2 === 0 ? part : 0));
    test.centreAt(x, data.parameters);
    first = test.firstOrder();
  }
  const box = test.box(first);
  if (!box) return failure(data.isExact ? "exact" : "inexact");
  const heights = Array.from(box.reach, (_, j) => x[2 * j + 1]);
  return conclude(box, heights, x, box.reach, data);
}

function* provePrecisely(
  test: Krawczyk,
  system: PreciseSystem,
  arithmetic: Arithmetic,
  start: Vector,
  data: Data,
): Steps<Certificate | undefined> {
  const { bits } = arithmetic;
  const given = data.parameters?.written?.map((number) => preciseOf(number, arithmetic)) ?? [];
  let centre: Precise[];
  try {
    const zero = yield* system.correct(
      arithmetic,
      arithmetic.of(start),
      given,
      Math.log2(LONGEST_SHIFT * sizeOf(start)),
    );
    if (!zero) return undefined;
    const dust = errorOf(zero) + bits;
    centre = zero.entries.map((z) => z.map((part) => (octavesOf(part) > dust ? part : 0n)) as [bigint, bigint]);
    test.centreAtPrecise(centre, zero.factors, given, data.parameters);
  } catch (error) {
    // A divisor is zero.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  const box = test.box(test.firstOrder());
  if (!box) return undefined;
  // A double that is rounded from fixed point has no bits below the last place of that, so it converts back exactly.
  const x = rounded({ bits, entries: centre });
  const gaps = arithmetic.of(x).map((z, j) => preciseSize(minus(z, centre[j]), 2 ** -bits));
  const errorBound = box.radii.map((radius, j) => (radius + gaps[j]) * OUTWARDS);
  const heights = centre.map(([, im]) => Number(im) * 2 ** -bits);
  return conclude(box, heights, x, errorBound, data);
}
