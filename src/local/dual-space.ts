/**
 * The dual space of a zero: the differential functionals that annihilate the ideal there, found order by order.
 *
 * A functional Λ with Λ(1) = 0 is held as its shifts: Λ(uⱼ·p) = Σᵢ c[i, j]·Λᵢ(p) over the functionals found before it.
 * Numbers c make a functional of the dual space exactly when the shifts commute and Λ annihilates each equation.
 * Both conditions are linear, K·c = 0, and each order only appends rows and columns to K. So K is factored once,
 * and has (unknowns × multiplicity) columns where Macaulay's matrix has one for every monomial.
 */
import * as complex from "../core/complex.ts";
import { columnsOf, fromColumns, fromRows, multiply, rowsOf, transpose } from "../linalg/matrix.ts";
import { qr, solveUpperAdjoint } from "../linalg/qr.ts";
import { svd } from "../linalg/svd.ts";
import { addMultiple, conjugate, inner, isReal, scaled, type Vector } from "../linalg/vector.ts";
import type { Series } from "./taylor.ts";

/** K·source = image. Vectors from earlier orders are shorter, and count as padded with zeros. */
interface Pair {
  source: Vector;
  image: Vector;
}

export class DualSpace {
  /** The c of each functional, with c[i, j] as entry i·unknowns + j. The first is evaluation at the zero. */
  readonly #functionals: Vector[] = [new Float64Array(0)];
  /** An orthonormal basis of the range of K so far. */
  readonly #range: Pair[] = [];
  /** Λᵢ(monomial) for each i. */
  readonly #values = new Map<string, complex.Complex[]>();
  /** How many functionals already have their columns in K. */
  #used = 0;
  #real = true;

  constructor(readonly unknowns: number) {}

  get dimension(): number {
    return this.#functionals.length;
  }

  /** The c of each functional after the first. They are orthonormal. */
  get functionals(): readonly Vector[] {
    return this.#functionals.slice(1);
  }

  /** About how many multiplications the next call of `grow` takes. */
  nextCost(equations: number): number {
    const columns = this.unknowns * (this.dimension - this.#used);
    const rows = equations + (this.#used * this.unknowns * (this.unknowns - 1)) / 2 + this.unknowns * this.dimension;
    return rows * columns * (2 * this.#range.length + 4 * columns);
  }

  /**
   * Adds the functionals of the next order, given the equations expanded at least that far.
   * `choose` gets the singular values that decide, largest first, and says how many of the last count as zero. One
   * functional is added for each of those, and their number is returned.
   */
  grow(equations: readonly Series[], choose: (sigma: number[]) => number): number {
    const fresh: Pair[] = [];
    for (let i = this.#used; i < this.dimension; i++)
      for (let j = 0; j < this.unknowns; j++) fresh.push(this.#reduced(this.#column(equations, i, j)));
    this.#used = this.dimension;

    // With orthonormal sources, the singular values of the images are those that K has gained.
    const length = fresh[0].source.length / 2;
    const sources = qr(
      fromColumns(
        fresh.map(({ source }) => source),
        length,
      ),
    );
    const images = fromColumns(
      fresh.map(({ image }) => image),
      fresh[0].image.length / 2,
    );
    const divided = rowsOf(images).map((row) => conjugate(solveUpperAdjoint(sources.r, conjugate(row))));
    const { u, sigma, v } = svd(fromRows(divided, fresh.length));
    const left = columnsOf(u);
    const combined = rowsOf(multiply(transpose(v), transpose(sources.q())));
    const added = choose(combined.map((_, k) => sigma[k] ?? 0));
    for (const [k, source] of combined.entries()) {
      if (k < combined.length - added) this.#range.push({ source: scaled(source, 1 / sigma[k]), image: left[k] });
      else this.#functionals.push(source);
    }
    return added;
  }

  /** The column of K for c[i, j]: a row for each equation, then one for each earlier functional and pair of unknowns. */
  #column(equations: readonly Series[], i: number, j: number): Pair {
    const n = this.unknowns;
    const pairs = (n * (n - 1)) / 2;
    const image = new Float64Array(2 * (equations.length + this.#used * pairs));
    for (const [row, series] of equations.entries()) {
      let total: complex.Complex = [0, 0];
      for (const [key, coefficient] of series)
        if (key.charCodeAt(0) === j) total = complex.add(total, complex.mul(coefficient, this.#value(key.slice(1), i)));
      image.set(total, 2 * row);
    }
    const c = this.#functionals[i];
    for (let slot = 0; slot < c.length; slot += 2) {
      const [l, k] = [Math.floor(slot / 2 / n), (slot / 2) % n];
      if (k === j) continue;
      const [low, high, sign] = j < k ? [j, k, 1] : [k, j, -1];
      const row = equations.length + l * pairs + (high * (high - 1)) / 2 + low;
      image[2 * row] = sign * c[slot];
      image[2 * row + 1] = sign * c[slot + 1];
    }
    const source = new Float64Array(2 * n * this.dimension);
    source[2 * (i * n + j)] = 1;
    this.#real &&= isReal(image);
    return { source, image };
  }

  /** Takes from a column what the earlier columns span, and from its source what the known functionals span. */
  #reduced({ source, image }: Pair): Pair {
    const real = this.#real;
    // Gram-Schmidt loses orthogonality where much cancels, and a second pass restores it.
    for (let pass = 0; pass < 2; pass++) {
      for (const known of this.#range) {
        const along = complex.scale(inner(known.image, image, real), -1);
        addMultiple(image, along, known.image, real);
        addMultiple(source, along, known.source, real);
      }
    }
    for (const c of this.#functionals) addMultiple(source, complex.scale(inner(c, source, real), -1), c, real);
    return { source, image };
  }

  /** Λᵢ of a monomial. */
  #value(monomial: string, i: number): complex.Complex {
    if (monomial === "") return [i === 0 ? 1 : 0, 0];
    const values = this.#values.get(monomial) ?? [];
    this.#values.set(monomial, values);
    const [j, rest] = [monomial.charCodeAt(0), monomial.slice(1)];
    while (values.length <= i) {
      const c = this.#functionals[values.length];
      let total: complex.Complex = [0, 0];
      for (let l = 0, slot = 2 * j; slot < c.length; l++, slot += 2 * this.unknowns)
        total = complex.add(total, complex.mul([c[slot], c[slot + 1]], this.#value(rest, l)));
      values.push(total);
    }
    return values[i];
  }
}
