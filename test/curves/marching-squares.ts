/** An independent count and length of the pieces of a plane curve, and random curves to try it on. */
import { Partition } from "../../src/core/partition.ts";
import { Random } from "../../src/core/random.ts";

/** The pieces of f = 0 in the square from −1 to 1, longest first, on a grid of `cells` by `cells`. */
export function marchingSquares(f: (x: number, y: number) => number, cells: number) {
  const side = cells + 1;
  const at = (k: number): number[] => [(2 * (k % side)) / cells - 1, (2 * Math.floor(k / side)) / cells - 1];
  const values = Float64Array.from({ length: side * side }, (_, k) => f(at(k)[0], at(k)[1]));
  const crossings = new Map<string, { id: number; point: number[]; length: number; uses: number }>();
  const pieces = new Partition(0);
  const crossing = (a: number, b: number) => {
    const key = `${Math.min(a, b)} ${Math.max(a, b)}`;
    const share = values[a] / (values[a] - values[b]);
    const point = at(a).map((from, j) => from + share * (at(b)[j] - from));
    const found = crossings.get(key) ?? { id: crossings.size, point, length: 0, uses: 0 };
    if (found.id === crossings.size) pieces.grow();
    crossings.set(key, found);
    return found;
  };
  for (let k = 0; k < side * cells; k++) {
    const corners = [k, k + 1, k + side + 1, k + side];
    if (k % side === cells || corners.every((c) => values[c] > 0 === values[k] > 0)) continue;
    const cut = corners.flatMap((a, i) => {
      const b = corners[(i + 1) % 4];
      return values[a] > 0 === values[b] > 0 ? [] : [crossing(a, b)];
    });
    // In a saddle the sign at the centre says which corners are cut off.
    if (cut.length === 4 && f(at(k)[0] + 1 / cells, at(k)[1] + 1 / cells) > 0 !== values[k] > 0)
      cut.push(...cut.splice(0, 1));
    for (let i = 0; i < cut.length; i += 2) {
      const [a, b] = [cut[i], cut[i + 1]];
      pieces.join(a.id, b.id);
      a.length += Math.hypot(a.point[0] - b.point[0], a.point[1] - b.point[1]);
      a.uses++;
      b.uses++;
    }
  }
  const all = [...crossings.values()];
  return pieces
    .groups()
    .map((ids) => ({
      closed: ids.every((id) => all[id].uses === 2),
      length: ids.reduce((sum, id) => sum + all[id].length, 0),
    }))
    .sort((a, b) => b.length - a.length);
}

/** A random sum of products of Chebyshev polynomials, which has more pieces in the square than one of monomials. */
export function randomCurve(seed: number, degree: number) {
  const random = new Random(seed);
  const chebyshev = [[1], [0, 1]];
  for (let k = 2; k <= degree; k++)
    chebyshev.push([0, ...chebyshev[k - 1]].map((c, i) => 2 * c - (chebyshev[k - 2][i] ?? 0)));
  const table = chebyshev.map((_, i) => new Array<number>(degree + 1 - i).fill(0));
  for (let i = 0; i <= degree; i++) {
    for (let j = 0; i + j <= degree; j++) {
      const weight = Math.round(1000 * random.normal());
      for (const [p, a] of chebyshev[i].entries())
        for (const [q, b] of chebyshev[j].entries()) table[p][q] += weight * a * b;
    }
  }
  const horner = (coefficients: number[], t: number): number => coefficients.reduceRight((sum, c) => sum * t + c, 0);
  return {
    text: table.flatMap((row, p) => row.map((c, q) => `(${c})*x^${p}*y^${q}`)).join(" + "),
    f: (x: number, y: number): number => table.reduceRight((sum, row) => sum * x + horner(row, y), 0),
  };
}
