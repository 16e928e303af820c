/**
 * Takes the instances of a bulk job as far as the branchless step can be trusted, in one precision. Whatever is in
 * doubt stays `MOVING`, and goes on from there with a better step.
 */
import type { Report } from "../../../program/branchless.ts";
import { Outcome } from "../../engine.ts";
import { MOST_STRAIN, NOISY_STEP, SHRINKING, SINGLE_NOISE, STATIONARY_SHARE } from "../../tuning.ts";
import { type Block, LONGEST_STEP } from "./block.ts";
import { CONVERGED, IDLE, MOVING, type NewtonTask, type Runs } from "./runs.ts";
import { isLastStep } from "./step.ts";

/** Repeated here, and checked by the compiler, so that a worker need not carry the assembler. */
const REPORT: typeof Report = { length: 0, residual: 1, removed: 2, largest: 3, strain: 4 };

/** After a step this short, two in double precision reach the last digit. */
const SHORT_SINGLE_STEP = 2 ** -9;

/** What becomes of an instance after a step, besides an `Outcome`: it stays, or it leaves with or without that step. */
const STAYS = -1;
const LEAVES = -2;
const LEAVES_UNMOVED = -3;

/** A point that is `stuck` will probably prove stationary, which single precision can tell. */
function stateInSingle(length: number, residual: number, stuck: boolean): number {
  if (residual < SINGLE_NOISE ** 2) return LEAVES_UNMOVED;
  return length <= SHORT_SINGLE_STEP && !stuck ? LEAVES : STAYS;
}

function stateInDouble(length: number, previous: number, removed: number, residual: number): number {
  if (length > NOISY_STEP) return STAYS;
  if (isLastStep(length, previous, removed < residual ? Math.sqrt(removed / residual) : 1)) return CONVERGED;
  return length >= SHRINKING * previous ? LEAVES_UNMOVED : STAYS;
}

export class BranchlessRun {
  readonly #block: Block;
  readonly #task: NewtonTask;
  readonly #runs: Runs;
  /** For each seat: its instance, and the length of that one's last step. */
  readonly #instances: Int32Array;
  readonly #lengths: Float64Array;
  #next = 0;

  constructor(block: Block, task: NewtonTask, runs: Runs) {
    this.#block = block;
    this.#task = task;
    this.#runs = runs;
    this.#instances = new Int32Array(block.places.length);
    this.#lengths = new Float64Array(block.places.length);
  }

  /** A seat takes the next instance as soon as its own has left. */
  iterate(): void {
    const instances = this.#instances;
    for (let seat = 0; seat < instances.length; seat++) this.#refill(seat);
    for (let seats = instances.length; ; ) {
      while (seats > 0 && instances[seats - 1] === IDLE) seats--;
      if (seats === 0) return;
      this.#runs.effort.dispatchedSteps += this.#block.run(seats);
      this.#advance(seats);
    }
  }

  #refill(seat: number): void {
    const { x, outcome } = this.#runs;
    let next = this.#next;
    while (next < outcome.length && outcome[next] !== MOVING) next++;
    this.#next = next + 1;
    this.#instances[seat] = next < outcome.length ? next : IDLE;
    this.#lengths[seat] = Number.POSITIVE_INFINITY;
    if (next < outcome.length) this.#block.seat(seat, next, x);
  }

  /** Reads the reports on a step. This loop is the hottest outside the module, so it takes its fields once. */
  #advance(seats: number): void {
    const { memory, lanes, places } = this.#block;
    const { single } = this.#block.layout;
    const instances = this.#instances;
    const lengths = this.#lengths;
    const { steps } = this.#runs;
    const { maxSteps, residualCeiling } = this.#task;
    const ceiling = (residualCeiling + (single ? 4 * SINGLE_NOISE : 0)) ** 2;
    for (let seat = 0; seat < seats; seat++) {
      const instance = instances[seat];
      if (instance === IDLE) continue;
      const place = places[seat];
      const length = memory[place + lanes * REPORT.length];
      const residual = memory[place + lanes * REPORT.residual];
      const removed = memory[place + lanes * REPORT.removed];
      const hopeless = memory[place + lanes * REPORT.largest] > ceiling;
      const strain = memory[place + lanes * REPORT.strain];
      let state: number;
      if (!(strain <= MOST_STRAIN && length + residual < LONGEST_STEP)) state = LEAVES_UNMOVED;
      else if (removed < STATIONARY_SHARE ** 2 * residual && hopeless) state = Outcome.stationary;
      else if (single) state = stateInSingle(length, residual, 2 * removed < residual && hopeless);
      else state = stateInDouble(length, lengths[seat], removed, residual);
      lengths[seat] = length;
      const exhausted = state !== LEAVES_UNMOVED && ++steps[instance] >= maxSteps;
      if (state !== STAYS || exhausted) this.#leave(seat, state, exhausted);
    }
  }

  #leave(seat: number, state: number, exhausted: boolean): void {
    const runs = this.#runs;
    const instance = this.#instances[seat];
    const { x, origin } = this.#block.layout.fields;
    // An instance that has not moved keeps the digits of its start that single precision has rounded away.
    if (runs.steps[instance] > 0) this.#block.take(seat, state === LEAVES_UNMOVED ? origin : x, instance, runs.x);
    if (state >= 0) runs.outcome[instance] = state;
    else if (exhausted) runs.giveUp(instance);
    this.#refill(seat);
  }
}
