/** The answer in one dimension: the ledger of a slice, and the components into which its witness points fall. */
import type { Vector } from "../../linalg/vector.ts";
import type { Fit } from "../fit/fit.ts";
import { perform } from "../run.ts";
import type { SingularEnd } from "../track/ledger.ts";
import { decompose, type Piece } from "../witness/decompose.ts";
import { reducedWitness, type Witness } from "../witness/membership.ts";
import { deflatedWitnesses } from "../witness/non-reduced.ts";
import { randomFrame } from "../witness/slice.ts";
import { multipleTrace, passingSets, type Trace } from "../witness/trace.ts";
import type { WitnessSuperset } from "./superset.ts";

export interface Level {
  superset: WitnessSuperset;
  pieces: (Piece & { multiplicity: number })[];
  /** For tracking on the components. */
  witnesses: Witness[];
  /** On inexact data, a system inside the data error that has these components and those above them. */
  fit?: Fit;
}

const unsplit = (points: Vector[], multiplicity: number, complete = false): Level["pieces"] =>
  points.length > 0 ? [{ points, multiplicity, complete, blur: 0 }] : [];

/** A level whose search may be cut short, with the simple solutions so far as they are. */
export function unfinishedLevel(superset: WitnessSuperset): Level {
  return {
    superset,
    get pieces() {
      const simple = superset.section.dimension > 0 ? superset.ledger.ends("regular") : [];
      return unsplit(
        simple.map(({ x }) => x),
        1,
      );
    },
    witnesses: [],
  };
}

/** The components among multiple witness points of exact data, by their places, unless it takes monodromy to find them. */
async function exactSets({ run, model, section, ledger }: WitnessSuperset, ends: readonly SingularEnd[]) {
  // The only witness point of its multiplicity is that of a linear component.
  if (ends.length === 1 && ledger.isSettled) return [[0]];
  const [drift] = randomFrame(1, section.dimension, run.random);
  const traces: Trace[] = [];
  for (const end of ends) {
    const trace = await perform(run, multipleTrace(end, drift, model.depth));
    if (!trace) return undefined;
    traces.push(trace);
  }
  const sets = passingSets(traces);
  return sets.flat().length === ends.length ? sets : undefined;
}

/** Splits the witness points of a resolved superset into components. */
export async function levelOf(superset: WitnessSuperset): Promise<Level> {
  const { run, model, section, slice, ledger } = superset;
  const level: Level = { superset, pieces: [], witnesses: [] };
  if (section.dimension === 0) return level;
  const add = (witness: Witness, multiplicity: number, pieces: readonly Piece[]): void => {
    level.pieces.push(...pieces.map((piece) => ({ ...piece, multiplicity })));
    level.witnesses.push({ ...witness, points: pieces.flatMap(({ points }) => points) });
  };
  const simple = ledger.ends("regular");
  if (simple.length > 0) {
    const witness = reducedWitness(
      section,
      slice,
      simple.map(({ x }) => x),
    );
    add(
      witness,
      1,
      await decompose(
        run,
        model,
        witness,
        simple.map(({ sharp }) => sharp),
      ),
    );
  }
  const multiple = ledger.ends("singular");
  for (const multiplicity of new Set(multiple.map((end) => end.multiplicity))) {
    const ends = multiple.filter((end) => end.multiplicity === multiplicity);
    const points = ends.map(({ x }) => x);
    const sets = model.exact && (await exactSets(superset, ends));
    if (sets) {
      level.pieces.push(
        ...sets.flatMap((set) =>
          unsplit(
            set.map((i) => points[i]),
            multiplicity,
            true,
          ),
        ),
      );
      continue;
    }
    const { deflated, failed } = await deflatedWitnesses(run, section, slice, points);
    for (const witness of deflated) add(witness, multiplicity, await decompose(run, model, witness));
    level.pieces.push(...unsplit(failed, multiplicity));
  }
  return level;
}
