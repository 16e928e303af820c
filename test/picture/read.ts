/** Reads pictures back with no code of the product. */
import { crc32, inflateSync } from "node:zlib";
import { expect } from "vitest";

/** Checks every chunk. `at` gives the red, green and blue of a pixel. */
export function readPng(bytes) {
  const file = Buffer.from(bytes);
  expect(file.toString("latin1", 0, 8)).toBe("\x89PNG\r\n\x1a\n");
  const chunks = {};
  for (let at = 8; at < file.length; at += 12 + file.readUInt32BE(at)) {
    const body = file.subarray(at + 4, at + 8 + file.readUInt32BE(at));
    expect(crc32(body)).toBe(file.readUInt32BE(at + 4 + body.length));
    chunks[body.toString("latin1", 0, 4)] = body.subarray(4);
  }
  const [width, height] = [chunks.IHDR.readUInt32BE(0), chunks.IHDR.readUInt32BE(4)];
  const rows = inflateSync(chunks.IDAT);
  const stride = 4 * width + 1;
  expect(rows.length).toBe(stride * height);
  for (let at = stride; at < rows.length; at++) if (at % stride > 0) rows[at] += rows[at - stride];
  return { width, height, at: (x, y) => rows.subarray(y * stride + 1 + 4 * x, y * stride + 4 + 4 * x) };
}

/** The attributes and text of each element of a name. */
export function elements(svg, name) {
  return [...svg.matchAll(new RegExp(`<${name} ([^>]*?)/?>([^<]*)`, "g"))].map(([, attributes, text]) => ({
    ...Object.fromEntries([...attributes.matchAll(/([\w:-]+)="([^"]*)"/g)].map(([, key, value]) => [key, value])),
    text: text.trim().replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
  }));
}

/** Turns places on a flat picture into values as a reader would: by the numbers written on its axes. */
export function reader(svg) {
  const numbers = elements(svg, "text")
    .map((text) => ({ ...text, value: Number(text.text.replaceAll("−", "-")) }))
    .filter(({ value }) => Number.isFinite(value));
  const scale = (anchor, placeOf) => {
    const marks = numbers.filter((text) => text["text-anchor"] === anchor);
    const [a, b] = [marks[0], marks.at(-1)];
    return (place) => a.value + ((place - placeOf(a)) / (placeOf(b) - placeOf(a))) * (b.value - a.value);
  };
  const across = scale("middle", ({ x }) => Number(x));
  const upright = scale("end", (text) => text.y - 0.35 * text["font-size"]);
  return (x, y) => [across(Number(x)), upright(Number(y))];
}

/** The vertices of each coloured path of a flat picture, as values. */
export function pathsOf(svg) {
  const read = reader(svg);
  return elements(svg, "path")
    .filter((path) => path["stroke-width"] > 1)
    .map(({ d }) => [...d.matchAll(/[ML]([-\d.]+) ([-\d.]+)/g)].map(([, x, y]) => read(x, y)));
}
