/** A scene's polylines, cut to what is shown: as strokes for a sheet, or as rows of dots that a surface can hide. */
import { type Bounds, type Triple, triple } from "./camera.ts";
import type { Colour } from "./colouring.ts";
import { place } from "./frame.ts";
import type { Scene } from "./scene.ts";
import { DIAMETERS, type Splats, setLook } from "./splats.ts";

export interface Stroke {
  positions: Triple[];
  colour: Colour;
}

/** The part of a segment that lies in a box, as two fractions of its length (Liang and Barsky, 1984). */
function clip(from: Triple, to: Triple, { low, high }: Bounds): [number, number] | undefined {
  let [enter, leave] = [0, 1];
  for (let k = 0; k < 3; k++) {
    const step = to[k] - from[k];
    if (step === 0 && !(from[k] >= low[k] && from[k] <= high[k])) return undefined;
    if (step === 0) continue;
    const [a, b] = [(low[k] - from[k]) / step, (high[k] - from[k]) / step];
    [enter, leave] = [Math.max(enter, Math.min(a, b)), Math.min(leave, Math.max(a, b))];
  }
  return enter <= leave ? [enter, leave] : undefined;
}

const between = (from: Triple, to: Triple, share: number): Triple => triple((k) => from[k] + share * (to[k] - from[k]));

/** A stroke ends where its line leaves `bounds` or changes colour. */
export function strokesOf({ lines = [], frame, colouring, isHidden }: Scene, bounds: Bounds): Stroke[] {
  const strokes: Stroke[] = [];
  for (const { x, places } of lines) {
    const positions = new Float64Array(3 * places.length);
    place(x, frame, positions, 0, places.length);
    let open: Stroke | undefined;
    for (let i = 1; i < places.length; i++) {
      const [from, to] = [i - 1, i].map((vertex) => triple((k) => positions[3 * vertex + k]));
      const part = isHidden?.(places[i]) ? undefined : clip(from, to, bounds);
      const colour = colouring.colourOf(places[i]);
      if (part && open?.colour !== colour) {
        open = { positions: [between(from, to, part[0])], colour };
        strokes.push(open);
      }
      if (part) open?.positions.push(between(from, to, part[1]));
      if (part?.[1] !== 1) open = undefined;
    }
  }
  return strokes;
}

/** Dots along the strokes, at most `spacing` apart in the scene. */
export function beadsOf(strokes: readonly Stroke[], spacing: number): Splats {
  const numbers: number[] = [];
  const colours: Colour[] = [];
  for (const { positions, colour } of strokes) {
    positions.forEach((to, i) => {
      const from = positions[Math.max(0, i - 1)];
      const steps = Math.max(1, Math.ceil(Math.hypot(...triple((k) => to[k] - from[k])) / spacing));
      for (let step = 1; step <= steps; step++) {
        numbers.push(...between(from, to, step / steps));
        colours.push(colour);
      }
    });
  }
  const count = colours.length;
  const beads = { count, positions: Float32Array.from(numbers), looks: new Uint8Array(4 * count) };
  for (const [i, colour] of colours.entries()) setLook(beads, i, colour, DIAMETERS[1]);
  return beads;
}
