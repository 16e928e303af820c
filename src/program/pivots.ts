/** Fixes the pivots of an elimination in advance, from samples of its matrix. */
import { abs, div, scale } from "../core/complex.ts";
import { entry, type Matrix, row } from "../linalg/matrix.ts";
import { addMultiple } from "../linalg/vector.ts";
import type { Pivot } from "./sparse-solve.ts";

/** A pivot is sound if it is about this part of the largest entry that is left, in the geometric mean of the samples. */
const THRESHOLD = 0.05;

/**
 * Markowitz's rule among the sound pivots. The zeros alone would not show an entry that cancels on every solution, as
 * where two curves touch. The samples have rows and columns of one scale, and are destroyed. Undefined if they are singular.
 */
export function choosePivots(samples: readonly Matrix[]): Pivot[] | undefined {
  const [rows, columns] = [0, 1].map(() => [...new Array(samples[0].rows).keys()]);
  const pivots: Pivot[] = [];
  while (rows.length > 0) {
    const sizes = rows.map((i) => columns.map((j) => samples.map((sample) => abs(entry(sample, i, j)))));
    const typical = sizes.map((line) =>
      line.map((each) => each.reduce((product, size) => product * size ** (1 / each.length), 1)),
    );
    const isEntry = sizes.map((line) => line.map((each) => each.some((size) => size > 0)));
    const widths = isEntry.map((line) => line.filter(Boolean).length - 1);
    const heights = columns.map((_, q) => isEntry.filter((line) => line[q]).length - 1);
    const largest = columns.map((_, q) => Math.max(...typical.map((line) => line[q])));
    const candidates = rows.flatMap((_, p) =>
      columns.flatMap((__, q) =>
        typical[p][q] > THRESHOLD * largest[q] ? [{ p, q, fill: widths[p] * heights[q], size: typical[p][q] }] : [],
      ),
    );
    const [best] = candidates.sort((a, b) => a.fill - b.fill || b.size - a.size);
    if (!best) return undefined;
    const [[i], [j]] = [rows.splice(best.p, 1), columns.splice(best.q, 1)];
    pivots.push([i, j]);
    for (const sample of samples)
      for (const k of rows)
        addMultiple(row(sample, k), scale(div(entry(sample, k, j), entry(sample, i, j)), -1), row(sample, i));
  }
  return pivots;
}
