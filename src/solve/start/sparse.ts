/** The homotopy from a sparse start system. Its linear equations are generic too, so paths reach the slice only at their end. */
import { div, interleave } from "../../core/complex.ts";
import type { Random } from "../../core/random.ts";
import { constant, mul, ONE, sub, unknown } from "../../graph/expression.ts";
import { rowsOf } from "../../linalg/matrix.ts";
import { addMultiple, concatenate, conjugate, inner, type Vector } from "../../linalg/vector.ts";
import type { Model } from "../model.ts";
import { Blend, type Homotopy, homogenize, layOut, SIZE_PROBES, targetForms } from "../track/homotopy.ts";
import { randomFrame } from "../witness/slice.ts";
import { GenericSystem } from "./polyhedral.ts";
import type { SparseStart } from "./supports.ts";

function onChart(x: Vector, chart: Vector): Vector {
  const point = concatenate([x, interleave([1])]);
  const image = new Float64Array(point.length);
  addMultiple(image, div([1, 0], inner(conjugate(chart), point)), point);
  return image;
}

export function sparseHomotopy(model: Model, dimension: number, start: SparseStart, random: Random): Homotopy {
  const { unknowns } = model;
  const { fixed } = layOut(model, dimension);
  const generic = new GenericSystem(start, random);
  const probe = (): Vector => interleave(Array.from({ length: unknowns + 1 }, () => random.phase()));
  // The rows are the chart and the slice.
  const blend = new Blend(unknowns, 1 + dimension + fixed.length);
  const [chartForm, ...linear] = blend.rows;
  const targets = [...targetForms(model, dimension, Array.from({ length: SIZE_PROBES }, probe), random), ...linear];
  const blended = homogenize(generic.equations, unknown(unknowns)).map((form, i) =>
    blend.of(targets[i], mul(constant(start.supports[i].points.length ** -0.5), form), random),
  );
  return {
    ...blend.compile([...blended, sub(chartForm, ONE)]),
    paths: start.paths,
    isSparse: true,
    aim(slice, source) {
      const [chart] = randomFrame(1, unknowns + 1, source);
      return {
        rows: [chart, ...rowsOf(slice), ...fixed],
        starts: async (run, paths) => (await generic.solutions(run, paths)).map((x) => x && onChart(x, chart)),
      };
    },
  };
}
