/** Ties the picture to its cloud and to the controls under it. */
import type { PointBatch, PointLayout } from "corank";
import { Cloud } from "../../../src/picture/cloud.ts";
import { byComponent, byCondition, byDimension, byNorm, type Colouring } from "../../../src/picture/colouring.ts";
import { boundsAll, type Frame, frameOf, holdsAbout } from "../../../src/picture/frame.ts";
import { axesOf, axisNames } from "../../../src/picture/projection.ts";
import type { Diagram } from "../../../src/picture/sweep.ts";
import { byId } from "../dom.ts";
import type { Fields } from "../fields.ts";
import { Picture } from "../picture/picture.ts";
import { Solver } from "../solver/solver.ts";
import { offerAxes } from "./axis-menus.ts";
import type { Traced } from "./lines.ts";
import type { Problem } from "./problem.ts";
import { boxInView, boxOfView } from "./view-box.ts";

/** A pointer that moves farther than this between down and up was dragging, not clicking. */
const CLICK_PIXELS = 4;
/** Lines take their colours from at most this many points of the cloud. */
const COLOUR_POINTS = 50_000;

export class Display {
  readonly picture = new Picture(byId("picture"), () => this.#followZoom());
  readonly #fields: Fields;
  readonly #onNewBox: () => void;
  #cloud?: Cloud;
  /** Whether no more points are coming. */
  #finished = false;
  /** After a zoom: the frame in view, the box that was written for it, and the box before the first zoom. */
  #zoom?: { frame?: Frame; box: string; before: string };
  /** Whether the cloud is from an earlier run. It stays in view until the new run has points. */
  #stale = false;
  #frame?: Frame;
  #keepFrame = false;
  /** The size of the cloud when it was last framed. */
  #framedAt = 0;
  #components?: { rows: Int32Array; names: readonly string[] };
  /** The solutions of a family, if the cloud is of those. */
  #diagram?: Diagram;
  readonly #tracer = new Solver();
  /** The problem whose curves are drawn as lines, and those lines once they have come. */
  #traced?: { problem: Problem } & Partial<Traced>;
  readonly #hidden = new Set<number>();

  constructor(fields: Fields, onPick: (place: number | undefined) => void, onNewBox: () => void) {
    this.#fields = fields;
    this.#onNewBox = onNewBox;
    for (const name of ["colour", "size", "solid"]) fields.control(name).addEventListener("input", () => this.#draw());
    for (const name of ["equal", "far"]) fields.control(name).addEventListener("input", () => this.#frameAfresh());
    byId("reset-view").addEventListener("click", () => this.#resetView());
    const canvas = byId("picture");
    let down = { x: 0, y: 0 };
    canvas.addEventListener("pointerdown", (event) => {
      down = event;
    });
    canvas.addEventListener("click", ({ x, y, offsetX, offsetY }) => {
      if (Math.hypot(x - down.x, y - down.y) <= CLICK_PIXELS) onPick(this.picture.pick({ x: offsetX, y: offsetY }));
    });
    canvas.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
      if (key === "Enter" || key === "Escape") onPick(key === "Enter" ? this.picture.pick() : undefined);
      if (key === "0" && !ctrlKey && !metaKey) this.#resetView();
    });
  }

  /** The cloud of the current run, once it has points. */
  get current(): Cloud | undefined {
    return this.#stale ? undefined : this.#cloud;
  }

  /** A new run has begun. With `keepFrame` the axes hold still while they can, so that one sees the set move. */
  begin(keepFrame: boolean): void {
    this.#stale = true;
    this.#tracer.stop();
    this.#keepFrame = keepFrame;
    if (this.#zoom?.box !== this.#fields.get("box")) this.#zoom = undefined;
  }

  add(points: PointBatch & PointLayout): void {
    const cloud = this.current ?? this.#replaceCloud(new Cloud(points));
    cloud.add(points);
    if (this.#framedAt > 0 && !this.picture.rested) return;
    if (cloud.count >= 2 * this.#framedAt) this.#reframe(this.#keepFrame);
    else this.picture.extend();
  }

  /** The run is over. If it found nothing, the picture of the run before goes too. With its problem, curves become lines. */
  end(problem?: Problem): void {
    this.#traced = problem && { problem };
    if (this.#stale && !(this.#zoom && this.#cloud)) this.clear();
    // An empty view keeps its axes, so that one can zoom out of it.
    if (this.#stale && this.#cloud) this.#cloud = new Cloud(this.#cloud);
    this.#finished = true;
    this.#reframe(this.#keepFrame);
  }

  /** Shows the solutions of a family in place of a run's points. */
  showDiagram(diagram: Diagram): void {
    this.#replaceCloud(diagram.cloud, diagram);
    this.end();
  }

  forgetZoom(): void {
    this.#zoom = undefined;
  }

  clear(): void {
    this.#cloud = undefined;
    this.#tracer.stop();
    this.picture.show(undefined);
  }

  /** `rows` has the row of each point in the table of components, or −1, and `names` a name for each row. */
  showComponents(rows: Int32Array, names: readonly string[]): void {
    if (rows !== this.#components?.rows) this.#hidden.clear();
    this.#components = { rows, names };
    this.#draw();
  }

  setHidden(row: number, hidden: boolean): void {
    if (hidden) this.#hidden.add(row);
    else this.#hidden.delete(row);
    this.#draw();
  }

  /** Makes what is in view the frame and the box. Only axes that are real unknowns can be put in a box. */
  #followZoom(): void {
    const [cloud, frame, old] = [this.#cloud, this.picture.frameInView(), this.#fields.get("box")];
    const box = cloud && frame && !this.#diagram && boxOfView(frame, cloud, old);
    if (!box) return;
    this.#zoom = { frame, box, before: this.#zoom?.before ?? old };
    this.#fields.set("box", box);
    this.picture.viewpoint.recentre();
    this.#reframe();
    this.#onNewBox();
  }

  #resetView(): void {
    const before = this.#zoom?.before;
    this.picture.viewpoint.reset();
    this.#zoom = undefined;
    this.#reframe();
    if (before === undefined) return;
    this.#fields.set("box", before);
    this.#onNewBox();
  }

  /** Frames the points anew. The box of a zoom stays until the view is reset. */
  #frameAfresh(): void {
    if (this.#zoom) this.#zoom.frame = undefined;
    this.#reframe();
  }

  #replaceCloud(cloud: Cloud, diagram?: Diagram): Cloud {
    if (String(cloud.slots) !== String(this.#cloud?.slots)) [this.#zoom, this.#frame] = [undefined, undefined];
    this.#finished = false;
    this.#traced = undefined;
    this.#cloud = cloud;
    this.#diagram = diagram;
    this.#stale = false;
    this.#framedAt = 0;
    this.#components = undefined;
    offerAxes(cloud, this.#axisNames(cloud), (names) => {
      this.#fields.set("axes", names.join(";"));
      this.#frameAfresh();
    });
    return cloud;
  }

  #axisNames(cloud: Cloud): readonly string[] {
    return axisNames(cloud, this.#fields.get("axes").split(";"), this.#diagram?.panels[0]);
  }

  #reframe(keep = false): void {
    const cloud = this.#cloud;
    if (!cloud) return;
    const everything = this.#fields.get("far") === "yes" || boundsAll(this.#fields.get("box"), cloud);
    const framing = {
      everything,
      equalScales: this.#fields.get("equal") === "yes" && !this.#diagram,
      spans: this.#diagram?.spans,
      aspect: this.picture.aspect,
    };
    const old = this.#frame;
    const canKeep = keep && old !== undefined;
    const fresh = frameOf(cloud, canKeep ? old : axesOf(cloud, this.#axisNames(cloud)), framing);
    this.#frame = this.#zoom?.frame ?? (canKeep && holdsAbout(old, fresh) ? old : fresh);
    this.#framedAt = cloud.count;
    this.#draw();
    void this.#trace(cloud);
  }

  /** A system whose curves cannot be traced keeps its dots. */
  async #trace(cloud: Cloud): Promise<void> {
    const [traced, frame] = [this.#traced, this.picture.frameInView()];
    if (!traced || !frame || !cloud.real || this.#stale) return;
    const places = cloud.spread(COLOUR_POINTS).filter((place) => cloud.dimension[place] === 1);
    if (places.length === 0) return;
    const box = boxInView(frame, cloud, this.#fields.get("box")) || undefined;
    const tracing = this.#tracer.run("trace", { ...traced.problem, ...cloud.lineThrough(places), places, box });
    const ending = await this.picture.awaiting(tracing);
    if (!("result" in ending)) return;
    Object.assign(traced, ending.result);
    this.#draw();
  }

  #colouring(cloud: Cloud): Colouring {
    const colour = this.#fields.get("colour");
    if (colour === "condition") return byCondition(cloud);
    if (colour === "distance") return byNorm(cloud);
    if (colour === "component" && this.#components) return byComponent(this.#components.rows, this.#components.names);
    return byDimension(cloud);
  }

  #draw(): void {
    const cloud = this.#cloud;
    if (!cloud || !this.#frame) return;
    const { lines, exhausted } = this.#traced ?? {};
    const isTraced = (value: number, j: number): boolean =>
      !!exhausted && value >= exhausted[j][0] && value <= exhausted[j][1];
    this.picture.show({
      cloud,
      frame: this.#frame,
      colouring: this.#colouring(cloud),
      lines,
      isOnLine: exhausted && ((place) => cloud.dimension[place] === 1 && cloud.point(place).every(isTraced)),
      // The box of a view is rounded outwards, so a few of its points always lie just outside.
      caption: this.#zoom?.frame && "",
      dotted: this.#fields.get("solid") !== "yes",
      pointSize: this.#fields.number("size") ?? 1,
      isHidden: (place) => this.#components !== undefined && this.#hidden.has(this.#components.rows[place]),
      ...this.#diagram,
    });
    if (this.#finished) void this.picture.solidify();
  }
}
