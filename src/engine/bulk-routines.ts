/**
 * The routines of a bulk job, with the rules by which they go on, stop and accept. Both engines run them as they are.
 * Each reads the point as its first `unknown` slots, and what else belongs to an instance as the next ones.
 */
import { RecentlyUsed } from "../core/recently-used.ts";
import { Measured, Score } from "../graph/verdict.ts";
import { Assembler, ConstantTable } from "../program/assembler.ts";
import {
  type BranchlessStep,
  branchlessSpectrum,
  branchlessStep,
  type Linearized,
  linearized,
  numbersOf,
} from "../program/branchless.ts";
import { Logic } from "../program/logic.ts";
import { modulus, scaled, squaredNorm } from "../program/pairs.ts";
import type { NewtonProgram } from "../program/program.ts";
import { type Routine, ZERO_VALUE } from "../program/routine.ts";
import { isLastStep, isNoise } from "./convergence.ts";
import { Outcome } from "./engine.ts";
import { Fate, Setting } from "./fates.ts";
import {
  CLOSE_CALL,
  FAR,
  LARGEST_WEIGHT,
  MOST_STRAIN,
  SIGMA_ACCURATE,
  SINGLE_NOISE,
  SPECTRUM_TOLERANCE,
  STATIONARY_SHARE,
} from "./tuning.ts";

export interface BulkRoutines {
  /** Theirs follow the program's in one table. They do not depend on its data. */
  constants: Float64Array;
  /** A step in single precision. It reads the point and its steps, and outputs the new ones and a fate. */
  search: Routine;
  /** The same in double precision. After the steps it reads and outputs the length of the last one, at first 0. */
  finish: Routine;
  /** Outputs each |fᵢ|, and the largest. */
  residuals: Routine;
  /**
   * Reads the point and each |fᵢ|. Outputs the backward error, the condition, and `accepted` if single precision leaves
   * no doubt of that, else `settled`. Only if the rank is that of all the rows.
   */
  accept?: Routine;
  /**
   * With `accept`, a step for an engine that has no doubles. It reads the point and an accurate f. It outputs δ, the diagonal
   * of D, ‖δ‖₂, the squared norms of g and of the longest row of A, and a flag for whether these can be trusted.
   */
  correct?: Routine;
}

/** Straight-line algebra beyond this outgrows the processor's cache for instructions, and loops are as fast. */
const MOST_ALGEBRA = 20_000;

/** Zeros seldom save more than this share of the dense algebra, so past it no routine is tried. */
const MOST_SPARSITY = 10;

const setting = ({ code }: Logic, name: keyof typeof Setting): number => code.load("measured", Setting[name]);

/** Flags for a step, which is `stuck` if it will probably prove `stationary`. */
interface Signs {
  trusted: number;
  stuck: number;
  stationary: number;
}

function signsOf(logic: Logic, { length, residual, removed, largest, strain }: BranchlessStep, noise: number): Signs {
  const { code } = logic;
  const trusted = logic.all(logic.below(strain, MOST_STRAIN), logic.below(code.add(length, residual), FAR));
  if (removed === undefined) return { trusted, stuck: ZERO_VALUE, stationary: ZERO_VALUE };
  const ceiling = code.add(setting(logic, "residualCeiling"), code.constant(4 * noise));
  const hopeless = logic.above(largest, code.mul(ceiling, ceiling));
  const removesUnder = (share: number): number =>
    logic.all(hopeless, logic.above(code.mul(code.constant(share), residual), removed));
  return { trusted, stuck: removesUnder(1 / 2), stationary: removesUnder(STATIONARY_SHARE ** 2) };
}

/** The steps and the fate after a step. One that is `strained` does not count, and its point is not to be taken. */
function ending(logic: Logic, steps: number, moves: number, stationary: number, end: [flag: number, fate: number]) {
  const taken = logic.code.add(steps, moves);
  const exhausted = logic.not(logic.above(setting(logic, "maxSteps"), taken));
  const fate = logic.first(
    [[logic.not(moves), Fate.strained], [stationary, Outcome.stationary], end, [exhausted, Outcome.unconverged]],
    Fate.moving,
  );
  return { taken, fate };
}

function searchOutputs(logic: Logic, step: BranchlessStep): number[] {
  const { code } = logic;
  const steps = code.load("unknown", step.point.length);
  const { trusted, stuck, stationary } = signsOf(logic, step, SINGLE_NOISE);
  const isShort = logic.above(setting(logic, "shortStep"), step.length);
  const near = stuck === ZERO_VALUE ? isShort : logic.all(isShort, logic.not(stuck));
  // Single precision can add nothing to a start that is a solution already, or to a point whose residual is its noise.
  const useful = logic.choose(
    near,
    logic.above(steps, code.constant(1 / 2)),
    logic.above(step.residual, code.constant(SINGLE_NOISE ** 2)),
  );
  const { taken, fate } = ending(logic, steps, logic.all(trusted, useful), stationary, [near, Fate.near]);
  return [...step.point, taken, fate];
}

function finishOutputs(logic: Logic, step: BranchlessStep): number[] {
  const { code, one } = logic;
  const { point, length, residual, removed } = step;
  const [steps, previous] = [0, 1].map((k) => code.load("unknown", point.length + k));
  const { trusted, stationary } = signsOf(logic, step, 0);
  const share = removed === undefined ? one : code.unary("sqrt", code.div(removed, code.largest([residual, removed])));
  const last = isLastStep(code, length, previous, share);
  const moves = logic.all(trusted, logic.not(isNoise(code, length, previous)));
  const { taken, fate } = ending(logic, steps, moves, stationary, [last, Fate.settled]);
  return [...point, taken, length, fate];
}

function correctOutputs(logic: Logic, system: Linearized): number[] {
  const { code, width, a, weights, sizes } = system;
  const given = Array.from({ length: a.length * width }, (_, k) => code.load("unknown", sizes.length * width + k));
  const g = numbersOf(given, a.length, width).map((value, i) => scaled(code, value, weights[i]));
  const step = branchlessStep({ ...system, g }, a.length, logic.one) as BranchlessStep;
  const trusted = logic.all(signsOf(logic, step, 0).trusted, logic.below(code.largest(weights), LARGEST_WEIGHT));
  const longest = code.largest(a.map((row) => squaredNorm(code, row)));
  return [...step.balanced.flatMap((z) => z.slice(0, width)), ...sizes, step.length, step.residual, longest, trusted];
}

function residualOutputs(code: Assembler, { residual, equations, width }: NewtonProgram): number[] {
  const sizes = numbersOf(code.include(residual), equations, width).map((value) => modulus(code, value));
  return [...sizes, code.largest(sizes)];
}

/** σᵣ counts only in the blur, which a lower bound on it cannot flatter. */
function acceptOutputs(logic: Logic, system: Linearized, { verdict, unknowns, width }: NewtonProgram): number[] {
  const { code, one } = logic;
  const { a, weights } = system;
  const rowNorms = a.map((row) => code.unary("sqrt", squaredNorm(code, row)));
  const { condition, least, doubt } = branchlessSpectrum(system, code.constant(SPECTRUM_TOLERANCE));
  const residuals = weights.map((weight, i) => code.mul(weight, code.load("unknown", unknowns * width + i)));
  const measured = new Array<number>(Measured.rows).fill(one).concat(residuals, rowNorms);
  [measured[Measured.sigmaKept], measured[Measured.precision]] = [least, setting(logic, "precision")];
  const scores = code.include(verdict, (op, slot) => (op === "measured" ? measured[slot] : undefined));
  const clear = logic.all(
    logic.below(code.largest(weights), LARGEST_WEIGHT),
    logic.below(doubt, 1),
    logic.below(condition, 1 / SIGMA_ACCURATE),
    logic.above(least, code.mul(code.constant(SIGMA_ACCURATE), code.largest([one, ...rowNorms]))),
    logic.below(scores[Score.misfit], 1 / CLOSE_CALL),
    logic.below(scores[Score.blur], 1 / CLOSE_CALL),
    logic.below(code.add(least, scores[Score.backwardError]), FAR),
  );
  return [scores[Score.backwardError], condition, logic.first([[clear, Outcome.accepted]], Fate.settled)];
}

function build(program: NewtonProgram, rank: number): BulkRoutines | undefined {
  const { equations, unknowns, width, linearize } = program;
  const denseAlgebra = 2 * width ** 2 * equations * unknowns * rank;
  if (rank === 0 || denseAlgebra > MOST_SPARSITY * MOST_ALGEBRA) return undefined;
  const table = new ConstantTable(program.constants.length);
  const code = new Assembler(table);
  const logic = new Logic(code);
  const system = linearized(code, program);
  const step = branchlessStep(system, rank, setting(logic, "maxStepLength"));
  // A zero in the table is one that is divided by or compared with: the rank is out of reach.
  if (!step || table.toArray().includes(0)) return undefined;
  const search = code.finish(searchOutputs(logic, step));
  if (search.code.length > linearize.code.length + MOST_ALGEBRA) return undefined;
  const [finish, residuals] = [code.finish(finishOutputs(logic, step)), code.finish(residualOutputs(code, program))];
  // Reflections fill the zeros in. The loops that they replace are in double precision and run twice.
  const measurable = rank === equations && denseAlgebra < 2 * MOST_ALGEBRA;
  const accept = measurable ? code.finish(acceptOutputs(logic, system, program)) : undefined;
  const correct = accept && code.finish(correctOutputs(logic, system));
  return { search, finish, residuals, accept, correct, constants: table.toArray() };
}

const built = new RecentlyUsed<{ routines?: BulkRoutines }>();

/** Undefined if the system is too large for them, or if its Jacobian cannot have this rank. */
export function bulkRoutines(program: NewtonProgram, rank: number): BulkRoutines | undefined {
  return built.obtain(`${program.key} ${rank}`, () => ({ routines: build(program, rank) })).routines;
}
