/** A sheet of pixels, with smooth edges, that needs no canvas. */
import type { Area, Spot } from "./camera.ts";
import type { Colour } from "./colouring.ts";
import { outlineOf } from "./lettering.ts";
import { Pixels } from "./pixels.ts";
import { rasterise } from "./rasterise.ts";
import { type Align, FONTS, type Role, type Sheet, type Theme } from "./sheet.ts";
import type { Exposure, Splats } from "./splats.ts";

/** A polygon is cut along this many lines in each row of pixels. */
const SCANLINES = 5;

export class PngSheet implements Sheet {
  readonly theme: Theme;
  readonly pixels: Pixels;

  constructor(width: number, height: number, density: number, theme: Theme) {
    this.theme = theme;
    this.pixels = new Pixels(width, height, density);
    const { data } = this.pixels;
    this.pixels.cover(0, 0, theme.ground, 1);
    for (let filled = 4; filled < data.length; filled *= 2) data.copyWithin(filled, 0, filled);
  }

  line(spots: readonly Spot[], colour: Colour, width = 1): void {
    const { pixels } = this;
    const reach = (width * pixels.density + 1) / 2;
    // Each pixel is covered once, by its nearest segment, or the joints would be darker.
    const shares = new Map<number, number>();
    const scaled = this.#scaled(spots);
    for (let i = 1; i < scaled.length; i++) {
      const [from, to] = scaled[i - 1].y <= scaled[i].y ? [scaled[i - 1], scaled[i]] : [scaled[i], scaled[i - 1]];
      const [dx, dy] = [to.x - from.x, to.y - from.y];
      const clamped = (share: number): number => Math.min(1, Math.max(0, share || 0));
      for (let y = Math.max(0, Math.floor(from.y - reach)); y < Math.min(pixels.height, to.y + reach); y++) {
        const ends = [-reach, reach].map((step) => from.x + dx * clamped((y + 0.5 + step - from.y) / dy));
        const last = Math.min(pixels.width, Math.max(...ends) + reach);
        for (let x = Math.max(0, Math.floor(Math.min(...ends) - reach)); x < last; x++) {
          const [px, py] = [x + 0.5 - from.x, y + 0.5 - from.y];
          const t = clamped((px * dx + py * dy) / (dx * dx + dy * dy));
          const share = reach - Math.hypot(px - t * dx, py - t * dy);
          const at = y * pixels.width + x;
          if (share > (shares.get(at) ?? 0)) shares.set(at, share);
        }
      }
    }
    for (const [at, share] of shares) pixels.cover(at % pixels.width, Math.floor(at / pixels.width), colour, share);
  }

  box({ x, y, width, height }: Area, colour: Colour): void {
    const corners = [0, 1, 2, 3].map((k) => ({ x: x + (k % 3 > 0 ? width : 0), y: y + (k > 1 ? height : 0) }));
    this.#fill([corners], colour);
  }

  write(text: string, spot: Spot, role: Role, align: Align): void {
    this.#fill(outlineOf(text, spot, role, align), this.theme[FONTS[role].ink]);
  }

  splat(sets: readonly Splats[], exposure: Exposure): void {
    rasterise(sets, exposure, this.pixels, this.theme.ground);
  }

  finish(): Promise<Blob> {
    return this.pixels.toPng();
  }

  #scaled(spots: readonly Spot[]): Spot[] {
    return spots.map(({ x, y }) => ({ x: x * this.pixels.density, y: y * this.pixels.density }));
  }

  /** By the nonzero rule. */
  #fill(contours: readonly Spot[][], colour: Colour): void {
    const { pixels } = this;
    const crossings = new Map<number, { x: number; turn: number }[]>();
    for (const contour of contours.map((spots) => this.#scaled(spots))) {
      contour.forEach((from, i) => {
        const to = contour[(i + 1) % contour.length];
        const [first, end] = [Math.min(from.y, to.y), Math.max(from.y, to.y)].map((y) =>
          Math.ceil(y * SCANLINES - 0.5),
        );
        for (let line = first; line < end; line++) {
          const x = from.x + (((line + 0.5) / SCANLINES - from.y) / (to.y - from.y)) * (to.x - from.x);
          if (!crossings.has(line)) crossings.set(line, []);
          crossings.get(line)?.push({ x: Math.min(pixels.width, Math.max(0, x)), turn: Math.sign(to.y - from.y) });
        }
      });
    }
    const rows = new Map<number, Float32Array>();
    for (const [line, list] of crossings) {
      const y = Math.floor(line / SCANLINES);
      const shares = rows.get(y) ?? new Float32Array(pixels.width);
      rows.set(y, shares);
      list.sort((a, b) => a.x - b.x);
      for (let k = 1, winding = list[0].turn; k < list.length; winding += list[k++].turn) {
        const [left, right] = [list[k - 1].x, list[k].x];
        for (let x = Math.floor(left); winding !== 0 && x < right; x++) {
          shares[x] += (Math.min(right, x + 1) - Math.max(left, x)) / SCANLINES;
        }
      }
    }
    for (const [y, shares] of rows) for (let x = 0; x < shares.length; x++) pixels.cover(x, y, colour, shares[x]);
  }
}
