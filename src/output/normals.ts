/** Normals of a real surface in three unknowns, from the gradients of its equations. */
import { jacobian } from "../graph/derivative.ts";
import { evaluator } from "../graph/evaluate.ts";
import type { System } from "../graph/system.ts";

/** The unit normal at a point of dimension 2; zero if there is none to be had. */
export type Normals = (point: ArrayLike<number>) => readonly number[];

/** Where every gradient vanishes, as on a squared factor, they are taken this far off, relative to the point's size. */
const NUDGE = [0.6e-6, 0.48e-6, 0.64e-6];

/**
 * On a surface the Jacobian has rank one, so any row that is not zero is a normal. The longest is taken. With one
 * equation it points to where the left side exceeds the right, which orients the whole surface alike.
 */
export function normalsOf({ equations, parameters }: Pick<System, "equations" | "parameters">): Normals {
  const gradients = evaluator(jacobian(equations, 3).flat());
  const values = parameters.flatMap(({ value = [Number.NaN, 0] }) => value);
  const at = (x: number, y: number, z: number): number[] | undefined => {
    const rows = gradients([x, 0, y, 0, z, 0], values);
    let [normal, longest]: [number[] | undefined, number] = [undefined, 0];
    // A real surface of complex equations may have its normal in the imaginary parts.
    for (let k = 0; k < 2 * equations.length; k++) {
      const first = 3 * k - 2 * (k % 2);
      const length = Math.hypot(rows[first], rows[first + 2], rows[first + 4]);
      if (!(length > longest && Number.isFinite(length))) continue;
      [normal, longest] = [[rows[first] / length, rows[first + 2] / length, rows[first + 4] / length], length];
    }
    return normal;
  };
  return ({ 0: x, 1: y, 2: z }) => {
    const size = Math.hypot(x, y, z) || 1;
    return at(x, y, z) ?? at(x + size * NUDGE[0], y + size * NUDGE[1], z + size * NUDGE[2]) ?? [0, 0, 0];
  };
}
