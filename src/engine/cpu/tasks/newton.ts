/** Runs a share of a Newton job in one thread: iterates every start to its end, then judges the end points. */
import type { Score } from "../../../graph/verdict.ts";
import { type NewtonBatch, type NewtonJob, OUTCOME_NAMES, Outcome } from "../../engine.ts";
import { NOISY_STEP, RUN_OFF, SHRINKING, STATIONARY_SHARE } from "../../tuning.ts";
import { LANES } from "../wasm/code.ts";
import { type Inputs, invoke, loadInputs, type Machine } from "./machine.ts";
import { drawStarts } from "./starts.ts";
import { isLastStep, type StepLayout } from "./step.ts";

export interface NewtonLayout extends StepLayout {
  parameters: number;
  constants: number;
  maxStepLength: number;
  /** Set by `judge`. */
  scores: number;
  residual: number;
  condition: number;
}

export interface NewtonFunctions {
  step(rank: number): void;
  judge(rank: number): void;
  /** Only after `judge`. */
  measureCondition(rank: number): void;
}

export interface NewtonTask extends Inputs, Omit<NewtonJob, "program" | "parameters" | "signal"> {
  residualCeiling: number;
  /** The place of this task's first instance in its job. */
  offset: number;
}

/** Repeated here, and checked by the compiler, so that a worker need not carry the graph code. */
const SCORE: typeof Score = { misfit: 0, blur: 1, excess: 2, backwardError: 3 };

/** An end point that the verdict has yet to see. */
const CONVERGED = Outcome.accepted;
const MOVING = -1;
/** Converged too, but the last step was only noise and is taken back. */
const SETTLED = -2;
const IDLE = -1;

class NewtonRun {
  readonly #machine: Machine<NewtonFunctions>;
  readonly #layout: NewtonLayout;
  readonly #task: NewtonTask;
  readonly #loadParameters: (lane: number, instance: number) => void;
  /** Every instance: first its start, then its end. */
  readonly #all: NewtonBatch;

  constructor(machine: Machine<NewtonFunctions>, layout: NewtonLayout, task: NewtonTask) {
    const { count, starts } = task;
    this.#machine = machine;
    this.#layout = layout;
    this.#task = task;
    this.#loadParameters = loadInputs(machine, layout, task);
    machine.putInAllLanes(layout.maxStepLength, Float64Array.of(task.maxSteps > 0 ? task.maxStepLength : 0));
    this.#all = {
      count,
      index: new Uint32Array(count),
      outcome: new Uint8Array(count),
      x: "seed" in starts ? drawStarts(starts, count) : starts,
      residual: new Float32Array(count),
      backwardError: new Float32Array(count),
      condition: new Float32Array(count),
      outcomes: OUTCOME_NAMES.map(() => 0),
      effort: { usefulSteps: 0, dispatchedSteps: 0, finishedOnCpu: 0, bytesRead: 0 },
    };
  }

  #load(lane: number, instance: number): void {
    this.#machine.put(this.#layout.x, lane, this.#all.x, instance, this.#task.slots);
    this.#loadParameters(lane, instance);
  }

  /** A lane takes the next start as soon as its own has ended. */
  iterate(): void {
    const { count, rank, maxSteps } = this.#task;
    const instances = new Int32Array(LANES).fill(IDLE);
    const [steps, previous] = [new Float64Array(LANES), new Float64Array(LANES)];
    const { effort } = this.#all;
    for (let next = 0, ended = 0; ended < count; effort.dispatchedSteps += LANES) {
      for (let lane = 0; lane < LANES && next < count; lane++) {
        if (instances[lane] !== IDLE) continue;
        instances[lane] = next;
        steps[lane] = 0;
        previous[lane] = Number.POSITIVE_INFINITY;
        this.#load(lane, next++);
      }
      invoke(this.#machine.functions.step, rank);
      for (let lane = 0; lane < LANES; lane++) {
        if (instances[lane] === IDLE) continue;
        const state = this.#stateOf(lane, previous[lane]);
        previous[lane] = this.#machine.get(this.#layout.stepSize, lane);
        if (++steps[lane] < maxSteps && state === MOVING) continue;
        this.#end(lane, instances[lane], state);
        effort.usefulSteps += steps[lane];
        instances[lane] = IDLE;
        ended++;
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
    if (isLastStep(size, previous, share)) return CONVERGED;
    return size <= NOISY_STEP && size >= SHRINKING * previous ? SETTLED : MOVING;
  }

  #end(lane: number, instance: number, state: number): void {
    const startSize = state === MOVING ? this.#sizeOf(instance) : 0;
    const { x, origin } = this.#layout;
    const { outcome } = this.#all;
    this.#machine.take(state === SETTLED ? origin : x, lane, this.#all.x, instance, this.#task.slots);
    if (state !== MOVING) outcome[instance] = state === SETTLED ? CONVERGED : state;
    else outcome[instance] = this.#sizeOf(instance) > RUN_OFF * startSize ? Outcome.diverged : Outcome.unconverged;
  }

  #sizeOf(instance: number): number {
    const { slots } = this.#task;
    let size = 1;
    for (let k = instance * slots; k < (instance + 1) * slots; k++) size = Math.max(size, Math.abs(this.#all.x[k]));
    return size;
  }

  judge(): void {
    const { count, keep } = this.#task;
    const waiting = new Int32Array(LANES);
    let filled = 0;
    for (let instance = 0; instance < count; instance++) {
      if (keep === "accepted" && this.#all.outcome[instance] !== CONVERGED) continue;
      this.#load(filled, instance);
      waiting[filled++] = instance;
      if (filled < LANES) continue;
      this.#judgeLanes(waiting, filled);
      filled = 0;
    }
    if (filled > 0) this.#judgeLanes(waiting, filled);
  }

  #judgeLanes(instances: Int32Array, filled: number): void {
    const [machine, layout, all] = [this.#machine, this.#layout, this.#all];
    const { rank, keep } = this.#task;
    invoke(machine.functions.judge, rank);
    let wanted = keep === "all";
    for (let lane = 0; lane < filled; lane++) {
      const instance = instances[lane];
      if (all.outcome[instance] === CONVERGED) all.outcome[instance] = this.#verdictOn(lane, instance);
      all.residual[instance] = machine.get(layout.residual, lane);
      all.backwardError[instance] = machine.get(layout.scores, lane, SCORE.backwardError);
      wanted ||= all.outcome[instance] === Outcome.accepted;
    }
    const measured = wanted && rank > 1;
    if (measured) invoke(machine.functions.measureCondition, rank);
    for (let lane = 0; lane < filled; lane++) {
      all.condition[instances[lane]] = measured ? machine.get(layout.condition, lane) : 1;
    }
  }

  #verdictOn(lane: number, instance: number): number {
    const machine = this.#machine;
    const { scores, residual } = this.#layout;
    if (!(machine.get(residual, lane) < Number.POSITIVE_INFINITY)) return Outcome.diverged;
    if (!(machine.get(scores, lane, SCORE.misfit) <= 1)) return Outcome.stationary;
    if (!(machine.get(scores, lane, SCORE.blur) <= 1)) return Outcome.rankDeficient;
    if (!(machine.get(scores, lane, SCORE.excess) <= 1)) return Outcome.rankExceeded;
    const { box, slots } = this.#task;
    for (let k = 0; box && k < slots; k++) {
      const value = this.#all.x[instance * slots + k];
      if (value < box.lower[k] || value > box.upper[k]) return Outcome.outsideBox;
    }
    return Outcome.accepted;
  }

  /** Moves the kept instances to the front of each array. */
  collect(): NewtonBatch {
    const { index, outcome, x, residual, backwardError, condition, outcomes, effort } = this.#all;
    const { slots, keep, offset } = this.#task;
    let count = 0;
    for (let instance = 0; instance < outcome.length; instance++) {
      outcomes[outcome[instance]]++;
      if (keep === "accepted" && outcome[instance] !== Outcome.accepted) continue;
      for (let k = 0; k < slots; k++) x[count * slots + k] = x[instance * slots + k];
      outcome[count] = outcome[instance];
      residual[count] = residual[instance];
      backwardError[count] = backwardError[instance];
      condition[count] = condition[instance];
      index[count++] = offset + instance;
    }
    if (count === outcome.length) return this.#all;
    return {
      count,
      index: index.slice(0, count),
      outcome: outcome.slice(0, count),
      x: x.slice(0, count * slots),
      residual: residual.slice(0, count),
      backwardError: backwardError.slice(0, count),
      condition: condition.slice(0, count),
      outcomes,
      effort,
    };
  }
}

/** Overwrites the task's starts. */
export function runNewton(machine: Machine<NewtonFunctions>, layout: NewtonLayout, task: NewtonTask): NewtonBatch {
  const run = new NewtonRun(machine, layout, task);
  run.iterate();
  run.judge();
  return run.collect();
}
