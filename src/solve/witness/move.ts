/** Moves a witness set to another slice. */
import { abs, type Complex, type ComplexLike, div, EPSILON, exp, scale } from "../../core/complex.ts";
import { InputError } from "../../core/errors.ts";
import { degrees, expand } from "../../graph/expand.ts";
import { parseSystem, withParameterValues } from "../../input/system.ts";
import { block, type Matrix } from "../../linalg/matrix.ts";
import { singularValues } from "../../linalg/svd.ts";
import type { Vector } from "../../linalg/vector.ts";
import { polishedSet } from "../../local/distance.ts";
import type { Slice, WitnessSet } from "../result.ts";
import { returnsHome, type Witness } from "./membership.ts";
import { beginSession, openWitness, type Session, type WitnessOptions } from "./open-witness.ts";
import { RETRIES } from "./section.ts";
import { randomSlice, toModelSlice, toUserWitness } from "./slice.ts";
import { checkedRows, type WitnessSource, witnessSet } from "./witness-set.ts";

/** Rows as in a witness set, or linear equations as text. */
export type SliceInput = readonly (readonly ComplexLike[])[] | string | readonly string[];

/** An equation that fixes an angle θ, as one in exp(iθ). No other that holds an angle is linear in that. */
function withAngleTurned(row: Complex[], isAngle: readonly boolean[], place: number): Complex[] {
  const held = [...isAngle.keys()].filter((j) => abs(row[j]) > 0);
  if (!held.some((j) => isAngle[j])) return row;
  if (held.length > 1)
    throw new InputError(`equation ${place + 1} of the slice holds an angle, so it may hold no other unknown`);
  const [re, im] = div(row[isAngle.length], row[held[0]]);
  return row.with(held[0], [1, 0]).with(isAngle.length, scale(exp([im, -re]), -1));
}

function readSlice(input: SliceInput, { variables, dimension }: WitnessSet, isAngle: readonly boolean[]): Slice {
  const isText = typeof input === "string" || (Array.isArray(input) && typeof input[0] === "string");
  if (!isText) return checkedRows(input, dimension, variables.length + 1, "the slice's equations");
  const { equations } = withParameterValues(parseSystem(input as string[], { variables, exact: true, file: "slice" }));
  if (equations.length !== dimension)
    throw new InputError(`a slice needs as many equations as the component has dimensions: ${dimension}`);
  return equations.map((equation, i) => {
    if (degrees([equation])[0] > 1) throw new InputError(`equation ${i + 1} of the slice is not linear`);
    const row = Array.from({ length: variables.length + 1 }, (): Complex => [0, 0]);
    for (const { exponents, coefficient } of expand(equation, variables.length))
      row[exponents.includes(1) ? exponents.indexOf(1) : variables.length] = coefficient;
    return withAngleTurned(row, isAngle, i);
  });
}

function requireIndependent(slice: Matrix): Matrix {
  const hasUnknowns = slice.data.every(Number.isFinite);
  const sigma = hasUnknowns ? singularValues(block(slice, 0, 0, slice.rows, slice.columns - 1)) : [0];
  if (sigma[sigma.length - 1] > slice.columns * EPSILON) return slice;
  throw new InputError("the slice's equations must be independent, and each must have an unknown");
}

/** The simple points of the component on `target`, gathered over a few routes if one does not bring them all. */
async function arrivals(session: Session, witness: Witness, target: Matrix): Promise<Vector[]> {
  const { section, slice, points } = witness;
  const found = polishedSet(points[0].length);
  for (let attempt = 0; attempt <= 2 * RETRIES && found.points.length < points.length; attempt++) {
    const how = { route: session.random.phase(), strictness: Math.min(attempt + 1, RETRIES) };
    const ends = (await section.carry(session, points, slice, target, how)).filter((x) => x !== undefined);
    const isOwn = session.model.coarse ? await returnsHome(session, witness, ends, target) : ends.map(() => true);
    for (const x of ends.filter((_, i) => isOwn[i])) found.add(x);
  }
  return found.points.slice(0, points.length);
}

/**
 * The same component on another slice, or on a random one. A special slice may touch the component, pass through its
 * singular points or meet it at infinity. The result then has only the simple points, and is not `complete`.
 */
export async function moveWitnessSet(
  source: WitnessSource,
  slice?: SliceInput,
  options: WitnessOptions = {},
): Promise<WitnessSet & { seed: number }> {
  const set = witnessSet(source);
  const session = await beginSession(set, options, set.degree);
  const { model, random, seed } = session;
  const rows = slice === undefined ? undefined : readSlice(slice, set, model.lift.isAngle);
  const target = rows
    ? requireIndependent(toModelSlice(model, rows))
    : randomSlice(set.dimension, set.variables.length, random);
  const points = await arrivals(session, await openWitness(session, set), target);
  const witness = { ...toUserWitness(model, target, points), ...(rows && { slice: rows }) };
  return { ...set, complete: set.complete && points.length === set.degree, witness, seed };
}
