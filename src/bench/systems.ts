/** The systems of the benchmarks. Each is also written as plain arithmetic, which checks the answers. */
import { abs, add, type Complex, mul, power, scale, sub } from "../core/complex.ts";

export interface BenchmarkSystem {
  equations: string[];
  dimension: number;
  degree: number;
  values(x: Complex[]): Complex[];
}

const ONE: Complex = [1, 0];
const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

export const TORUS: BenchmarkSystem = {
  equations: ["(x^2 + y^2 + z^2 + 3)^2 - 16*(x^2 + y^2)"],
  dimension: 2,
  degree: 4,
  values([x, y, z]) {
    const radial = add(mul(x, x), mul(y, y));
    return [sub(power(add(add(radial, mul(z, z)), [3, 0]), 2), scale(radial, 16))];
  },
};

/** The cyclic n-roots, for an n that no square divides, so that they are isolated. */
export function cyclic(n: number): BenchmarkSystem {
  const sums = range(n - 1).map((k) => range(n).map((first) => range(k + 1).map((j) => (first + j) % n)));
  const text = (term: number[]): string => term.map((j) => `x${j + 1}`).join("*");
  return {
    equations: [...sums.map((terms) => terms.map(text).join(" + ")), `${text(range(n))} - 1`],
    dimension: 0,
    degree: n,
    values(x) {
      const product = (term: number[]): Complex => term.map((j) => x[j]).reduce(mul);
      return [...sums.map((terms) => terms.map(product).reduce(add)), sub(product(range(n)), ONE)];
    },
  };
}

const COLUMN_PAIRS = range(3).flatMap((j) => range(j + 1).map((i) => [i, j]));

/** The orthogonal 3 × 3 matrices. */
export const ORTHOGONAL: BenchmarkSystem = {
  equations: COLUMN_PAIRS.map(([i, j]) => {
    const terms = range(3).map((row) => `x${3 * row + i}*x${3 * row + j}`);
    return `${terms.join(" + ")} = ${Number(i === j)}`;
  }),
  dimension: 3,
  degree: 2,
  values: (x) =>
    COLUMN_PAIRS.map(([i, j]) =>
      range(3).reduce<Complex>((sum, row) => add(sum, mul(x[3 * row + i], x[3 * row + j])), [-Number(i === j), 0]),
    ),
};

/** ‖f(x)‖∞ relative to the size that a term can have at x. */
export function relativeResidual({ values, degree }: BenchmarkSystem, x: Complex[]): number {
  return Math.max(...values(x).map(abs)) / (1 + Math.max(...x.map(abs))) ** degree;
}
