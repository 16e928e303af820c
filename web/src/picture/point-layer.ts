/** Draws splats with three.js, on a canvas of its own with a clear background. */
import {
  BufferAttribute,
  BufferGeometry,
  Camera,
  DepthTexture,
  Group,
  Mesh,
  PlaneGeometry,
  Points,
  ShaderMaterial,
  WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import { triple } from "../../../src/picture/camera.ts";
import type { Colour } from "../../../src/picture/colouring.ts";
import { type Exposure, LEAST_FACING, LIFT, LIGHT, RIMMED, type Splats } from "../../../src/picture/splats.ts";
import lightFragment from "./shaders/light.frag?raw";
import lightVertex from "./shaders/light.vert?raw";
import pointFragment from "./shaders/point.frag?raw";
import pointVertex from "./shaders/point.vert?raw";

/** The lighting looks this far around a pixel, in pixels of point diameter: about three points. */
const LIGHT_REACH = 8;
/** The scene has radius 1, and a dot's lift grows as the view shrinks. */
const DEPTH_RANGE = 20;

function setUniforms(material: ShaderMaterial, values: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(values)) {
    material.uniforms[name] ??= { value };
    material.uniforms[name].value = value;
  }
}

/** Makes `points` show `splats`. While their arrays stay the same, only what was added goes to the card. */
function upload(points: Points, { positions, looks, shapes, count }: Splats): void {
  const { attributes, drawRange } = points.geometry;
  if (attributes.position?.array !== positions || attributes.look?.array !== looks) {
    points.geometry.dispose();
    points.geometry = new BufferGeometry()
      .setAttribute("position", new BufferAttribute(positions, 3))
      .setAttribute("look", new BufferAttribute(looks, 4, true));
    if (shapes) points.geometry.setAttribute("disc", new BufferAttribute(shapes, 4));
  } else if (count > drawRange.count) {
    for (const attribute of Object.values(attributes) as BufferAttribute[]) {
      attribute.addUpdateRange(drawRange.count * attribute.itemSize, (count - drawRange.count) * attribute.itemSize);
      attribute.needsUpdate = true;
    }
  }
  points.geometry.setDrawRange(0, count);
}

export class PointLayer {
  readonly #renderer: WebGLRenderer;
  readonly #target = new WebGLRenderTarget(1, 1, { depthTexture: new DepthTexture(1, 1) });
  readonly #material = new ShaderMaterial({ vertexShader: pointVertex, fragmentShader: pointFragment });
  readonly #sets = new Group();
  /** The shaders place everything themselves. */
  readonly #camera = new Camera();
  readonly #screen = new Mesh(
    new PlaneGeometry(2, 2),
    new ShaderMaterial({ vertexShader: lightVertex, fragmentShader: lightFragment, depthTest: false }),
  );

  /** Undefined if the browser has no WebGL 2. `onRestore` is told when a lost context is back. */
  static open(onRestore: () => void): PointLayer | undefined {
    const canvas = document.createElement("canvas");
    const context = canvas.getContext("webgl2", { antialias: false, depth: false });
    if (!context) return undefined;
    const layer = new PointLayer(new WebGLRenderer({ canvas, context }));
    canvas.addEventListener("webglcontextrestored", onRestore);
    return layer;
  }

  private constructor(renderer: WebGLRenderer) {
    this.#renderer = renderer;
    renderer.setClearColor(0, 0);
    renderer.sortObjects = false;
    Object.assign(this.#material.defaultAttributeValues, { disc: [0, 0, 0, 0] });
    this.#screen.frustumCulled = false;
  }

  /** `size` is in device pixels. The result must be copied before control returns to the browser. */
  render(
    sets: readonly Splats[],
    { camera, bounds, solid, magnification }: Exposure,
    { width, height }: { width: number; height: number },
    density: number,
    ground: Colour,
  ): HTMLCanvasElement {
    const renderer = this.#renderer;
    if (this.#target.width !== width || this.#target.height !== height) {
      renderer.setSize(width, height, false);
      this.#target.setSize(width, height);
    }
    this.#show(sets);
    const { trim = bounds } = sets[0];
    const shared = { unitsPerPixel: 1 / (camera.scale * density), depthRange: DEPTH_RANGE };
    setUniforms(this.#material, {
      ...shared,
      ...bounds,
      basis: [0, 1, 2].flatMap((k) => [camera.right[k], camera.up[k], camera.towards[k]]),
      size: [width, height],
      origin: [camera.origin.x * density, height - camera.origin.y * density],
      trimLow: triple((k) => Math.max(trim.low[k], bounds.low[k])),
      trimHigh: triple((k) => Math.min(trim.high[k], bounds.high[k])),
      magnification: magnification * density,
      lift: LIFT,
      leastFacing: LEAST_FACING,
      rimmed: RIMMED,
    });
    setUniforms(this.#screen.material, {
      ...shared,
      colours: this.#target.texture,
      depths: this.#target.depthTexture,
      ground: [16, 8, 0].map((shift) => ((ground >> shift) & 255) / 255),
      solid,
      reach: LIGHT_REACH * magnification * density,
      light: LIGHT,
    });
    renderer.setRenderTarget(this.#target);
    renderer.render(this.#sets, this.#camera);
    renderer.setRenderTarget(null);
    renderer.render(this.#screen, this.#camera);
    return renderer.domElement;
  }

  #show(sets: readonly Splats[]): void {
    const { children } = this.#sets;
    while (children.length < sets.length) {
      this.#sets.add(Object.assign(new Points(new BufferGeometry(), this.#material), { frustumCulled: false }));
    }
    children.forEach((points, k) => {
      points.visible = sets[k]?.count > 0;
      if (points.visible) upload(points as Points, sets[k]);
    });
  }
}
