/** Exact ranks, by arithmetic modulo a prime, and with them the number of factors of an integer polynomial over ℂ. */
import type { Random } from "../core/random.ts";
import type { IntegerPolynomial } from "./integer.ts";
import { totalDegree } from "./polynomial.ts";

/** The largest prime whose square a double holds with room for a sum. A rank falls modulo it about once in 10⁷ times. */
export const PRIME = 67108859;

export type Residues = number[][];

export const residue = (value: bigint): number => (Number(value % BigInt(PRIME)) + PRIME) % PRIME;

export const multiplyResidues = (a: Residues, b: Residues): Residues =>
  a.map((row) => row.map((_, j) => row.reduce((sum, entry, k) => (sum + entry * b[k][j]) % PRIME, 0)));

/** The number of rows less the rank. */
export function nullity(matrix: Residues): number {
  let rows = matrix;
  for (const j of matrix[0].keys()) {
    const pivot = rows.find((row) => row[j] !== 0);
    if (!pivot) continue;
    const cleared = (row: number[]): number[] =>
      row[j] === 0
        ? row
        : row.map((entry, k) => (k < j ? 0 : (entry * pivot[j] + (PRIME - row[j]) * pivot[k]) % PRIME));
    rows = rows.filter((row) => row !== pivot).map(cleared);
  }
  return rows.length;
}

/** p on a random plane, where it has as many factors. Entry i·stride + j is the coefficient of sⁱ·tʲ. */
function onPlane(p: IntegerPolynomial, degree: number, stride: number, random: Random): number[] {
  const lines = p[0].exponents.map(() => [0, 1, 2].map(() => random.bits() % PRIME));
  const sum = new Array<number>((degree + 1) * stride).fill(0);
  for (const { coefficient, exponents } of p) {
    let term = [residue(coefficient)];
    for (const [j, [a, b, c]] of lines.entries()) {
      for (let k = 0; k < exponents[j]; k++) {
        const before = term;
        const part = (factor: number, at: number): number => (factor * (before[at] ?? 0)) % PRIME;
        term = Array.from(
          { length: before.length + stride },
          (_, at) => (part(a, at - stride) + part(b, at - 1) + part(c, at)) % PRIME,
        );
      }
    }
    for (const [at, value] of term.entries()) sum[at] = (sum[at] + value) % PRIME;
  }
  return sum;
}

/** The work grows with the sixth power of the degree, and is about a second here. */
const MAX_DEGREE = 18;

/**
 * The number of irreducible factors of a squarefree polynomial; undefined past a degree. By Ruppert's theorem it is the
 * dimension of the pairs (g, h) of lower degree for which (g·ds + h·dt)/f is closed.
 */
export function countFactors(p: IntegerPolynomial, random: Random): number | undefined {
  const degree = p.reduce((most, { exponents }) => Math.max(most, totalDegree(exponents)), 0);
  if (degree > MAX_DEGREE) return undefined;
  const stride = 2 * degree;
  const f = onPlane(p, degree, stride, random);
  const below = (limit: number): number[][] =>
    Array.from({ length: limit }, (_, i) => Array.from({ length: limit - i }, (_, j) => [i, j])).flat();
  const monomials = below(2 * degree - 1);
  /** f·∂m − m·∂f for the monomial m, where ∂ is in s (0) or t (1). */
  const image = (m: readonly number[], by: number): number[] =>
    monomials.map((target) => {
      const [i, j] = target.map((e, k) => e - m[k] + Number(k === by));
      return i < 0 || j < 0 ? 0 : ((f[i * stride + j] ?? 0) * (PRIME + m[by] - [i, j][by])) % PRIME;
    });
  return nullity(below(degree).flatMap((m) => [image(m, 0), image(m, 1)]));
}
