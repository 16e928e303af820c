/** The exact Jordan structure of a rational matrix: its characteristic polynomial in integers, and ranks modulo a prime. */
import { coprimeBasis, exactGcd, type IntegerPolynomial, isConstant } from "../../polynomial/integer.ts";
import { multiplyResidues, nullity, PRIME, type Residues, residue } from "../../polynomial/modular.ts";
import { integerLcm, type Rational } from "../../polynomial/rational.ts";
import { exactRoots } from "../univariate/root-sets.ts";
import { type JordanPart, total } from "./staircase.ts";

const dot = (a: readonly bigint[], b: readonly bigint[]): bigint => b.reduce((sum, entry, j) => sum + a[j] * entry, 0n);

/** The coefficients of det(x·I − A), highest first, by Berkowitz's method, which never divides. */
function characteristic(a: readonly bigint[][]): bigint[] {
  let p = [1n];
  for (const [k, last] of a.entries()) {
    const leading = a.slice(0, k);
    const series = [1n, -last[k]];
    for (
      let vector = leading.map((row) => row[k]);
      series.length < k + 2;
      vector = leading.map((row) => dot(row, vector))
    )
      series.push(-dot(last, vector));
    const before = p;
    p = series.map((_, i) => before.reduce((sum, c, j) => (j <= i ? sum + c * series[i - j] : sum), 0n));
  }
  return p;
}

const degreeOf = (f: IntegerPolynomial): number => Math.max(...f.map(({ exponents }) => exponents[0]));

/** The Weyr characteristic that the roots of f share; undefined if they may differ. */
function sharedWeyr(a: Residues, f: IntegerPolynomial, multiplicity: number): number[] | undefined {
  const degree = degreeOf(f);
  let value = a.map((row) => row.map(() => 0));
  for (let k = degree; k >= 0; k--) {
    const c = residue(f.find(({ exponents }) => exponents[0] === k)?.coefficient ?? 0n);
    value = multiplyResidues(value, a).map((row, i) => row.with(i, (row[i] + c) % PRIME));
  }
  const weyr: number[] = [];
  for (
    let power = value;
    total(weyr) < multiplicity;
    power = weyr.at(-1) === 1 ? power : multiplyResidues(power, value)
  ) {
    const step = weyr.at(-1) === 1 ? 1 : nullity(power) / degree - total(weyr);
    if (!Number.isInteger(step) || step < 1) return undefined;
    weyr.push(step);
  }
  // With no rational root, a polynomial below degree 4 is irreducible. The two extreme structures are no mean of others.
  return degree < 4 || weyr[0] === 1 || weyr.length === 1 ? weyr : undefined;
}

/** Splits the integer roots off a factor of a monic integer polynomial. */
function withIntegerRootsApart(f: IntegerPolynomial): IntegerPolynomial[] {
  const factors: IntegerPolynomial[] = [];
  let rest = f;
  for (const { value } of exactRoots(f, 0, 1).roots) {
    const root = BigInt(Math.round(value[0]));
    const linear = [
      { coefficient: 1n, exponents: [1] },
      ...(root === 0n ? [] : [{ coefficient: -root, exponents: [0] }]),
    ];
    const { gcd, cofactors } = exactGcd(rest, linear);
    if (isConstant(gcd)) continue;
    factors.push(linear);
    [rest] = cofactors;
  }
  return isConstant(rest) ? factors : [...factors, rest];
}

/** Berkowitz's method takes n⁴/4 products of long integers. */
export const MAX_EXACT_SIZE = 100;

/** Undefined where irrational eigenvalues of one multiplicity may differ in their blocks. */
export function exactStructure(entries: readonly Rational[], n: number): JordanPart[] | undefined {
  const common = entries.reduce((lcm, { denominator }) => integerLcm(lcm, denominator), 1n);
  const whole = entries.map(({ numerator, denominator }) => numerator * (common / denominator));
  const a = Array.from({ length: n }, (_, i) => whole.slice(i * n, (i + 1) * n));
  const terms = characteristic(a).map((coefficient, k) => ({ coefficient, exponents: [n - k] }));
  const residues = a.map((row) => row.map(residue));
  const parts: JordanPart[] = [];
  for (const { base, multiplicity } of coprimeBasis([
    { base: terms.filter((term) => term.coefficient !== 0n), multiplicity: 1 },
  ])) {
    for (const f of multiplicity === 1 ? [base] : withIntegerRootsApart(base)) {
      const weyr = multiplicity === 1 ? [1] : sharedWeyr(residues, f, multiplicity);
      if (!weyr) return undefined;
      const unscaled = f.map(({ coefficient, exponents }) => ({
        coefficient: coefficient * common ** BigInt(exponents[0]),
        exponents,
      }));
      parts.push(...exactRoots(unscaled, 0, 1).roots.map(({ value }) => ({ value, weyr })));
    }
  }
  return parts;
}
