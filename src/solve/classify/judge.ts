/**
 * On inexact data the trace test only proposes components, since its error bound is generous. They stand if some system
 * inside the data error has them all, and the less degenerate answer is taken if none has.
 */
import type { Vector } from "../../linalg/vector.ts";
import { type Candidate, type Failure, isOnNoComponent, onCpu, withComponents } from "../fit/components.ts";
import { dataOf } from "../fit/data.ts";
import { Fit } from "../fit/fit.ts";
import type { Model } from "../model.ts";
import type { Witness } from "../witness/membership.ts";
import type { Level } from "./level.ts";

/** A step of the fit takes the cube of the count of inexact numbers, and at this count some seconds. */
export const MAX_NUMBERS = 800;

/** Unions of pieces that may be tried on one slice. Another slice has sharper traces. */
const MAX_UNIONS = 12;

/** The fit that judges a model, unless there is nothing to move or too much. */
export function judgeOf(model: Model): Fit | undefined {
  const data = model.coarse ? dataOf(model) : undefined;
  return data && data.numbers.length <= MAX_NUMBERS ? Fit.of(data) : undefined;
}

type Piece = Level["pieces"][number];

function* subsets<T>(items: readonly T[], size: number): Generator<T[]> {
  if (size === 0) return yield [];
  for (const [i, item] of items.entries())
    for (const rest of subsets(items.slice(i + 1), size - 1)) yield [item, ...rest];
}

const unionOf = (pieces: readonly Piece[]): Piece => ({ ...pieces[0], points: pieces.flatMap(({ points }) => points) });

/** The level with the pieces that the fit confirms. `base` has the components of higher dimension. */
export async function judged(level: Level, base: Fit): Promise<Level> {
  const { superset, witnesses } = level;
  const { section, slice } = superset;
  const run = onCpu(superset.run);
  const witnessOf = ({ points }: Piece): Witness | undefined => witnesses.find((set) => set.points.includes(points[0]));
  const candidateOf = (piece: Piece): Candidate => {
    const witness = { ...(witnessOf(piece) as Witness), points: piece.points };
    return { section, witness, multiplicity: piece.multiplicity };
  };
  let fit = base;
  const attempt = async (pieces: readonly Piece[]): Promise<"confirmed" | Failure> => {
    const next = await withComponents(run, fit, pieces.map(candidateOf));
    if (typeof next === "string") return next;
    if (!next.holds) return "refuted";
    fit = next;
    return "confirmed";
  };
  if (!level.pieces.every(witnessOf)) return level;
  if (level.pieces.every(({ complete }) => complete) && (await attempt(level.pieces)) === "confirmed")
    return { ...level, fit };

  const pieces: Piece[] = [];
  for (const witness of witnesses) {
    let open = level.pieces.filter((piece) => witnessOf(piece) === witness);
    let isDecided = true;
    for (let size = 1, unions = 0; size <= open.length && isDecided; size++) {
      for (const parts of subsets(open, size)) {
        if (!isDecided || !parts.every((part) => open.includes(part))) continue;
        const outcome = size > 1 && ++unions > MAX_UNIONS ? "undecided" : await attempt([unionOf(parts)]);
        isDecided = outcome !== "undecided";
        if (outcome !== "confirmed") continue;
        pieces.push({ ...unionOf(parts), complete: true });
        open = open.filter((piece) => !parts.includes(piece));
      }
    }
    for (const piece of open) {
      const points: Vector[] = [];
      for (const x of piece.points) {
        const isStray = !section.isSquare && piece.multiplicity === 1 && (await isOnNoComponent(run, base, slice, x));
        if (isStray) superset.discard(x);
        else points.push(x);
      }
      if (points.length > 0) pieces.push({ ...piece, points, complete: false });
    }
  }
  const kept = new Set(pieces.flatMap(({ points }) => points));
  const left = witnesses
    .map((witness) => ({ ...witness, points: witness.points.filter((x) => kept.has(x)) }))
    .filter(({ points }) => points.length > 0);
  return { superset, pieces, witnesses: left, fit: pieces.every(({ complete }) => complete) ? fit : undefined };
}
