/**
 * Extrapolates a path towards t = 0. There it is a power series in s = t^(1/c), for its cycle number c, so a polynomial
 * in s through a few samples predicts it far ahead. This is the power-series endgame of Morgan, Sommese and Wampler,
 * "A power series method for computing singular solutions to nonlinear analytic systems" (1992).
 */
import { Arithmetic, minus, ORIGIN, type Precise, type PreciseVector, plus, shifted } from "../../exact/precise.ts";

/** A point of a path, at t = e^−`depth`. */
export interface Sample extends PreciseVector {
  readonly depth: number;
  /** t·dx/dt, and log₂ of its largest entry. */
  readonly velocity: readonly Precise[];
  readonly speed: number;
  /** s here, for the cycle numbers that have been tried. */
  readonly roots: Map<number, Precise>;
}

/** s at a depth. With a cycle number of 1 it is t. */
export function rootAt(arithmetic: Arithmetic, depth: number, cycle: number): Precise {
  if (depth === Number.POSITIVE_INFINITY) return ORIGIN;
  return arithmetic.exp([arithmetic.ofComplex([-depth, 0])[0] / BigInt(cycle), 0n]);
}

function rootOf({ roots, bits, depth }: Sample, cycle: number): Precise {
  if (!roots.has(cycle)) roots.set(cycle, rootAt(new Arithmetic(bits), depth, cycle));
  return roots.get(cycle) as Precise;
}

/** The value at a depth, or at that of a sample, of Hermite's polynomial in s through the samples. The deepest sample comes first. */
export function extrapolate(
  samples: readonly Sample[],
  cycle: number,
  depth: number | Sample,
  bits: number,
): PreciseVector {
  const arithmetic = new Arithmetic(bits);
  const roots = samples.map((sample) => shifted(rootOf(sample, cycle), bits - sample.bits));
  const nodes = roots.flatMap((root) => [root, root]);
  const values = samples.map((sample) => arithmetic.of(sample));
  const velocities = samples.map((sample) => arithmetic.of({ bits: sample.bits, entries: sample.velocity }));
  const target = typeof depth === "number" ? rootAt(arithmetic, depth, cycle) : rootOf(depth, cycle);
  const entries = values[0].map((_, j) => {
    // Newton's divided differences, of which the first at a double node is the derivative.
    const table = nodes.map((_, k) => values[k >> 1][j]);
    for (let order = 1; order < nodes.length; order++) {
      for (let k = nodes.length - 1; k >= order; k--) {
        const [re, im] = velocities[k >> 1][j];
        table[k] =
          order === 1 && k % 2 === 1
            ? arithmetic.div([re * BigInt(cycle), im * BigInt(cycle)], nodes[k])
            : arithmetic.div(minus(table[k], table[k - 1]), minus(nodes[k], nodes[k - order]));
      }
    }
    return table.reduceRight((tail, entry, k) => plus(entry, arithmetic.mul(minus(target, nodes[k]), tail)));
  });
  return { bits, entries };
}

/** The power of t with which the path closes in on its end, judged by its two deepest samples. */
export const exponentOf = ([last, before]: readonly Sample[]): number =>
  ((before.speed - last.speed) * Math.LN2) / (last.depth - before.depth);

/** The exponent is k/c for a whole number k, which is 1 unless the coordinates have different cycle numbers. */
const MOST_NUMERATOR = 7;

/** A smaller exponent means that the path is not yet closing in on anything. */
const LEAST_EXPONENT = 2 ** -12;

/** One combination of the coordinates, in which every one of them shows. */
function projected(sample: Sample): Sample {
  const mix = (entries: readonly Precise[]): Precise[] => [
    entries.reduce(([re, im], z) => [z[0] + (re + im * 2n) / 3n, z[1] + (im - re * 2n) / 3n]),
  ];
  return { ...sample, entries: mix(sample.entries), velocity: mix(sample.velocity) };
}

/** The cycle number with which the earlier samples best predict the deepest. */
export function cycleNumber(samples: readonly Sample[], known: number): number {
  const exponent = exponentOf(samples);
  const multiples = Array.from({ length: MOST_NUMERATOR }, (_, k) => Math.max(1, Math.round((k + 1) / exponent)));
  const [last, ...earlier] = samples.map(projected);
  const arithmetic = new Arithmetic(last.bits);
  const misses = [...new Set([known, ...(exponent > LEAST_EXPONENT ? multiples : [])])].map((cycle) => {
    const [guess] = extrapolate(earlier, cycle, last, last.bits).entries;
    return { cycle, miss: arithmetic.size(minus(guess, last.entries[0])) };
  });
  return misses.reduce((best, other) => (other.miss < best.miss ? other : best)).cycle;
}
