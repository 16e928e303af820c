/** Reads differential equations as the equations of their steady states, in which every rate is zero. */
import type { Token } from "../lexer.ts";
import { usesOf } from "../names.ts";
import { quote, type Source } from "../source.ts";

const raw = String.raw;

/** Patterns match the texts of tokens with a blank after each. No rate has more tokens than this. */
const LONGEST_RATE = 20;
const NAME = raw`([\p{L}_]\S*) `;
const OF_TIME = raw`(?:[([] t [)\]] )?`;
const STATE = raw`(?:[([{] ${NAME}${OF_TIME}[)\]}] |${NAME})${OF_TIME}`;
const ORDER = raw`(?: \^ \d|\d)?`;
const D = `(?:d|∂|partial)${ORDER} ?`;
const DT = `(?:d|∂|partial) ?(?:t|τ|tau)${ORDER} `;
const FORMS = [
  `${D}${STATE}/ ${DT}`,
  `${D}/ ${DT}${STATE}`,
  raw`[dt]?frac \{ ${D}${STATE}\} \{ ${DT}\} `,
  raw`[dt]?frac \{ ${D}\} \{ ${DT}\} ${STATE}`,
  raw`(?:\[ ${NAME}\] |${NAME})(?:['′’″] )+${OF_TIME}`,
  `d?dot ${STATE}`,
  raw`(?:diff|Derivative|D) [([] ${STATE}, t [)\]] `,
];
const RATE = new RegExp(raw`^(?:${FORMS.join("|")})(?=$|[-+=)])`, "u");
/** Found in every text that has one of the forms. */
const HINT = /^(?:d(?:t|τ|tau)\d?|t|τ|tau|d?dot|['′’″])$/;
/** Rates that are one name: `dxdt`, `dx_dt`, `xdot`, `x_dot` and `ẋ`. */
const RATE_NAME = /^d(.+?)_?dt$|^(.+?)_?dot$|^(.)\u0307(.*)$/u;

/**
 * The equations with each rate of a state x replaced by `x*0`, which keeps x among the unknowns, and these states.
 * `isKnown` tells the names that the text declares or defines, which are never part of a rate.
 */
export function steadyStates(
  source: Source,
  written: readonly Token[][],
  isKnown: (name: string) => boolean,
): { equations: Token[][]; states: Set<string> } {
  const uses = usesOf(written);
  const states = new Map<string, Token>();
  // Where `dt` stands anywhere but in a denominator, it is a quantity of its own.
  const isStep = (tokens: readonly Token[]): boolean =>
    tokens.some(({ text }, k) => text === "dt" && !/^[/{]$/.test(tokens[k - 1]?.text));
  const hasStep = written.some(isStep);

  /** The state whose rate starts at `k`, and the number of its tokens. */
  const rateAt = (tokens: readonly Token[], k: number, hasHint: boolean): [string, number] | undefined => {
    const { text } = tokens[k];
    if (k === 0 && tokens[1]?.text === "=" && uses.get(text)?.count === 1 && !isKnown(text)) {
      const state = RATE_NAME.exec(text.normalize("NFD"))?.slice(1).join("");
      if (state && uses.has(state)) return [state, 1];
    }
    if (!hasHint || /^[/^]$/.test(tokens[k - 1]?.text)) return undefined;
    const head = tokens.slice(k, k + LONGEST_RATE);
    const match = RATE.exec(head.map((token) => `${token.text} `).join(""));
    if (!match) return undefined;
    const [parts, state] = [match[0].trimEnd().split(" "), match.slice(1).join("")];
    const isTaken = (part: string): boolean => part !== state && /^d./.test(part) && isKnown(part);
    return parts.some(isTaken) || (hasStep && parts.includes("dt")) ? undefined : [state, parts.length];
  };

  const replaced = written.map((tokens) => {
    const hasHint = tokens.some(({ text }) => HINT.test(text));
    const result: Token[] = [];
    for (let k = 0; k < tokens.length; k++) {
      const [token, rate] = [tokens[k], rateAt(tokens, k, hasHint)];
      if (!rate) {
        if (/^d.+\/d\p{L}$/u.test(`${tokens[k - 2]?.text}${tokens[k - 1]?.text}${token.text}`) && !isKnown(token.text))
          source.note("quotient", `${quote(token.text)} is read as an unknown, not as part of a rate`, token.at);
        result.push(token);
        continue;
      }
      // A time constant, as in `tau*dx/dt`, goes with its rate.
      const start = result.findLastIndex(({ kind, text }) => kind === "sign" && text !== "*");
      if (start < 0 || /^[-+=]$/.test(result[start].text)) result.length = start + 1;
      const part = (kind: Token["kind"], text: string): Token => ({ ...token, kind, text });
      result.push(part("name", rate[0]), part("sign", "*"), part("number", "0"));
      states.set(rate[0], token);
      k += rate[1] - 1;
      const text = source.text.slice(token.at, tokens[k].end);
      source.note("rate", `rates such as ${quote(text)} are set to 0, so the solutions are steady states`, token.at);
    }
    return result;
  });
  if (states.size === 0) return { equations: replaced, states: new Set() };

  const isArgument = (tokens: readonly Token[], k: number): boolean =>
    states.has(tokens[k - 1]?.text) && /^[([]t[)\]]$/.test(tokens[k].text + tokens[k + 1]?.text + tokens[k + 2]?.text);
  const equations = replaced.map((tokens) =>
    tokens.filter((_, k) => ![k, k - 1, k - 2].some((j) => j > 0 && isArgument(tokens, j))),
  );
  const time = usesOf(equations).get("t");
  if (time && !isKnown("t") && !states.has("t"))
    throw source.error(
      'these rates depend on t, so they have no steady state: fix t, as in "# parameters: t = 0"',
      time.at,
    );
  return { equations, states: new Set(states.keys()) };
}
