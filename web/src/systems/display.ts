/** Ties the picture to its cloud and to the controls under it. */
import type { PointBatch, PointLayout } from "corank";
import { byId, html } from "../dom.ts";
import type { Fields } from "../fields.ts";
import { Cloud } from "../picture/cloud.ts";
import { byComponent, byCondition, byDimension, byNorm, type Colouring } from "../picture/colouring.ts";
import { boundsAll, type Frame, frameOf, holdsAbout } from "../picture/frame.ts";
import { Picture } from "../picture/picture.ts";
import { axesOf, axisChoices, axisNames } from "../picture/projection.ts";

/** A pointer that moves farther than this between down and up was dragging, not clicking. */
const CLICK_PIXELS = 4;
const AXIS_LABELS = ["First axis", "Second axis", "Third axis"];

export class Display {
  readonly picture = new Picture(byId("picture"));
  readonly #fields: Fields;
  #cloud?: Cloud;
  /** Whether the cloud is from an earlier run. It stays in view until the new run has points. */
  #stale = false;
  #frame?: Frame;
  #keepFrame = false;
  /** The size of the cloud when it was last framed. */
  #framedAt = 0;
  #components?: { rows: Int32Array; names: readonly string[] };
  readonly #hidden = new Set<number>();

  constructor(fields: Fields, onPick: (place: number | undefined) => void) {
    this.#fields = fields;
    for (const name of ["colour", "size"]) fields.control(name).addEventListener("input", () => this.#draw());
    for (const name of ["equal", "far"]) fields.control(name).addEventListener("input", () => this.#reframe());
    byId("reset-view").addEventListener("click", () => {
      this.picture.viewpoint.reset();
      this.#reframe();
    });
    const canvas = byId("picture");
    let down = { x: 0, y: 0 };
    canvas.addEventListener("pointerdown", (event) => {
      down = event;
    });
    canvas.addEventListener("click", ({ x, y, offsetX, offsetY }) => {
      if (Math.hypot(x - down.x, y - down.y) <= CLICK_PIXELS) onPick(this.picture.pick({ x: offsetX, y: offsetY }));
    });
    canvas.addEventListener("keydown", ({ key }) => {
      if (key === "Enter" || key === "Escape") onPick(key === "Enter" ? this.picture.pick() : undefined);
    });
  }

  /** The cloud of the current run, once it has points. */
  get current(): Cloud | undefined {
    return this.#stale ? undefined : this.#cloud;
  }

  /** A new run has begun. With `keepFrame` the axes hold still while they can, so that one sees the set move. */
  begin(keepFrame: boolean): void {
    this.#stale = true;
    this.#keepFrame = keepFrame;
  }

  add(points: PointBatch & PointLayout): void {
    const cloud = this.current ?? this.#replaceCloud(points);
    cloud.add(points);
    if (this.#framedAt > 0 && !this.picture.rested) return;
    if (cloud.count >= 2 * this.#framedAt) this.#reframe(this.#keepFrame);
    else this.picture.extend();
  }

  /** The run is over. If it found nothing, the picture of the run before goes too. */
  end(): void {
    if (this.#stale) this.clear();
    else this.#reframe(this.#keepFrame);
  }

  clear(): void {
    this.#cloud = undefined;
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

  #replaceCloud(layout: PointLayout): Cloud {
    this.#cloud = new Cloud(layout);
    this.#stale = false;
    this.#framedAt = 0;
    this.#components = undefined;
    this.#offerAxes(this.#cloud);
    return this.#cloud;
  }

  #axisNames(cloud: Cloud): readonly string[] {
    return axisNames(cloud, this.#fields.get("axes").split(";"));
  }

  #offerAxes(cloud: Cloud): void {
    const chosen = this.#axisNames(cloud);
    const menus = AXIS_LABELS.slice(0, cloud.slots.length).map((label, k) => {
      const options = [
        ...axisChoices(cloud).map((name) => new Option(name)),
        ...(k > 0 ? [new Option("none", "")] : []),
      ];
      return Object.assign(html("select", { "aria-label": label }, ...options), { value: chosen[k] ?? "" });
    });
    for (const menu of menus) {
      menu.addEventListener("change", () => {
        this.#fields.set("axes", menus.flatMap(({ value }) => value || []).join(";"));
        this.#reframe();
      });
    }
    byId("axis-choices").replaceChildren("Axes", ...menus);
  }

  #reframe(keep = false): void {
    const cloud = this.#cloud;
    if (!cloud) return;
    const everything = this.#fields.get("far") === "yes" || boundsAll(this.#fields.get("box"), cloud);
    const framing = { everything, equalScales: this.#fields.get("equal") === "yes" };
    const old = this.#frame;
    const canKeep = keep && old?.[0].direction.length === cloud.slots.length;
    const fresh = frameOf(cloud, canKeep ? old : axesOf(cloud, this.#axisNames(cloud)), framing);
    this.#frame = canKeep && holdsAbout(old, fresh) ? old : fresh;
    this.#framedAt = cloud.count;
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
    this.picture.show({
      cloud,
      frame: this.#frame,
      colouring: this.#colouring(cloud),
      pointSize: this.#fields.number("size") ?? 1,
      isHidden: (place) => this.#components !== undefined && this.#hidden.has(this.#components.rows[place]),
    });
  }
}
