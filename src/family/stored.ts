/** A solved family as plain data and back, so that its general solutions need to be found only once. */
import { type Complex, deinterleave, interleave } from "../core/complex.ts";
import { InputError, requireInteger } from "../core/errors.ts";
import { PathEnd } from "../engine/engine.ts";
import { termSizes } from "../graph/bounds.ts";
import { evaluator } from "../graph/evaluate.ts";
import { ONE } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import type { System } from "../graph/system.ts";
import { topological } from "../graph/traverse.ts";
import { asComplex, checkedNames } from "../input/arguments.ts";
import { concatenate, difference, moduli } from "../linalg/vector.ts";
import { polishedSet, separation } from "../local/distance.ts";
import { type Run, splitPoints } from "../solve/run.ts";
import { type Squaring, squareFamily } from "../solve/start/square-family.ts";
import { ParameterHomotopy } from "../solve/track/parameter-homotopy.ts";
import { checkedRows } from "../solve/witness/witness-set.ts";
import { type Family, type KnownBy, type Shape, type Starts, shapeOf } from "./family.ts";

const FORMAT = { format: "corank family", formatVersion: 1 } as const;

/** Only corank needs to read more of it than the count and how that is known. */
export interface SolvedFamily {
  format: "corank family";
  formatVersion: number;
  variables: string[];
  /** The names that vary. */
  parameters: string[];
  seed: number;
  genericCount: number;
  knownBy: KnownBy;
  hasComponents: boolean;
  /** Tells the system from others: the values of its equations at one point, and last the sum of its data errors. */
  fingerprint: Complex[];
  /** The general solutions, in the solver's unknowns and units, at the parameters `base`. */
  starts?: { scales: number[]; squaring: Squaring; base: Complex[]; spreads: number[]; points: Complex[][] };
}

const KNOWN_BY: readonly unknown[] = ["start system", "trace test", "given", "not for certain"] satisfies KnownBy[];

/** Two evaluations of one system agree to this part of its terms, in whatever order they add them. */
const SAME_VALUE = 1e-12;

/** Newton's method moves a stored point by no more than this, up to the worst condition that one can have. */
const STORED_POINT = 1e-3;

/** With the size of each value's terms. The point's coordinates have no simple relation, and are the same in every release. */
function fingerprintOf({ problem: { equations, unknowns, parameters } }: Shape): {
  values: Float64Array;
  sizes: Float64Array;
} {
  const numbers = (count: number, from: number): Float64Array =>
    interleave(
      Array.from(
        { length: count },
        (_, j): Complex => [Math.cos(Math.sqrt(from + 4 * j)), Math.sin(Math.sqrt(from + 4 * j))],
      ),
    );
  const at = (roots: Problem["equations"]): Float64Array =>
    evaluator(roots)(numbers(unknowns, 2), numbers(parameters, 3));
  const error = topological(equations).reduce((total, node) => total + (node.op === "constant" ? node.error : 0), 0);
  const finite = (part: number): number => (Number.isFinite(part) ? part : 0);
  return {
    values: concatenate([at(equations), interleave([error])]).map(finite),
    sizes: moduli(concatenate([at(termSizes(equations, new Array(unknowns).fill(ONE))), interleave([error])])),
  };
}

export function storeFamily(family: Family): SolvedFamily {
  const { system, varying, seed, genericCount, knownBy, hasComponents, starts } = family;
  return {
    ...FORMAT,
    variables: [...system.variables],
    parameters: [...varying],
    seed,
    genericCount,
    knownBy,
    hasComponents,
    fingerprint: deinterleave(fingerprintOf(family).values),
    ...(starts && {
      starts: {
        scales: [...starts.square.scales],
        squaring: starts.square.squaring,
        base: deinterleave(starts.fibre.parameters),
        spreads: [...starts.spreads],
        points: starts.fibre.points.map((x) => deinterleave(x)),
      },
    }),
  };
}

const damaged = (what: string): InputError => new InputError(`the saved family is damaged: ${what}`);

function checkedSizes(sizes: unknown, count: number, what: string): number[] {
  if (Array.isArray(sizes) && sizes.length === count && sizes.every((size) => size > 0 && Number.isFinite(size)))
    return sizes;
  throw damaged(`its ${what} must be ${count} positive numbers`);
}

function checkedSquaring(value: unknown, { equations, unknowns }: Problem): Squaring {
  const { rows, alone } = Object(value);
  const isPlace = (place: unknown): boolean =>
    Number.isInteger(place) && (place as number) >= 0 && (place as number) < equations.length;
  const isTerm = (term: unknown): boolean =>
    Array.isArray(term) && isPlace(term[0]) && asComplex(term[1]) !== undefined;
  const isRow = (row: unknown): boolean => Array.isArray(row) && row.length > 0 && row.every(isTerm);
  if (
    Array.isArray(rows) &&
    Array.isArray(alone) &&
    rows.length + alone.length === unknowns &&
    rows.every(isRow) &&
    alone.every(isPlace)
  )
    return { rows, alone };
  throw damaged("its combinations do not fit the equations");
}

async function restoreStarts(run: Run, { lift }: Shape, stored: unknown, genericCount: number): Promise<Starts> {
  const { scales, squaring, base, spreads, points } = Object(stored);
  const { unknowns, parameters: count } = lift.problem;
  const square = squareFamily(
    { lift, scales: checkedSizes(scales, unknowns, "scales") },
    checkedSquaring(squaring, lift.problem),
  );
  const parameters = interleave(checkedRows([base], 1, count, "the saved family's parameters")[0]);
  const given = checkedRows(points, Math.max(1, points?.length ?? 1), unknowns, "the saved family's points").map((x) =>
    interleave(x),
  );
  // The route to where they are already only corrects them.
  const { x, end } = await new ParameterHomotopy(square.problem, square.floors).toRows(
    run,
    concatenate(given),
    parameters,
    parameters,
  );
  const seen = polishedSet(2 * unknowns);
  const isSound = (point: Float64Array, i: number): boolean =>
    end[i] === PathEnd.reached && separation(given[i], point) <= STORED_POINT && seen.add(point);
  if (!splitPoints(x, given.length).every(isSound)) throw damaged("its points are not distinct solutions");
  if (square.others.length === 0 && given.length !== genericCount) throw damaged("some of its points are missing");
  return { square, fibre: { parameters, points: given }, spreads: checkedSizes(spreads, count, "spreads") };
}

function readDocument(source: SolvedFamily | string): Record<string, unknown> {
  let document: Record<string, unknown>;
  try {
    document = Object(typeof source === "string" ? JSON.parse(source) : source);
  } catch {
    throw new InputError("a saved family is JSON, but this is not valid JSON or is cut short");
  }
  if (document.format !== FORMAT.format) throw new InputError("this is no saved family");
  if (document.formatVersion === FORMAT.formatVersion) return document;
  throw new InputError(
    `the family has format version ${JSON.stringify(document.formatVersion)}, but corank reads ${FORMAT.formatVersion}`,
  );
}

/** Checks everything, since the data may come from any file, and may be of another system. The names may vary in any order. */
export async function restoreFamily(
  run: Run,
  source: SolvedFamily | string,
  system: System,
  varying: readonly string[],
): Promise<Family> {
  const { variables, parameters, seed, genericCount, knownBy, hasComponents, fingerprint, starts } =
    readDocument(source);
  const [names, saved] = [variables, parameters].map((list) => checkedNames(list as string[]));
  if (String(names) !== String(system.variables))
    throw new InputError(
      `the saved family has the unknowns ${names.join(", ")}, but the system has ${system.variables.join(", ")}`,
    );
  if (String(saved.toSorted()) !== String(varying.toSorted()))
    throw new InputError(`in the saved family ${saved.join(", ")} vary, but here ${varying.join(", ")} do`);
  const shape = shapeOf(system, saved, requireInteger("the saved family's seed", seed as number, 0, 2 ** 32 - 1));
  const { values, sizes } = fingerprintOf(shape);
  const known =
    Array.isArray(fingerprint) &&
    fingerprint.length === sizes.length &&
    interleave(checkedRows([fingerprint], 1, sizes.length, "the saved family's fingerprint")[0]);
  if (!known || moduli(difference(known, values)).some((gap, i) => gap > SAME_VALUE * sizes[i]))
    throw new InputError("the saved family is of another system: its equations, fixed parameters or data error differ");
  if (!KNOWN_BY.includes(knownBy)) throw damaged("it does not say how its count is known");
  const count = requireInteger("the saved family's count", genericCount as number, 0);
  return {
    ...shape,
    genericCount: count,
    knownBy: knownBy as KnownBy,
    hasComponents: hasComponents !== false,
    starts: starts === undefined ? undefined : await restoreStarts(run, shape, starts, count),
  };
}
