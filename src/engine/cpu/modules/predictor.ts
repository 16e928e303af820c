/**
 * Extrapolates a path by the Hermite polynomial through its last points and tangents, which needs no evaluation.
 * Paths step at different moments, so these functions work on one path, with an entry's two parts side by side.
 */
import { MOST_TERMS } from "../../tuning.ts";
import { addressOf, newMatrix, newVector, real, row, type Vector, write } from "../algebra/matrix.ts";
import type { PredictorFunctions, PredictorLayout } from "../tasks/predictor.ts";
import type { Body } from "../wasm/body.ts";
import {
  add,
  DOUBLE_BYTES,
  type Index,
  LANES,
  LANES_BYTES,
  type Lanes,
  loadSplat,
  mul,
  plus,
  shuffle,
  storeLane,
  sub,
  times,
} from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";

/** Where the real and the imaginary part of entry j are for one path. */
function partsOf(v: Vector, j: Index, lane: Index): Index[] {
  const address = plus(addressOf(v, j), times(lane, DOUBLE_BYTES));
  return [address, plus(address, LANES_BYTES)];
}

function gather(body: Body, v: Vector, j: Index, lane: Index): Lanes {
  const [re, im] = partsOf(v, j, lane).map(loadSplat);
  return body.let(shuffle(re, im, 0, 2));
}

function scatter(body: Body, v: Vector, j: Index, lane: Index, value: Lanes): void {
  for (const [part, address] of partsOf(v, j, lane).entries()) body.run(storeLane(address, value, part));
}

/** `remember` reads `x` and `tangent`; `predict` writes `x` and `expected`, the tangent of the polynomial. */
export function definePredictor(module: ModuleBuilder, x: Vector, tangent: Vector, expected: Vector): PredictorLayout {
  const n = x.to as number;
  const differences = newMatrix(module, LANES * n, MOST_TERMS, 1);
  const factors = newVector(module, MOST_TERMS);
  const factor = (k: number): Lanes => loadSplat(addressOf(factors, k));
  const forEachEntry = (
    name: keyof PredictorFunctions,
    block: (body: Body, table: Vector, j: Index, lane: Index) => void,
  ): unknown =>
    module.define(
      (body, lane) => body.for(0, n, (j) => block(body, row(differences, plus(times(lane, n), j)), j, lane)),
      name,
    );

  forEachEntry("remember", (body, table, j, lane) => {
    // `once` runs through the differences with the new time as a single node, `twice` with it as a double one.
    let once = gather(body, x, j, lane);
    const terms = [once, gather(body, tangent, j, lane)];
    for (let k = 0; k < MOST_TERMS - 2; k++) {
      once = body.let(mul(sub(once, real(table, k)), factor(k)));
      terms.push(body.let(mul(sub(terms[k + 1], once), factor(k))));
    }
    for (const [k, term] of terms.entries()) write(body, table, k, [term]);
  });
  forEachEntry("predict", (body, table, j, lane) => {
    let value: Lanes = body.let(real(table, MOST_TERMS - 1));
    let slope: Lanes | undefined;
    for (let k = MOST_TERMS - 2; k >= 0; k--) {
      slope = slope ? body.let(add(mul(slope, factor(k)), value)) : value;
      value = body.let(add(mul(value, factor(k)), real(table, k)));
    }
    scatter(body, x, j, lane, value);
    scatter(body, expected, j, lane, slope as Lanes);
  });
  return { differences: differences.address, factors: factors.address };
}
