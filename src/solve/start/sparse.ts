/** The homotopy from a start system that lacks terms. Its linear equations move too, so paths reach the slice only at their end. */
import { div, interleave } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { degrees } from "../../graph/expand.ts";
import { type Expression, mul, ONE, power, sub, unknown } from "../../graph/expression.ts";
import { rowsOf } from "../../linalg/matrix.ts";
import { addMultiple, concatenate, conjugate, inner, type Vector } from "../../linalg/vector.ts";
import type { Model } from "../model.ts";
import type { Run } from "../run.ts";
import { Blend, type Homotopy, homogenize, SIZE_PROBES, targetForms } from "../track/homotopy.ts";
import { randomFrame } from "../witness/slice.ts";

/** A system with generic coefficients whose solutions can be had. */
export interface StartSystem {
  /** Of order one. They match the rows of F that are not linear, then the slice, and then the linear ones. */
  readonly equations: readonly Expression[];
  readonly paths: number;
  /** For each of these paths, unless it could not be found. */
  solutions(run: Run, paths: readonly number[]): Promise<(Vector | undefined)[]>;
}

export function onChart(x: Vector, chart: Vector): Vector {
  const point = concatenate([x, interleave([1])]);
  const image = new Float64Array(point.length);
  addMultiple(image, div([1, 0], inner(conjugate(chart), point)), point);
  return image;
}

/** Points whose homogeneous coordinates have modulus 1. */
export const torusProbes = ({ unknowns }: Model, random: Random): Vector[] =>
  Array.from({ length: SIZE_PROBES }, () => interleave(Array.from({ length: unknowns + 1 }, () => random.phase())));

export function sparseHomotopy(model: Model, dimension: number, start: StartSystem, random: Random): Homotopy {
  const { unknowns } = model;
  const h = unknown(unknowns);
  // The rows are the chart and the slice.
  const blend = new Blend(unknowns, 1 + dimension);
  const [chartForm, ...slicing] = blend.rows;
  const { forms, leading, fixed } = targetForms(model, dimension, torusProbes(model, random), random);
  const targets = [...leading, ...slicing, ...fixed];
  const [low, high] = [degrees(targets), degrees(start.equations)];
  const blended = homogenize(start.equations, h).map((form, i) =>
    blend.of(mul(power(h, high[i] - low[i]), targets[i]), form, random),
  );
  return {
    ...blend.compile([...blended, sub(chartForm, ONE)]),
    forms,
    paths: start.paths,
    isSparse: true,
    aim(slice, source) {
      const [chart] = randomFrame(1, unknowns + 1, source);
      return {
        rows: [chart, ...rowsOf(slice)],
        starts: async (run, paths) => (await start.solutions(run, paths)).map((x) => x && onChart(x, chart)),
      };
    },
  };
}
