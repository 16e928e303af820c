/** An image in memory, and its PNG file. */
import type { Colour } from "./colouring.ts";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const [BIT_DEPTH, TRUE_COLOUR_WITH_ALPHA, FILTER_BY_ROW_ABOVE] = [8, 6, 2];
const CSS_PIXELS_PER_METRE = 96 / 0.0254;

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

const bigEndian = (value: number): number[] => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);

function chunk(type: string, data: ArrayLike<number>): BlobPart[] {
  const body = new Uint8Array(4 + data.length);
  body.set(new TextEncoder().encode(type));
  body.set(data, 4);
  return [Uint8Array.from(bigEndian(data.length)), body, Uint8Array.from(bigEndian(crc32(body)))];
}

export class Pixels {
  readonly width: number;
  readonly height: number;
  /** Pixels for each CSS pixel. */
  readonly density: number;
  /** Red, green, blue and opacity, row after row. It starts clear. */
  readonly data: Uint8ClampedArray;

  /** The size is in CSS pixels. */
  constructor(width: number, height: number, density: number) {
    this.width = Math.round(width * density);
    this.height = Math.round(height * density);
    this.density = density;
    this.data = new Uint8ClampedArray(4 * this.width * this.height);
  }

  /** Lays a colour over a pixel, of which it covers the given share. */
  cover(x: number, y: number, colour: Colour, share: number): void {
    if (!(share > 0 && x >= 0 && x < this.width && y >= 0 && y < this.height)) return;
    const { data } = this;
    const at = 4 * (y * this.width + x);
    const own = Math.min(1, share);
    const below = (data[at + 3] / 255) * (1 - own);
    for (let k = 0; k < 3; k++) {
      data[at + k] = (own * ((colour >> (16 - 8 * k)) & 255) + below * data[at + k]) / (own + below);
    }
    data[at + 3] = 255 * (own + below);
  }

  async toPng(): Promise<Blob> {
    const { data, width, height } = this;
    const stride = 4 * width;
    const rows = new Uint8Array((stride + 1) * height);
    for (let y = 0, to = 0; y < height; y++) {
      rows[to++] = FILTER_BY_ROW_ABOVE;
      for (let at = y * stride; at < (y + 1) * stride; at++) rows[to++] = data[at] - (y > 0 ? data[at - stride] : 0);
    }
    const packed = await new Response(
      new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate")),
    ).arrayBuffer();
    const resolution = bigEndian(Math.round(this.density * CSS_PIXELS_PER_METRE));
    const parts = [
      Uint8Array.from(SIGNATURE),
      ...chunk("IHDR", [...bigEndian(width), ...bigEndian(height), BIT_DEPTH, TRUE_COLOUR_WITH_ALPHA, 0, 0, 0]),
      ...chunk("pHYs", [...resolution, ...resolution, 1]),
      ...chunk("IDAT", new Uint8Array(packed)),
      ...chunk("IEND", []),
    ];
    return new Blob(parts, { type: "image/png" });
  }
}
