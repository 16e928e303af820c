/** The picture of a scene on the page's canvas, with its chosen point. */
import { type Area, type Camera, project, type Spot, shownBounds } from "../../../src/picture/camera.ts";
import { cssColour } from "../../../src/picture/colouring.ts";
import type { Discs } from "../../../src/picture/discs.ts";
import { type Frame, frameAround } from "../../../src/picture/frame.ts";
import { paintScene, plotArea } from "../../../src/picture/paint.ts";
import { describeScene, type Scene } from "../../../src/picture/scene.ts";
import { CloudSplats } from "../../../src/picture/splats.ts";
import { SvgSheet } from "../../../src/picture/svg-sheet.ts";
import { Solver } from "../solver/solver.ts";
import { CanvasSheet, themeOf } from "./canvas-sheet.ts";
import { Pacer } from "./pacer.ts";
import { PointLayer } from "./point-layer.ts";
import { Viewpoint } from "./viewpoint.ts";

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
  readonly #fitter = new Solver();
  #splats?: CloudSplats;
  /** The discs of the present points in the present frame, which a change of colours leaves as they are. */
  #discs?: Promise<Discs | undefined>;
  #chosen?: number;
  #awaited = 0;

  /** `onMove` is told when the visitor has finished zooming or panning. */
  constructor(canvas: HTMLCanvasElement, onMove: () => void) {
    this.#canvas = Object.assign(canvas, { ariaBusy: "false" });
    this.viewpoint = new Viewpoint(canvas, () => this.repaint(), onMove);
    new ResizeObserver(() => this.repaint()).observe(canvas);
  }

  show(scene: Scene | undefined): void {
    const old = this.#splats;
    const same =
      old?.scene.cloud === scene?.cloud && old?.scene.frame === scene?.frame && old?.count === scene?.cloud.count;
    this.#splats = scene && new CloudSplats(scene);
    if (!same) this.#discs = undefined;
    else if (old?.surface && !scene?.dotted) this.#splats?.setDiscs(old.surface.discs);
    if (scene) this.viewpoint.setFlat(scene.frame.length < 3);
    this.#changed();
  }

  /** Adds the points that the cloud has gained. */
  extend(): void {
    this.#splats?.extend();
    this.#discs = undefined;
    this.#changed();
  }

  /** Turns the dots of surfaces into discs. It is worth its cost once no more points are coming. */
  async solidify(): Promise<void> {
    const splats = this.#splats;
    if (!splats?.hasSurface || splats.surface || splats.scene.dotted) return;
    const { count } = splats;
    this.#discs ??= this.#fitter
      .run("discsOf", splats.surfacePoints())
      .then((ending) => ("result" in ending ? ending.result : undefined));
    const discs = await this.awaiting(this.#discs);
    if (splats !== this.#splats || splats.count !== count) return;
    if (discs && !splats.surface) splats.setDiscs(discs);
    this.#changed();
  }

  /** Marks the canvas as busy until some work for it is done. */
  async awaiting<T>(work: Promise<T>): Promise<T> {
    this.#canvas.ariaBusy = String(++this.#awaited > 0);
    const result = await work;
    this.#canvas.ariaBusy = String(--this.#awaited > 0);
    return result;
  }

  /** The frame of what is in view, with which the camera could go back to its first zoom and place. */
  frameInView(): Frame | undefined {
    const scene = this.#splats?.scene;
    if (!scene) return undefined;
    const { frame } = scene;
    if (frame.length < 3)
      return frameAround(frame, shownBounds(frame, this.#camera(scene), plotArea(scene, this.#page)));
    return frameAround(frame, this.viewpoint.movedBox(frame));
  }

  /** Rings a point, or none. */
  choose(place: number | undefined): void {
    this.#chosen = place;
    this.repaint();
  }

  /** The point under a spot of the canvas; with no spot, the one nearest to its middle. */
  pick(spot?: Spot): number | undefined {
    const splats = this.#splats;
    if (!splats) return undefined;
    const { scene } = splats;
    const camera = this.#camera(scene);
    const bounds = shownBounds(scene.frame, camera, plotArea(scene, this.#page));
    const { x, y } = spot ?? { x: this.#canvas.clientWidth / 2, y: this.#canvas.clientHeight / 2 };
    let [best, bestScore] = [-1, spot ? PICK_RADII[1] : Number.POSITIVE_INFINITY];
    for (let i = 0; i < splats.count; i++) {
      if (!splats.isDrawn(i, bounds)) continue;
      const seen = project(camera, splats.positions, 3 * i);
      const distance = Math.hypot(seen.x - x, seen.y - y);
      // Depths in the scene are from −1 to 1, so among the points under the spot the nearest to the eye wins.
      const score = distance <= PICK_RADII[0] ? -seen.z / camera.scale : distance;
      if (score < bestScore) [best, bestScore] = [i, score];
    }
    return best < 0 ? undefined : best;
  }

  repaint(): void {
    this.#pacer.request();
  }

  /** The width over the height; undefined while the canvas is hidden. */
  get aspect(): number | undefined {
    return this.#page.width / this.#page.height || undefined;
  }

  /** Whether it is time to show more of what is arriving. */
  get rested(): boolean {
    return this.#pacer.rested;
  }

  /** The picture as it is on screen, at a higher resolution and without the ring. */
  async toImage(format: "png" | "svg"): Promise<Blob | null> {
    await this.solidify();
    const [page, splats] = [this.#page, this.#splats];
    const density = SAVED_PIXELS / Math.max(page.width, page.height);
    if (!splats) return null;
    if (format === "png") {
      const copy = document.createElement("canvas");
      this.#paint(copy, density);
      return new Promise((resolve) => copy.toBlob(resolve));
    }
    const sheet = new SvgSheet(page.width, page.height, density, themeOf(this.#canvas), describeScene(splats.scene));
    paintScene(sheet, splats, this.#camera(splats.scene), page);
    return sheet.finish();
  }

  get #page(): Area {
    return { x: 0, y: 0, width: this.#canvas.clientWidth, height: this.#canvas.clientHeight };
  }

  #camera(scene: Scene): Camera {
    return this.viewpoint.cameraFor(scene.frame, plotArea(scene, this.#page), this.#page);
  }

  #changed(): void {
    this.#canvas.ariaLabel = this.#splats ? describeScene(this.#splats.scene) : "No points";
    this.repaint();
  }

  #paint(target: HTMLCanvasElement, density: number, chosen?: number): void {
    const [page, splats] = [this.#page, this.#splats];
    if (page.width === 0 || page.height === 0) return;
    const sheet = new CanvasSheet(target, page, density, themeOf(this.#canvas), this.#layer);
    if (!splats) return;
    const camera = this.#camera(splats.scene);
    paintScene(sheet, splats, camera, page);
    if (chosen === undefined) return;
    const { x, y } = project(camera, splats.positions, 3 * chosen);
    const { context, theme } = sheet;
    context.beginPath();
    context.arc(x, y, RING_RADIUS, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: cssColour(theme.ground), lineWidth: 5 }).stroke();
    Object.assign(context, { strokeStyle: cssColour(theme.ink), lineWidth: 2 }).stroke();
  }
}
