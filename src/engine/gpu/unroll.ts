/**
 * Unrolls the loops of a hand-written shader. An array stays in registers only if every index into it is a constant,
 * and shader compilers give up on nested loops long before that holds.
 */

/** A loop as the shaders write it: alone on its line, and closed by a brace at the same indentation. */
const LOOP = /^( *)for \(var (\w+) = ([^;]+); \2 < ([^;]+); \2\+\+\) \{$/;

type Known = Readonly<Record<string, number>>;

/** The value of a sum of known names and literals, or NaN. */
function evaluate(sum: string, known: Known): number {
  const termValue = (term: string): number => (/^\d+u$/.test(term) ? Number.parseInt(term, 10) : known[term]);
  return sum.split(" + ").reduce((total, term) => total + termValue(term), 0);
}

function expand(lines: readonly string[], known: Known, addend: string, output: string[]): void {
  for (let at = 0; at < lines.length; at++) {
    const [, indent, name, from = "", to = ""] = LOOP.exec(lines[at]) ?? [];
    const [first, end] = [evaluate(from, known), evaluate(to, known)];
    if (Number.isNaN(first + end)) {
      output.push(name ? lines[at].replace(`< ${to};`, `< ${to}${addend};`) : lines[at]);
      continue;
    }
    const close = lines.indexOf(`${indent}}`, at);
    for (let value = first; value < end; value++) {
      output.push(`${indent}{ const ${name} = ${value}u;`);
      expand(lines.slice(at + 1, close + 1), { ...known, [name]: value }, addend, output);
    }
    at = close;
  }
}

/**
 * Replaces each loop whose bounds follow from `known` by copies of its body. The bounds of the others get `hiddenZero`
 * added, if it is given: a zero that the compiler cannot see keeps it from unrolling them itself, at great cost.
 */
export function unroll(source: string, known: Known, hiddenZero?: string): string {
  const output: string[] = [];
  expand(source.split(/\r?\n/), known, hiddenZero ? ` + ${hiddenZero}` : "", output);
  return output.join("\n");
}
