/** Sylvester's subresultant matrices: p·w = q·v has a solution with deg v = deg p − k only if the gcd has degree k or more. */
import { abs, type Complex, deinterleave, EPSILON, interleave, scale } from "../../core/complex.ts";
import { smallestSingularPair } from "../../linalg/extremes.ts";
import { entry, setEntry, tabulate } from "../../linalg/matrix.ts";
import { qr, solveUpper } from "../../linalg/qr.ts";
import type { Coefficients } from "../../polynomial/univariate.ts";
import type { Dense } from "../measured.ts";
import { ACCEPTED } from "../verdict.ts";

export interface Subresultant {
  /** False proves that nothing within the data error has a gcd of this degree or more. */
  possible: boolean;
  /** The cofactors of p and q, up to one common scale. */
  v: Complex[];
  w: Complex[];
}

/** The gap below a null vector is wide, or else the vector is of no use, so a few rounds are enough. */
const INVERSE_ROUNDS = 6;

/** p(unit·x)/size, where `size` is its largest coefficient. */
function rescaled({ coefficients, errors, sizes }: Dense, unit: number): Dense & { size: number } {
  const size = Math.max(...sizes.map((value, k) => value * unit ** k));
  const factors = sizes.map((_, k) => unit ** k / size);
  return {
    coefficients: coefficients.map((c, k) => scale(c, factors[k])),
    errors: errors.map((error, k) => error * factors[k]),
    sizes: sizes.map((value, k) => value * factors[k]),
    size,
  };
}

/** The geometric mean of the roots' moduli. */
const rootScale = ({ sizes }: Dense): number =>
  Math.exp((Math.log(sizes[0]) - Math.log(sizes[sizes.length - 1])) / (sizes.length - 1));

export function subresultant(first: Dense, second: Dense, k: number): Subresultant {
  const unit = rootScale(first);
  const [p, q] = [rescaled(first, unit), rescaled(second, unit)];
  const [wLength, vLength] = [q.sizes.length - k, p.sizes.length - k];
  const shifts = (f: Dense, count: number): { f: Dense; shift: number }[] =>
    Array.from({ length: count }, (_, shift) => ({ f, shift }));
  const columns = [...shifts(p, wLength), ...shifts(q, vLength)];
  const rowSizes = Array.from({ length: p.sizes.length + wLength - 1 }, (_, i) =>
    columns.reduce((most, { f, shift }) => Math.max(most, f.sizes[i - shift] ?? 0), Number.MIN_VALUE),
  );
  let noise = 0;
  const { r } = qr(
    tabulate(rowSizes.length, columns.length, (i, j) => {
      const { f, shift } = columns[j];
      if (i < shift || i - shift >= f.sizes.length) return 0;
      noise += (f.errors[i - shift] / rowSizes[i]) ** 2;
      return scale(f.coefficients[i - shift], 1 / rowSizes[i]);
    }),
  );
  // Exact data can leave an exact zero, by which inverse iteration would divide.
  for (let i = 0; i < r.rows; i++) if (abs(entry(r, i, i)) < EPSILON ** 2) setEntry(r, i, i, [EPSILON ** 2, 0]);
  const { sigma, v: vector } = smallestSingularPair(r, r.columns, INVERSE_ROUNDS);
  return {
    possible: !(sigma > 2 * ACCEPTED * Math.sqrt(noise)),
    w: deinterleave(vector, 0, wLength).map((c, j) => scale(c, q.size / unit ** j)),
    v: deinterleave(vector, wLength).map((c, j) => scale(c, -p.size / unit ** j)),
  };
}

/** A bound on the degree of the gcd of anything within the data error, given that it is at most `most`. */
export function degreeBound(p: Dense, q: Dense, most: number): number {
  let [low, high] = [0, most];
  // The given bound is often sharp, so it is tried first.
  for (let k = most; low < high; k = Math.ceil((low + high) / 2)) {
    if (subresultant(p, q, k).possible) low = k;
    else high = k - 1;
  }
  return low;
}

/** The u for which each u·divisor is nearest to its product, coefficient by coefficient. */
export function commonQuotient(products: readonly Dense[], divisors: readonly Coefficients[]): Complex[] {
  const rows = products.flatMap(({ coefficients, sizes }, t) =>
    coefficients.map((value, i) => ({ value, i, divisor: divisors[t], weight: 1 / sizes[i] })),
  );
  const factored = qr(
    tabulate(rows.length, products[0].sizes.length - divisors[0].length + 1, (row, j) => {
      const { i, divisor, weight } = rows[row];
      return scale(divisor[i - j] ?? [0, 0], weight);
    }),
  );
  const rhs = interleave(rows.map(({ value, weight }) => scale(value, weight)));
  return deinterleave(solveUpper(factored.r, factored.qAdjointTimes(rhs)));
}
