/** Where a real solution stands under the inequalities. On exact data a point is on a boundary only if it truly is. */
import { preciseEvaluator } from "../exact/evaluate.ts";
import { Arithmetic, octavesOf, type PreciseVector } from "../exact/precise.ts";
import { spanOf } from "../exact/span.ts";
import type { Condition } from "../graph/system.ts";
import { topological } from "../graph/traverse.ts";
import type { Vector } from "../linalg/vector.ts";
import { Inequalities, jointStanding, type Standing } from "../local/conditions.ts";

export class Region {
  readonly #inequalities: Inequalities;
  /** Whether there are inequalities, and none of their numbers has a data error. */
  readonly isExact: boolean;

  constructor(
    readonly conditions: readonly Condition[],
    unknowns: number,
  ) {
    const values = conditions.map(({ value }) => value);
    this.#inequalities = new Inequalities(values, unknowns);
    this.isExact = values.length > 0 && topological(values).every((node) => node.op !== "constant" || !node.error);
  }

  /** The bits that the inequalities' own numbers add to the depth at which a value is believed to be zero. */
  get depth(): number {
    return 2 * spanOf(this.#inequalities.values, 1);
  }

  standing(x: Vector, errors: ArrayLike<number>): Standing {
    return jointStanding(this.#inequalities.standings(x, errors));
  }

  /** A value below 2^−`depth` is zero, which a strict inequality does not allow. */
  exactStanding({ bits, entries }: PreciseVector, depth: number): Standing {
    const isZero = (part: bigint): boolean => octavesOf(part) - bits <= -depth;
    const standingUnder = ({ value, isStrict }: Condition): Standing => {
      try {
        const [[re, im]] = preciseEvaluator([value])(new Arithmetic(bits), entries);
        if (!isZero(im)) return "outside";
        if (isZero(re)) return isStrict ? "outside" : "boundary";
        return re > 0n ? "inside" : "outside";
      } catch (error) {
        // The point is a pole of the inequality.
        if (error instanceof RangeError) return "outside";
        throw error;
      }
    };
    return jointStanding(this.conditions.map(standingUnder));
  }
}
