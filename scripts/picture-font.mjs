/**
 * Writes src/picture/font.json: the outlines of the letters that a PNG can show. They come from Liberation Sans and
 * Liberation Serif Italic 2, under the licence in docs/font-licence.txt.
 *
 *   npm install --no-save opentype.js@1 && node scripts/picture-font.mjs FOLDER_OF_THE_FONTS
 */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import opentype from "opentype.js";

/** A unit is then a quarter of a pixel in the largest text of a picture. */
const UNITS_PER_EM = 200;

const span = (first, last) => Array.from({ length: last - first + 1 }, (_, k) => String.fromCodePoint(first + k));
const GREEK = [...span(0x391, 0x3a9), ...span(0x3b1, 0x3c9)];
const ITALIC = [...span(0x41, 0x5a), ...span(0x61, 0x7a), ...span(0x30, 0x39), ...GREEK];
const UPRIGHT = [
  ...span(0x20, 0x7e),
  ...span(0xb0, 0xff),
  ...GREEK,
  ...span(0x410, 0x44f),
  ...span(0x2080, 0x2089),
  ..."−–∞′□ϑϕϵ",
];

function outlines(file, letters) {
  const font = opentype.loadSync(join(process.argv[2], file));
  const entries = letters
    .filter((letter) => font.charToGlyphIndex(letter) > 0)
    .map((letter) => {
      let [text, pen] = [`${Math.round(font.getAdvanceWidth(letter, UNITS_PER_EM))}`, [0, 0]];
      for (const { type, x, y, x1, y1 } of font.getPath(letter, 0, 0, UNITS_PER_EM).commands) {
        if (type === "Z") continue;
        const steps = (type === "Q" ? [x1, y1, x, y] : [x, y]).map((value, k) => Math.round(value) - pen[k % 2]);
        if (type === "M" || steps.some(Boolean)) text += type + steps.join(" ");
        pen = [Math.round(x), Math.round(y)];
      }
      return [letter, text];
    });
  return Object.fromEntries(entries);
}

const faces = {
  unitsPerEm: UNITS_PER_EM,
  upright: outlines("LiberationSans-Regular.ttf", UPRIGHT),
  italic: outlines("LiberationSerif-Italic.ttf", ITALIC),
};
writeFileSync("src/picture/font.json", `${JSON.stringify(faces, null, 2)}\n`);
