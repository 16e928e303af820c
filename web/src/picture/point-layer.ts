/** Draws the points with three.js, on a canvas of its own with a clear background. */
import {
  BufferAttribute,
  BufferGeometry,
  DepthTexture,
  Mesh,
  type OrthographicCamera,
  PlaneGeometry,
  Points,
  ShaderMaterial,
  Vector3,
  WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import lightFragment from "./shaders/light.frag?raw";
import lightVertex from "./shaders/light.vert?raw";
import pointFragment from "./shaders/point.frag?raw";
import pointVertex from "./shaders/point.vert?raw";

export interface Exposure {
  camera: OrthographicCamera;
  /** In device pixels. */
  width: number;
  height: number;
  /** Device pixels for each pixel of a point's diameter. */
  magnification: number;
  /** Half the sides of the box outside which nothing is drawn; absent for a flat picture. */
  bounds?: readonly number[];
  /** Red, green and blue from 0 to 1. */
  ground: readonly number[];
}

/** The lighting looks this far around a pixel, in pixels of point diameter: about three points. */
const LIGHT_REACH = 8;
const UNBOUNDED = [1e30, 1e30, 1e30];

function setUniforms(material: ShaderMaterial, values: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(values)) {
    material.uniforms[name] ??= { value };
    material.uniforms[name].value = value;
  }
}

export class PointLayer {
  readonly #renderer: WebGLRenderer;
  readonly #target = new WebGLRenderTarget(1, 1, { depthTexture: new DepthTexture(1, 1) });
  readonly #points = new Points(
    new BufferGeometry(),
    new ShaderMaterial({ vertexShader: pointVertex, fragmentShader: pointFragment }),
  );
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
    this.#points.frustumCulled = false;
    this.#screen.frustumCulled = false;
  }

  /** Shows the first `count` points, of which those from `first` on have changed. A look is four bytes: see point.vert. */
  update(positions: Float32Array, looks: Uint8Array, first: number, count: number): void {
    if (this.#points.geometry.getAttribute("position")?.array !== positions) {
      this.#points.geometry.dispose();
      this.#points.geometry = new BufferGeometry()
        .setAttribute("position", new BufferAttribute(positions, 3))
        .setAttribute("look", new BufferAttribute(looks, 4, true));
    }
    for (const attribute of Object.values(this.#points.geometry.attributes) as BufferAttribute[]) {
      attribute.addUpdateRange(first * attribute.itemSize, (count - first) * attribute.itemSize);
      attribute.needsUpdate = true;
    }
    this.#points.geometry.setDrawRange(0, count);
  }

  /** The result must be copied before control returns to the browser. */
  render({ camera, width, height, magnification, bounds, ground }: Exposure): HTMLCanvasElement {
    const renderer = this.#renderer;
    if (this.#target.width !== width || this.#target.height !== height) {
      renderer.setSize(width, height, false);
      this.#target.setSize(width, height);
    }
    const unitsPerPixel = (camera.top - camera.bottom) / camera.zoom / height;
    setUniforms(this.#points.material, { bounds: bounds ?? UNBOUNDED, magnification, unitsPerPixel });
    setUniforms(this.#screen.material, {
      colours: this.#target.texture,
      depths: this.#target.depthTexture,
      ground,
      solid: bounds !== undefined,
      reach: LIGHT_REACH * magnification,
      unitsPerPixel,
      depthRange: camera.far - camera.near,
      originDistance: -new Vector3().applyMatrix4(camera.matrixWorldInverse).z - camera.near,
    });
    renderer.setRenderTarget(this.#target);
    renderer.render(this.#points, camera);
    renderer.setRenderTarget(null);
    renderer.render(this.#screen, camera);
    return renderer.domElement;
  }
}
