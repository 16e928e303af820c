/** Points in bulk: a typed array for each field. */

/** How to read the coordinates of a batch. */
export interface PointLayout {
  variables: readonly string[];
  /** A real point takes one number for each variable; a complex one takes two, `re, im`. */
  real: boolean;
}

export interface PointBatch {
  count: number;
  /** The coordinates, point after point, in the order of `variables`. */
  x: Float64Array;
  /** The dimension of the solution set at each point. */
  dimension: Uint16Array;
  /** ‖f‖∞. */
  residual: Float32Array;
  /** The residual relative to the size of the equations' terms. */
  backwardError: Float32Array;
  /** σ₁/σᵣ of the Jacobian; of the deflated system's at an ultrasingular point. */
  condition: Float32Array;
  /** With `start` or `instances`: the one that each point came from, counting from 0. */
  origin?: Uint32Array;
  /** With inequalities: 1 where the errors leave open on which side of one the point is, and otherwise 0. */
  onBoundary?: Uint8Array;
  /** In a run that can have such points: 1 where a point solves the equations, but its dimension may be higher. */
  rankInDoubt?: Uint8Array;
  /** Where it is known, as in the result of `solve`. Only PHCpack's format has a place for it. */
  multiplicity?: Uint32Array;
}

/** The fields that say yes or no of each point. A run has only those that it can need. */
export const MARKS = ["onBoundary", "rankInDoubt"] as const;
export type Mark = (typeof MARKS)[number];

export const marksOf = (batch: Pick<PointBatch, Mark>): Mark[] => MARKS.filter((name) => batch[name]);

export const slotsOf = ({ variables, real }: PointLayout): number => variables.length * (real ? 1 : 2);

export function allocatePoints(
  count: number,
  slots: number,
  withOrigin = false,
  marks: readonly Mark[] = [],
): PointBatch {
  return {
    count,
    x: new Float64Array(count * slots),
    dimension: new Uint16Array(count),
    residual: new Float32Array(count),
    backwardError: new Float32Array(count),
    condition: new Float32Array(count),
    ...(withOrigin && { origin: new Uint32Array(count) }),
    ...Object.fromEntries(marks.map((name) => [name, new Uint8Array(count)])),
  };
}

/** The fields that say how good a point is. */
export const DIAGNOSTICS = ["residual", "backwardError", "condition"] as const;

/** The fields with one number for each point. */
export const SCALAR_FIELDS = ["dimension", ...DIAGNOSTICS, "origin", ...MARKS] as const;

/** The points at `places`, each cut to its first `slots` coordinates. */
export function pickPoints(batch: PointBatch, places: readonly number[], slots: number): PointBatch {
  const stride = batch.x.length / batch.count;
  const picked = allocatePoints(places.length, slots, batch.origin !== undefined, marksOf(batch));
  places.forEach((place, i) => {
    for (let j = 0; j < slots; j++) picked.x[i * slots + j] = batch.x[place * stride + j];
  });
  for (const field of SCALAR_FIELDS) {
    const [from, to] = [batch[field], picked[field]];
    if (from && to) for (let i = 0; i < places.length; i++) to[i] = from[places[i]];
  }
  return picked;
}

/** The numbers below `count` that pass. */
export function placesWhere(count: number, passes: (place: number) => boolean): number[] {
  const places: number[] = [];
  for (let place = 0; place < count; place++) if (passes(place)) places.push(place);
  return places;
}

/** One point's coordinates, not copied. */
export function pointAt({ x, count }: Pick<PointBatch, "x" | "count">, place: number): Float64Array {
  const stride = x.length / count;
  return x.subarray(place * stride, (place + 1) * stride);
}

/** The points from `first` up to `end`, not copied. */
export function slicePoints(batch: PointBatch, first: number, end: number): PointBatch {
  const stride = batch.count === 0 ? 0 : batch.x.length / batch.count;
  return {
    count: end - first,
    x: batch.x.subarray(first * stride, end * stride),
    dimension: batch.dimension.subarray(first, end),
    residual: batch.residual.subarray(first, end),
    backwardError: batch.backwardError.subarray(first, end),
    condition: batch.condition.subarray(first, end),
    ...(batch.origin && { origin: batch.origin.subarray(first, end) }),
    ...Object.fromEntries(marksOf(batch).map((name) => [name, batch[name]?.subarray(first, end)])),
    ...(batch.multiplicity && { multiplicity: batch.multiplicity.subarray(first, end) }),
  };
}
