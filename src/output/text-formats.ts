/** Points as text: CSV, JSON, and the solution lists of PHCpack and Bertini. Coordinates read back exactly. */
import { FORMAT_VERSION } from "../core/data-error.ts";
import { type PointBatch, type PointLayout, slotsOf } from "../sample/points.ts";
import { COUNT_WIDTH, type PointFormat, slotNames } from "./format.ts";

/** A diagnostic needs only a few digits. One that overflowed single precision is given as the largest there is. */
const brief = (value: number): string => (value === 0 ? "0" : Math.min(value, 3.403e38).toPrecision(4));

function eachPoint(batch: PointBatch, text: (place: number) => string): string {
  let all = "";
  for (let place = 0; place < batch.count; place++) all += text(place);
  return all;
}

/** The coordinates of one point as text, a variable at a time. */
function eachVariable(
  { variables, real }: PointLayout,
  { x }: PointBatch,
  place: number,
  text: (re: number, im: number, name: string) => string,
): string[] {
  const first = place * variables.length;
  return variables.map((name, j) =>
    real ? text(x[first + j], 0, name) : text(x[2 * (first + j)], x[2 * (first + j) + 1], name),
  );
}

/** A spreadsheet would run a cell that starts like a formula. */
export function csvCell(name: string): string {
  const inert = /^[=+\-@\t\r]/.test(name) ? `'${name}` : name;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

const MARK_COLUMNS = { onBoundary: "on_boundary", rankInDoubt: "rank_in_doubt" };

export const csv: PointFormat = {
  counted: false,
  head(stream) {
    const fields = ["dimension", "residual", "backward_error", "condition"];
    const { withOrigin, byInstance, marks = [] } = stream;
    const last = [...(withOrigin && !byInstance ? ["origin"] : []), ...marks.map((name) => MARK_COLUMNS[name])];
    return `${[...(byInstance ? ["instance"] : []), ...slotNames(stream).map(csvCell), ...fields, ...last].join(",")}\n`;
  },
  body(stream, batch) {
    const slots = slotsOf(stream);
    return eachPoint(batch, (i) => {
      let line = stream.byInstance ? `${batch.origin?.[i]},` : "";
      for (let j = 0; j < slots; j++) line += `${batch.x[i * slots + j]},`;
      line += `${batch.dimension[i]},${brief(batch.residual[i])},${brief(batch.backwardError[i])},${brief(batch.condition[i])}`;
      if (batch.origin && !stream.byInstance) line += `,${batch.origin[i]}`;
      for (const name of stream.marks ?? []) line += `,${batch[name]?.[i]}`;
      return `${line}\n`;
    });
  },
};

export const json: PointFormat = {
  counted: false,
  head: ({ variables }) => `{"formatVersion":${FORMAT_VERSION},"variables":${JSON.stringify(variables)},"points":[`,
  body: (stream, batch, before) =>
    eachPoint(batch, (i) => {
      const x = eachVariable(stream, batch, i, (re, im) => `[${re},${im}]`);
      const errors = `"residual":${brief(batch.residual[i])},"backwardError":${brief(batch.backwardError[i])}`;
      const origin = batch.origin ? `,"origin":${batch.origin[i]}` : "";
      const marks = stream.marks?.map((name) => `,"${name}":${batch[name]?.[i] === 1}`).join("") ?? "";
      const point = `{"x":[${x}],"dimension":${batch.dimension[i]},${errors},"condition":${brief(batch.condition[i])}${origin}${marks}}`;
      return `${before + i > 0 ? "," : ""}\n${point}`;
    }),
  tail(summary) {
    const fields = JSON.stringify({ ...summary, variables: undefined }).slice(1);
    return `\n]${fields === "}" ? "" : ","}${fields}\n`;
  },
};

/** The spelling that PHCpack writes: a sign or a space, and an exponent of at least two digits. */
function scientific(value: number, decimals = 16): string {
  const text = value
    .toExponential(decimals)
    .replace(/e([+-])(\d+)/, (_, sign, digits) => `E${sign}${digits.padStart(2, "0")}`);
  return value < 0 ? text : ` ${text}`;
}

/** PHCpack loses the first solution if spaces follow the counts, so they are padded on the left. */
export const phcpack: PointFormat = {
  counted: true,
  head: ({ variables }, count) =>
    `THE SOLUTIONS :\n${`${count} ${variables.length}`.padStart(2 * COUNT_WIDTH)}\n${"=".repeat(59)}\n`,
  body: (stream, batch, before) =>
    eachPoint(batch, (i) => {
      const coordinates = eachVariable(
        stream,
        batch,
        i,
        (re, im, name) => ` ${name} : ${scientific(re)}  ${scientific(im)}\n`,
      );
      const [error, inverseCondition, residual] = [
        batch.backwardError[i],
        1 / batch.condition[i],
        batch.residual[i],
      ].map((value) => scientific(value, 3));
      return (
        `solution ${before + i + 1} :\nt : ${scientific(1)}  ${scientific(0)}\nm : ${batch.multiplicity?.[i] ?? 1}\nthe solution for t :\n` +
        `${coordinates.join("")}== err : ${error} = rco : ${inverseCondition} = res : ${residual} ==\n`
      );
    }),
};

export const bertini: PointFormat = {
  counted: true,
  head: (_, count) => `${String(count).padEnd(COUNT_WIDTH)}\n`,
  body: (stream, batch) =>
    eachPoint(batch, (i) => {
      const lines = eachVariable(stream, batch, i, (re, im) => `${re.toExponential(16)} ${im.toExponential(16)}\n`);
      return `\n${lines.join("")}`;
    }),
};
