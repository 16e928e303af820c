/** What a point format must provide to be written as a stream. */
import type { System } from "../graph/system.ts";
import type { Mark, PointBatch, PointLayout } from "../sample/points.ts";

export interface PointStream extends PointLayout {
  /** Whether the batches have an `origin`. */
  withOrigin?: boolean;
  /** Gives the system that the points solve. With it, PLY gives real points in three unknowns their normals. */
  system?: () => System;
  /** Whether the origin is an instance, which a table gives first. */
  byInstance?: boolean;
  /** The marks that the batches have. */
  marks?: readonly Mark[];
}

export type Chunk = string | Uint8Array;

export interface PointFormat {
  /** Takes the same number of bytes for every `count`, so that it can be written again once the count is known. */
  head(stream: PointStream, count: number): Chunk;
  /** `before` points have been written already. */
  body(stream: PointStream, batch: PointBatch, before: number): Chunk;
  /** `summary` holds the fields of the JSON document other than its points. */
  tail?(summary: object): Chunk;
  /** Whether `head` depends on the count. */
  counted: boolean;
}

/** Room for any count of points. */
export const COUNT_WIDTH = 16;

/** A name for each real slot of a point: `x`, or `x_re` and `x_im`. */
export function slotNames({ variables, real }: PointLayout): string[] {
  return real ? [...variables] : variables.flatMap((name) => [`${name}_re`, `${name}_im`]);
}
