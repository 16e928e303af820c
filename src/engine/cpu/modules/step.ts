/** Takes a step of Newton's method or of the tracker's corrector, and reports on it. */
import { entry, fill, newVector, read, real, total, type Vector, write } from "../algebra/matrix.ts";
import { choose, difference, scaled, squaredModulus } from "../algebra/scalar.ts";
import type { StepLayout } from "../tasks/step.ts";
import type { Body } from "../wasm/body.ts";
import { abs, add, div, type Lanes, less, max, min, mul, ONE, splat, sqrt, sub, ZERO } from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";

export interface Movement {
  x: Vector;
  /** x as it was before the step. */
  origin: Vector;
  /** δ, and the diagonal of D. */
  step: Vector;
  sizes: Vector;
  /** Turn δ into the relative step: each coordinate counts against the larger of its entry in D and its own size. */
  ratios: Vector;
  reports: StepLayout;
}

export function newMovement(module: ModuleBuilder, unknowns: number, width: number): Movement {
  const [x, origin, step] = [0, 1, 2].map(() => newVector(module, unknowns, width));
  const [sizes, ratios] = [newVector(module, unknowns), newVector(module, unknowns)];
  const [stepSize, balancedResidual, removableShare] = [0, 1, 2].map(() => module.allocate(1));
  const places = { x: x.address, origin: origin.address };
  return { x, origin, step, sizes, ratios, reports: { ...places, stepSize, balancedResidual, removableShare } };
}

/**
 * Measures g, has `solve` find δ, and sets x ← x − D·δ with δ shortened to `longest`. Where δ or g is not finite,
 * x stays. `solve` returns the squared norm of the part of g that δ removes, unless that is all of it.
 */
export function takeStep(
  body: Body,
  { x, origin, step, sizes, ratios, reports }: Movement,
  g: Vector,
  longest: Lanes,
  solve: () => Lanes | undefined,
): void {
  const [largest, poison] = [body.let(ZERO), body.let(ZERO)];
  const [residual] = total(body, g, 1, (i) => {
    const parts = read(body, g, i);
    const square = body.let(squaredModulus(parts));
    body.set(largest, max(largest, square));
    body.set(
      poison,
      add(
        poison,
        parts.map((part): Lanes => sub(part, part)).reduce((a, b) => add(a, b)),
      ),
    );
    return [square];
  });
  body.store(reports.balancedResidual, sqrt(largest));
  const removed = solve();
  body.store(reports.removableShare, removed ? min(ONE, sqrt(div(removed, residual))) : ONE);

  const [length, relative] = total(body, step, 2, (j) => {
    const square = body.let(squaredModulus(read(body, step, j)));
    const size = entry(x, j).reduce((most, part) => max(most, abs(part)), real(sizes, j));
    const ratio = body.let(div(real(sizes, j), size));
    write(body, ratios, j, [ratio]);
    return [square, mul(mul(square, ratio), ratio)];
  });
  const size = body.let(add(sqrt(relative), poison));
  const finite = body.let(less(size, splat(Number.POSITIVE_INFINITY)));
  const fraction = body.let(min(ONE, div(longest, sqrt(length))));
  fill(body, x, (j) => {
    const before = read(body, x, j);
    write(body, origin, j, before);
    return choose(finite, difference(before, scaled(entry(step, j), body.let(mul(fraction, real(sizes, j))))), before);
  });
  body.store(reports.stepSize, size);
}
