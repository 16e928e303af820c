/** Judges the end points of a Newton task. */
import type { Score } from "../../../graph/verdict.ts";
import type { Spectrum } from "../../../program/branchless.ts";
import { Outcome } from "../../engine.ts";
import { SIGMA_ACCURATE } from "../../tuning.ts";
import { LANES } from "../wasm/code.ts";
import type { Block } from "./block.ts";
import { invoke, type Machine } from "./machine.ts";
import { CONVERGED, type NewtonTask, type Runs } from "./runs.ts";

export interface JudgeLayout {
  /** σᵣ of A, or a lower bound on it: the input of `judgeByBound`. */
  sigmaKept: number;
  scores: number;
  residual: number;
  condition: number;
}

export interface JudgeFunctions {
  judge(rank: number): void;
  /** Only after `judge`. */
  measureCondition(rank: number): void;
  /** For the rank of all the rows. Then σᵣ counts only in the blur, which a lower bound on it cannot flatter. */
  judgeByBound(): void;
}

/** Repeated here, and checked by the compiler, so that a worker need not carry the graph code. */
const SCORE: typeof Score = { misfit: 0, blur: 1, excess: 2, backwardError: 3 };
const SPECTRUM: typeof Spectrum = { condition: 0, least: 1, doubt: 2 };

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

  /** The branchless `spectrum`, if there is one, spares most points the general one. */
  judgeAll(spectrum?: Block): void {
    const { count, keep } = this.#task;
    const { outcome, x } = this.#runs;
    const seated = new Int32Array(spectrum?.places.length ?? 0);
    let seats = 0;
    for (let instance = 0; instance < count; instance++) {
      if (outcome[instance] === CONVERGED && spectrum) {
        spectrum.seat(seats, instance, x);
        seated[seats++] = instance;
      } else if (outcome[instance] === CONVERGED || keep === "all") this.#enqueue(instance);
      if (spectrum && (seats === seated.length || instance === count - 1)) {
        this.#judgeBlock(spectrum, seated, seats);
        seats = 0;
      }
    }
    if (this.#filled > 0) this.#judgeWaiting();
  }

  #judgeBlock(spectrum: Block, seated: Int32Array, seats: number): void {
    spectrum.run(seats);
    for (let first = 0; first < seats; first += LANES) {
      const lanes = Math.min(LANES, seats - first);
      for (let lane = 0; lane < lanes; lane++) {
        this.#load(lane, seated[first + lane]);
        this.#machine.set(this.#layout.sigmaKept, lane, spectrum.report(first + lane, SPECTRUM.least));
      }
      invoke(this.#machine.functions.judgeByBound);
      let doubted = 0;
      for (let lane = 0; lane < lanes; lane++) {
        const seat = first + lane;
        const condition = spectrum.report(seat, SPECTRUM.condition);
        const accurate = spectrum.report(seat, SPECTRUM.least) >= SIGMA_ACCURATE && condition <= 1 / SIGMA_ACCURATE;
        const outcome = this.#verdictOn(lane, seated[seat]);
        if (accurate && spectrum.report(seat, SPECTRUM.doubt) === 0 && outcome !== Outcome.rankDeficient) {
          this.#record(lane, seated[seat], outcome);
          this.#runs.condition[seated[seat]] = this.#task.rank > 1 ? condition : 1;
        } else doubted |= 1 << lane;
      }
      for (let lane = 0; lane < lanes; lane++) if (doubted & (1 << lane)) this.#enqueue(seated[first + lane]);
    }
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
        outcome[instance] === CONVERGED ? this.#verdictOn(lane, instance) : outcome[instance],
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
    const { box, slots } = this.#task;
    for (let k = 0; box && k < slots; k++) {
      const value = this.#runs.x[instance * slots + k];
      if (value < box.lower[k] || value > box.upper[k]) return Outcome.outsideBox;
    }
    return Outcome.accepted;
  }
}
