/** The solution lists of PHCpack and the point files of Bertini. Each reader gives undefined for another format. */
import type { Complex } from "../core/complex.ts";
import { plainName } from "./lexer.ts";
import { quote, type Source, type Span } from "./source.ts";

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?(?:/\d+)?`;
const PAIR = new RegExp(`^(${NUMBER})\\s+(${NUMBER})\\s*;?$`);

function readPair(source: Source, { text, at }: Span): Complex {
  const parts = PAIR.exec(text)
    ?.slice(1)
    .map((part) => {
      const [numerator, denominator = 1] = part.replace(/d/i, "e").split("/").map(Number);
      return numerator / denominator;
    });
  if (!parts?.every(Number.isFinite)) throw source.error("expected a real and an imaginary part, both finite", at);
  return [parts[0], parts[1]];
}

interface PhcpackList {
  /** Whether it is headed `THE SOLUTIONS`, as opposed to the start solutions that output files also hold. */
  isFinal: boolean;
  /** The line with the number of solutions and of variables. */
  size?: Span;
  solutions: { at: number; coordinates: Map<string, Span> }[];
}

function phcpackLists(source: Source): PhcpackList[] {
  const lists: PhcpackList[] = [{ isFinal: false, solutions: [] }];
  let coordinates: Map<string, Span> | undefined;
  for (const { text, at } of source.lines()) {
    const list = lists[lists.length - 1];
    const coordinate = coordinates && /^([^\s:=]+)\s*:\s*/.exec(text);
    if (coordinate) {
      const [{ length }, name] = coordinate;
      coordinates?.set(plainName(name), { text: text.slice(length), at: at + length });
    } else if (/^the solution for t\s*:/i.test(text)) {
      coordinates = new Map();
      list.solutions.push({ at, coordinates });
    } else {
      coordinates = undefined;
      if (/^[A-Z ]*SOLUTIONS\b/.test(text)) lists.push({ isFinal: /^THE SOLUTIONS/.test(text), solutions: [] });
      else if (/^\d+\s+\d+$/.test(text) && list.solutions.length === 0) list.size = { text, at };
    }
  }
  return lists;
}

/** The solutions in a PHCpack list, input file or output file, with their coordinates matched by name. */
export function readPhcpackPoints(source: Source, variables: readonly string[]): Complex[][] | undefined {
  if (!/the solution for t\s*:|THE SOLUTIONS\s*:/i.test(source.text)) return undefined;
  const lists = phcpackLists(source);
  const wanted = lists.some(({ isFinal }) => isFinal) ? lists.filter(({ isFinal }) => isFinal) : lists;
  return wanted.flatMap(({ size, solutions }) => {
    const announced = Number.parseInt(size?.text ?? "0", 10);
    if (size && solutions.length < announced)
      throw source.error(`the list is cut short: it has ${solutions.length} of ${announced} solutions`, size.at);
    return solutions.map(({ at, coordinates }) => {
      const stranger = [...coordinates].find(([name]) => !variables.includes(name));
      if (stranger)
        throw source.error(`${quote(stranger[0])} is not among the variables`, source.lineStart(stranger[1].at));
      return variables.map((name) => {
        const value = coordinates.get(name);
        if (!value) throw source.error(`this solution has no value for ${quote(name)}`, at);
        return readPair(source, value);
      });
    });
  });
}

/** A count, then `re im` for each coordinate. In `raw_solutions` a path number stands before each point. */
export function readBertiniPoints(source: Source, unknowns: number): Complex[][] | undefined {
  const lines = source.lines();
  const count: Span | undefined = lines.next().value;
  if (!count || !/^\d+;?$/.test(count.text)) return undefined;
  const numbers: Complex[] = [];
  let pathNumbers = 0;
  for (const line of lines) {
    if (line.text.startsWith("%")) continue;
    if (/^\d+$/.test(line.text) && numbers.length === pathNumbers * unknowns) pathNumbers++;
    else if (numbers.length === 0 && !PAIR.test(line.text)) return undefined;
    else numbers.push(readPair(source, line));
  }
  // With one unknown, whole numbers alone are a column of points.
  if (numbers.length === 0 && unknowns === 1) return undefined;
  const points = Number.parseInt(count.text, 10);
  if (numbers.length !== points * unknowns) {
    const reason = `${points} points in ${unknowns} variables have ${points * unknowns} coordinates`;
    throw source.error(`${reason}, but the file has ${numbers.length}`, count.at);
  }
  return Array.from({ length: points }, (_, k) => numbers.slice(k * unknowns, (k + 1) * unknowns));
}
