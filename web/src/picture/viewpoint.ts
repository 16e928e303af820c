/** The camera, moved by pointer and keyboard. */
import { MathUtils, MOUSE, OrthographicCamera, TOUCH, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import {
  type Angles,
  type Area,
  type Bounds,
  basisAt,
  type Camera,
  fitCamera,
  HOME,
  OVERHEAD,
  project,
  triple,
} from "../../../src/picture/camera.ts";
import type { Frame } from "../../../src/picture/frame.ts";

/** The controls lose their bearings when they look straight down. */
const NEARLY_OVERHEAD: Angles = [OVERHEAD[0], 89.9999];
const DISTANCE = 10;
/** A pause this long ends a zoom, which comes as many turns of a wheel. */
const SETTLE_MILLISECONDS = 400;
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

export class Viewpoint {
  readonly #camera = new OrthographicCamera(-1, 1, 1, -1, 0, 2 * DISTANCE);
  readonly #controls: OrbitControls;
  #home = HOME;
  #flat = false;
  readonly #onMove: () => void;
  #settling?: ReturnType<typeof setTimeout>;

  /** `onMove` is told when a zoom or a pan has come to rest. */
  constructor(element: HTMLElement, onChange: () => void, onMove: () => void) {
    this.#onMove = onMove;
    this.#camera.up.set(0, 0, 1);
    this.#controls = new OrbitControls(this.#camera, element);
    Object.assign(this.#controls, { minZoom: 0.05, maxZoom: MOST_ZOOM });
    this.reset();
    this.#controls.addEventListener("change", onChange);
    this.#controls.addEventListener("start", () => clearTimeout(this.#settling));
    this.#controls.addEventListener("end", () => this.#settle());
    element.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !this.#press(event)) return;
      event.preventDefault();
      onChange();
      this.#settle();
    });
  }

  /** Undefined for a flat picture. */
  get angles(): Angles | undefined {
    if (this.#flat) return undefined;
    const { x, y, z } = this.#camera.position.clone().sub(this.#controls.target).normalize();
    return [MathUtils.radToDeg(Math.atan2(y, x)), MathUtils.radToDeg(Math.asin(z))];
  }

  /** Goes back to the first view of a solid picture, which `home` replaces if it is given. */
  reset(home: Angles = this.#home): void {
    this.#home = home;
    this.recentre(home);
  }

  /** Undoes all zooming and panning. */
  recentre(angles = this.angles ?? this.#home): void {
    this.#controls.target.set(0, 0, 0);
    this.#camera.zoom = 1;
    this.#turnTo(this.#flat ? NEARLY_OVERHEAD : angles);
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

  /** The present view of a frame that, seen from home, just fills `area`. It also fits the controls to the page. */
  cameraFor(frame: Frame, area: Area, { width, height }: Area): Camera {
    const { scale, origin } = fitCamera(frame, this.#home, area);
    const [right, top] = [width / 2 / scale, height / 2 / scale];
    Object.assign(this.#camera, { left: -right, right, top, bottom: -top });
    this.#camera.setViewOffset(width, height, width / 2 - origin.x, height / 2 - origin.y, width, height);
    this.#camera.updateMatrixWorld();
    const zoomed = { ...basisAt(this.angles ?? OVERHEAD), scale: scale * this.#camera.zoom, origin };
    return { ...zoomed, origin: project(zoomed, this.#controls.target.clone().negate().toArray()) };
  }

  /** The box that now looks as the solid frame did before it was zoomed and panned. */
  movedBox(frame: Frame): Bounds {
    const corner = (side: number) =>
      triple((k) => this.#controls.target.getComponent(k) + (side * frame[k].half) / this.#camera.zoom);
    return { low: corner(-1), high: corner(1) };
  }

  #settle(): void {
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => {
      if (this.#camera.zoom !== 1 || this.#controls.target.lengthSq() > 0) this.#onMove();
    }, SETTLE_MILLISECONDS);
  }

  #turnTo(angles: Angles): void {
    this.#camera.position
      .copy(this.#controls.target)
      .addScaledVector(new Vector3(...basisAt(angles).towards), DISTANCE);
    this.#controls.update();
  }

  #pan(right: number, up: number): void {
    const step = (KEY_PAN * (this.#camera.top - this.#camera.bottom)) / this.#camera.zoom;
    const shift = new Vector3(right * step, up * step, 0).applyQuaternion(this.#camera.quaternion);
    this.#camera.position.add(shift);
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
      const zoom = this.#camera.zoom * KEY_ZOOM ** (key === "-" ? -1 : 1);
      this.#camera.zoom = MathUtils.clamp(zoom, this.#controls.minZoom, MOST_ZOOM);
    } else return false;
    return true;
  }
}
