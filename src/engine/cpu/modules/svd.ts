/** Emits the batched SVD: reflections to a real bidiagonal matrix, QR iteration on that, and the reflections undone. */
import { bidiagonalize, reflect } from "../algebra/bidiagonal.ts";
import { type Bidiagonal, diagonalize } from "../algebra/bidiagonal-qr.ts";
import {
  entry,
  fill,
  type Matrix,
  newMatrix,
  newVector,
  normalize,
  placeOf,
  real,
  row,
  transposed,
  type Vector,
  write,
} from "../algebra/matrix.ts";
import { assign, bind, conjugate, conjugateProduct, fromReal, scaled } from "../algebra/scalar.ts";
import type { MatricesFunctions, MatricesLayout, Port } from "../tasks/matrices.ts";
import type { Body } from "../wasm/body.ts";
import {
  abs,
  add,
  and,
  DOUBLE_BYTES,
  equal,
  type Index,
  LANES,
  LANES_BYTES,
  laneToIndex,
  less,
  load,
  mul,
  neg,
  ONE,
  plus,
  select,
  shuffle,
  storeLane,
  sub,
  times,
  ZERO,
} from "../wasm/code.ts";
import type { ModuleBuilder } from "../wasm/module.ts";
import { addressIn, COMPLEX_BYTES, groupSize, newPort } from "./ports.ts";

/** The singular vectors of one side, as rows, and what makes them from those of the bidiagonal matrix. */
interface Side {
  vectors: Matrix;
  /** Reflection k is in row k, from column k + `lag`. */
  reflections: Matrix;
  lag: number;
  weights: Vector;
  phases: Vector;
}

interface Workspace {
  /** The matrix, or its transpose if that is the wider. */
  wide: Matrix;
  /** The same memory, with the caller's rows and columns. */
  given: Matrix;
  b: Bidiagonal;
  left: Side;
  right: Side;
  /** What the matrix was divided by; NaN if it was not finite, and otherwise 0; and 1 if the iteration converged. */
  scale: number;
  poison: number;
  converged: number;
}

function newWorkspace(module: ModuleBuilder, rows: number, columns: number): Workspace {
  const [size, length] = [Math.min(rows, columns), Math.max(rows, columns)];
  // An odd number of entries from row to row keeps a column from crowding into a few sets of the cache.
  const wide = { ...newMatrix(module, size, length | 1, 2), columns: length };
  const side = (reflections: Matrix, lag: number): Side => ({
    vectors: newMatrix(module, size, reflections.columns, 2),
    reflections,
    lag,
    weights: newVector(module, size),
    phases: newVector(module, size, 2),
  });
  const padded = newVector(module, size + 1);
  const e = { ...padded, address: padded.address + LANES_BYTES, to: size };
  const [left, right] = [newMatrix(module, size, size, 1), newMatrix(module, size, size, 1)];
  return {
    wide,
    given: rows <= columns ? wide : transposed(wide),
    b: { size, d: newVector(module, size), e, left, right },
    left: side(transposed(wide), 1),
    right: side(wide, 0),
    scale: module.allocate(1),
    poison: module.allocate(1),
    converged: module.allocate(1),
  };
}

/** Spreads two matrices over the lanes. One that is not finite is replaced by zero, so that it takes no time. */
function gather(body: Body, { given, scale, poison }: Workspace, port: Port, first: Index): void {
  const invalid = body.let(ZERO);
  body.for(0, given.rows, (i) =>
    fill(body, row(given, i), (j) => {
      const offset = times(plus(times(i, given.columns), j), COMPLEX_BYTES);
      const [one, other] = [0, 1].map((lane) => body.let(load(plus(addressIn(port, plus(first, lane)), offset))));
      const [re, im] = bind(body, [shuffle(one, other, 0, 2), shuffle(one, other, 1, 3)]);
      const test = body.let(add(sub(re, re), sub(im, im)));
      body.set(invalid, add(invalid, test));
      return [re, im].map((part) => and(equal(test, ZERO), part));
    }),
  );
  body.store(poison, invalid);
  body.store(scale, normalize(body, given));
}

/** The phases of the complex bidiagonal entries move into the singular vectors, each fixing the next. */
function reduce(body: Body, { wide, b, left, right }: Workspace): void {
  const carried = bind(body, fromReal(ONE, 2));
  write(body, left.phases, 0, carried);
  bidiagonalize(body, wide, (k, place, { weight, norm, phase }) => {
    const [side, values] = place === "diagonal" ? [right, b.d] : [left, b.e];
    assign(
      body,
      carried,
      bind(
        body,
        conjugateProduct(phase, carried).map((part) => neg(part)),
      ),
    );
    write(body, side.phases, plus(k, side.lag), carried);
    write(body, side.weights, k, [weight]);
    write(body, values, k, [norm]);
  });
  write(body, b.e, b.size - 1, [ZERO]);
  for (const rotations of [b.left, b.right]) {
    body.for(0, b.size, (i) => {
      fill(body, row(rotations, i), () => [ZERO]);
      write(body, row(rotations, i), i, [ONE]);
    });
  }
}

function expand(body: Body, { vectors, reflections, lag, weights, phases }: Side, rotations: Matrix): void {
  const size = vectors.rows;
  body.for(0, size, (i) => {
    fill(body, row(vectors, i, 0, size), (j) => scaled(entry(phases, j), body.let(real(row(rotations, i), j))));
    fill(body, row(vectors, i, size), () => fromReal(ZERO, 2));
  });
  body.unrollDown(0, Math.min(size, reflections.columns - 1) - lag, (k) => {
    const [from, weight] = [plus(k, lag), body.let(real(weights, k))];
    body.for(0, size, (i) => reflect(body, row(vectors, i, from), row(reflections, k, from), weight));
  });
}

type Outputs = Record<"u" | "sigma" | "v" | "converged", Port>;

/** Writes each lane's singular values in descending order, with their vectors as columns. */
function scatter(body: Body, space: Workspace, outputs: Outputs, first: Index): void {
  const { b, left, right } = space;
  const [u, v] = space.given === space.wide ? [left.vectors, right.vectors] : [right.vectors, left.vectors];
  const poison = body.let(load(space.poison));
  const at = (port: Port, lane: number): Index => addressIn(port, plus(first, lane));
  body.for(0, b.size, (k) => {
    const place = placeOf(body, b.d, k);
    const places = [0, 1].map((lane) => body.letIndex(laneToIndex(place, lane)));
    const sigma = body.let(add(mul(real(b.d, k), load(space.scale)), poison));
    for (const [lane, to] of places.entries()) {
      body.run(storeLane(plus(at(outputs.sigma, lane), times(to, DOUBLE_BYTES)), sigma, lane));
    }
    for (const [vectors, port] of [
      [u, outputs.u],
      [v, outputs.v],
    ] as const) {
      const columns = places.map((to, lane) => body.letIndex(plus(at(port, lane), times(to, COMPLEX_BYTES))));
      body.each(0, vectors.columns, (j) => {
        const value = entry(row(vectors, k), j);
        const [re, im] = (port === outputs.v ? conjugate(value) : value).map((part) => body.let(add(part, poison)));
        for (const [lane, address] of columns.entries()) {
          body.store(plus(address, times(j, b.size * COMPLEX_BYTES)), shuffle(re, im, lane, LANES + lane));
        }
      });
    }
  });
  body.store(at(outputs.converged, 0), and(equal(poison, ZERO), load(space.converged)));
}

/** Makes the singular values positive, at the expense of the right vectors. */
function removeSigns(body: Body, { size, d, right }: Bidiagonal): void {
  body.for(0, size, (k) => {
    const sign = body.let(select(less(real(d, k), ZERO), neg(ONE), ONE));
    fill(body, row(right, k), (j) => scaled(entry(row(right, k), j), sign));
    write(body, d, k, [abs(real(d, k))]);
  });
}

export function emitSvd(module: ModuleBuilder, rows: number, columns: number): MatricesLayout {
  const space = newWorkspace(module, rows, columns);
  const { b } = space;
  const group = groupSize(4 * rows * columns);
  const lengths = [2 * rows * columns, 2 * rows * b.size, b.size, 2 * columns * b.size, 1];
  const [input, u, sigma, v, converged] = lengths.map((length) => newPort(module, group, length));
  const outputs = { u, sigma, v, converged };
  const stages = [
    module.define((body, first) => gather(body, space, input, first)),
    module.define((body, _first) => reduce(body, space)),
    module.define((body, _first) => {
      body.store(space.converged, and(diagonalize(body, b), ONE));
      removeSigns(body, b);
    }),
    module.define((body, _first) => expand(body, space.left, b.left)),
    module.define((body, _first) => expand(body, space.right, b.right)),
    module.define((body, first) => scatter(body, space, outputs, first)),
  ];
  module.define(
    (body, count) => body.for(0, count, (first) => body.run(stages.map((stage) => stage(first)).join("")), LANES),
    "run" satisfies keyof MatricesFunctions,
  );
  return { group, inputs: [input], outputs: [u, sigma, v, converged] };
}
