/** Streams instances from CSV and the like. A line of plain decimals takes a fast path, any other the general one. */
import { abs } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { Accuracy } from "./accuracy.ts";
import { GraphBuilder } from "./build.ts";
import { BlockWriter, type Instances, type RowBlock } from "./instances.ts";
import { MAX_ENTRIES } from "./limits.ts";
import { LineReader } from "./line-reader.ts";
import { HEAD_ROWS, rowAccuracy } from "./row-accuracy.ts";
import { quote, Source } from "./source.ts";
import { dataLiterals, formulaText, type Syntax } from "./syntax.ts";
import type { ParseOptions, SystemInput } from "./system.ts";
import { DecimalScanner, SAFE_DIGITS } from "./tables/decimals.ts";
import { isExtreme, isSummary } from "./tables/labels.ts";
import { type RowLayout, readRowLayout } from "./tables/row-layout.ts";
import { type ByteStream, linesOf } from "./tables/stream.ts";

const [BLANK, TAB] = [32, 9];

/** Returns a function that sets a row from a line of plain decimals, and says whether the line was one. */
function fastPath(layout: RowLayout, accuracy: Accuracy, writer: BlockWriter): (line: string) => boolean {
  const { delimiter, hasDecimalCommas, width, places } = layout;
  const scanner = new DecimalScanner(hasDecimalCommas ? (delimiter === "," ? "" : ",") : ".");
  const separator = delimiter.charCodeAt(0);
  const isUsed = Array.from({ length: width }, (_, j) => places.flat().includes(j));
  const [values, errors] = [new Float64Array(width), new Float64Array(width)];
  const texts: (string | undefined)[] = new Array(width).fill(undefined);
  const isExact = accuracy.ofCoefficient(1) === 0;
  const afterBlanks = (line: string, from: number): number => {
    let at = from;
    while (at < line.length && (line.charCodeAt(at) === BLANK || (line.charCodeAt(at) === TAB && separator !== TAB)))
      at++;
    return at;
  };
  /** Where a cell that is not needed ends, if it is a plain label. */
  const afterLabel = (line: string, from: number): number => {
    const next = separator === BLANK ? from : line.indexOf(delimiter, from);
    const label = line.slice(from, next < 0 ? line.length : next);
    const word = /^(?:\w[\w .:+/-]*|"[\w .:+/-]*")$/.test(label) ? label.replaceAll('"', "").trim() : undefined;
    return word === undefined || isSummary(word) || isExtreme(word) ? -1 : from + label.length;
  };
  return (line) => {
    for (let j = 0, at = 0; j < width; j++) {
      const start = afterBlanks(line, at);
      const end = isUsed[j] || separator === BLANK ? scanner.scan(line, start) : afterLabel(line, start);
      if (end < 0) return false;
      at = afterBlanks(line, end);
      if (j === width - 1 ? at < line.length : separator === BLANK ? at === end : line.charCodeAt(at++) !== separator)
        return false;
      if (!isUsed[j]) continue;
      values[j] = scanner.isNegative ? 0 - scanner.value : scanner.value;
      errors[j] = accuracy.ofLiteral(scanner);
      texts[j] =
        scanner.digits > SAFE_DIGITS && errors[j] === 0 && isExact
          ? line.slice(start, end).replace(",", ".")
          : undefined;
    }
    for (let k = 0; k < places.length; k++) {
      const re = places[k][0];
      if (places[k].length === 1) {
        writer.set(k, values[re], 0, errors[re] + accuracy.ofCoefficient(Math.abs(values[re])), texts[re]);
        continue;
      }
      const im = places[k][1];
      const error = errors[re] + errors[im] + accuracy.ofCoefficient(abs([values[re], values[im]]));
      const formula = (texts[re] ?? texts[im]) && `complex(${texts[re] ?? values[re]}, ${texts[im] ?? values[im]})`;
      writer.set(k, values[re], values[im], error, formula);
    }
    return true;
  };
}

export async function readTextRows(
  input: SystemInput,
  stream: ByteStream,
  file: string,
  options: ParseOptions,
): Promise<Instances<AsyncIterable<RowBlock>>> {
  const batches = linesOf(stream, file);
  let held: string[] = [];
  let [length, size, quotes] = [0, 0, 0];
  // The head has its full number of rows unless they are very wide, and does not end inside a quoted label.
  while ((length < HEAD_ROWS && size < MAX_ENTRIES) || (quotes % 2 === 1 && length < 2 * HEAD_ROWS)) {
    if (length === held.length) {
      const { done, value } = await batches.next();
      if (done) break;
      held = held.concat(value);
    } else {
      size += held[length].length;
      quotes += held[length++].split('"').length - 1;
    }
  }
  const head = new Source(held.slice(0, length).join("\n"), file);
  const layout = readRowLayout(head, input, options);
  const { system, varying } = layout;
  const notes = [...layout.notes, ...head.notes];
  const skipped = head.text.slice(0, layout.start).split("\n").length - 1;
  const writer = new BlockWriter(system, varying, (name) =>
    head.error(
      `no column is named ${quote(name)}, and the system gives that parameter no value`,
      head.lineStart(Math.max(0, layout.start - 1)),
    ),
  );

  const written: Syntax[] = [];
  const trial = new LineReader({ ...layout, notes: [] }, file, skipped);
  // Building the numbers refuses a bad cell in the head before any work is done.
  const exact = new GraphBuilder(head, rowAccuracy([], { exact: true }, []));
  let row = 0;
  for (const line of held.slice(skipped, length)) {
    trial.line++;
    if (trial.read(line, row, (_, syntax, source) => exact.turnTo(source).number(syntax) && written.push(syntax)))
      row++;
  }
  const accuracy = rowAccuracy(dataLiterals(written), options, notes);

  const reader = new LineReader({ ...layout, notes }, file, skipped);
  const builder = new GraphBuilder(head, accuracy);
  const readPlain = fastPath(layout, accuracy, writer);
  const take = (column: number, syntax: Syntax, source: Source): void => {
    const { value, error } = builder.turnTo(source).entry(syntax);
    writer.set(column, value[0], value[1], error, error === 0 ? formulaText(syntax) : undefined);
  };
  async function* blocks(): AsyncGenerator<RowBlock> {
    try {
      for (
        let lines: string[] | undefined = held.splice(0).slice(skipped);
        lines;
        lines = (await batches.next()).value
      ) {
        for (const line of lines) {
          reader.line++;
          const block =
            ((!reader.isInQuotes && readPlain(line)) || reader.read(line, writer.row, take)) && writer.endRow();
          if (block) yield block;
        }
      }
      if (reader.isInQuotes) throw new InputError(`${file}: row ${writer.row + 1}: a quote is never closed`);
    } finally {
      yield* writer.flush();
    }
  }
  return { system, varying, dataError: accuracy.dataError, notes, blocks: blocks() };
}
