/** Runs a share of a Newton job in one thread: iterates every start to its end, then judges the end points. */
import { type NewtonBatch, Outcome } from "../../engine.ts";
import { NOISY_STEP, SHRINKING, STATIONARY_SHARE } from "../../tuning.ts";
import { LANES } from "../wasm/code.ts";
import { Block, type BlockFunctions, type BlockLayouts, type BlockName } from "./block.ts";
import { BranchlessRun } from "./branchless.ts";
import { Judge, type JudgeFunctions, type JudgeLayout } from "./judge.ts";
import { invoke, loadInputs, type Machine } from "./machine.ts";
import { CONVERGED, IDLE, MOVING, type NewtonTask, Runs } from "./runs.ts";
import { isLastStep, type StepLayout } from "./step.ts";

export interface NewtonLayout extends StepLayout, JudgeLayout {
  parameters: number;
  constants: number;
  maxStepLength: number;
  /** Empty but in the module of a bulk job. */
  blocks: BlockLayouts;
}

export interface NewtonFunctions extends JudgeFunctions, BlockFunctions {
  step(rank: number): void;
}

/** Converged too, but the last step was only noise and is taken back. */
const SETTLED = -1;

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
    this.#loadParameters(lane, instance);
  }

  /** A lane takes the next instance that is still moving as soon as its own has ended. */
  iterate(): void {
    const { rank, maxSteps } = this.#task;
    const { effort, steps, outcome } = this.#runs;
    const instances = new Int32Array(LANES).fill(IDLE);
    const previous = new Float64Array(LANES);
    for (let next = outcome.indexOf(MOVING), busy = 0; next >= 0 || busy > 0; effort.dispatchedSteps += LANES) {
      for (let lane = 0; lane < LANES && next >= 0; lane++) {
        if (instances[lane] !== IDLE) continue;
        instances[lane] = next;
        previous[lane] = Number.POSITIVE_INFINITY;
        this.load(lane, next);
        next = outcome.indexOf(MOVING, next + 1);
        busy++;
      }
      invoke(this.#machine.functions.step, rank);
      for (let lane = 0; lane < LANES; lane++) {
        if (instances[lane] === IDLE) continue;
        const state = this.#stateOf(lane, previous[lane]);
        previous[lane] = this.#machine.get(this.#layout.stepSize, lane);
        if (++steps[instances[lane]] < maxSteps && state === MOVING) continue;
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
    if (isLastStep(size, previous, share)) return CONVERGED;
    return size <= NOISY_STEP && size >= SHRINKING * previous ? SETTLED : MOVING;
  }

  #end(lane: number, instance: number, state: number): void {
    const { x, origin } = this.#layout;
    this.#machine.take(state === SETTLED ? origin : x, lane, this.#runs.x, instance, this.#task.slots);
    if (state === MOVING) this.#runs.giveUp(instance);
    else this.#runs.outcome[instance] = state === SETTLED ? CONVERGED : state;
  }
}

export function runNewton(machine: Machine<NewtonFunctions>, layout: NewtonLayout, task: NewtonTask): NewtonBatch {
  const runs = new Runs(task);
  const blockOf = (name: BlockName): Block | undefined =>
    layout.blocks[name] && new Block(machine, name, layout.blocks[name], task);
  for (const block of [blockOf("single"), blockOf("double")]) if (block) new BranchlessRun(block, task, runs).iterate();
  const run = new GeneralRun(machine, layout, task, runs);
  run.iterate();
  new Judge(machine, layout, task, runs, (lane, instance) => run.load(lane, instance)).judgeAll(blockOf("spectrum"));
  return runs.collect();
}
