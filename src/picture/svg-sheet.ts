/** A sheet that is an SVG document. Axes, text, curves and points are vectors; surfaces are one embedded image. */
import { type Area, holds, project, type Spot } from "./camera.ts";
import { type Colour, cssColour } from "./colouring.ts";
import { Pixels } from "./pixels.ts";
import { rasterise, rimOf } from "./rasterise.ts";
import { type Align, BASELINE, FONTS, type Role, type Sheet, type Theme } from "./sheet.ts";
import { colourAt, DIAMETERS, type Exposure, RIMMED, type Splats } from "./splats.ts";

/** Of dots that lie within this many CSS pixels of each other only the front one is written. */
const DOT_SPACING = 0.7;
/** With more dots than this, the document would be slow to open, so they become an image. */
const MOST_DOTS = 20_000;
const ANCHORS: Record<Align, string> = { left: "start", center: "middle", right: "end" };

const brief = (value: number): number => Math.round(100 * value) / 100;

/** Text that XML reads as text. It has no way at all to hold most control characters or half a surrogate pair. */
const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd").replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function element(name: string, attributes: Record<string, string | number>, text?: string): string {
  const listed = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === "number" ? brief(value) : escaped(value)}"`,
  );
  return `<${name}${listed.join("")}${text === undefined ? "/>" : `>${escaped(text)}</${name}>`}`;
}

interface Dot extends Spot {
  z: number;
  diameter: number;
  colour: Colour;
}

/** The dots from back to front, with isolated points last. Undefined if only an image will do. */
function dotsOf(sets: readonly Splats[], { camera, bounds }: Exposure): Dot[] | undefined {
  const dots = new Map<string, Dot>();
  for (const splats of sets) {
    for (let i = 0; i < splats.count; i++) {
      const diameter = splats.looks[4 * i + 3];
      if (diameter === 0 || !holds(bounds, splats.positions, 3 * i)) continue;
      if (splats.shapes || dots.size > MOST_DOTS) return undefined;
      const { x, y, z } = project(camera, splats.positions, 3 * i);
      const key = `${Math.round(x / DOT_SPACING)} ${Math.round(y / DOT_SPACING)} ${diameter}`;
      if (!(z < (dots.get(key)?.z ?? z))) dots.set(key, { x, y, z, diameter, colour: colourAt(splats, i) });
    }
  }
  const rank = ({ diameter }: Dot): number => Number(diameter === DIAMETERS[0]);
  return [...dots.values()].sort((a, b) => rank(a) - rank(b) || a.z - b.z);
}

export class SvgSheet implements Sheet {
  readonly theme: Theme;
  readonly #size: { width: number; height: number };
  readonly #density: number;
  readonly #parts: (string | Promise<string>)[] = [];

  /** `density` is that of an embedded image. `title` describes the picture for those who cannot see it. */
  constructor(width: number, height: number, density: number, theme: Theme, title: string) {
    this.theme = theme;
    this.#size = { width, height };
    this.#density = density;
    this.#parts.push(element("title", {}, title));
    this.box({ x: 0, y: 0, width, height }, theme.ground);
  }

  line(spots: readonly Spot[], colour: Colour, width = 1): void {
    this.#path(`M${spots.map(({ x, y }) => `${brief(x)} ${brief(y)}`).join("L")}`, colour, width);
  }

  box({ x, y, width, height }: Area, colour: Colour): void {
    this.#parts.push(element("rect", { x, y, width, height, fill: cssColour(colour) }));
  }

  write(text: string, { x, y }: Spot, role: Role, align: Align): void {
    const { size, family, italic, ink } = FONTS[role];
    const font = {
      "font-family": family.replaceAll('"', "'"),
      "font-size": size,
      ...(italic && { "font-style": "italic" }),
    };
    const look = { fill: cssColour(this.theme[ink]), "text-anchor": ANCHORS[align] };
    this.#parts.push(element("text", { x, y: y + BASELINE * size, ...font, ...look }, text));
  }

  splat(sets: readonly Splats[], exposure: Exposure): void {
    const dots = dotsOf(sets, exposure);
    if (!dots) {
      this.#parts.push(this.#image(sets, exposure));
      return;
    }
    let moves = "";
    dots.forEach(({ x, y, diameter, colour }, i) => {
      const width = (diameter / 10) * exposure.magnification;
      if (diameter / 10 > RIMMED) {
        const rim = { stroke: cssColour(rimOf(colour)), "stroke-width": 0.12 * width };
        this.#parts.push(element("circle", { cx: x, cy: y, r: 0.44 * width, fill: cssColour(colour), ...rim }));
        return;
      }
      // Some viewers draw no caps on a segment of no length.
      moves += `M${brief(x)} ${brief(y)}h.01`;
      if (dots[i + 1]?.colour === colour && dots[i + 1].diameter === diameter) return;
      this.#path(moves, colour, width);
      moves = "";
    });
  }

  async finish(): Promise<Blob> {
    const { width, height } = this.#size;
    const spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"';
    const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
    const head = `<svg ${spaces} ${size} role="img" fill="none" stroke-linecap="round" stroke-linejoin="round">`;
    return new Blob([[head, ...(await Promise.all(this.#parts)), "</svg>\n"].join("\n")], { type: "image/svg+xml" });
  }

  #path(d: string, colour: Colour, width: number): void {
    this.#parts.push(element("path", { d, stroke: cssColour(colour), "stroke-width": width }));
  }

  async #image(sets: readonly Splats[], exposure: Exposure): Promise<string> {
    const pixels = new Pixels(this.#size.width, this.#size.height, this.#density);
    rasterise(sets, exposure, pixels, this.theme.ground);
    let bytes = "";
    for (const byte of new Uint8Array(await (await pixels.toPng()).arrayBuffer())) bytes += String.fromCharCode(byte);
    return element("image", { ...this.#size, "xlink:href": `data:image/png;base64,${btoa(bytes)}` });
  }
}
