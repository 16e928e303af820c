/** Turns equations into the programs that engines run. */
import { type Balance, type BalanceOptions, balance } from "../graph/balance.ts";
import { differentiate, jacobian } from "../graph/derivative.ts";
import { type Expression, mul, ONE } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { share } from "../graph/traverse.ts";
import { residualCeiling, verdict } from "../graph/verdict.ts";
import { ConstantTable } from "./assembler.ts";
import { lower, type Target } from "./lower.ts";
import type { NewtonProgram, Shape, TrackProgram } from "./program.ts";
import type { Routine } from "./routine.ts";

export interface NewtonProgramOptions {
  /** Real unknowns and parameters. The equations must then be real too. */
  real?: boolean;
  /** Without it the program is plain: the paper's iteration exactly. */
  balance?: BalanceOptions;
}

export function compileNewton(given: Problem, options: NewtonProgramOptions = {}): NewtonProgram {
  const problem = { ...given, equations: share(given.equations) };
  const target: Target = { width: options.real ? 1 : 2, constants: new ConstantTable() };
  const scaling = balance(problem, options.balance);
  const linearize = lower(balancedRows(problem, scaling, []), [...scaling.rows, ...scaling.columns], target);
  const residual = lower(problem.equations, [], target);
  const judge = lower([], verdict(problem, scaling), target);
  return {
    ...shapeOf(problem, target, [linearize, residual, judge]),
    width: target.width,
    linearize,
    residual,
    verdict: judge,
    residualCeiling: options.balance ? residualCeiling(problem) : Number.POSITIVE_INFINITY,
  };
}

/** In the equations, t is `parameter(homotopy.parameters)`: the one after the caller's. */
export function compileTrack(homotopy: Problem, options?: BalanceOptions): TrackProgram {
  const problem = { ...homotopy, equations: share(homotopy.equations) };
  const t = problem.parameters;
  const target: Target = { width: 2, constants: new ConstantTable(), realParameter: t };
  const scaling = balance(problem, options);
  const rates = differentiate(problem.equations, (leaf) =>
    leaf.op === "parameter" && leaf.index === t ? ONE : undefined,
  );
  const linearize = lower(balancedRows(problem, scaling, [rates]), scaling.columns, target);
  const [residual, weights] = [lower(problem.equations, [], target), lower([], scaling.rows, target)];
  return { ...shapeOf(problem, target, [linearize, residual, weights]), width: 2, linearize, residual, weights };
}

/** The entries of W·[J·D | f | further columns], row by row. */
function balancedRows(
  { equations, unknowns }: Problem,
  { rows, columns }: Balance,
  further: Expression[][],
): Expression[] {
  return jacobian(equations, unknowns).flatMap((row, i) => [
    ...row.map((entry, j) => mul(mul(rows[i], columns[j]), entry)),
    ...[equations, ...further].map((column) => mul(rows[i], column[i])),
  ]);
}

function shapeOf(problem: Problem, target: Target, routines: Routine[]): Omit<Shape, "width"> {
  const { unknowns, parameters } = problem;
  const equations = problem.equations.length;
  const constants = target.constants.toArray();
  const sizes = [unknowns, equations, parameters, target.width, constants.length];
  return { unknowns, equations, parameters, constants, key: [...sizes, ...routines.map(fingerprint)].join("-") };
}

/** The length of a routine and a 64-bit hash of it. */
export function fingerprint({ code, outputs }: Routine): string {
  let [low, high] = [1, 2];
  const absorb = (word: number): void => {
    low = Math.imul(low ^ word, 0x85ebca6b);
    low ^= low >>> 15;
    high = Math.imul(high + word, 0xc2b2ae35);
    high = ((high ^ (high >>> 13)) + low) | 0;
  };
  for (const { op, a, b } of code) {
    absorb(op.charCodeAt(0) | (op.charCodeAt(1) << 8) | (op.charCodeAt(2) << 16) | (op.length << 24));
    absorb(a);
    absorb(b);
  }
  outputs.forEach(absorb);
  return `${code.length}.${low.toString(36)}.${high.toString(36)}`;
}
