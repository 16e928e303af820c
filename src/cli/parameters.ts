/**
 * `--parameters`. The values join the system's text as a `# parameters:` line, so they stay exact or carry their data
 * error just as if the file had them, and journals, shards and queues hold them as part of that text.
 */
import type { Complex } from "../core/complex.ts";
import { InputError } from "../core/errors.ts";
import type { System } from "../graph/system.ts";
import { fold } from "../graph/traverse.ts";
import { readBertini } from "../input/formats/bertini.ts";
import { readMsolve } from "../input/formats/msolve.ts";
import { readPhcpack } from "../input/formats/phcpack.ts";
import { tokenize } from "../input/lexer.ts";
import { joinIndices } from "../input/respell.ts";
import { quote, Source } from "../input/source.ts";
import { splitAt } from "../input/statements.ts";
import type { Syntax } from "../input/syntax.ts";
import { parseSystem, syntaxOf } from "../input/system.ts";
import type { NamedText } from "../node/read-text.ts";
import type { DataFlags } from "./command.ts";
import { warn } from "./report.ts";

export interface ParameterizedText {
  text: string;
  /** The values, where the text is in another tool's format and has no line for them. */
  parameters?: Record<string, Complex>;
}

const FLAG = "--parameters";
const LINE_START = "# parameters: ";
const DECLARATION = /^[ \t]*#+[ \t]*parameters[ \t]*[:=](.*)/gim;

/** Reads the list as the parameters of a system that has nothing else, so that any fault lies in the flag. */
function readAlone(list: string): System {
  try {
    return parseSystem(`${LINE_START}${list}\n0 = 0`);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (error.location?.line !== 1) throw new InputError(`${FLAG}: ${error.reason}`);
    const column = Math.max(1, error.location.column - LINE_START.length);
    throw new InputError(error.reason, { file: FLAG, line: 1, column, lineText: list });
  }
}

function valuesOf({ parameters }: System): Record<string, Complex> {
  if (parameters.length === 0) throw new InputError(`${FLAG}: expected values, as in "a=1, b=2"`);
  return Object.fromEntries(
    parameters.map(({ name, value }) => {
      if (!value) throw new InputError(`${FLAG}: ${quote(name)} needs a value, as in "${name}=1"`);
      return [name, value];
    }),
  );
}

/** Refuses a value that the text would overrule, and warns of one that nothing uses, which may be a mistyped name. */
function checkUse(system: System, names: readonly string[], file: string): void {
  const used = new Set<string>();
  fold(
    [...system.equations, ...system.conditions.map(({ value }) => value)],
    (node) => node.op === "parameter" && used.add(system.parameters[node.index].name),
  );
  for (const name of names) {
    if (syntaxOf(system)?.definitions.has(name))
      throw new InputError(`${FLAG}: ${file} defines ${quote(name)} itself; change or remove that definition`);
    if (!used.has(name)) warn(`${FLAG}: no equation depends on ${quote(name)}`);
  }
}

/** The text with its own declarations of `names` blanked, so that everything else keeps its line and column. */
function withoutDeclarations(source: Source, names: readonly string[]): string {
  return source.text.replace(DECLARATION, (line: string, list: string, at: number) => {
    const end = at + line.length;
    const items = splitAt(joinIndices(source, tokenize(source, end - list.length, end)), ",", ";");
    return items.reduce((kept, [name], k) => {
      const [from, to] = [name.at - at, (items[k + 1]?.[0].at ?? end) - at];
      return names.includes(name.text) ? kept.slice(0, from).padEnd(to) + kept.slice(to) : kept;
    }, line);
  });
}

/** Whether the value is a real or complex number with so few digits that its double stands for it exactly. */
function isShortNumber(value: Syntax | undefined): boolean {
  const isImaginary = (node: Syntax): boolean =>
    (node.kind === "name" && /^[iI]$/.test(node.name)) ||
    (node.kind === "negative" && isImaginary(node.operand)) ||
    (node.kind === "product" && node.parts.length === 2 && isReal(node.parts[0]) && isImaginary(node.parts[1]));
  const isReal = (node: Syntax): boolean =>
    node.kind === "negative"
      ? isReal(node.operand)
      : node.kind === "number" && node.literal.kind !== "long" && node.literal.value <= Number.MAX_SAFE_INTEGER;
  if (value?.kind === "sum") return value.parts.length === 2 && isReal(value.parts[0]) && isImaginary(value.parts[1]);
  return value !== undefined && (isReal(value) || isImaginary(value));
}

export function applyParameters({ text, file }: NamedText, flag: string, { variables }: DataFlags): ParameterizedText {
  const list = flag.trim().replace(/[\n\r\u2028\u2029]+/g, ", ");
  const alone = readAlone(list);
  const parameters = valuesOf(alone);
  const names = Object.keys(parameters);
  checkUse(parseSystem(text, { variables, parameters, file }), names, file);

  const source = new Source(text, file);
  if (!(readPhcpack(source) ?? readBertini(source) ?? readMsolve(source)))
    return { text: `${withoutDeclarations(source, names)}\n${LINE_START}${list}\n` };
  const lossy = names.find((name) => !isShortNumber(syntaxOf(alone)?.parameters.get(name)));
  if (lossy === undefined) return { text, parameters };
  throw new InputError(
    `${FLAG}: a PHCpack, Bertini or msolve file takes only short numbers such as 2, 0.25 or 1+2i; write the value of ${quote(lossy)} into ${file}`,
  );
}
