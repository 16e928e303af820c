/** Runs a share of a Newton job in one thread: iterates every start to its end, then judges the end points. */
import { isLastStep, isNoise, NUMBERS } from "../../convergence.ts";
import { type NewtonBatch, Outcome } from "../../engine.ts";
import { Fate } from "../../fates.ts";
import { STATIONARY_SHARE } from "../../tuning.ts";
import { LANES } from "../wasm/code.ts";
import { type BulkFunctions, type BulkLayout, iterateInBulk, loadBulkTables } from "./bulk.ts";
import { Judge, type JudgeFunctions, type JudgeLayout } from "./judge.ts";
import { invoke, loadInputs, type Machine } from "./machine.ts";
import { IDLE, type NewtonTask, Runs, type RunsFunctions, type RunsLayout } from "./runs.ts";
import type { StepLayout } from "./step.ts";

export interface NewtonLayout extends StepLayout, JudgeLayout {
  parameters: number;
  constants: number;
  maxStepLength: number;
  runs: RunsLayout;
  /** Only in the module of a bulk job. */
  bulk?: BulkLayout;
}

export interface NewtonFunctions extends JudgeFunctions, RunsFunctions, BulkFunctions {
  step(rank: number): void;
}

/** Settled too, but the last step was only noise and is taken back. */
const IN_NOISE = -1;

/** Iterates with pivoting and in double precision, which serves any point. */
class GeneralRun {
  readonly #machine: Machine<NewtonFunctions>;
  readonly #layout: NewtonLayout;
  readonly #task: NewtonTask;
  readonly #runs: Runs;
  readonly #loadParameters: (lane: number, instance: number) => void;

  constructor(machine: Machine<NewtonFunctions>, layout: NewtonLayout, task: NewtonTask, runs: Runs) {
    this.#machine = machine;
    this.#layout = layout;
    this.#task = task;
    this.#runs = runs;
    this.#loadParameters = loadInputs(machine, layout, task);
    machine.putInAllLanes(layout.maxStepLength, Float64Array.of(task.maxSteps > 0 ? task.maxStepLength : 0));
  }

  load(lane: number, instance: number): void {
    this.#machine.put(this.#layout.x, lane, this.#runs.x, instance, this.#task.slots);
    this.#loadParameters(lane, this.#runs.first + instance);
  }

  /** A lane takes the next instance that is still moving as soon as its own has ended. */
  iterate(): void {
    const { rank, maxSteps } = this.#task;
    const { effort, steps, outcome } = this.#runs;
    const instances = new Int32Array(LANES).fill(IDLE);
    const previous = new Float64Array(LANES);
    for (let next = outcome.indexOf(Fate.strained), busy = 0; next >= 0 || busy > 0; effort.dispatchedSteps += LANES) {
      for (let lane = 0; lane < LANES && next >= 0; lane++) {
        if (instances[lane] !== IDLE) continue;
        instances[lane] = next;
        previous[lane] = 0;
        this.load(lane, next);
        next = outcome.indexOf(Fate.strained, next + 1);
        busy++;
      }
      invoke(this.#machine.functions.step, rank);
      for (let lane = 0; lane < LANES; lane++) {
        if (instances[lane] === IDLE) continue;
        const state = this.#stateOf(lane, previous[lane]);
        previous[lane] = this.#machine.get(this.#layout.stepSize, lane);
        if (++steps[instances[lane]] < maxSteps && state === Fate.moving) continue;
        this.#end(lane, instances[lane], state);
        instances[lane] = IDLE;
        busy--;
      }
    }
  }

  #stateOf(lane: number, previous: number): number {
    const machine = this.#machine;
    const size = machine.get(this.#layout.stepSize, lane);
    if (!(size < Number.POSITIVE_INFINITY)) return Outcome.diverged;
    const share = machine.get(this.#layout.removableShare, lane);
    const unsolved = machine.get(this.#layout.balancedResidual, lane) > this.#task.residualCeiling;
    if (unsolved && share < STATIONARY_SHARE) return Outcome.stationary;
    if (isLastStep(NUMBERS, size, previous, share)) return Fate.settled;
    return isNoise(NUMBERS, size, previous) ? IN_NOISE : Fate.moving;
  }

  #end(lane: number, instance: number, state: number): void {
    const { x, origin } = this.#layout;
    this.#machine.take(state === IN_NOISE ? origin : x, lane, this.#runs.x, instance, this.#task.slots);
    this.#runs.outcome[instance] =
      state === IN_NOISE ? Fate.settled : state === Fate.moving ? Outcome.unconverged : state;
  }
}

export function runNewton(machine: Machine<NewtonFunctions>, layout: NewtonLayout, task: NewtonTask): NewtonBatch {
  const { bulk } = layout;
  const runs = new Runs(machine, layout.runs, task);
  const run = new GeneralRun(machine, layout, task, runs);
  const judge = new Judge(machine, layout, task, runs, (lane, instance) => run.load(lane, instance));
  if (bulk) loadBulkTables(machine, bulk, task);
  while (runs.advance(bulk ? Fate.moving : Fate.strained)) {
    if (bulk) iterateInBulk(machine, bulk, task, runs);
    run.iterate();
    runs.findDiverged();
    if (bulk) invoke(machine.functions.accept, runs.count);
    judge.judgeRest();
    runs.collect();
  }
  return runs.result();
}
