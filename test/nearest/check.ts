/**
 * Checks a nearest system from its text, with no code of the library. The library only supplies points, and nothing that
 * it says of them is trusted. It takes expanded polynomials with real coefficients.
 */
import type * as Library from "../../src/index.ts";
import type { NearestResult } from "../../src/nearest/api.ts";

type Z = readonly [number, number];
type Term = { digits: string; value: Z; exponents: number[] };

/** A value counts as zero below this part of the size of its terms. */
const ZERO = 1e-12;
const TRIPLES = 3;

const plus = (a: Z, b: Z): Z => [a[0] + b[0], a[1] + b[1]];
const times = (a: Z, b: Z): Z => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const size = (a: Z): number => Math.hypot(...a);
const real = (value: number): Z => [value, 0];
const total = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
const raised = (a: Z, exponent: number): Z => (exponent === 0 ? [1, 0] : times(a, raised(a, exponent - 1)));
const choose = (n: number, k: number): number => (k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k);

function termsOf(equation: string, variables: readonly string[]): Term[] {
  return equation
    .replace(/\s/g, "")
    .split(/(?<!\de)(?=[-+])/)
    .map((text) => {
      const factors = text.replace(/^[-+]/, "").split("*");
      const digits = /^\d/.test(factors[0]) ? (factors.shift() as string) : "1";
      const powers = factors.map((factor) => factor.split("^"));
      if (Number.isNaN(Number(digits)) || powers.some(([name]) => !variables.includes(name)))
        throw new Error(`"${text}" is no term of an expanded polynomial`);
      const exponents = variables.map((name) => total(powers.map(([base, k = 1]) => (base === name ? Number(k) : 0))));
      return { digits, value: real(text[0] === "-" ? -Number(digits) : Number(digits)), exponents };
    });
}

/** The largest change of a coefficient, over three units in the last digit. An integer may not change. */
function distanceOf(given: readonly Term[][], fitted: readonly Term[][]): number {
  const shapeOf = (system: readonly Term[][]): string => JSON.stringify(system.map((f) => f.map((t) => t.exponents)));
  if (shapeOf(given) !== shapeOf(fitted)) return Number.POSITIVE_INFINITY;
  const shares = given.flatMap((terms, i) =>
    terms.map(({ digits, value }, k) => {
      const [, places, exponent = 0] = /\.(\d+)(?:e(.+))?/.exec(digits) ?? [];
      const change = Math.abs(fitted[i][k].value[0] - value[0]);
      return change && change / (places ? 3 * 10 ** (Number(exponent) - places.length) : 0);
    }),
  );
  return Math.max(...shares);
}

function monomials(unknowns: number, degree: number): number[][] {
  if (unknowns === 0) return [[]];
  return Array.from({ length: degree + 1 }, (_, k) =>
    monomials(unknowns - 1, degree - k).map((rest) => [k, ...rest]),
  ).flat();
}

/** A Taylor coefficient at `x`, in units where each coordinate and the sum of the terms have a size of about 1. */
function coefficient(terms: readonly Term[], x: readonly Z[], orders: readonly number[]): Z {
  if (orders.some((order) => order < 0)) return [0, 0];
  const units = x.map((z) => Math.max(1, size(z)));
  const scale = total(terms.map((t) => t.exponents.reduce((product, k, j) => product * units[j] ** k, size(t.value))));
  const part = ({ value, exponents }: Term): Z =>
    exponents.reduce((product, k, j) => {
      if (k < orders[j]) return [0, 0];
      return times(times(product, real(choose(k, orders[j]) * units[j] ** orders[j])), raised(x[j], k - orders[j]));
    }, value);
  return times(terms.map(part).reduce(plus), real(1 / scale));
}

/** By Gaussian elimination with complete pivoting. */
function rankOf(matrix: Z[][], tolerance: number): number {
  for (let rows = matrix, rank = 0; ; rank++) {
    let [top, i, j] = [tolerance, -1, -1];
    for (const [k, row] of rows.entries())
      for (const [l, z] of row.entries()) if (size(z) > top) [top, i, j] = [size(z), k, l];
    if (i < 0) return rank;
    const pivot = rows[i];
    const inverse: Z = [-pivot[j][0] / top ** 2, pivot[j][1] / top ** 2];
    rows = rows.toSpliced(i, 1).map((row) => row.map((z, l) => plus(z, times(times(row[j], inverse), pivot[l]))));
  }
}

/** The nullity at which Macaulay's matrices stop growing, or the first one above `most`. It is 0 where `x` is no zero. */
function multiplicityAt(system: readonly Term[][], x: readonly Z[], most: number): number {
  for (let order = 0, before = 0; ; order++) {
    const columns = monomials(x.length, order);
    const rows = monomials(x.length, Math.max(0, order - 1)).flatMap((shift) =>
      system.map((terms) =>
        columns.map((column) =>
          coefficient(
            terms,
            x,
            column.map((k, j) => k - shift[j]),
          ),
        ),
      ),
    );
    const nullity = columns.length - rankOf(rows, ZERO);
    if (nullity === before || nullity > most) return nullity;
    before = nullity;
  }
}

const linear = (row: readonly Z[]): Term[] =>
  row.map((value, j) => ({ digits: "", value, exponents: row.slice(1).map((_, k) => (k === j ? 1 : 0)) }));

/** The points of a component on three parallel slices have its multiplicity, and their sum moves in a straight line. */
async function componentFaults(library: typeof Library, result: NearestResult, index: number, system: Term[][]) {
  const { dimension, degree, multiplicity } = result.components[index];
  const set = library.witnessSet(JSON.stringify(result), index);
  const faults: string[] = [];
  let count = index;
  const scattered = (): Z => [Math.sin((++count) ** 2), Math.cos(count ** 3)];
  for (let triple = 0; triple < TRIPLES; triple++) {
    const rows = Array.from({ length: dimension }, () => [...result.variables, 1].map(scattered));
    const drift = rows.map(scattered);
    let [bend, extent] = [result.variables.map(() => real(0)), 0];
    for (const [k, weight] of [1, -2, 1].entries()) {
      const slice = rows.map((row, i) => row.with(-1, plus(row[row.length - 1], times(real(k - 1), drift[i]))));
      const { points } = (await library.moveWitnessSet(set, slice, { seed: 1, backend: "cpu" })).witness;
      const found = points.map((x) => multiplicityAt([...system, ...slice.map(linear)], x, multiplicity));
      const distinct = new Set(
        points.map((x) =>
          x
            .flat()
            .map((part) => part.toFixed(6))
            .join(),
        ),
      ).size;
      if (distinct !== degree || found.some((each) => each !== multiplicity))
        faults.push(`component ${index + 1} meets a slice with multiplicities [${found}]`);
      for (const x of points) bend = bend.map((z, j) => plus(z, times(real(weight), x[j])));
      extent += total(points.flat().map((z) => Math.abs(weight) * Math.max(1, size(z))));
    }
    // A point is less accurate than its residual by its condition, for which this allows three digits.
    const miss = Math.max(...bend.map(size)) / extent;
    if (miss > 1000 * ZERO) faults.push(`the trace of component ${index + 1} misses by ${miss}`);
  }
  return faults;
}

/** What is wrong with `result` as the nearest system to `text`. */
export async function faultsOf(library: typeof Library, text: string, result: NearestResult): Promise<string[]> {
  const lines = text.split(/[\n;]/).filter((line) => line.trim() !== "" && !line.startsWith("#"));
  const [given, fitted] = [lines, result.equations].map((system) => system.map((f) => termsOf(f, result.variables)));
  const distance = Math.max(distanceOf(given, fitted), result.distance);
  const faults = distance <= 1 ? [] : [`the distance is ${distance}`];
  for (const { x, multiplicity } of result.isolated) {
    const found = multiplicityAt(fitted, x, multiplicity);
    if (found !== multiplicity) faults.push(`a point of multiplicity ${multiplicity} has ${found}`);
  }
  for (const index of result.components.keys()) faults.push(...(await componentFaults(library, result, index, fitted)));
  return faults;
}
