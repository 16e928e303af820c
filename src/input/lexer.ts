/** Cuts text into numbers, names and signs, and gives every tool's spelling of each the same plain form. */
import { Budget, requireShort } from "./budget.ts";
import { MAX_NAME_LENGTH } from "./limits.ts";
import { quote, type Source } from "./source.ts";

export interface Token {
  /** A `sign` is any other character or operator. */
  readonly kind: "number" | "name" | "sign";
  /** The plain form: `**` is `^`, `1.5*^-3` is `1.5e-3`, `x_{1}` is `x_1`. */
  readonly text: string;
  readonly at: number;
  readonly end: number;
  readonly startsLine: boolean;
}

const raw = String.raw;

/** The ways to write "±", but for `+-`, which may be a difference. */
export const PLUS_MINUS = raw`[±∓]|\+/[-−]|\\pm|\\\[PlusMinus\]`;
/** What comes before the "%" or the closing bracket of a measurement's error. */
export const ERROR = raw`(?:${PLUS_MINUS}|[\d)°][ \t]{0,9}\+[-−])[ \t]{0,9}[\d.]{1,30}(?:[eE][-+]?\d{1,3})?`;

/** `%`, `//` and `--` are also operators, so they open a comment only where no operand precedes them or a word follows. */
const COMMENT = [
  raw`#.*|\(\*[^]*?(?:\*\)|$)|/\*[^]*?(?:\*/|$)`,
  raw`(?=[%/-])(?<=(?:^|[\n;,])[ \t]*)(?:%|//|--(?![\w(.])).*`,
  raw`(?<=\s)(?:%(?<!${ERROR}[ \t]{1,9}%)|(?://|--) +\p{L}{2,}(?![\w(\[])).*`,
].join("|");
const LATEX_LAYOUT = [
  raw`\$+|&(?!&)|\\[,;:! ]|\\\[(?![A-Z][a-zA-Z]+\])|\\[\]()]`,
  raw`\\(?:left|right)\.|\\(?:left|right|[bB]igg?[lr]?|q?quad|nonumber|displaystyle)(?![a-zA-Z])`,
  raw`\\begin\{array\}\{\w*\}|\\(?:begin|end|label|tag)\{[\w*:.-]*\}`,
].join("|");
/** `\`, and MATLAB's `...`, join a line to the next. */
const JOINED_LINE = raw`(?:\\|\.\.\.)[ \t]*\n\s*`;
const BLANK = raw`[\s\u00ad\u200b-\u200f\u2060-\u2062]+`;
/** After the digits: a precision mark of Mathematica or Macaulay2, then an exponent. */
const NUMBER = raw`(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:\x60{1,2}[\d.]*|(?<=\.\d*)p53)?(?:(?:[eE]|\*\^)[-+−]?\d+)?`;
const SUBSCRIPT = raw`_\{[\w, ]+\}|_\(\d+(?:, ?\d+)*\)`;
const MODULE = raw`(?:np|numpy|sp|sym|sympy|math|cmath|Math)\.(?=[a-zA-Z])`;
/** Mathematica spells these signs as it does Greek letters. */
const NAMED_SIGN = raw`\\\[(?:PlusMinus|Degree|(?:Less|Greater|Not)Equal)\]`;
const LATEX_AND = raw`\\text\{ ?(?:and|where|with|for) ?\}`;
const NAME_START = raw`(?:${MODULE})?\p{L}|(?<![\p{L}\p{N}_)\]}])_{1,2}\p{L}|(?!${NAMED_SIGN})\\\[[A-Z][a-zA-Z]+\]|\\(?:mathrm|operatorname)\{[a-zA-Z]+\}`;
/** `sinθ` is sin θ. */
const BEFORE_GREEK = raw`(?:sin|cos|tan)(?=[α-ω])`;
const NAME = raw`π|${BEFORE_GREEK}|(?:${NAME_START})(?:${SUBSCRIPT}|(?!π)[\p{L}\p{M}\d_₀-₉]){0,${MAX_NAME_LENGTH}}|(?!${LATEX_AND})\\[a-zA-Z]+(?:${SUBSCRIPT}|_\w)?`;
const SIGN = raw`${NAMED_SIGN}|${LATEX_AND}|\^(?:\\circ\b|\{\\circ\})|\*\*|==|[!<>~]=|<>|:=|&&|//|\.[.*/^]|\\[\\{}%]|[⁺⁻]?[⁰¹²³⁴-⁹]+|[^]`;
/** The exponent in `(1.23 ± 0.04)e-5` and `1.23(4)e-5`, which is a sign of its own. */
const SHARED_EXPONENT = raw`[eE](?<=(?:${ERROR}|\.\d{1,30}\(\d{1,9})\).)[-+−]?\d{1,3}(?![\w.])`;
const SKIPPED = `${BLANK}|${COMMENT}|${JOINED_LINE}|${LATEX_LAYOUT}`;
const TOKEN = new RegExp(`(${SKIPPED})|(${NUMBER})|(${SHARED_EXPONENT})|(${NAME})|${SIGN}`, "uy");

const SPELLINGS = new Map(
  Object.entries({
    "-": "− – ‐ ‑ ‒ —",
    "*": raw`· × ⋅ ∗ ∙ • \cdot \times \ast .*`,
    "/": raw`÷ ⁄ ∕ // \div ./`,
    "^": "** ˆ .^",
    "=": "==",
    "±": raw`∓ \pm \mp \[PlusMinus]`,
    "°": raw`º ˚ ^\circ ^{\circ} \degree \[Degree]`,
    "<": raw`\lt`,
    ">": raw`\gt`,
    "≤": raw`<= ⩽ ≦ \le \leq \leqq \leqslant \[LessEqual]`,
    "≥": raw`>= ⩾ ≧ \ge \geq \geqq \geqslant \[GreaterEqual]`,
    "&&": raw`∧ \land \wedge`,
    "≠": raw`!= ~= <> \ne \neq \[NotEqual]`,
    "≈": raw`\approx \simeq`,
    ";": raw`\\`,
    "{": raw`\{`,
    "%": raw`\%`,
    "}": raw`\}`,
  }).flatMap(([plain, others]) => others.split(" ").map((other): [string, string] => [other, plain])),
);

/** In the order of Unicode, from α. */
export const GREEK =
  `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau
  upsilon phi chi psi omega`.split(/\s+/);

/** One name for each way to write it: `\alpha` and `\[Alpha]` are `α`; `x₁` and `x_{1}` are `x_1`. */
export function plainName(text: string): string {
  if (/^\w+$/.test(text)) return text;
  const letter = (word: string): string => {
    const index = GREEK.indexOf(word.toLowerCase().replace(/^var/, ""));
    return index < 0 ? word : String.fromCharCode("α".charCodeAt(0) + index);
  };
  return text
    .replace(new RegExp(`^${MODULE}`), "")
    .replace(/^\\[a-z]+\{(\w+)\}/, "$1")
    .replace(/^\\\[(\w+)\]/, (_, word) => letter(word))
    .replace(/^\\([a-zA-Z]+)/, (_, word) => (/^[A-Z]/.test(word) ? letter(word).toUpperCase() : letter(word)))
    .replace(/_[{(](.*?)[})]/g, (_, index) => `_${index.replaceAll(" ", "").replaceAll(",", "_")}`)
    .replace(/[₀-₉]+/g, "_$&")
    .normalize("NFKC");
}

const plainNumber = (text: string): string =>
  /[`p*−]/.test(text)
    ? text
        .replace(/`+[\d.]*|p53/, "")
        .replace("*^", "e")
        .replace("−", "-")
    : text;

/** The plain tokens that a sign stands for: `²` is `^2`, `½` is `(1/2)`. */
function plainSigns(text: string): string[] {
  const spelled = text.startsWith("\\text{") ? "&&" : SPELLINGS.get(text);
  if (spelled !== undefined || text < "\x80") return [spelled ?? text];
  if (text === "√") return ["sqrt"];
  const parts = (text.normalize("NFKC").match(/\d+|./gu) ?? [text]).map((part) => SPELLINGS.get(part) ?? part);
  if (/^[⁺⁻]?[⁰¹²³⁴-⁹]/.test(text)) return ["^", ...parts];
  if (/^[¼-¾⅐-⅞]/.test(text)) return ["(", ...parts, ")"];
  return /^[！-～]/.test(text) ? parts : [text];
}

/** The tokens between two offsets. `whole` may be a copy of the source in which a format has blanked its comments. */
export function tokenize(source: Source, from = 0, to = source.text.length, whole = source.text): Token[] {
  const text = whole.slice(0, to);
  requireShort(source, from, to, text);
  const budget = new Budget(source);
  const tokens: Token[] = [];
  let startsLine = true;
  let at = from;
  const push = (kind: Token["kind"], plain: string): void => {
    const token = { kind, text: plain, at, end: TOKEN.lastIndex, startsLine };
    if (kind === "name") budget.name(plain, token.end - at, at);
    else if (kind === "sign") budget.bracket(depthChange(token), at);
    if (plain === ";" || (startsLine && kind !== "sign" && tokens.at(-1)?.kind !== "sign")) budget.statement(at);
    tokens.push(token);
    startsLine = false;
  };
  for (TOKEN.lastIndex = from; at < to; at = TOKEN.lastIndex) {
    const [written, skipped, number, exponent, name] = TOKEN.exec(text) as RegExpExecArray;
    if (skipped) {
      if (/^[(/]\*/.test(skipped) && !/^..[\s\S]*\*[)/]$/.test(skipped))
        throw source.error(`${quote(skipped.slice(0, 2))} opens a comment that never ends`, at);
      startsLine ||= skipped.includes("\n") && !/^[\\.]/.test(skipped);
    } else if (number) push("number", plainNumber(number));
    else if (exponent) push("sign", plainNumber(exponent).toLowerCase());
    else if (name && !SPELLINGS.has(name)) push("name", plainName(name));
    else for (const plain of plainSigns(written)) push(kindOf(plain), plain);
  }
  return tokens;
}

const kindOf = (plain: string): Token["kind"] => (plain === "sqrt" ? "name" : /^\d/.test(plain) ? "number" : "sign");

/** As many blanks as the text has characters, so that offsets and lines stay as they are. */
export const blank = (text: string): string => text.replace(/[^\n]+/g, (line) => " ".repeat(line.length));

/** The bracket that closes each opening one. */
export const CLOSING = new Map([
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
]);

/** +1 for an opening bracket, −1 for a closing one, else 0. */
export function depthChange({ text }: Token): number {
  if (text === "(" || text === "[" || text === "{") return 1;
  return text === ")" || text === "]" || text === "}" ? -1 : 0;
}

export const isComparison = ({ text }: Token): boolean => /^[<>≤≥]$/.test(text);

export const touches = (left: Token, right: Token): boolean => left.end === right.at;
