/**
 * Expands the one-line functions of a hand-written shader where they are called. Mesa and SwiftShader take time
 * quadratic in the number of calls that they inline themselves, and an unrolled kernel has thousands.
 */

/** A function whose whole body is one statement. Its arguments must have no side effects, as they may be repeated. */
const ONE_LINER = /^fn (\w+)\((.*)\) (?:-> \S+ )?\{\r?\n {2}(return )?(.*);\r?\n\}$/gm;

/** The arguments of the call whose list begins at `from`, and where the call ends. */
function readArguments(source: string, from: number): { values: string[]; end: number } {
  const values = [""];
  let at = from;
  for (let depth = 0; depth > 0 || source[at] !== ")"; at++) {
    depth += Number(source[at] === "(") - Number(source[at] === ")");
    if (depth === 0 && source[at] === ",") values.push("");
    else values[values.length - 1] += source[at];
  }
  return { values, end: at + 1 };
}

export function inline(source: string): string {
  const functions = new Map<string, { names: string[]; body: string; isValue: boolean }>();
  const rest = source.replace(ONE_LINER, (_, name: string, parameters: string, returns: string, body: string) => {
    functions.set(name, { names: parameters.match(/\w+(?=:)/g) ?? [], body, isValue: Boolean(returns) });
    return "";
  });
  const expand = (text: string): string => {
    let [output, copied] = ["", 0];
    for (const { 0: call, 1: name, index } of text.matchAll(/\b(\w+)\(/g)) {
      const called = functions.get(name);
      if (!called || index < copied) continue;
      const { values, end } = readArguments(text, index + call.length);
      const body = called.body.replace(/(?<![.\w])\w+/g, (word) =>
        called.names.includes(word) ? `(${values[called.names.indexOf(word)].trim()})` : word,
      );
      output += text.slice(copied, index) + (called.isValue ? `(${expand(body)})` : expand(body));
      copied = end;
    }
    return output + text.slice(copied);
  };
  return expand(rest.replace(/\/\/.*/g, ""));
}
