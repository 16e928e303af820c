/** Newton's method within slices: one program, whose parameters are a slice's frame, serves them all. */
import type { NewtonBatch } from "../engine/engine.ts";
import { add, dot, parameter, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { substitute } from "../graph/traverse.ts";
import { compileNewton } from "../program/compile.ts";
import type { NewtonProgram } from "../program/program.ts";
import type { Source } from "../sample/source.ts";
import { MAX_STEP_LENGTH, MAX_STEPS, type Runner } from "../sample/space.ts";

/** The equations on the slice whose frame is the parameters. Unknowns that a deflation has added stay as they are. */
function onSlice({ equations, unknowns }: Problem, size: number, rank: number): Problem {
  const steps = Array.from({ length: rank }, (_, l) => unknown(l));
  const point = Array.from({ length: unknowns }, (_, j) =>
    j < size
      ? add(
          parameter(j),
          dot(
            steps.map((_, l) => parameter((l + 1) * size + j)),
            steps,
          ),
        )
      : unknown(rank + j - size),
  );
  return {
    equations: substitute(equations, (leaf) => (leaf.op === "unknown" ? point[leaf.index] : undefined)),
    unknowns: rank + unknowns - size,
    parameters: (rank + 1) * size,
  };
}

export interface SliceJob {
  /** For each start, the frame of its slice with the origin moved to the start. */
  frames: Float64Array;
  /** For the starts of the unknowns that a deflation has added. */
  seed: number;
  first: number;
  keep: "accepted" | "all";
  bulk: boolean;
}

export class SliceNewton {
  readonly #program: NewtonProgram;
  readonly #source: Source;
  readonly #size: number;
  readonly #rank: number;

  /** `problem` is that of the source, with no parameters left. Its first `size` unknowns are the user's. */
  constructor(source: Source, problem: Problem, size: number) {
    const rank = size - source.dimension;
    const scales = [...new Array<number>(rank).fill(1), ...source.space.slotScales.slice(size)];
    this.#program = compileNewton(onSlice(problem, size, rank), { real: true, balance: { scales, isotropic: true } });
    [this.#source, this.#size, this.#rank] = [source, size, rank];
  }

  /** The ends, in the user's unknowns. Every start is the origin, since the engines are fastest on starts that they draw. */
  async run({ engine, signal }: Runner, { frames, seed, first, ...job }: SliceJob): Promise<NewtonBatch> {
    const [program, size, rank] = [this.#program, this.#size, this.#rank];
    const { unknowns, parameters: stride } = program;
    const { distribution } = this.#source;
    const [center, spread] = [distribution.center, distribution.spread].map((part) =>
      Float64Array.of(...new Array<number>(rank).fill(0), ...part.subarray(size)),
    );
    const ends = await engine.newton({
      ...job,
      program,
      rank: unknowns,
      count: frames.length / stride,
      starts: { shape: "uniform", center, spread, octaves: 0, seed, first },
      parameters: frames,
      maxSteps: MAX_STEPS,
      maxStepLength: MAX_STEP_LENGTH,
      signal,
    });
    const x = new Float64Array(ends.count * size);
    for (let i = 0; i < ends.count; i++) {
      for (let j = 0, at = ends.index[i] * stride; j < size; j++, at++) {
        let value = frames[at];
        for (let l = 0; l < rank; l++) value += ends.x[i * unknowns + l] * frames[at + (l + 1) * size];
        x[i * size + j] = value;
      }
    }
    return { ...ends, x };
  }
}
