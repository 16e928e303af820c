/** Sweeps such as `k=0.1:10:200`: evenly spaced exact values of each name, and the grid of their combinations. */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { fractionOf } from "../exact/number.ts";
import type { Constant } from "../graph/expression.ts";
import { checkedOptions, faultOfNames } from "./arguments.ts";
import { exactNumber } from "./build.ts";
import { BlockWriter, generated, type Instances, noValue, type RowBlock } from "./instances.ts";
import { type Token, tokenize } from "./lexer.ts";
import { joinIndices, spellDegrees } from "./respell.ts";
import { quote, Source } from "./source.ts";
import { splitAt } from "./statements.ts";
import { type ParseOptions, type SystemInput, toSystem, usedParameters } from "./system.ts";

interface Axis {
  readonly name: Token;
  readonly count: number;
  readonly isComplex: boolean;
  valueAt(k: number): Complex;
  formulaAt(k: number): string;
}

interface Sweep extends Instances<Iterable<RowBlock>> {
  /** Whether some value is not real. */
  readonly isComplex: boolean;
}

const FORM = 'expected a name, two ends and the number of values, as in "k=0.1:10:200"';

/** The nearest double to each value, quickly, where the ends are real fractions short enough for exact doubles. */
function fractionalValues(ends: readonly Constant[], steps: number): Axis["valueAt"] | undefined {
  const [a, b] = ends.map(fractionOf);
  if (!a || !b || a.im !== 0n || b.im !== 0n) return undefined;
  const whole = [a.re * b.denominator, b.re * a.denominator, a.denominator * b.denominator].map(Number);
  if (!whole.every((part) => Number.isSafeInteger(part * steps))) return undefined;
  const [from, to, denominator] = whole;
  return (k) => [(from * (steps - k) + to * k) / (denominator * steps), 0];
}

function readAxis(source: Source, [name, equals, ...range]: readonly Token[]): Axis {
  const parts = splitAt(range, ":");
  if (equals?.text !== "=" || parts.length !== 3 || range.filter(({ text }) => text === ":").length !== 2)
    throw source.error(FORM, name.at);
  const [from, to, size] = parts.map((tokens) => exactNumber(source, tokens));
  const [count, imaginary] = size.value;
  const isPoint = count === 1 && String(from.value) === String(to.value);
  if (!Number.isSafeInteger(count) || imaginary !== 0 || (count < 2 && !isPoint))
    throw source.error("the number of values comes last, and must be a whole number of at least 2", parts[2][0].at);
  const steps = Math.max(1, count - 1);
  const [first, last] = parts.map((tokens) => tokens.map(({ text }) => text).join(" "));
  const formulaAt = (k: number): string => `((${first})*${steps - k}+(${last})*${k})/${steps}`;
  const known: Complex[] = [];
  const slowly = (k: number): Complex => (known[k] ??= exactNumber(formulaAt(k)).value);
  const isComplex = from.value[1] !== 0 || to.value[1] !== 0;
  return { name, count, isComplex, formulaAt, valueAt: fractionalValues([from, to], steps) ?? slowly };
}

/** The instances of a sweep. In a grid, such as `a=0:1:11, b=-pi:pi:50`, the last name changes fastest. */
export function sweepOf(input: SystemInput, sweep: string, options: ParseOptions = {}): Sweep {
  if (typeof sweep !== "string") throw new InputError(`sweep must be a string: ${FORM}`);
  const source = new Source(sweep, "sweep", true);
  const tokens = spellDegrees(source, joinIndices(source, tokenize(source)), () => false);
  const axes = splitAt(tokens, ",", ";").map((axis) => readAxis(source, axis));
  const varying = axes.map(({ name }) => name.text);
  const fault = axes.length === 0 ? FORM : faultOfNames(varying);
  if (fault) throw source.error(fault, 0);
  const count = axes.reduce((product, axis) => product * axis.count, 1);
  if (!Number.isSafeInteger(count)) throw source.error("this grid has too many points to count", 0);

  const system = toSystem(input, { ...checkedOptions(options), varying });
  const used = usedParameters(system);
  const idle = axes.find(({ name }) => !used.has(name.text))?.name;
  if (idle) throw source.error(`no equation depends on ${quote(idle.text)}`, idle.at);
  const write = (writer: BlockWriter, row: number): void => {
    for (let [j, rest] = [axes.length - 1, row]; j >= 0; rest = Math.floor(rest / axes[j--].count)) {
      const k = rest % axes[j].count;
      const [re, im] = axes[j].valueAt(k);
      writer.set(j, re, im, 0, axes[j].formulaAt(k));
    }
  };
  const blocks = generated(() => new BlockWriter(system, varying, noValue), count, write);
  const dataError = { relative: 0, source: "given", reason: "The values of a sweep are exact." } as const;
  return {
    system,
    varying,
    count,
    dataError,
    notes: source.notes,
    blocks,
    isComplex: axes.some(({ isComplex }) => isComplex),
  };
}
