/** The general solution of A·x = b from inexact entries: its numerical rank, a point, the kernel, and consistency. */
import { EPSILON } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { largestSingularValue } from "../linalg/extremes.ts";
import { type Extremes, extremesOf, roundingRank, spectrum } from "../linalg/least-squares.ts";
import { columnsOf, fromColumns, type Matrix, rescale, rowsOf, tabulate, times } from "../linalg/matrix.ts";
import { qr } from "../linalg/qr.ts";
import {
  difference,
  inverseLength,
  largestPart,
  moduli,
  norm,
  projectOut,
  type Vector,
  weighted,
} from "../linalg/vector.ts";

/** A system with a bound on the data error of each entry. */
export interface LinearData {
  a: Matrix;
  b: Vector;
  aErrors: Float64Array;
  bErrors: Float64Array;
  /** Whether some entries were given with errors of their own. */
  hasOwnErrors?: boolean;
}

/** At most one is set. With none, the errors of the entries decide. */
export interface RankRule {
  rank?: number;
  /** Singular values up to this count as zero. */
  threshold?: number;
  /** The same, as a fraction of the largest. */
  tolerance?: number;
}

export interface GeneralSolution {
  /** The shortest of the least-squares solutions. */
  x: Vector;
  rank: number;
  kernel: Vector[];
  consistent: boolean;
  extremes: Extremes;
}

/** A decomposition is exact for a matrix this many roundings away. */
const ROUNDINGS = 4;

/** Cutting the rank moves A a second time, by as much as the errors did. */
const RESIDUAL_MARGIN = 2;

/** A singular value that is dropped across a gap this wide is noise, and shows how large the noise is. */
const CLEAR_GAP = 10;

/** Rows or columns that differ in length by this factor can hide part of the rank. */
const UNEVEN = 64;

/** Independent errors add up like the longest row plus the longest column, far below their worst case. */
function normBound(bounds: Matrix): number {
  const longest = (vectors: Vector[]): number => vectors.reduce((most, vector) => Math.max(most, norm(vector)), 0);
  return Math.min(largestSingularValue(bounds), longest(rowsOf(bounds)) + longest(columnsOf(bounds)));
}

function solveAsScaled({ a, b, aErrors, bErrors }: LinearData, rule: RankRule): GeneralSolution {
  const { sigma, solve, kernel } = spectrum(a, b);
  const bounds = tabulate(a.rows, a.columns, (i, j) => aErrors[i * a.columns + j]);
  const rounding = ROUNDINGS * EPSILON * norm(a.data);
  const stated = rule.threshold ?? (rule.tolerance ?? 0) * sigma[0];
  const cut = Math.max(stated, rule.threshold === undefined ? normBound(bounds) : 0) + rounding;
  const rank = rule.rank ?? sigma.filter((value) => value > cut).length;
  if (rank > roundingRank(sigma))
    throw new InputError(`rank ${rank} is too high: the matrix has rank ${roundingRank(sigma)} to within rounding`);
  const extremes = extremesOf(sigma, rank);
  const x = solve(rank);
  const sizes = tabulate(a.columns, 1, (j) => Math.hypot(x[2 * j], x[2 * j + 1])).data;
  const fromEntries = norm(moduli(times(bounds, sizes)).map((bound, i) => bound + bErrors[i]));
  const seen =
    rule.rank !== undefined && CLEAR_GAP * extremes.dropped < extremes.kept ? RESIDUAL_MARGIN * extremes.dropped : 0;
  const allowed = fromEntries + (Math.max(stated, seen) + rounding) * norm(x) + ROUNDINGS * EPSILON * norm(b);
  const consistent = rank === a.rows || norm(difference(times(a, x), b)) <= RESIDUAL_MARGIN * allowed;
  return { x, rank, kernel: kernel(rank), consistent, extremes };
}

const isUneven = (factors: readonly number[]): boolean => Math.max(...factors) > UNEVEN * Math.min(...factors);

/**
 * A row or column that is small beside the others may still be known to many digits, and then it counts. One that is
 * below the rounding of the others is more likely a computed zero, unless the data is exact.
 */
function evenFactors(vectors: Vector[], negligible: number): number[] {
  const factors = vectors.map((vector) =>
    norm(vector) > negligible ? inverseLength(vector) : Number.POSITIVE_INFINITY,
  );
  const least = Math.min(...factors, Number.MAX_VALUE);
  return factors.map((factor) => (Number.isFinite(factor) ? factor : least));
}

/** Factors for the rows and for the columns. */
type Scaling = [left: number[], right: number[]];

/** The units that even out the rows and columns of A. */
function evenSizes({ a, aErrors }: LinearData): Scaling {
  const noise = aErrors.some((error) => error > 0) ? ROUNDINGS * EPSILON : 0;
  const left = evenFactors(rowsOf(a), noise * norm(a.data));
  const tall = rescale(a, left);
  return [left, evenFactors(columnsOf(tall), noise * norm(tall.data))];
}

/** An exact entry counts as having this part of the largest error, which leaves its rounding far below that error. */
const ERROR_RANGE = 1e-6;

/** The units that even out the errors, so that one rough entry does not pass for noise in all the others. */
function evenErrors({ a, aErrors, bErrors }: LinearData, x: Vector): Scaling | undefined {
  const reach = norm(x) || 1;
  const floor = ERROR_RANGE * Math.max(largestPart(aErrors), largestPart(bErrors) / reach);
  if (!(floor > ROUNDINGS * EPSILON * largestPart(a.data))) return undefined;
  const errors = tabulate(a.rows, a.columns, (i, j) => Math.max(aErrors[i * a.columns + j], floor));
  const left = rowsOf(errors).map((row, i) => 1 / (norm(row) + bErrors[i] / reach));
  return [left, columnsOf(rescale(errors, left)).map(inverseLength)];
}

/** The solution in other units. */
function solveScaled(data: LinearData, [left, right]: Scaling): Omit<GeneralSolution, "extremes"> {
  const { a, b, aErrors, bErrors } = data;
  const evened = {
    a: rescale(a, left, right),
    b: weighted(b, left),
    aErrors: aErrors.map((error, k) => error * left[Math.floor(k / a.columns)] * right[k % a.columns]),
    bErrors: bErrors.map((error, i) => error * left[i]),
  };
  const { x, rank, kernel: directions, consistent } = solveAsScaled(evened, {});
  const spanning = directions.map((direction) => weighted(direction, right));
  const kernel = columnsOf(qr(fromColumns(spanning, a.columns)).q());
  return { x: projectOut(weighted(x, right), kernel), rank, kernel, consistent };
}

export function generalSolution(data: LinearData, rule: RankRule): GeneralSolution {
  const plain = solveAsScaled(data, rule);
  const isRuled = Object.values(rule).some((value) => value !== undefined);
  const sizes = isRuled ? undefined : evenSizes(data);
  const sized = sizes?.some(isUneven) ? better(data, plain, solveScaled(data, sizes)) : plain;
  const errors = isRuled || !data.hasOwnErrors ? undefined : evenErrors(data, sized.x);
  return errors ? better(data, sized, solveScaled(data, errors)) : sized;
}

/** No scaling can show a rank or an inconsistency that is not there, so of two solutions the less degenerate is right. */
function better(data: LinearData, plain: GeneralSolution, evened: Omit<GeneralSolution, "extremes">): GeneralSolution {
  if (evened.rank < plain.rank) return plain;
  if (evened.rank === plain.rank) return evened.consistent ? { ...plain, ...evened } : { ...plain, consistent: false };
  const { sigma, solve } = spectrum(data.a, data.b);
  // Scaling rows changes which residual is least, so an inconsistent system is solved as it was written.
  return { ...evened, x: evened.consistent ? evened.x : solve(evened.rank), extremes: extremesOf(sigma, evened.rank) };
}
