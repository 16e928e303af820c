/** The dimension and the degree of a polynomial ideal modulo a prime, from a Gröbner basis by Faugère's F4 (1999). */
import { Random } from "../core/random.ts";
import type { Steps } from "../core/steps.ts";
import { hilbertPole } from "./hilbert.ts";
import { MAX_DEGREE, type Meter, Monomials, TooLarge } from "./monomials.ts";

export interface ModularTerm {
  exponents: readonly number[];
  /** At least zero and below the prime. */
  coefficient: number;
}

export interface IdealSize {
  /** Of the affine variety, and −1 if it is empty. */
  dimension: number;
  /** The sum of the degrees of the components of that dimension, with multiplicity. It is rounded above 2⁵³. */
  degree: number;
}

/** With the table of monomials this makes about 200 MB. */
const MAX_BYTES = 140e6;

/** What an object with a typed array or two takes besides their entries. */
const OBJECT_BYTES = 300;

/**
 * The size of the ideal over the algebraic closure, for a prime between 2²⁵ and 2²⁶. It yields the work done since the
 * last yield, as a count of inner operations. The result is undefined if the memory or a degree grows too large.
 * Reduction uses fixed pseudorandom numbers, each of which misleads it with a chance of one in the prime.
 */
export function* idealSize(
  polynomials: readonly (readonly ModularTerm[])[],
  unknowns: number,
  prime: number,
): Generator<number, IdealSize | undefined> {
  const table = new Monomials(unknowns);
  const { meter } = table;
  const steps = measure(polynomials, table, prime);
  try {
    while (meter.bytes <= MAX_BYTES) {
      meter.work = 0;
      const step = steps.next();
      yield meter.work;
      if (step.done) return step.value;
    }
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
  }
  return undefined;
}

/** Coefficients are at most half the prime in modulus. The members of a basis are monic, with their leading terms first. */
interface Polynomial {
  monomials: Int32Array;
  coefficients: Int32Array;
}

/** A critical pair with the lcm of its leading monomials, or a given polynomial alone with its leading monomial. */
interface Pair {
  members: Polynomial[];
  lead: number;
}

/** In a graded order, an ideal has the affine Hilbert function of its leading monomials. */
function* measure(given: readonly (readonly ModularTerm[])[], table: Monomials, prime: number): Steps<IdealSize> {
  const basis = new Basis(table);
  for (const terms of given) yield* basis.include(terms, prime);
  const random = new Random(0);
  while (basis.pairs.length > 0) {
    const { bytes } = table.meter;
    const matrix = new MacaulayMatrix(table, prime);
    yield* matrix.build(basis.takeLowestPairs(), basis.members);
    const found = yield* matrix.newPolynomials(random);
    table.meter.bytes = bytes;
    if (found.some(({ monomials }) => table.degree(monomials[0]) === 0)) return { dimension: -1, degree: 0 };
    for (const polynomial of found) yield* basis.insert(polynomial);
  }
  const leads = basis.members.map(({ monomials }) => monomials[0]);
  const { codimension, degree } = yield* hilbertPole(table, leads);
  return { dimension: table.unknowns - codimension, degree };
}

/** The residue of least modulus, for an integer of at most 1.5·2⁵². */
const balanced = (value: number, prime: number): number => value - prime * Math.floor(value / prime + 0.5);

/** By the extended Euclidean algorithm. */
function inverse(value: number, prime: number): number {
  let [r, nextR, s, nextS] = [prime, (value + prime) % prime, 0, 1];
  while (nextR !== 0) {
    const quotient = Math.floor(r / nextR);
    [r, nextR, s, nextS] = [nextR, r - quotient * nextR, nextS, s - quotient * nextS];
  }
  return balanced(s, prime);
}

/** Polynomials whose leading monomials do not divide each other, and the pairs that are still to be reduced. */
class Basis {
  members: Polynomial[] = [];
  pairs: Pair[] = [];
  readonly #table: Monomials;

  constructor(table: Monomials) {
    this.#table = table;
  }

  /** A given polynomial waits among the pairs until its degree is reached. */
  *include(terms: readonly ModularTerm[], prime: number): Steps<void> {
    const table = this.#table;
    const nonzero = terms.filter(({ coefficient }) => coefficient !== 0);
    const [monomials, coefficients] = [new Int32Array(nonzero.length), new Int32Array(nonzero.length)];
    let lead = -1;
    for (let k = 0; k < nonzero.length; k++) {
      monomials[k] = table.of(nonzero[k].exponents);
      coefficients[k] = balanced(nonzero[k].coefficient, prime);
      if (lead < 0 || table.exceeds(monomials[k], lead)) lead = monomials[k];
      if (table.meter.isDue()) yield;
    }
    table.meter.bytes += 2 * OBJECT_BYTES + 8 * nonzero.length;
    if (lead >= 0) this.pairs.push({ members: [{ monomials, coefficients }], lead });
  }

  /** Buchberger's normal strategy. No monomial in the reduction of these pairs has a higher degree than they have. */
  takeLowestPairs(): Pair[] {
    const degreeOf = ({ lead }: Pair): number => this.#table.degree(lead);
    const lowest = this.pairs.reduce((least, pair) => Math.min(least, degreeOf(pair)), Number.POSITIVE_INFINITY);
    if (lowest > MAX_DEGREE) throw new TooLarge();
    const taken = this.pairs.filter((pair) => degreeOf(pair) === lowest);
    this.#table.meter.work += 30 * this.pairs.length;
    this.pairs = this.pairs.filter((pair) => degreeOf(pair) > lowest);
    return taken;
  }

  /** Gebauer and Möller's update (1988), for a polynomial whose leading monomial is no multiple of a member's. */
  *insert(polynomial: Polynomial): Steps<void> {
    const table = this.#table;
    const lead = polynomial.monomials[0];
    const cofactorWith = ({ monomials }: Polynomial): number => table.quotient(monomials[0], lead);
    const isChained = (pair: Pair): boolean =>
      table.divides(lead, pair.lead) &&
      pair.members.length === 2 &&
      pair.members.every((member) => table.degree(cofactorWith(member)) + table.degree(lead) < table.degree(pair.lead));
    const pairs: Pair[] = [];
    for (const pair of this.pairs) {
      table.meter.work += 20;
      if (!isChained(pair)) pairs.push(pair);
      if (table.meter.isDue()) yield;
    }
    // One partner serves for each lcm, and none is needed if one of them has a coprime leading monomial.
    const partners = new Map<number, Polynomial>();
    for (const member of this.members) {
      const cofactor = cofactorWith(member);
      table.meter.work += 60;
      if (cofactor === member.monomials[0] || !partners.has(cofactor)) partners.set(cofactor, member);
      if (table.meter.isDue()) yield;
    }
    for (const cofactor of yield* table.minimal([...partners.keys()])) {
      const partner = partners.get(cofactor) as Polynomial;
      if (cofactor !== partner.monomials[0])
        pairs.push({ members: [partner, polynomial], lead: table.product(cofactor, lead) });
      if (table.meter.isDue()) yield;
    }
    table.meter.bytes += 2 * OBJECT_BYTES + 8 * polynomial.monomials.length;
    if (table.meter.bytes + OBJECT_BYTES * pairs.length > MAX_BYTES) throw new TooLarge();
    this.pairs = pairs;
    this.members = [...this.members.filter(({ monomials }) => !table.divides(lead, monomials[0])), polynomial];
  }
}

/** The multiples of one polynomial share its coefficients. */
interface Row {
  columns: Int32Array;
  coefficients: Int32Array;
}

/** Multiples of polynomials as rows, with a column for each monomial. Columns are numbered as they are met. */
class MacaulayMatrix {
  readonly #table: Monomials;
  readonly #meter: Meter;
  readonly #prime: number;
  /** The monomial of each column, and the column of each monomial. */
  readonly #monomials: number[] = [];
  #columns = new Int32Array(0);
  /** For each column, the monic row that starts there. */
  readonly #pivots: (Row | undefined)[] = [];
  /** The rows that are to be reduced by the pivots. */
  readonly #rows: Row[] = [];
  /** The columns by decreasing monomials. */
  #order: Int32Array = new Int32Array(0);
  /** The row that is being reduced. */
  #dense = new Float64Array(0);

  constructor(table: Monomials, prime: number) {
    this.#table = table;
    this.#meter = table.meter;
    this.#prime = prime;
  }

  /** Symbolic preprocessing: the halves of the pairs, and a pivot for each monomial that the basis can reduce. */
  *build(pairs: readonly Pair[], basis: readonly Polynomial[]): Steps<void> {
    const table = this.#table;
    const halves = new Map<number, Set<Polynomial>>();
    for (const { members, lead } of pairs) {
      const seen = halves.get(lead) ?? new Set();
      halves.set(lead, seen);
      for (const member of members.filter((member) => !seen.has(member))) {
        seen.add(member);
        const isGiven = members.length === 1;
        const row = yield* this.#multiple(member, table.quotient(lead, isGiven ? lead : member.monomials[0]));
        if (isGiven || this.#pivots[row.columns[0]]) this.#rows.push(row);
        else this.#pivots[row.columns[0]] = row;
      }
    }
    const leads = basis.map(({ monomials }) => monomials[0]);
    for (let column = 0; column < this.#monomials.length; column++) {
      const monomial = this.#monomials[column];
      const k = this.#pivots[column] ? -1 : leads.findIndex((lead) => table.divides(lead, monomial));
      if (k >= 0) this.#pivots[column] = yield* this.#multiple(basis[k], table.quotient(monomial, leads[k]));
      if (this.#meter.isDue()) yield;
    }
    yield* this.#sortColumns();
    this.#dense = new Float64Array(this.#order.length);
    this.#meter.work += 5000;
  }

  /**
   * The reduced echelon form of what the pivots leave of the rows, by decreasing leading monomials. Most rows would
   * reduce to zero, so random combinations of a block of them are reduced until one does (Monagan and Pearce 2015).
   */
  *newPolynomials(random: Random): Steps<Polynomial[]> {
    const size = Math.ceil(Math.sqrt(3 * this.#rows.length));
    const starts: number[] = [];
    for (let first = 0; first < this.#rows.length; first += size) {
      const block = this.#rows.slice(first, first + size);
      for (let rank = 0; rank < block.length; rank++) {
        for (const row of block) {
          this.#subtract(row, balanced(1 + (random.bits() % (this.#prime - 1)), this.#prime));
          if (this.#meter.isDue()) yield;
        }
        const start = yield* this.#makePivot(0);
        if (start === undefined) break;
        starts.push(start);
      }
    }
    const found: Polynomial[] = [];
    // Each new pivot is taken out and made again, now that those to its right are known.
    for (const start of starts.sort((a, b) => b - a)) {
      this.#subtract(this.#pivots[this.#order[start]] as Row, -1);
      this.#pivots[this.#order[start]] = undefined;
      yield* this.#makePivot(start);
      const { columns, coefficients } = this.#pivots[this.#order[start]] as Row;
      found.push({ monomials: columns.map((column) => this.#monomials[column]), coefficients });
    }
    return found.reverse();
  }

  /** The row of a polynomial times a monomial. */
  *#multiple({ monomials, coefficients }: Polynomial, factor: number): Steps<Row> {
    const columns = new Int32Array(monomials.length);
    this.#meter.bytes += OBJECT_BYTES + columns.byteLength;
    this.#meter.work += 500;
    for (let k = 0; k < columns.length; ) {
      k = this.#fill(columns, monomials, factor, k);
      if (this.#meter.isDue()) yield;
    }
    return { columns, coefficients };
  }

  /** Finds the columns of the products until the meter is due, and gives the term to resume at. */
  #fill(columns: Int32Array, monomials: Int32Array, factor: number, from: number): number {
    let k = from;
    for (; k < columns.length && !this.#meter.isDue(); k++) {
      const monomial = this.#table.product(monomials[k], factor);
      if (monomial >= this.#columns.length) {
        const longer = new Int32Array(2 * monomial + 1).fill(-1);
        longer.set(this.#columns);
        this.#columns = longer;
        this.#meter.work += longer.length;
      }
      if (this.#columns[monomial] < 0) {
        this.#columns[monomial] = this.#monomials.push(monomial) - 1;
        this.#pivots.push(undefined);
        this.#meter.bytes += 40;
        this.#meter.work += 50;
      }
      columns[k] = this.#columns[monomial];
    }
    return k;
  }

  /** A merge sort, which can pause where the built-in one cannot. */
  *#sortColumns(): Steps<void> {
    const monomials = this.#monomials;
    const count = monomials.length;
    let [from, to] = [new Int32Array(count).map((_, column) => column), new Int32Array(count)];
    for (let width = 1; width < count; width *= 2, [from, to] = [to, from]) {
      for (let start = 0; start < count; start += 2 * width) {
        const middle = Math.min(start + width, count);
        const end = Math.min(middle + width, count);
        for (let k = start, a = start, b = middle; k < end; k++) {
          const isFirst = b === end || (a < middle && this.#table.exceeds(monomials[from[a]], monomials[from[b]]));
          to[k] = from[isFirst ? a++ : b++];
          if (this.#meter.isDue()) yield;
        }
      }
    }
    this.#order = from;
  }

  /** Reduces the dense row from a place in the order on, and moves what is left to a pivot. Gives that pivot's place. */
  *#makePivot(from: number): Steps<number | undefined> {
    const places: number[] = [];
    for (let place = from; place < this.#order.length; ) {
      place = this.#eliminate(place, places);
      if (this.#meter.isDue()) yield;
    }
    if (places.length === 0) return undefined;
    const [dense, prime] = [this.#dense, this.#prime];
    const columns = new Int32Array(places).map((place) => this.#order[place]);
    const scale = inverse(dense[columns[0]], prime);
    this.#pivots[columns[0]] = { columns, coefficients: columns.map((at) => balanced(dense[at] * scale, prime)) };
    dense.fill(0);
    this.#meter.bytes += 2 * OBJECT_BYTES + 8 * places.length;
    this.#meter.work += 2000 + 40 * places.length;
    return places[0];
  }

  /** Goes on until the meter is due, and gives the place to resume at. Places with no pivot are added to `left`. */
  #eliminate(from: number, left: number[]): number {
    const order = this.#order;
    const dense = this.#dense;
    let place = from;
    for (; place < order.length && !this.#meter.isDue(); place++) {
      const column = order[place];
      if (dense[column] === 0) continue;
      dense[column] = balanced(dense[column], this.#prime);
      if (dense[column] === 0) continue;
      const pivot = this.#pivots[column];
      if (pivot) this.#subtract(pivot, dense[column]);
      else left.push(place);
    }
    this.#meter.work += 2 * (place - from);
    return place;
  }

  /** Products are at most 2⁵⁰ and have either sign, so a sum seldom has to be reduced to stay exact. */
  #subtract({ columns, coefficients }: Row, factor: number): void {
    const dense = this.#dense;
    for (let k = 0; k < columns.length; k++) {
      const value = dense[columns[k]] - factor * coefficients[k];
      dense[columns[k]] = Math.abs(value) > 2 ** 52 ? balanced(value, this.#prime) : value;
    }
    this.#meter.work += 30 + 2 * columns.length;
  }
}
