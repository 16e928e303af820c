/** Judges the end points of a Newton task. */
import type { Score } from "../../../graph/verdict.ts";
import { Outcome } from "../../engine.ts";
import { Fate } from "../../fates.ts";
import { LANES } from "../wasm/code.ts";
import { invoke, type Machine } from "./machine.ts";
import type { NewtonTask, Runs } from "./runs.ts";

export interface JudgeLayout {
  scores: number;
  residual: number;
  condition: number;
}

export interface JudgeFunctions {
  judge(rank: number): void;
  /** Only after `judge`. */
  measureCondition(rank: number): void;
}

/** Repeated here, and checked by the compiler, so that a worker need not carry the graph code. */
const SCORE: typeof Score = { misfit: 0, blur: 1, excess: 2, backwardError: 3 };

export class Judge {
  readonly #machine: Machine<JudgeFunctions>;
  readonly #layout: JudgeLayout;
  readonly #task: NewtonTask;
  readonly #runs: Runs;
  readonly #load: (lane: number, instance: number) => void;
  /** The instances that wait in the lanes for their singular values. */
  readonly #waiting = new Int32Array(LANES);
  #filled = 0;

  constructor(
    machine: Machine<JudgeFunctions>,
    layout: JudgeLayout,
    task: NewtonTask,
    runs: Runs,
    load: (lane: number, instance: number) => void,
  ) {
    this.#machine = machine;
    this.#layout = layout;
    this.#task = task;
    this.#runs = runs;
    this.#load = load;
  }

  /** A point that is `accepted` already has only the box to pass. */
  judgeRest(): void {
    const { keep, box } = this.#task;
    const { outcome, count } = this.#runs;
    const keepsAll = keep === "all";
    for (let instance = 0; instance < count; instance++) {
      if (outcome[instance] === Outcome.accepted) {
        if (box) outcome[instance] = this.#outcomeByBox(instance);
      } else if (keepsAll || outcome[instance] === Fate.settled) this.#enqueue(instance);
    }
    if (this.#filled > 0) this.#judgeWaiting();
  }

  #enqueue(instance: number): void {
    this.#waiting[this.#filled++] = instance;
    if (this.#filled === LANES) this.#judgeWaiting();
  }

  #judgeWaiting(): void {
    const machine = this.#machine;
    const { outcome, condition } = this.#runs;
    const { rank, keep } = this.#task;
    const waiting = this.#waiting;
    for (let lane = 0; lane < this.#filled; lane++) this.#load(lane, waiting[lane]);
    invoke(machine.functions.judge, rank);
    let wanted = keep === "all";
    for (let lane = 0; lane < this.#filled; lane++) {
      const instance = waiting[lane];
      this.#record(
        lane,
        instance,
        outcome[instance] === Fate.settled ? this.#verdictOn(lane, instance) : outcome[instance],
      );
      wanted ||= outcome[instance] === Outcome.accepted;
    }
    const measured = wanted && rank > 1;
    if (measured) invoke(machine.functions.measureCondition, rank);
    for (let lane = 0; lane < this.#filled; lane++) {
      condition[waiting[lane]] = measured ? machine.get(this.#layout.condition, lane) : 1;
    }
    this.#filled = 0;
  }

  #record(lane: number, instance: number, outcome: number): void {
    const runs = this.#runs;
    runs.outcome[instance] = outcome;
    runs.residual[instance] = this.#machine.get(this.#layout.residual, lane);
    runs.backwardError[instance] = this.#machine.get(this.#layout.scores, lane, SCORE.backwardError);
  }

  #verdictOn(lane: number, instance: number): number {
    const machine = this.#machine;
    const { scores, residual } = this.#layout;
    if (!(machine.get(residual, lane) < Number.POSITIVE_INFINITY)) return Outcome.diverged;
    if (!(machine.get(scores, lane, SCORE.misfit) <= 1)) return Outcome.stationary;
    if (!(machine.get(scores, lane, SCORE.blur) <= 1)) return Outcome.rankDeficient;
    if (!(machine.get(scores, lane, SCORE.excess) <= 1)) return Outcome.rankExceeded;
    return this.#outcomeByBox(instance);
  }

  #outcomeByBox(instance: number): number {
    const { box, slots } = this.#task;
    for (let k = 0; box && k < slots; k++) {
      const value = this.#runs.x[instance * slots + k];
      if (value < box.lower[k] || value > box.upper[k]) return Outcome.outsideBox;
    }
    return Outcome.accepted;
  }
}
