/** The camera, moved by pointer and keyboard. It is orthographic, so lengths can be compared anywhere in the picture. */
import { MathUtils, MOUSE, OrthographicCamera, TOUCH, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Frame } from "./frame.ts";

/** Degrees around the vertical axis and above the horizon. */
export type Angles = readonly [azimuth: number, elevation: number];

export const HOME: Angles = [-58, 22];
/** From straight above, with the first axis pointing right. */
const OVERHEAD: Angles = [-90, 89.9999];
/** The scene has radius 1, so this leaves room to pan before anything is clipped. */
const DISTANCE = 10;
/** CSS pixels kept free around the frame for the labels of the axes. */
const MARGIN = 56;
const KEY_DEGREES = 7.5;
const KEY_PAN = 0.05;
const KEY_ZOOM = 1.2;
/** Scene positions are in single precision, which shows past this zoom. */
const MOST_ZOOM = 1e4;

const ARROWS: Record<string, [right: number, up: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

function directionOf([azimuth, elevation]: Angles): Vector3 {
  const [around, up] = [MathUtils.degToRad(azimuth), MathUtils.degToRad(elevation)];
  return new Vector3(Math.cos(up) * Math.cos(around), Math.cos(up) * Math.sin(around), Math.sin(up));
}

export class Viewpoint {
  readonly camera = new OrthographicCamera(-1, 1, 1, -1, 0, 2 * DISTANCE);
  readonly #controls: OrbitControls;
  #home = HOME;
  #flat = false;
  #size = { width: 1, height: 1 };

  constructor(element: HTMLElement, onChange: () => void) {
    this.camera.up.set(0, 0, 1);
    this.#controls = new OrbitControls(this.camera, element);
    Object.assign(this.#controls, { minZoom: 0.05, maxZoom: MOST_ZOOM });
    this.reset();
    this.#controls.addEventListener("change", onChange);
    element.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !this.#press(event)) return;
      event.preventDefault();
      onChange();
    });
  }

  /** Undefined for a flat picture. */
  get angles(): Angles | undefined {
    if (this.#flat) return undefined;
    const { x, y, z } = this.camera.position.clone().sub(this.#controls.target).normalize();
    return [MathUtils.radToDeg(Math.atan2(y, x)), MathUtils.radToDeg(Math.asin(z))];
  }

  /** Goes back to the first view of a solid picture, which `home` replaces if it is given. */
  reset(home: Angles = this.#home): void {
    this.#home = home;
    this.#controls.target.set(0, 0, 0);
    this.camera.zoom = 1;
    this.#turnTo(this.#flat ? OVERHEAD : home);
  }

  /** A flat picture is seen from above, and dragging pans it. */
  setFlat(flat: boolean): void {
    if (flat === this.#flat) return;
    this.#flat = flat;
    this.#controls.enableRotate = !flat;
    this.#controls.zoomToCursor = flat;
    this.#controls.mouseButtons.LEFT = flat ? MOUSE.PAN : MOUSE.ROTATE;
    this.#controls.touches.ONE = flat ? TOUCH.PAN : TOUCH.ROTATE;
    this.reset();
  }

  /** Sizes the view so that the frame, seen from home, fills a canvas of this many CSS pixels. */
  fit(frame: Frame, width: number, height: number): void {
    const towards = directionOf(this.#flat ? OVERHEAD : this.#home);
    const right = this.camera.up.clone().cross(towards).normalize();
    const span = (along: Vector3): number =>
      frame.reduce((sum, { half }, k) => sum + half * Math.abs(along.getComponent(k)), 0);
    const usable = (pixels: number): number => Math.max(pixels / 2, pixels - 2 * MARGIN);
    const unit = Math.max(span(right) / usable(width), span(towards.clone().cross(right)) / usable(height));
    Object.assign(this.camera, {
      left: -unit * width,
      right: unit * width,
      top: unit * height,
      bottom: -unit * height,
    });
    this.camera.updateProjectionMatrix();
    this.camera.updateMatrixWorld();
    this.#size = { width, height };
  }

  /** Where a scene position is on the canvas, in CSS pixels; `z` grows with distance. Overwrites its argument. */
  toCanvas(position: Vector3): Vector3 {
    const { x, y, z } = position.project(this.camera);
    return position.set(((1 + x) / 2) * this.#size.width, ((1 - y) / 2) * this.#size.height, z);
  }

  #turnTo(angles: Angles): void {
    this.camera.position.copy(this.#controls.target).addScaledVector(directionOf(angles), DISTANCE);
    this.#controls.update();
  }

  #pan(right: number, up: number): void {
    const step = (KEY_PAN * (this.camera.top - this.camera.bottom)) / this.camera.zoom;
    const shift = new Vector3(right * step, up * step, 0).applyQuaternion(this.camera.quaternion);
    this.camera.position.add(shift);
    this.#controls.target.add(shift);
  }

  /** Whether the key means anything here. */
  #press({ key, shiftKey }: KeyboardEvent): boolean {
    const arrow = ARROWS[key];
    const { angles } = this;
    if (arrow && (!angles || shiftKey)) this.#pan(...arrow);
    else if (arrow && angles) {
      const [azimuth, elevation] = angles;
      this.#turnTo([azimuth - KEY_DEGREES * arrow[0], MathUtils.clamp(elevation - KEY_DEGREES * arrow[1], -89, 89)]);
    } else if (["+", "=", "-"].includes(key)) {
      const zoom = this.camera.zoom * KEY_ZOOM ** (key === "-" ? -1 : 1);
      this.camera.zoom = MathUtils.clamp(zoom, this.#controls.minZoom, MOST_ZOOM);
    } else if (key === "0") this.reset();
    else return false;
    return true;
  }
}
