/** Compares what `solve` returned with a known answer. */
import type { IsolatedPoint, SolveResult } from "../../../src/solve/result.ts";
import { expectedSummary, summary } from "../summary.ts";
import { type KnownSystem, type Point, ZERO } from "./known-system.ts";

type Found = Pick<SolveResult, "components" | "complete"> & { isolated: IsolatedPoint[] };

export interface Judgement {
  /** A result that is not complete is flagged, whatever it holds. A complete one is right or wrong. */
  verdict: "right" | "flagged" | "wrong";
  /** How the result differs from the answer; empty if it does not. */
  difference: string;
}

/** On exact data, the error allowed in each coordinate, relative to that coordinate. */
const EXACT_TOLERANCE = 1e-9;
/** On rounded data, the error allowed relative to the point. Four digits may leave as few as two in a solution. */
const ROUNDED_TOLERANCE = 0.03;

const size = (point: Point): number => Math.hypot(...point.flat());

/** The error allowed in each coordinate of each point. A zero is measured against its unknown's other values. */
function allowances({ exact, points }: KnownSystem): number[][] {
  if (!exact) return points.map((point) => point.map(() => ROUNDED_TOLERANCE * (1 + size(point))));
  const moduli = points.map((point) =>
    point.map((z) => (Math.hypot(...z) > ZERO * size(point) ? Math.hypot(...z) : 0)),
  );
  const largest = (j: number): number => Math.max(...moduli.map((row) => row[j]));
  return moduli.map((row) => row.map((modulus, j) => EXACT_TOLERANCE * (modulus || largest(j) || 1)));
}

/** The rows left over by a maximum bipartite matching, found by augmenting paths. A row lists the columns it may take. */
function unmatchedRows(rows: readonly number[][]): number[] {
  const rowOfColumn = new Map<number, number>();
  const augment = (row: number, seen: Set<number>): boolean =>
    rows[row].some((column) => {
      if (seen.has(column)) return false;
      seen.add(column);
      const holder = rowOfColumn.get(column);
      if (holder !== undefined && !augment(holder, seen)) return false;
      rowOfColumn.set(column, row);
      return true;
    });
  return [...rows.keys()].filter((row) => !augment(row, new Set()));
}

const shown = (point: Point): string =>
  `(${point.map(([re, im]) => (im === 0 ? re : `${re}${im < 0 ? "" : "+"}${im}i`)).join(", ")})`;

function pointDifference(known: KnownSystem, { isolated }: Found): string {
  const allowed = allowances(known);
  // Entry (i, k) is the worst error of found point k as known point i, in allowances.
  const errors = known.points.map((point, i) =>
    isolated.map(({ x }) =>
      Math.max(...point.map(([re, im], j) => Math.hypot(x[j][0] - re, x[j][1] - im) / allowed[i][j])),
    ),
  );
  const fits = (i: number, k: number): boolean =>
    errors[i][k] <= 1 && (known.multiplicities?.[i] ?? isolated[k].multiplicity) === isolated[k].multiplicity;
  const missed = unmatchedRows(errors.map((row, i) => [...row.keys()].filter((k) => fits(i, k))));
  if (missed.length === 0) return "";
  const [first] = missed;
  const { x, multiplicity } = isolated[Math.max(0, errors[first].indexOf(Math.min(...errors[first])))];
  return (
    `${missed.length} of ${known.points.length} points have no match: ` +
    `expected ${shown(known.points[first])}, nearest ${shown(x)} ×${multiplicity}`
  );
}

export function judge(known: KnownSystem, result: Found): Judgement {
  const [expected, got] = [expectedSummary(known), summary(result as SolveResult)];
  const difference = expected === got ? pointDifference(known, result) : `expected [${expected}], got [${got}]`;
  return { verdict: !result.complete ? "flagged" : difference ? "wrong" : "right", difference };
}
