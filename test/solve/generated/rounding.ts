/** Rounds the coefficients of a system, to no fewer digits than decide its answer. */
import { type Draw, requireGeneric, times } from "./draw.ts";
import type { Planted } from "./planted.ts";
import { termsOf, written } from "./polynomial.ts";
import { toDoubles } from "./precise.ts";

type Equation = { coefficient: number; exponents: number[] }[];

const DIGITS = [4, 5, 6, 7, 8, 9, 10, 11, 12];
/** `solve` allows three units in the last digit. Changing the answer must take ten times as much. */
const DECISIVE_UNITS = 30;
const STARTS = 6;
const STEPS = 25;

const dot = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
const distance = (a: readonly number[], b: readonly number[]): number =>
  Math.hypot(...a.map((value, i) => value - b[i]));

/**
 * The real and imaginary parts of each equation, in units of what one unit in the first digit of every coefficient can
 * change. A point lists its real and imaginary parts in turn.
 */
function residuals(equations: readonly Equation[], point: readonly number[]): number[] {
  return equations.flatMap((equation) => {
    let [sumRe, sumIm, unit] = [0, 0, 0];
    for (const { coefficient, exponents } of equation) {
      let re = 1;
      let im = 0;
      for (let j = 0; j < exponents.length; j++)
        for (let k = 0; k < exponents[j]; k++) {
          const next = re * point[2 * j] - im * point[2 * j + 1];
          im = re * point[2 * j + 1] + im * point[2 * j];
          re = next;
        }
      sumRe += coefficient * re;
      sumIm += coefficient * im;
      unit += 10 ** Math.floor(Math.log10(Math.abs(coefficient))) * Math.sqrt(re * re + im * im);
    }
    return [sumRe / unit, sumIm / unit];
  });
}

/** The Levenberg-Marquardt step, by Gauss-Jordan elimination on the normal equations. */
function dampedStep(columns: readonly number[][], values: readonly number[], damping: number): number[] {
  const rows = columns.map((a, i) => [...columns.map((b, j) => dot(a, b) + (i === j ? damping : 0)), -dot(a, values)]);
  for (const i of rows.keys())
    for (const k of rows.keys())
      if (k !== i) rows[k] = rows[k].map((value, j) => value - (rows[k][i] / rows[i][i]) * rows[i][j]);
  return rows.map((row, i) => row[rows.length] / row[i]);
}

/** The least root mean square of `residuals` that a search finds on a sphere. No smaller error moves a solution across it. */
function barrier(equations: readonly Equation[], centre: readonly number[], radius: number, draw: Draw): number {
  const at = (direction: readonly number[]): number[] => {
    const scale = radius / Math.hypot(...direction);
    return residuals(
      equations,
      centre.map((value, i) => value + scale * direction[i]),
    );
  };
  const descend = (): number => {
    let direction = centre.map(() => draw.uniform() - 0.5);
    let values = at(direction);
    for (let step = 0, damping = 1; step < STEPS; step++) {
      const columns = direction.map((_, j) =>
        at(direction.with(j, direction[j] + 1e-7)).map((value, i) => (value - values[i]) / 1e-7),
      );
      const trial = dampedStep(columns, values, damping * dot(values, values)).map((move, j) => direction[j] + move);
      const tried = at(trial);
      if (dot(tried, tried) < dot(values, values)) [direction, values, damping] = [trial, tried, damping / 3];
      else damping *= 10;
    }
    return Math.sqrt(dot(values, values) / equations.length);
  };
  return Math.min(...times(STARTS, descend));
}

/**
 * Each isolated point must be fenced off from all other solutions by a sphere, and a finite set from infinity too.
 * Components get a rule of thumb, since `union` and `turned` keep them apart and well shaped: a component of
 * multiplicity m blurs to the m-th root of the error.
 */
function digitsNeeded(planted: Planted, equations: readonly Equation[], draw: Draw): number {
  const points = planted.points.map(({ x }) => x.flatMap(toDoubles));
  const barriers = points.map((point) => {
    const gaps = points.filter((other) => other !== point).map((other) => distance(point, other));
    const radius = Math.min(0.4 * Math.min(...gaps), 0.25 * (1 + Math.hypot(...point)));
    const radii = planted.components.length > 0 ? [radius, radius / 3] : [radius];
    return Math.max(...radii.map((r) => barrier(equations, point, r, draw)));
  });
  if (planted.components.length === 0) {
    const reach = 2 * (1 + Math.max(0, ...points.map((point) => Math.hypot(...point))));
    barriers.push(barrier(equations, new Array(2 * planted.unknowns).fill(0), reach, draw));
  }
  return Math.max(
    ...barriers.map((height) => 1 + Math.log10(DECISIVE_UNITS / height)),
    ...planted.components.map(({ multiplicity }) => 2 * multiplicity + (planted.components.length > 2 ? 4 : 2)),
  );
}

/** The equations as rounded text. Each is scaled to a largest coefficient below 10, so that none looks like an integer. */
export function rounded(planted: Planted, draw: Draw): { equations: string[]; digits: number } {
  const equations = planted.equations.map((text): Equation => {
    const terms = termsOf(text);
    const values = terms.map(({ numerator, denominator }) => Number((numerator << 200n) / denominator));
    const scale = (1 + 8 * draw.uniform()) / Math.max(...values.map(Math.abs));
    return terms.map(({ exponents }, i) => ({ coefficient: scale * values[i], exponents }));
  });
  const needed = digitsNeeded(planted, equations, draw);
  const enough = DIGITS.filter((digits) => digits >= needed);
  requireGeneric(enough.length > 0, "no number of digits decides the answer");
  const digits = draw.coin() ? enough[0] : draw.pick(enough);
  const text = (equation: Equation): string =>
    written(
      equation.map(({ coefficient, exponents }) => ({ coefficient: coefficient.toPrecision(digits), exponents })),
    );
  return { equations: equations.map(text), digits };
}
