/** Text copied from an interactive session, with its prompts and the answers that it printed. */
import { blank } from "../lexer.ts";
import type { Source } from "../source.ts";

/** The prompts of Julia, Python, MATLAB, Sage, IPython, Mathematica and Macaulay2. */
const PROMPT = /^[ \t]*(?:julia>|>>>?|sage:|In ?\[\d+\]:=?|i\d+ :(?= ))/;
const CONTINUATION = /^[ \t]*\.{3,4}:?(?= )/;

/** The text with prompts and answers blanked. A command goes on while a bracket is open, and after an operator. */
export function withoutPrompts(source: Source): string {
  if (!new RegExp(PROMPT, "m").test(source.text)) return source.text;
  let [at, depth, goesOn, hasBegun] = [0, 0, false, false];
  const lines = source.text.split("\n").map((line) => {
    const prompt = (PROMPT.exec(line) ?? CONTINUATION.exec(line))?.[0];
    const start = at;
    at += line.length + 1;
    hasBegun ||= prompt !== undefined;
    if (hasBegun && !prompt && !goesOn && /^\s*[^\s#]/.test(line)) {
      source.note("answer", "lines without a prompt are skipped, as the answers of the session", start);
      return blank(line);
    }
    const code = line.slice(prompt?.length).replace(/#.*/, "").trimEnd();
    depth += code.split(/[([{]/).length - code.split(/[)\]}]/).length;
    goesOn = depth > 0 || (/[-+*/^=,\\]$/.test(code) && !/import \*$/.test(code));
    return line.replace(prompt ?? "", blank);
  });
  return lines.join("\n");
}
