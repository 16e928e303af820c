/** Equations that say that a Jacobian has lost rank. They are determinants, so they add no unknowns. */
import { ComputationError } from "../core/errors.ts";
import type { Random } from "../core/random.ts";
import { jacobian } from "../graph/derivative.ts";
import { add, constant, dot, type Expression, isZero, mul, ONE, sub, ZERO } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { share } from "../graph/traverse.ts";

/** A dense matrix of order 14 has about so many minors of its leading rows. */
const MOST_MINORS = 2 ** 14;

/** Numbers that are generic enough, and short: the precision that `solve` works at grows with their length. */
const GENERIC_BITS = 12;

/** A short random number from 1/2 to 1. */
export const genericSize = (random: Random): number =>
  Math.round(2 ** (GENERIC_BITS - 1) * (1 + random.uniform())) / 2 ** GENERIC_BITS;

export const genericNumber = (random: Random): number => genericSize(random) * Math.sign(random.normal());

/** Laplace's expansion row by row, with each minor made once. It has no division, so polynomials stay polynomials. */
export function determinant(rows: readonly (readonly Expression[])[]): Expression {
  let minors = new Map<bigint, Expression>([[0n, ONE]]);
  let count = 0;
  for (const row of rows) {
    const larger = new Map<bigint, Expression>();
    for (const [columns, minor] of minors) {
      let isOdd = false;
      for (let j = row.length - 1; j >= 0; j--) {
        const key = columns | (1n << BigInt(j));
        if (key === columns) isOdd = !isOdd;
        else if (!isZero(row[j])) larger.set(key, (isOdd ? sub : add)(larger.get(key) ?? ZERO, mul(row[j], minor)));
      }
    }
    count += larger.size;
    if (count > MOST_MINORS) throw new ComputationError("the determinant of its Jacobian is too large to write out");
    minors = larger;
  }
  return [...minors.values()][0] ?? ZERO;
}

/** `count` generic combinations of the rows, or the rows themselves if there are no more. */
function combined(rows: readonly Expression[][], count: number, random: Random): Expression[][] {
  const rest = rows.slice(count);
  return rows.slice(0, count).map((row) => {
    const factors = rest.map(() => constant(genericNumber(random)));
    return row.map((entry, j) => add(entry, dot(factors, transposed(rest)[j] ?? [])));
  });
}

const transposed = (rows: readonly Expression[][]): Expression[][] =>
  (rows[0] ?? []).map((_, j) => rows.map((row) => row[j]));

/** Zero where `height` is stationary along a curve of the problem, and at every singular point. */
export function criticalEquation({ equations, unknowns }: Problem, height: Expression, random: Random): Expression {
  const rows = combined(jacobian(equations, unknowns), unknowns - 1, random);
  return share([determinant([...rows, ...jacobian([height], unknowns)])])[0];
}

/**
 * Adds the equations that hold where the Jacobian has at most this rank: the determinantal deflation of Hauenstein and
 * Wampler, Isosingular Sets and Deflation. One generic minor more than there are unknowns has the zeros of all minors.
 */
export function deflateByMinors(problem: Problem, rank: number, random: Random): Problem {
  const { equations, unknowns } = problem;
  const rows = jacobian(equations, unknowns);
  const minor = (): Expression => determinant(combined(transposed(combined(rows, rank + 1, random)), rank + 1, random));
  const minors = rank === 0 ? rows.flat() : Array.from({ length: unknowns + 1 }, minor);
  return { ...problem, equations: [...new Set(share([...equations, ...minors]))].filter((each) => !isZero(each)) };
}
