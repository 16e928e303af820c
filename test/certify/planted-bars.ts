/**
 * Plants problems of six kinds with known answers, blurs their data in one of four ways, and compares each error bar
 * with the true error. The problems are built by plain arithmetic that shares nothing with the solvers.
 */
import { abs, type Complex, div, mul } from "../../src/core/complex.ts";
import { Random } from "../../src/core/random.ts";
import type * as Library from "../../src/index.ts";
import {
  densePolynomial,
  distance,
  integerIn,
  jordanMatrix,
  linear,
  product,
  repeated,
  separatedPoints,
} from "../structured/planted.ts";
import { range } from "../support/range.ts";

interface Term {
  coefficient: Complex;
  exponents: number[];
}

/** The true error of one number of an answer, and its bar. */
export type Check = [error: number, bar: number];

/** How true numbers become data. */
interface Blur {
  write(value: number): string;
  options: { tolerance?: number };
}

const BLURS: Record<string, (random: Random) => Blur> = {
  rounded(random) {
    const digits = integerIn(random, 6, 12);
    return { write: (value) => value.toExponential(digits - 1), options: {} };
  },
  tolerance(random) {
    const tolerance = 10 ** -integerIn(random, 6, 12);
    return { write: (value) => String(value * (1 + tolerance * (2 * random.uniform() - 1))), options: { tolerance } };
  },
  // Each number has an error of its own, and they differ by up to six decades.
  stated: (random) => ({
    write(value) {
      const error = 10 ** -integerIn(random, 5, 11);
      return `${(value + error * (2 * random.uniform() - 1)).toExponential(16)} ± ${error.toExponential(0)}`;
    },
    options: {},
  }),
  doubles: () => ({ write: (value) => value.toExponential(16), options: {} }),
};

const NAMES = ["x", "y", "z"];

function textOf(terms: Term[], { write }: Blur): string {
  const monomial = (exponents: number[]): string =>
    exponents.map((e, j) => (e > 0 ? `*${NAMES[j]}^${e}` : "")).join("");
  return terms.map(({ coefficient, exponents }) => `(${write(coefficient[0])})${monomial(exponents)}`).join(" + ");
}

const matrixText = (rows: number[][], { write }: Blur): string =>
  rows.map((row) => row.map(write).join(", ")).join("\n");

const nearest = <T>(items: readonly T[], gap: (item: T) => number): T =>
  items.reduce((best, item) => (gap(item) < gap(best) ? item : best));

/** Real points, and sometimes a conjugate pair, each with something that `more` draws. */
function realSet<T>(random: Random, count: number, more: () => T): [Complex, T][] {
  const points = separatedPoints(random, count, 0.6, false).map((z: Complex): [Complex, T] => [z, more()]);
  const [re, im, extra] = [random.normal(), 0.6 + random.uniform(), more()];
  return random.uniform() < 0.5 ? points : [...points, [[re, im], extra], [[re, -im], extra]];
}

interface Bounded {
  terms: Term[];
  errorBound: number[];
}

/** Against the true polynomial, which is first scaled by `unit`. */
function polynomialChecks({ terms, errorBound }: Bounded, truth: Term[], unit: Complex): Check[] {
  return truth.map(({ coefficient, exponents }): Check => {
    const k = terms.findIndex((term) => `${term.exponents}` === `${exponents}`);
    const value = mul(coefficient, unit);
    return k < 0 ? [abs(value), 0] : [distance(terms[k].coefficient, value), errorBound[k]];
  });
}

/** The coefficient that the true polynomial has where the found one leads. */
const leadOf = ({ terms }: Bounded, truth: Term[]): Complex =>
  truth.find(({ exponents }) => `${exponents}` === `${terms[0].exponents}`)?.coefficient ?? [1, 0];

/** The leading 1 of a monic polynomial is no measurement. */
const monicChecks = (found: Bounded, truth: Term[]): Check[] =>
  polynomialChecks(found, truth, div([1, 0], leadOf(found, truth))).filter(([error, bar]) => bar > 0 || error > 1e-15);

/** Undefined where the structure that was found is not the planted one, on which the bars rest. */
type Trial = (
  library: typeof Library,
  random: Random,
  blur: Blur,
) => Promise<Check[] | undefined> | Check[] | undefined;

const TRIALS: Record<string, Trial> = {
  // Products of powers of affine forms, multiplied out. Each choice of a form from each equation gives a solution.
  async solve({ solve }, random, blur) {
    const count = integerIn(random, 2, 3);
    const isMultiple = random.uniform() < 0.4;
    const forms = range(count).map((i: number) =>
      [-1, 1].map((side, k) => ({
        row: range(count).map((j: number) => (i === j ? 1 : 0) + 0.25 * (2 * random.uniform() - 1)),
        level: side * (0.5 + random.uniform()),
        power: isMultiple && i === 0 && k === 0 ? 2 : 1,
      })),
    );
    type Form = (typeof forms)[0][0];
    const termsOf = ({ row, level }: Form): Term[] =>
      [...row, -level].map((c, j) => ({
        coefficient: [c, 0],
        exponents: row.map((_: number, k: number) => Number(k === j)),
      }));
    const equations = forms.map((pair: Form[]) =>
      textOf(product(repeated(pair.map((f) => [termsOf(f), f.power]))), blur),
    );
    const { isolated } = await solve(equations, { ...blur.options, seed: random.bits() >>> 1, backend: "cpu" });
    if (isolated.length !== 2 ** count) return undefined;
    const checks: Check[] = [];
    for (const choice of range(2 ** count)) {
      const chosen: Form[] = forms.map((pair: Form[], i: number) => pair[(choice >> i) & 1]);
      // The rows are diagonally dominant, so the iteration of Gauss and Seidel converges.
      const x = new Array<number>(count).fill(0);
      for (let sweep = 0; sweep < 200; sweep++)
        for (const [i, { row, level }] of chosen.entries())
          x[i] += (level - row.reduce((sum: number, c: number, j: number) => sum + c * x[j], 0)) / row[i];
      const errorsOf = (point: Complex[]): number[] => point.map((z, j) => distance(z, [x[j], 0]));
      const found = nearest(isolated, (point) => Math.max(...errorsOf(point.x)));
      if (found.multiplicity !== chosen[0].power) return undefined;
      checks.push(...errorsOf(found.x).map((error, j): Check => [error, found.errorBound[j]]));
    }
    return checks;
  },

  roots({ roots }, random, blur) {
    const planted = realSet(random, integerIn(random, 1, 4), () => integerIn(random, 1, 3));
    const terms = product([densePolynomial(random, 1, 0), ...repeated(planted.map(([z, m]) => [linear(z), m]))]);
    const found = roots(textOf(terms, blur), blur.options).roots;
    const pairs = planted.map(([z, m]) => ({ z, m, root: nearest(found, ({ value }) => distance(value, z)) }));
    if (found.length !== planted.length || pairs.some(({ m, root }) => root.multiplicity !== m)) return undefined;
    return pairs.map(({ z, root }) => [distance(root.value, z), root.errorBound]);
  },

  gcd({ gcd }, random, blur) {
    const variables = integerIn(random, 1, 2);
    const [u, v, w] = range(3).map(() => densePolynomial(random, variables, integerIn(random, 1, 5 - variables)));
    const found = gcd(textOf(product([u, v]), blur), textOf(product([u, w]), blur), blur.options);
    if (found.gcd.terms.length !== u.length) return undefined;
    const cofactors = [v, w].flatMap((truth, k) => polynomialChecks(found.cofactors[k], truth, leadOf(found.gcd, u)));
    return [...monicChecks(found.gcd, u), ...cofactors];
  },

  factor({ factor }, random, blur) {
    const planted: [Term[], number][] = [1, 2].map((degree) => [
      densePolynomial(random, 2, degree),
      integerIn(random, 1, 2),
    ]);
    const terms = product(repeated(planted));
    const found = factor(textOf(terms, blur), blur.options);
    const shapes = found.factors.map(({ polynomial, multiplicity }) => [polynomial.terms.length, multiplicity]);
    if (`${shapes}` !== `${planted.map(([base, power]) => [base.length, power])}`) return undefined;
    const constant = repeated(planted.map(([base, m], k) => [leadOf(found.factors[k].polynomial, base), m])).reduce(
      mul,
    );
    return [
      [distance(found.constant, constant), found.constantErrorBound],
      ...planted.flatMap(([base], k) => monicChecks(found.factors[k].polynomial, base)),
    ];
  },

  eig({ eig }, random, blur) {
    const choices = [[1], [1], [2], [1, 1], [3], [2, 1]];
    const planted: [Complex, number[]][] = separatedPoints(random, integerIn(random, 2, 4), 0.6, false).map(
      (z: Complex) => [z, choices[integerIn(random, 0, choices.length - 1)]],
    );
    const rows = jordanMatrix(random, planted).map((row: Complex[]) => row.map(([re]) => re));
    const found = eig(matrixText(rows, blur), blur.options).eigenvalues;
    const pairs = planted.map(([z, blocks]) => ({ z, blocks, one: nearest(found, ({ value }) => distance(value, z)) }));
    if (found.length !== planted.length || pairs.some(({ blocks, one }) => `${one.blocks}` !== `${blocks}`))
      return undefined;
    return pairs.map(({ z, one }) => [distance(one.value, z), one.errorBound]);
  },

  // A = L·R has the rank of R, and a combination of the rows of R is the shortest solution of its own right side.
  linsolve({ linearSolve }, random, blur) {
    const [m, n] = [integerIn(random, 2, 8), integerIn(random, 2, 8)];
    const rank = integerIn(random, 1, Math.min(m, n));
    const matrix = (rows: number, columns: number): number[][] =>
      range(rows).map(() => range(columns).map(() => random.normal()));
    const dot = (a: number[], b: number[]): number => a.reduce((sum, entry, k) => sum + entry * b[k], 0);
    const [left, rightColumns, [mix]] = [matrix(m, rank), matrix(n, rank), matrix(1, rank)];
    const a = left.map((row) => rightColumns.map((column) => dot(row, column)));
    const x = rightColumns.map((column) => dot(mix, column));
    const b = a.map((row) => [dot(row, x)]);
    const found = linearSolve(matrixText(a, blur), matrixText(b, blur), blur.options);
    if (found.rank !== rank || !found.consistent) return undefined;
    return x.map((value, j) => [distance(found.x[j], [value, 0]), found.errorBound[j]]);
  },
};

export const KINDS = Object.keys(TRIALS);

export interface Outcome {
  kind: string;
  blur: string;
  checks?: Check[];
}

/** Successive seeds go through every kind of problem with every blur. */
export async function plantedBars(library: typeof Library, seed: number): Promise<Outcome> {
  const blurs = Object.keys(BLURS);
  const [kind, blur] = [KINDS[seed % KINDS.length], blurs[Math.floor(seed / KINDS.length) % blurs.length]];
  const random = new Random(seed);
  return { kind, blur, checks: await TRIALS[kind](library, random, BLURS[blur](random)) };
}

export const holds = (checks: readonly Check[]): boolean => checks.every(([error, bar]) => error <= bar);

/** A problem counts as held only if its structure was found and every bar of it holds. */
export function summary(outcomes: readonly Outcome[]) {
  const ratios = outcomes.flatMap(({ checks = [] }) => checks.map(([error, bar]) => bar / error)).sort((a, b) => a - b);
  return {
    problems: outcomes.length,
    otherStructure: outcomes.filter(({ checks }) => !checks).length,
    held: outcomes.filter(({ checks }) => checks && holds(checks)).length,
    medianRatio: Number(ratios[ratios.length >> 1]?.toPrecision(3)),
  };
}
