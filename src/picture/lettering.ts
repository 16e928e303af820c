/** Text as polygons, from the outlines that `scripts/picture-font.mjs` stores. */
import type { Spot } from "./camera.ts";
import font from "./font.json" with { type: "json" };
import { type Align, BASELINE, FONTS, type Role } from "./sheet.ts";

/** Each curve of an outline becomes this many straight pieces. */
const PIECES = 4;

/** A letter is its advance, then an SVG path of M, L and Q in coordinates relative to the point before. */
const FACES: Record<"upright" | "italic", Record<string, string>> = font;

function contoursOf(path: string): Spot[][] {
  const contours: Spot[][] = [];
  let pen = { x: 0, y: 0 };
  for (const [, command, text] of path.matchAll(/([MLQ])([^MLQ]+)/g)) {
    const [a, b, c = a, d = b] = text.split(" ").map(Number);
    if (command === "M") contours.push([]);
    for (let piece = command === "Q" ? 1 : PIECES; piece <= PIECES; piece++) {
      const t = piece / PIECES;
      const [control, end] = [2 * t * (1 - t), t * t];
      contours[contours.length - 1].push({ x: pen.x + control * a + end * c, y: pen.y + control * b + end * d });
    }
    pen = { x: pen.x + c, y: pen.y + d };
  }
  return contours;
}

/** The contours of a line of text, to be filled by the nonzero rule. A letter that is not stored becomes a box. */
export function outlineOf(text: string, spot: Spot, role: Role, align: Align): Spot[][] {
  const { size, italic } = FONTS[role];
  const unit = size / font.unitsPerEm;
  const letters = [...text.normalize()].map(
    (letter) => (italic ? FACES.italic[letter] : undefined) ?? FACES.upright[letter] ?? FACES.upright["□"],
  );
  const advance = (letter: string): number => unit * Number.parseInt(letter, 10);
  const width = letters.reduce((sum, letter) => sum + advance(letter), 0);
  let left = spot.x - width * { left: 0, center: 0.5, right: 1 }[align];
  return letters.flatMap((letter) => {
    const origin = { x: left, y: spot.y + BASELINE * size };
    left += advance(letter);
    return contoursOf(letter).map((contour) =>
      contour.map(({ x, y }) => ({ x: origin.x + unit * x, y: origin.y + unit * y })),
    );
  });
}
