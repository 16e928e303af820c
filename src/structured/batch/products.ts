/** The product model for many data sets: its equations as a graph, in units in which they are all of one size. */
import { abs, type Complex, deinterleave, div, interleave, power, scale, mul as times } from "../../core/complex.ts";
import { InputError } from "../../core/errors.ts";
import { constant, type Expression, mul, sub, ZERO } from "../../graph/expression.ts";
import { columnsOf } from "../../linalg/matrix.ts";
import { norm, type Vector } from "../../linalg/vector.ts";
import { PolynomialExpression } from "../../newton/symbolic/polynomial.ts";
import { extremeExponents, type Term, withoutMonomialFactor } from "../../polynomial/polynomial.ts";
import { denseIn, type MeasuredTerm, measured, type Target } from "../measured.ts";
import { balancedTargets } from "../multivariate/curve.ts";
import { finiteCondition } from "../present.ts";
import { type Powers, ProductModel } from "../product-model.ts";
import { numericTerms, type PolynomialInput } from "../read.ts";
import { type BatchReport, inInstance, nearestPowerOfTwo, relativeNoise, requireOneAccuracy, slot } from "./run.ts";

/** One polynomial of every instance. */
export interface PolynomialColumn {
  /** The monomials, highest first. */
  exponents: number[][];
  /** Their coefficients as `re, im` pairs, one instance after another. */
  coefficients: Float64Array;
  /** The error bar of each coefficient, in the same order. */
  errorBound: Float64Array;
}

/** Unknown j is a coefficient of a factor over `units[j]`. Data entry i is the coefficient of row i. */
export class ProductBatch {
  readonly units: number[];
  /** Scaling the factors leaves a solution set of this dimension. */
  readonly corank: number;
  readonly #powers: Powers;
  readonly #factors: readonly Term[][];
  readonly #model: ProductModel;
  readonly #columns: number[][];
  readonly #weights: number[];

  /** The terms of `factors` are in falling order. The first `corank` factors are given as monic in the end. */
  constructor(powers: Powers, factors: readonly Term[][]) {
    this.corank = factors.length - powers.length;
    this.#powers = powers;
    this.#factors = factors;
    this.#model = new ProductModel(
      powers.map(() => ({ terms: [] })),
      powers,
      factors,
    );
    let next = 0;
    this.#columns = factors.map((terms) => terms.map(() => next++));
    const { rows, start } = this.#model;
    const terms = deinterleave(this.#model.residual(start)).map((coefficient, i) => ({
      ...rows[i],
      coefficient,
      error: 0,
    }));
    const targets = powers.map((_, t) =>
      sizedTarget(terms.filter((term) => term.target === t && abs(term.coefficient) > 0)),
    );
    this.#weights = rows.map(({ target, exponents }) => 1 / nearestPowerOfTwo(targets[target].ceiling(exponents)));
    const jacobian = this.#model.jacobian(start, this.#weights, this.#columns.flat());
    this.units = columnsOf(jacobian).map((column) => 1 / nearestPowerOfTwo(norm(column)));
  }

  /** The unknowns that stand for factors with this model's monomials. Missing ones count as zero. */
  unknownsOf(factors: readonly (readonly Term[])[]): Vector {
    const values = this.#factors.flatMap((terms, i) =>
      terms.map(
        ({ exponents }) => factors[i].find((term) => term.exponents.join() === exponents.join())?.coefficient ?? 0,
      ),
    );
    return interleave(values).map((part, at) => part / this.units[at >> 1]);
  }

  /** The unknowns of factor i. */
  columnsOf(i: number): readonly number[] {
    return this.#columns[i];
  }

  /** Divides factor i, one of the first `corank`, by a number, and makes up for it in the last factor of each product. */
  rescale(x: Vector, i: number, divisor: Complex): void {
    const multiply = (factor: number, by: Complex): void => {
      for (const j of this.#columns[factor]) x.set(times([x[2 * j], x[2 * j + 1]], by), 2 * j);
    };
    multiply(i, div([1, 0], divisor));
    for (const [t, powers] of this.#powers.entries()) multiply(this.corank + t, power(divisor, powers[i]));
  }

  /** The length of factor i among the unknowns x. */
  lengthOf(x: Vector, i: number): number {
    return norm(x.subarray(2 * this.#columns[i][0], 2 * (this.#columns[i][0] + this.#columns[i].length)));
  }

  /**
   * Makes the first `corank` factors of every instance monic, and returns the error bar of each unknown. In these units
   * the data's noise moves the unknowns by at most the condition times as much, relative to their length.
   */
  makeMonic(x: Vector, report: Omit<BatchReport, "notes">): Float64Array {
    const bounds = new Float64Array(x.length / 2);
    for (let k = 0; k < report.count; k++) {
      const own = slot(x, this.units.length, k);
      const shift = report.condition[k] * relativeNoise(report, k) * norm(own);
      const lengths = this.#columns.map((_, i) => this.lengthOf(own, i));
      const drifts = this.#columns.slice(0, this.corank).map(([j]) => shift / Math.hypot(own[2 * j], own[2 * j + 1]));
      for (const powers of this.#powers)
        drifts.push(drifts.slice(0, this.corank).reduce((total, drift, i) => total + powers[i] * drift, 0));
      for (const [i, [j]] of this.#columns.slice(0, this.corank).entries()) {
        this.rescale(own, i, scale([own[2 * j], own[2 * j + 1]], this.units[j]));
        own.set([1 / this.units[j], 0], 2 * j);
      }
      for (const [i, columns] of this.#columns.entries()) {
        const moved = (shift * this.lengthOf(own, i)) / lengths[i];
        for (const j of columns.slice(Number(i < this.corank)))
          bounds[k * this.units.length + j] = moved + drifts[i] * Math.hypot(own[2 * j], own[2 * j + 1]);
      }
    }
    return bounds;
  }

  factor(i: number, x: readonly Expression[]): PolynomialExpression {
    const terms = this.#columns[i].map((j, k) => ({
      exponents: this.#factors[i][k].exponents,
      node: mul(constant(this.units[j]), x[j]),
    }));
    return new PolynomialExpression(terms, undefined);
  }

  given(t: number, data: readonly Expression[]): PolynomialExpression {
    const terms = this.#model.rows.flatMap(({ target, exponents }, i) =>
      target === t ? [{ exponents, node: data[i] }] : [],
    );
    return new PolynomialExpression(terms, undefined);
  }

  /** Π uᵢ^ℓᵢ − p for each product, weighted. */
  equations(x: readonly Expression[], data: readonly Expression[]): Expression[] {
    const products = this.#powers.map((powers) => {
      const raised = powers.flatMap((power, i) => (power > 0 ? [this.factor(i, x).pow(power)] : []));
      return new Map(raised.reduce((a, b) => a.mul(b)).terms.map(({ exponents, node }) => [exponents.join(), node]));
    });
    return this.#model.rows.map(({ target, exponents }, i) =>
      mul(constant(this.#weights[i]), sub(products[target].get(exponents.join()) ?? ZERO, data[i])),
    );
  }

  /** The coefficients of every instance in the order of the rows. */
  pack(instances: readonly (readonly PolynomialInput[])[], variables: readonly string[]): Vector {
    const { rows } = this.#model;
    const keyOf = (exponents: readonly number[]): number | string =>
      exponents.length === 1 ? exponents[0] : exponents.join();
    const rowOf = this.#powers.map(
      (_, t) => new Map(rows.flatMap(({ target, exponents }, i) => (target === t ? [[keyOf(exponents), i]] : []))),
    );
    const data = new Float64Array(2 * rows.length * instances.length);
    const place = (polynomial: PolynomialInput, t: number, k: number): void => {
      for (const { coefficient, exponents } of numericTerms(polynomial, variables, requireOneAccuracy)) {
        const row = rowOf[t].get(keyOf(exponents));
        if (row === undefined && abs(coefficient) === 0) continue;
        if (row === undefined)
          throw new InputError(`the structure has no room for its term with exponents ${exponents.join(", ")}`);
        data[2 * (k * rows.length + row)] += coefficient[0];
        data[2 * (k * rows.length + row) + 1] += coefficient[1];
      }
    };
    for (const [k, polynomials] of instances.entries())
      for (const [t, polynomial] of polynomials.entries()) inInstance(k, () => place(polynomial, t, k));
    return data;
  }

  /** Factor i of every instance, from their unknowns and the bars of those. */
  column(i: number, x: Vector, bounds: Float64Array): PolynomialColumn {
    const [terms, columns] = [this.#factors[i], this.#columns[i]];
    const width = 2 * this.units.length;
    const coefficients = new Float64Array((2 * terms.length * x.length) / width).map((_, at) => {
      const [instance, j] = [Math.floor(at / 2 / terms.length), columns[(at >> 1) % terms.length]];
      return this.units[j] * x[instance * width + 2 * j + (at % 2)];
    });
    const errorBound = new Float64Array(coefficients.length / 2).map((_, at) => {
      const [instance, j] = [Math.floor(at / terms.length), columns[at % terms.length]];
      return finiteCondition(this.units[j] * bounds[instance * this.units.length + j]);
    });
    return { exponents: terms.map(({ exponents }) => [...exponents]), coefficients, errorBound };
  }
}

/** In one variable the Newton polygon gives each coefficient's size, as it does for a single problem. */
function sizedTarget(terms: MeasuredTerm[]): Target {
  const p = measured(terms);
  if (terms[0].exponents.length !== 1) return balancedTargets([p])[0];
  const [lowest] = extremeExponents(terms, Math.min);
  const { sizes } = denseIn({ ...p, terms: withoutMonomialFactor(terms) }, 0);
  return { ...p, ceiling: ([k]) => sizes[Math.min(Math.max(0, k - lowest), sizes.length - 1)] };
}

/** In one variable, every power up to the degree: a coefficient that vanishes in one instance need not in the others. */
export function withAllPowers(terms: readonly Term[]): Term[] {
  if (terms[0].exponents.length !== 1) return [...terms];
  const [degree] = terms[0].exponents;
  return Array.from(
    { length: degree + 1 },
    (_, k) =>
      terms.find(({ exponents }) => exponents[0] === degree - k) ?? { coefficient: [0, 0], exponents: [degree - k] },
  );
}
