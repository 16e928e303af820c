/** Newton's method within slices: one program, whose parameters are a slice's frame, serves them all. */
import type { NewtonBatch } from "../engine/engine.ts";
import { evaluator } from "../graph/evaluate.ts";
import { add, apply, dot, type Expression, parameter, power, sub, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { fold, share, substitute, topological } from "../graph/traverse.ts";
import { realParts } from "../linalg/vector.ts";
import { compileNewton } from "../program/compile.ts";
import type { NewtonProgram } from "../program/program.ts";
import type { Source } from "../sample/source.ts";
import { type Distribution, MAX_STEP_LENGTH, MAX_STEPS, type Runner, widen } from "../sample/space.ts";
import { extentOf } from "./cover.ts";

/** Enough points to show the usual values of a root or a logarithm on the set. */
const TYPICAL_POINTS = 256;

/** The equations on the slice whose frame is the parameters. Unknowns beyond the user's stay as they are. */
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

/**
 * A Newton step that leaves the domain of a root or a logarithm is lost, so points near its edge would have next to no
 * basin. Each of them becomes an unknown w, with w² = a or exp(w) = a. Also returns the nodes that they stand for.
 */
function withoutEdges(problem: Problem): { problem: Problem; nodes: Expression[] } {
  const nodes: Expression[] = [];
  // Under a real part, the operand may be complex.
  if (topological(problem.equations).some(({ op }) => op === "re")) return { problem, nodes };
  const added: Expression[] = [];
  const equations = fold<Expression>(share(problem.equations), (node, of) => {
    if (!("a" in node)) return node;
    if ("b" in node) return { ...node, a: of(node.a), b: of(node.b) };
    if (node.op !== "sqrt" && node.op !== "log") return { ...node, a: of(node.a) };
    const value = unknown(problem.unknowns + nodes.push(node) - 1);
    added.push(sub(node.op === "sqrt" ? power(value, 2) : apply("exp", value), of(node.a)));
    return value;
  });
  return {
    problem: { ...problem, equations: [...equations, ...added], unknowns: problem.unknowns + nodes.length },
    nodes,
  };
}

export interface SliceJob {
  /** For each start, the frame of its slice with the origin moved to the start. */
  frames: Float64Array;
  /** For the starts of the unknowns beyond the user's. */
  seed: number;
  first: number;
  keep: "accepted" | "all";
  bulk: boolean;
}

export class SliceNewton {
  readonly #program: NewtonProgram;
  readonly #starts: Distribution;
  readonly #size: number;
  readonly #rank: number;

  /** `given` is the problem of the source, with no parameters left. `points` are some of the set, in the user's unknowns. */
  constructor({ dimension, distribution, space, lift }: Source, given: Problem, points: readonly Float64Array[]) {
    const size = points[0].length;
    const rank = size - dimension;
    const { problem, nodes } = withoutEdges(given);
    const evaluate = evaluator(nodes);
    const { middle, width } = extentOf(
      points.slice(0, TYPICAL_POINTS).map((x) => realParts(evaluate(widen(lift?.(x) ?? x, true)))),
    );
    const origin = new Array<number>(rank).fill(0);
    const center = Float64Array.of(...origin, ...distribution.center.subarray(size), ...middle);
    const spread = Float64Array.of(
      ...origin,
      ...distribution.spread.subarray(size),
      ...width.map((whole) => whole / 2),
    );
    const sizes = middle.map((value, k) => (nodes[k].op === "sqrt" ? value + width[k] / 2 || 1 : 1));
    const scales = [...origin.map(() => 1), ...space.slotScales.slice(size), ...sizes];
    this.#program = compileNewton(onSlice(problem, size, rank), { real: true, balance: { scales, isotropic: true } });
    this.#starts = { shape: "uniform", center, spread, octaves: 0 };
    [this.#size, this.#rank] = [size, rank];
  }

  /** The ends, in the user's unknowns. Every start is the origin, since the engines are fastest on starts that they draw. */
  async run({ engine, signal }: Runner, { frames, seed, first, ...job }: SliceJob): Promise<NewtonBatch> {
    const [program, size, rank] = [this.#program, this.#size, this.#rank];
    const { unknowns, parameters: stride } = program;
    const ends = await engine.newton({
      ...job,
      program,
      rank: unknowns,
      count: frames.length / stride,
      starts: { ...this.#starts, seed, first },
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
