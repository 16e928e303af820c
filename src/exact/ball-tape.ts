/**
 * Graphs in complex ball arithmetic, rounded outwards by hand. A ball is a centre and a radius. For any unknowns,
 * parameters and numbers inside their balls, each root's true value is inside its ball. A radius that is infinite or NaN
 * encloses nothing, and fails every comparison that a proof needs.
 *
 * The centres do not depend on the radii, so one pass finds them and others try boxes of any size around them.
 */
import { bySquaring, EPSILON } from "../core/complex.ts";
import type { Constant, Expression, Parameter } from "../graph/expression.ts";
import { fold } from "../graph/traverse.ts";
import {
  exponential,
  geometricSum,
  logarithm,
  OUTWARDS,
  PRODUCT_ROUNDING,
  reciprocal,
  sizeAbove,
  sizeBelow,
  squareRoot,
  UNDERFLOW,
  Value,
  wave,
} from "./ball-functions.ts";
import { fractionOf, octavesOfNumber, preciseOf } from "./number.ts";
import { Arithmetic, minus, negated, ORIGIN, type Precise, plus } from "./precise.ts";

/** The values of a problem's parameters. */
export interface ParameterValues {
  /** `re, im` of each. */
  readonly values: ArrayLike<number>;
  /** The absolute data error of each. Without these, the errors are those that the graph states. */
  readonly errors?: ArrayLike<number>;
  /** The numbers of which the values are the roundings. Without these, nothing is known past a value's last place. */
  readonly written?: readonly Constant[];
}

const OPS = ["add", "sub", "mul", "neg", "reciprocal", "exp", "sin", "cos", "log", "sqrt"] as const;
const [ADD, SUB, MUL, NEG, RECIPROCAL, EXP, SIN, COS, LOG, SQRT] = OPS.keys();
const LEAF = OPS.length;

/** Whether a node is a holomorphic function of its operands, away from poles and branch cuts. */
export const isAnalytic = ({ op }: Expression): boolean => !["re", "im", "abs", "max", "measured"].includes(op);

/** Significant bits to which a formula is worked out before it is rounded to a double. */
const FORMULA_BITS = 128;

/** A number more than this many octaves below 1 is zero to a double. */
const DEEPEST = 1100;

const arithmeticFor = (number: Constant): Arithmetic =>
  new Arithmetic(FORMULA_BITS + Math.ceil(Math.min(DEEPEST, Math.max(0, -octavesOfNumber(number)))));

/** Whether the number has no imaginary part, however small. */
export function isRealNumber(number: Constant): boolean {
  if (number.value[1] !== 0 || !number.formula) return number.value[1] === 0;
  return (fractionOf(number)?.im ?? preciseOf(number, arithmeticFor(number))[1]) === 0n;
}

/** A number with data error keeps no formula, so the roundings that made its value must be allowed for. */
const FOLDED_ROUNDING = 2 * EPSILON;

const dataRadius = ({ value, error }: Constant): number =>
  error === 0 ? 0 : error + FOLDED_ROUNDING * sizeAbove(...value);

/** An operation in fixed point cuts each part by less than a unit, and a formula is right to about one. */
const FIXED_POINT_UNITS = 4;

export class BallTape {
  /** `re, im` of the centre of each slot. The unknowns have the first slots. */
  readonly centres: Float64Array;
  /** At least the modulus of each centre. */
  readonly sizes: Float64Array;
  readonly radii: Float64Array;
  /** The slot of each root. */
  readonly outputs: Int32Array;
  /** Whether there is nothing but + − × ÷. */
  readonly isRational: boolean;
  readonly #unknowns: number;
  readonly #ops: Uint8Array;
  readonly #first: Int32Array;
  readonly #second: Int32Array;
  readonly #constants: { slot: number; node: Constant; re: number; im: number; radius: number }[] = [];
  readonly #parameters: { slot: number; node: Parameter }[] = [];
  /** The radius that each slot would have if its operands had none. */
  readonly #own: Float64Array;
  readonly #slopes: Float64Array;
  readonly #value = new Value();
  #isPrincipal = true;
  #precise = { bits: 0, constants: [] as Precise[] };

  /** Every node must be analytic. */
  constructor(roots: readonly Expression[], unknowns: number) {
    const [ops, first, second] = [LEAF, 0, 0].map((entry) => new Array<number>(unknowns).fill(entry));
    const emit = (op: number, a = 0, b = 0): number => {
      first.push(a);
      second.push(b);
      return ops.push(op) - 1;
    };
    const outputs = fold<number>(roots, (node, of) => {
      if (!isAnalytic(node)) throw new Error(`"${node.op}" is not analytic`);
      if (node.op === "constant") return this.#addConstant(emit(LEAF), node);
      if (node.op === "parameter") this.#parameters.push({ slot: ops.length, node });
      if (!("a" in node)) return node.op === "unknown" ? node.index : emit(LEAF);
      if (node.op === "power") return bySquaring(of(node.a), node.exponent, (a, b) => emit(MUL, a, b)) as number;
      if (node.op === "div") return emit(MUL, of(node.a), emit(RECIPROCAL, of(node.b)));
      return emit((OPS as readonly string[]).indexOf(node.op), of(node.a), "b" in node ? of(node.b) : 0);
    });
    this.#unknowns = unknowns;
    this.outputs = Int32Array.from(outputs);
    this.isRational = ops.every((op) => op <= RECIPROCAL || op === LEAF);
    [this.#ops, this.#first, this.#second] = [Uint8Array.from(ops), Int32Array.from(first), Int32Array.from(second)];
    this.centres = new Float64Array(2 * ops.length);
    this.sizes = new Float64Array(ops.length);
    this.radii = new Float64Array(ops.length);
    this.#own = new Float64Array(ops.length);
    this.#slopes = new Float64Array(ops.length);
  }

  #addConstant(slot: number, node: Constant): number {
    const arithmetic = node.formula && arithmeticFor(node);
    const [re, im] = arithmetic ? arithmetic.toComplex(preciseOf(node, arithmetic)) : node.value;
    const radius = arithmetic
      ? 0.5 * EPSILON * sizeAbove(re, im) + FIXED_POINT_UNITS * 2 ** -arithmetic.bits
      : dataRadius(node);
    this.#constants.push({ slot, node, re, im, radius });
    return slot;
  }

  #set(slot: number, re: number, im: number, radius: number): void {
    this.centres[2 * slot] = re;
    this.centres[2 * slot + 1] = im;
    this.sizes[slot] = sizeAbove(re, im);
    this.#own[slot] = radius;
  }

  #parameterError({ index, error, relativeError }: Parameter, { values, errors }: ParameterValues): number {
    return errors?.[index] ?? error + relativeError * sizeAbove(values[2 * index], values[2 * index + 1]);
  }

  /** Finds the centres at the point x, in doubles. */
  centreAt(x: ArrayLike<number>, parameters?: ParameterValues): void {
    for (let j = 0; j < this.#unknowns; j++) this.#set(j, x[2 * j], x[2 * j + 1], 0);
    for (const { slot, re, im, radius } of this.#constants) this.#set(slot, re, im, radius);
    for (const { slot, node } of this.#parameters) {
      const given = parameters as ParameterValues;
      this.#set(slot, given.values[2 * node.index], given.values[2 * node.index + 1], 0);
      this.#own[slot] = this.#parameterError(node, given) + EPSILON * this.sizes[slot];
    }
    this.#isPrincipal = true;
    const { centres, sizes } = this;
    const [ops, first, second, own] = [this.#ops, this.#first, this.#second, this.#own];
    for (let i = this.#unknowns; i < ops.length; i++) {
      const op = ops[i];
      if (op === LEAF) continue;
      const ar = centres[2 * first[i]];
      const ai = centres[2 * first[i] + 1];
      const br = centres[2 * second[i]];
      const bi = centres[2 * second[i] + 1];
      if (op === MUL) this.#set(i, ar * br - ai * bi, ar * bi + ai * br, 0);
      else if (op === ADD) this.#set(i, ar + br, ai + bi, 0);
      else if (op === SUB) this.#set(i, ar - br, ai - bi, 0);
      else if (op === NEG) this.#set(i, -ar, -ai, 0);
      else this.#apply(i, op, ar, ai);
      if (op <= MUL) own[i] = (op === MUL ? PRODUCT_ROUNDING : 0.5 * EPSILON) * sizes[i];
    }
  }

  #apply(slot: number, op: number, re: number, im: number): void {
    const value = this.#value;
    if (op === RECIPROCAL) reciprocal(re, im, value);
    else if (op === EXP) exponential(re, im, value);
    else if (op === SIN || op === COS) wave(op === SIN, re, im, value);
    else if (!(op === LOG ? logarithm : squareRoot)(re, im, value)) this.#isPrincipal = false;
    this.#set(slot, value.re, value.im, value.error);
    this.#slopes[slot] = value.slope;
  }

  /**
   * Finds the centres in fixed point, and returns those of the roots. The tape must be rational, and `given` must hold
   * `parameters.written`, or else its values, in this arithmetic. Throws a `RangeError` if a divisor is zero.
   */
  centreAtPrecise(
    arithmetic: Arithmetic,
    x: readonly Precise[],
    given: readonly Precise[],
    parameters?: ParameterValues,
  ): Precise[] {
    const [ops, own, unit] = [this.#ops, this.#own, 2 ** -arithmetic.bits];
    if (this.#precise.bits !== arithmetic.bits)
      this.#precise = {
        bits: arithmetic.bits,
        constants: this.#constants.map(({ node }) => preciseOf(node, arithmetic)),
      };
    const values = Array.from(ops, (_, i) => x[i] ?? ORIGIN);
    own.fill(FIXED_POINT_UNITS * unit).fill(0, 0, this.#unknowns);
    for (const [k, { slot, node }] of this.#constants.entries()) {
      values[slot] = this.#precise.constants[k];
      own[slot] += dataRadius(node);
    }
    for (const { slot, node } of this.#parameters) {
      const { values: doubles, written } = parameters as ParameterValues;
      const error = this.#parameterError(node, parameters as ParameterValues);
      const size = sizeAbove(doubles[2 * node.index], doubles[2 * node.index + 1]);
      values[slot] = given[node.index];
      own[slot] += error + (written && error === 0 ? dataRadius(written[node.index]) : EPSILON * size);
    }
    for (let i = 0; i < ops.length; i++) {
      const [op, a, b] = [ops[i], values[this.#first[i]], values[this.#second[i]]];
      if (op === MUL) values[i] = arithmetic.mul(a, b);
      else if (op === ADD || op === SUB) values[i] = (op === ADD ? plus : minus)(a, b);
      else if (op !== LEAF) values[i] = op === NEG ? negated(a) : arithmetic.div(arithmetic.one, a);
      this.sizes[i] = preciseSize(values[i], unit);
    }
    this.#isPrincipal = true;
    return Array.from(this.outputs, (slot) => values[slot]);
  }

  /**
   * Finds the radii for a box with these radii of the unknowns, or for the point alone. Returns false if a ball may meet
   * the branch cut of a root or a logarithm; the radii then hold for the branch that continues across it.
   */
  spread(box?: ArrayLike<number>): boolean {
    const { centres, sizes, radii } = this;
    const [ops, first, second, own] = [this.#ops, this.#first, this.#second, this.#own];
    let avoidsCuts = this.#isPrincipal;
    for (let j = 0; j < this.#unknowns; j++) radii[j] = box ? box[j] : 0;
    for (let i = this.#unknowns; i < ops.length; i++) {
      const op = ops[i];
      const a = first[i];
      const b = second[i];
      let radius = 0;
      if (op === MUL) radius = (sizes[a] + radii[a]) * radii[b] + sizes[b] * radii[a];
      else if (op <= SUB) radius = radii[a] + radii[b];
      else if (op !== LEAF) radius = op === NEG ? radii[a] : this.#change(i, op, a);
      if ((op === LOG || op === SQRT) && !(centres[2 * a] > 0 || radii[a] < Math.abs(centres[2 * a + 1])))
        avoidsCuts = false;
      radii[i] = (radius + own[i]) * OUTWARDS + UNDERFLOW;
    }
    return avoidsCuts;
  }

  /** How far a function's value can move over the ball of its operand, by the majorant of its Taylor series. */
  #change(slot: number, op: number, operand: number): number {
    const radius = this.radii[operand];
    const size = this.sizes[slot] + this.#own[slot];
    if (op === RECIPROCAL) return size * (radius * size) * geometricSum(radius * size);
    if (op === LOG || op === SQRT) {
      const part = radius / sizeBelow(this.centres[2 * operand], this.centres[2 * operand + 1]);
      return (op === LOG ? part : (size * part) / 2) * geometricSum(part);
    }
    // At least exp(radius) − 1.
    const growth = radius * geometricSum(radius / 2);
    return op === EXP ? size * growth : (this.#slopes[slot] + (size * growth) / 2) * growth;
  }
}

/** At least the modulus of a number in fixed point, whose last place is `unit`. */
export const preciseSize = (z: Precise, unit: number): number => sizeAbove(Number(z[0]) * unit, Number(z[1]) * unit);
