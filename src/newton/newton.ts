/** Rank-r Newton from one start, on a system in text, a traced mapping or a black box. */
import type { Complex, ComplexLike } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import { chooseSeed } from "../core/random.ts";
import { checkedOptions } from "../input/arguments.ts";
import type { SystemInput } from "../input/system.ts";
import type { ComplexBlackBox, RealBlackBox } from "./black-box.ts";
import { closerLook } from "./closer-look.ts";
import { deflatedFindings } from "./deflated.ts";
import { type Findings, findingsOf, type NewtonResult } from "./result.ts";
import { runAt, runAtBestRank } from "./run.ts";
import { type Solved, unflatten } from "./shape.ts";
import {
  askedRank,
  askedSteps,
  type IterationOptions,
  requireFiniteStart,
  type Statement,
  type StatementOptions,
  statementOf,
} from "./statement.ts";
import type { Mapping } from "./trace.ts";

export interface NewtonOptions<S, D = undefined> extends IterationOptions, StatementOptions {
  /** The first iterate. Its shape is the shape of the unknowns. */
  start: S;
  /** The second argument of a mapping, in any shape. */
  data?: D;
  /** Deflate until the zero is semiregular. `rank` is then that of the Jacobian at the zero. */
  deflate?: boolean;
  /** Halve each step until it lowers the residual. This helps from a poor start, but is not the paper's iteration. */
  damped?: boolean;
  /** For the random directions of deflation; 1 by default. */
  seed?: number;
}

/** A point of a system: its coordinates in order, or text such as `"1, 2, 0.5-3i"`. */
export type PointInput = readonly ComplexLike[] | Float64Array | string;

function solve(statement: Statement, options: NewtonOptions<unknown, unknown>): Findings {
  const { model, start, problem, dataError } = statement;
  const unknowns = start.length / 2;
  // The paper counts the rank of the deflated system, in 2n unknowns. Here that rank is always found.
  const isOfDeflated = options.deflate && Number(options.rank) > unknowns && Number(options.rank) <= 2 * unknowns;
  const rank = isOfDeflated ? undefined : askedRank(options, model.rows, unknowns);
  const settings = { maxSteps: askedSteps(options), damped: options.damped };
  if (!options.deflate)
    return findingsOf(
      model,
      rank === undefined ? runAtBestRank(model, start, settings) : runAt(model, start, rank, settings),
    );
  if (!problem) throw new InputError("deflation needs higher derivatives, so it cannot work on a black box");
  const seed = chooseSeed(options.seed ?? 1);
  return { ...deflatedFindings(problem, model, start, { ...settings, rank, seed, dataError }), seed };
}

/**
 * Iterates x ← x − J(x)ᵣ⁺·f(x). Near a solution set of dimension n − r it converges quadratically to a point of that
 * set; on inexact data, to a point whose distance from the true set is of the order of the data error.
 * Check `status` before using `x`.
 */
export function newton<S, D = undefined>(mapping: Mapping<S, D>, options: NewtonOptions<S, D>): NewtonResult<Solved<S>>;
export function newton(system: SystemInput, options: NewtonOptions<PointInput>): NewtonResult<Complex[]>;
export function newton<S, D = undefined>(
  box: RealBlackBox<S, D>,
  options: NewtonOptions<S, D>,
): NewtonResult<Solved<S>>;
export function newton<S, D = undefined>(
  box: ComplexBlackBox<S, D>,
  options: NewtonOptions<S, D>,
): NewtonResult<Solved<S>>;
export function newton(equations: unknown, options: NewtonOptions<unknown, unknown>): NewtonResult<unknown> {
  const statement = statementOf(equations, checkedOptions(options ?? {}).start, options?.data, options);
  requireFiniteStart(statement);
  const { shape, system, dataError, notes } = statement;
  const rough = solve(statement, options);
  const isRankGiven = options.rank !== undefined || options.corank !== undefined;
  const findings = isRankGiven ? rough : closerLook(statement, rough, options);
  return {
    ...(system && { variables: [...system.variables] }),
    ...findings,
    x: unflatten(shape, findings.x),
    tangent: findings.tangent.map((direction) => unflatten(shape, direction)),
    dataError,
    notes: [...notes, ...findings.notes],
  };
}
