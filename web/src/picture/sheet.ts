/** A 2D canvas as the painters of axes and legends see it. Lengths are in CSS pixels. */

export interface Sheet {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  /** CSS colours. */
  ink: string;
  faintInk: string;
  rule: string;
  ground: string;
  family: string;
}

export interface Spot {
  x: number;
  y: number;
}

interface Lettering {
  align?: CanvasTextAlign;
  /** Names are in full ink; numbers are smaller and fainter. */
  role?: "name" | "variable" | "number";
}

export function line({ context }: Sheet, from: Spot, to: Spot, colour: string): void {
  context.strokeStyle = colour;
  context.lineWidth = 1;
  context.beginPath();
  context.moveTo(from.x, from.y);
  context.lineTo(to.x, to.y);
  context.stroke();
}

/** Text with a halo of the ground's colour, so that it can be read on top of points. */
export function write(
  sheet: Sheet,
  text: string,
  { x, y }: Spot,
  { align = "center", role = "number" }: Lettering = {},
): void {
  const { context, family } = sheet;
  const fonts = {
    name: `13px ${family}`,
    variable: 'italic 17px Georgia, "Times New Roman", serif',
    number: `11px ${family}`,
  };
  Object.assign(context, {
    font: fonts[role],
    textAlign: align,
    textBaseline: "middle",
    lineJoin: "round",
    lineWidth: 3,
  });
  context.strokeStyle = sheet.ground;
  context.strokeText(text, x, y);
  context.fillStyle = role === "number" ? sheet.faintInk : sheet.ink;
  context.fillText(text, x, y);
}
