/** Applies a step to a point, for Newton and for the tracker's corrector. */
import { entry, fill, real, squaredNorm, total, type Vector } from "../algebra/matrix.ts";
import { bind, choose, difference, scaled, squaredModulus } from "../algebra/scalar.ts";
import type { Body } from "../wasm/body.ts";
import { abs, add, div, type Lanes, less, max, min, mul, ONE, splat, sqrt, ZERO } from "../wasm/code.ts";

interface Movement {
  x: Vector;
  /** δ, and the diagonal of D. */
  step: Vector;
  sizes: Vector;
}

/**
 * x ← x − D·δ, with δ shortened to `longest`. Returns the length of the full step, with each coordinate measured by
 * the larger of its entry in D and its own size. Where that is not finite, or `witness` is NaN, x stays.
 */
export function move(body: Body, { x, step, sizes }: Movement, longest: Lanes, witness: Lanes = ZERO): Lanes {
  const length = body.let(sqrt(squaredNorm(body, step)));
  const [relative] = total(body, step, 1, (j) => {
    const size = entry(x, j).reduce((most, part) => max(most, abs(part)), real(sizes, j));
    return [squaredModulus(bind(body, scaled(entry(step, j), body.let(div(real(sizes, j), size)))))];
  });
  const size = body.let(add(sqrt(relative), min(witness, ZERO)));
  const finite = body.let(less(size, splat(Number.POSITIVE_INFINITY)));
  const fraction = body.let(min(ONE, div(longest, length)));
  fill(body, x, (j) => {
    const moved = difference(entry(x, j), scaled(entry(step, j), body.let(mul(fraction, real(sizes, j)))));
    return choose(finite, moved, entry(x, j));
  });
  return size;
}
