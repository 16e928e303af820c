/** The picture of a cloud: axes, points, legend and the chosen point, composed on one canvas. */
import { Vector3 } from "three";
import { counted } from "../numbers.ts";
import { paintPaper, paintWalls } from "./axes.ts";
import { type Cloud, withCapacity } from "./cloud.ts";
import type { Colouring } from "./colouring.ts";
import { type Frame, place } from "./frame.ts";
import { describeLegend, paintLegend } from "./legend.ts";
import { Pacer } from "./pacer.ts";
import { PointLayer } from "./point-layer.ts";
import { type Sheet, type Spot, write } from "./sheet.ts";
import { Viewpoint } from "./viewpoint.ts";

export interface Scene {
  cloud: Cloud;
  frame: Frame;
  colouring: Colouring;
  /** Scales the diameters of all points. */
  pointSize: number;
  isHidden(place: number): boolean;
}

/** In tenths of a CSS pixel, by real dimension: the thinner a set, the larger its points. */
const DIAMETERS = [110, 42, 32];
/** The diameters suit a canvas of this many CSS pixels, and shrink with a smaller one. */
const FULL_SIZE = 750;
/** A click this many CSS pixels from a point is on it; failing that, the nearest within the second distance counts. */
const PICK_RADII = [3, 16];
const RING_RADIUS = 8;
/** The longer side of a saved image: enough for a slide at 4K. */
const SAVED_PIXELS = 2800;
/** Device pixels for each CSS pixel that make edges look smooth. */
const SMOOTH_DENSITY = 2;

export class Picture {
  readonly viewpoint: Viewpoint;
  readonly #canvas: HTMLCanvasElement;
  readonly #layer = PointLayer.open(() => this.repaint());
  readonly #pacer = new Pacer(
    () => this.#paint(this.#canvas, Math.min(SMOOTH_DENSITY, devicePixelRatio), this.#chosen),
    () => devicePixelRatio < SMOOTH_DENSITY && this.#paint(this.#canvas, SMOOTH_DENSITY, this.#chosen),
  );
  #scene?: Scene;
  #positions = new Float32Array();
  #looks = new Uint8Array();
  /** How many of the cloud's points are in the two arrays above, and how many of those lie outside the frame. */
  #placed = 0;
  #outside = 0;
  #chosen?: number;

  constructor(canvas: HTMLCanvasElement) {
    this.#canvas = canvas;
    this.viewpoint = new Viewpoint(canvas, () => this.repaint());
    new ResizeObserver(() => this.repaint()).observe(canvas);
  }

  show(scene: Scene | undefined): void {
    this.#scene = scene;
    this.#placed = 0;
    this.#outside = 0;
    this.#canvas.ariaLabel = "No points";
    if (scene) this.viewpoint.setFlat(scene.frame.length < 3);
    this.extend();
    this.repaint();
  }

  /** Adds the points that the cloud has gained. */
  extend(): void {
    if (!this.#scene) return;
    const { cloud, frame, colouring, isHidden } = this.#scene;
    this.#positions = withCapacity(this.#positions, 3 * cloud.count);
    this.#looks = withCapacity(this.#looks, 4 * cloud.count);
    this.#outside += place(cloud, frame, this.#placed, this.#positions);
    const looks = new DataView(this.#looks.buffer);
    for (let i = this.#placed; i < cloud.count; i++) {
      const diameter = isHidden(i)
        ? 0
        : DIAMETERS[Math.min(cloud.dimension[i] * (cloud.real ? 1 : 2), DIAMETERS.length - 1)];
      looks.setUint32(4 * i, (colouring.colourOf(i) << 8) | diameter);
    }
    this.#layer?.update(this.#positions, this.#looks, this.#placed, cloud.count);
    this.#placed = cloud.count;
    const axes = frame.map(({ name }) => name).join(", ");
    this.#canvas.ariaLabel = `${counted(cloud.count, "point")} in ${axes}. Colours: ${describeLegend(colouring.legend)}`;
    this.repaint();
  }

  /** Rings a point, or none. */
  choose(place: number | undefined): void {
    this.#chosen = place;
    this.repaint();
  }

  /** The point under a spot of the canvas; with no spot, the one nearest to its middle. */
  pick(spot?: Spot): number | undefined {
    const { x, y } = spot ?? { x: this.#canvas.clientWidth / 2, y: this.#canvas.clientHeight / 2 };
    const position = new Vector3();
    let [best, bestScore] = [-1, spot ? PICK_RADII[1] : Number.POSITIVE_INFINITY];
    for (let i = 0; i < this.#placed; i++) {
      if (!this.#isDrawn(i)) continue;
      const seen = this.viewpoint.toCanvas(position.fromArray(this.#positions, 3 * i));
      const distance = Math.hypot(seen.x - x, seen.y - y);
      // Depths are from −1 to 1, so among the points under the spot the nearest to the eye wins.
      const score = distance <= PICK_RADII[0] ? seen.z : distance;
      if (score < bestScore) [best, bestScore] = [i, score];
    }
    return best < 0 ? undefined : best;
  }

  repaint(): void {
    this.#pacer.request();
  }

  /** Whether it is time to show more of what is arriving. */
  get rested(): boolean {
    return this.#pacer.rested;
  }

  /** The picture as it is on screen, at a higher resolution and without the ring. */
  toPng(): Promise<Blob | null> {
    const copy = document.createElement("canvas");
    this.#paint(copy, SAVED_PIXELS / Math.max(this.#canvas.clientWidth, this.#canvas.clientHeight));
    return new Promise((resolve) => copy.toBlob(resolve));
  }

  get #bounds(): number[] | undefined {
    return this.#scene?.frame.length === 3 ? this.#scene.frame.map(({ half }) => half) : undefined;
  }

  #isDrawn(i: number): boolean {
    const frame = this.#scene?.frame ?? [];
    const inside = frame.length < 3 || frame.every(({ half }, k) => Math.abs(this.#positions[3 * i + k]) <= half);
    return inside && this.#looks[4 * i + 3] > 0;
  }

  /** Clears `target` and sizes it to `density` device pixels for each CSS pixel of the canvas on the page. */
  #sheetOn(target: HTMLCanvasElement, density: number): Sheet {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const style = getComputedStyle(this.#canvas);
    const context = target.getContext("2d") as CanvasRenderingContext2D;
    [target.width, target.height] = [Math.round(width * density), Math.round(height * density)];
    context.scale(target.width / width, target.height / height);
    context.fillStyle = style.backgroundColor;
    context.fillRect(0, 0, width, height);
    const colours = { ink: style.color, faintInk: style.textDecorationColor, rule: style.borderTopColor };
    return { context, width, height, ...colours, ground: style.backgroundColor, family: style.fontFamily };
  }

  #paint(target: HTMLCanvasElement, density: number, chosen?: number): void {
    if (this.#canvas.clientWidth === 0 || this.#canvas.clientHeight === 0) return;
    const sheet = this.#sheetOn(target, density);
    if (!this.#scene) return;
    const { context, width, height } = sheet;
    const { frame, colouring, pointSize } = this.#scene;
    const bounds = this.#bounds;
    this.viewpoint.fit(frame, width, height);
    (bounds ? paintWalls : paintPaper)(sheet, frame, this.viewpoint);
    if (!this.#layer) {
      write(
        sheet,
        "Drawing needs WebGL 2. Downloads work without it.",
        { x: width / 2, y: height / 2 },
        { role: "name" },
      );
    } else {
      const points = this.#layer.render({
        camera: this.viewpoint.camera,
        width: target.width,
        height: target.height,
        magnification: density * pointSize * Math.sqrt(Math.min(width, height) / FULL_SIZE),
        bounds,
        ground: (sheet.ground.match(/[\d.]+/g) ?? []).slice(0, 3).map((channel) => Number(channel) / 255),
      });
      context.drawImage(points, 0, 0, width, height);
    }
    paintLegend(sheet, colouring.legend);
    if (bounds && this.#outside > 0) {
      write(
        sheet,
        `${counted(this.#outside, "point")} outside the frame`,
        { x: 12, y: height - 14 },
        { align: "left" },
      );
    }
    if (chosen !== undefined) this.#ring(sheet, chosen);
  }

  #ring(sheet: Sheet, place: number): void {
    const { x, y } = this.viewpoint.toCanvas(new Vector3().fromArray(this.#positions, 3 * place));
    sheet.context.beginPath();
    sheet.context.arc(x, y, RING_RADIUS, 0, 2 * Math.PI);
    Object.assign(sheet.context, { strokeStyle: sheet.ground, lineWidth: 5 }).stroke();
    Object.assign(sheet.context, { strokeStyle: sheet.ink, lineWidth: 2 }).stroke();
  }
}
