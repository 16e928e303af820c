/** A sheet that is a canvas of the page. */
import type { Area, Spot } from "../../../src/picture/camera.ts";
import { type Colour, cssColour } from "../../../src/picture/colouring.ts";
import { type Align, BASELINE, FONTS, type Role, type Sheet, type Theme } from "../../../src/picture/sheet.ts";
import type { Exposure, Splats } from "../../../src/picture/splats.ts";
import type { PointLayer } from "./point-layer.ts";

/** The colours that the style sheet gives an element. */
export function themeOf(element: HTMLElement): Theme {
  const style = getComputedStyle(element);
  const read = (css: string): Colour =>
    (css.match(/[\d.]+/g) ?? []).slice(0, 3).reduce((colour, channel) => (colour << 8) | Number(channel), 0);
  return {
    ink: read(style.color),
    faintInk: read(style.textDecorationColor),
    rule: read(style.borderTopColor),
    ground: read(style.backgroundColor),
  };
}

export class CanvasSheet implements Sheet {
  readonly theme: Theme;
  readonly context: CanvasRenderingContext2D;
  readonly #page: Area;
  readonly #layer?: PointLayer;

  /** Clears `canvas` and sizes it to `density` device pixels for each CSS pixel of `page`. */
  constructor(canvas: HTMLCanvasElement, page: Area, density: number, theme: Theme, layer?: PointLayer) {
    this.theme = theme;
    this.context = canvas.getContext("2d") as CanvasRenderingContext2D;
    this.#page = page;
    this.#layer = layer;
    [canvas.width, canvas.height] = [Math.round(page.width * density), Math.round(page.height * density)];
    this.context.scale(canvas.width / page.width, canvas.height / page.height);
    Object.assign(this.context, { lineCap: "round", lineJoin: "round" });
    this.box(page, theme.ground);
  }

  line(spots: readonly Spot[], colour: Colour, width = 1): void {
    const { context } = this;
    context.beginPath();
    for (const { x, y } of spots) context.lineTo(x, y);
    Object.assign(context, { strokeStyle: cssColour(colour), lineWidth: width }).stroke();
  }

  box({ x, y, width, height }: Area, colour: Colour): void {
    Object.assign(this.context, { fillStyle: cssColour(colour) }).fillRect(x, y, width, height);
  }

  /** With a halo of the ground's colour, since a zoomed picture runs under its legend. */
  write(text: string, { x, y }: Spot, role: Role, align: Align): void {
    const { size, family, italic, ink } = FONTS[role];
    const colours = { strokeStyle: cssColour(this.theme.ground), fillStyle: cssColour(this.theme[ink]) };
    const font = `${italic ? "italic " : ""}${size}px ${family}`;
    const context = Object.assign(this.context, { font, textAlign: align, lineWidth: 3, ...colours });
    context.strokeText(text, x, y + BASELINE * size);
    context.fillText(text, x, y + BASELINE * size);
  }

  splat(sets: readonly Splats[], exposure: Exposure): void {
    const { width, height } = this.#page;
    const { canvas } = this.context;
    if (this.#layer) {
      const drawn = this.#layer.render(sets, exposure, canvas, canvas.width / width, this.theme.ground);
      this.context.drawImage(drawn, 0, 0, width, height);
    } else {
      const remark = "Drawing needs WebGL 2. The SVG download works without it.";
      this.write(remark, { x: width / 2, y: height / 2 }, "name", "center");
    }
  }
}
