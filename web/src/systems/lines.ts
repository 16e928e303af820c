/** The worker's side of drawing curves as lines. */

import type { System } from "corank";
import { curves } from "corank";
import { polylinesOf } from "../../../src/picture/figures.ts";
import type { Range } from "../../../src/picture/frame.ts";
import { Neighbours } from "../../../src/picture/neighbours.ts";
import type { Line } from "../../../src/picture/scene.ts";

export interface Tracing {
  box?: string;
  seed?: number;
  /** Some of the cloud's points that lie on curves: their coordinates, and their places in it. */
  x: Float64Array;
  places: number[];
}

export interface Traced {
  lines: Line[];
  /** The interval of each unknown within which the lines miss nothing, so that sampled points need no dots there. */
  exhausted?: Range[];
}

/** The dots are on screen meanwhile, and stay where no line has come by then. */
const TIME_LIMIT = 15;

/** Each vertex takes the colour of the nearest sampled point. */
export async function linesOf(system: System, { box, seed, x, places }: Tracing, signal: AbortSignal): Promise<Traced> {
  const result = await curves(system, { box, seed, signal, timeLimit: TIME_LIMIT, backend: "cpu" });
  const sampled = new Neighbours(x, system.variables.length, [...places.keys()]);
  const lines = polylinesOf(result)
    .flat()
    .map(
      (vertices): Line => ({
        x: Float64Array.from(vertices.flat()),
        places: vertices.map((vertex) => places[sampled.nearest(vertex, 1)[0]]),
      }),
    );
  return { lines, exhausted: result.complete ? result.variables.map((name) => result.box[name]) : undefined };
}
