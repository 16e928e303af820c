/** Drops the numbers and labels that people put before and after their equations. */
import { depthChange, type Token, touches } from "../lexer.ts";
import { quote, type Source } from "../source.ts";
import { isCallable } from "../vocabulary.ts";

const raw = String.raw;

/** Patterns match the texts of tokens with a blank after each. No label has more tokens than this. */
const LONGEST_LABEL = 10;
const spelling = (tokens: readonly Token[]): string => tokens.map(({ text }) => `${text} `).join("");
const lengthOf = (match: RegExpExecArray): number => match[0].split(" ").length - 1;

const WORD = raw`(?:[Ee]qn?|[Ee]quation) (?:\. )?`;
/** `3`, `2.1`, `3a`, `b`, `iv`, `A1` or `A.1`. */
const KEY = raw`(?:[\d.]+(?: [a-z]| \.\d+)?|[a-zA-Z]|[ivx]+|[IVX]+|(?:[A-Z]|[Ee]qn?) ?\.?\d+)`;
const BRACKETED = raw`[([] (?:${WORD})?${KEY} [)\]] `;
/** What no formula starts with: `mass balance:`, `(1):`, `1)`, `a.`, `Eq. 1` and `①`. */
const SURE_LABEL = new RegExp(
  raw`^(?:(?:[\p{L}\d.][^ ]* |${BRACKETED})+: |(?:\d+\.? |[a-zA-Z] |[ivx]+ )\) |(?:[a-zA-Z]|[ivxIVX]+) \. |${BRACKETED}\. |${WORD}(?:${BRACKETED}|[\d.]+ )|[①-⑳] )`,
  "u",
);
/** What could also be a factor: `(2)`, `[2]`, `(b)`, `2.`, `2.1` and `2`. */
const DOUBTFUL_LABEL = new RegExp(raw`^(?:${BRACKETED}|\d+\.?\d* )`);
const TAG = new RegExp(`(?<= )(?:(?:[-.…] ){2,}|… )?${BRACKETED}$`);

interface Label {
  /** Its first token, and the one after its last. */
  readonly from: number;
  readonly to: number;
  readonly text: string;
}

const ROMAN = "i ii iii iv v vi vii viii ix x".split(" ");

/** Whether one label follows another, as `(2)` does `(1)`, `(1b)` does `(1a)`, and `(ii)` does `(i)`. */
function follows(first: string, second: string): boolean {
  const next = [
    first.replace(/\d+(?=\D*$)/, (digits) => String(Number(digits) + 1)),
    first.replace(/[a-z](?=\W*$)/i, (letter) => String.fromCharCode(letter.charCodeAt(0) + 1)),
    first.toLowerCase().replace(/[ivx]+/, (numeral) => ROMAN[ROMAN.indexOf(numeral) + 1]),
  ];
  return first !== second && next.some((text) => text.toLowerCase() === second.toLowerCase());
}

/** The offsets of the tokens that may start an equation. */
function startsOf(tokens: readonly Token[]): number[] {
  let depth = 0;
  return tokens.flatMap((token, k) => {
    const before = tokens[k - 1]?.text ?? ";";
    const starts = depth <= 0 && (/^[;,]$/.test(before) || (token.startsLine && !/^[-+*/^=<>≤≥]$/.test(before)));
    // The bracket of `1)` closes nothing.
    depth = Math.max(0, depth + depthChange(token));
    return starts ? [k] : [];
  });
}

/** Those of the doubtful labels that number equations. Every choice comes with a note. */
function numbering(source: Source, tokens: readonly Token[], labels: readonly Label[]): Label[] {
  const starts = new Set(labels.map(({ from }) => from));
  const hasInside = (test: (token: Token, k: number) => boolean): boolean =>
    tokens.some((token, k) => token.kind === "number" && !starts.has(k) && !starts.has(k - 1) && test(token, k));
  // Mathematica prints `2. x + 3. y`, and a text that has `(3) y` inside an equation may start one with `(2) x`.
  const hasPoints = hasInside(({ text }, k) => text.endsWith(".") && tokens[k + 1]?.startsLine === false);
  const hasBrackets = hasInside(
    (_, k) => spelling([tokens[k - 1] ?? tokens[k], tokens[k + 1] ?? tokens[k]]) === "( ) " && isFactor(tokens[k + 2]),
  );
  const names = new Set(tokens.filter((_, k) => !starts.has(k - 1)).map(({ text }) => text));
  const hasUnknown = labels.some(({ from, text }) => /^\(\D/.test(text) && names.has(tokens[from + 1].text));
  // In `(2) -x`, the minus subtracts nothing.
  const isSigned = ({ to }: Label): boolean =>
    /^[-+]$/.test(tokens[to].text) && !/^\s-\S/.test(source.text.slice(tokens[to].at - 1, tokens[to].at + 2));
  const counts = (a: Label | undefined, b: Label | undefined): boolean => !!a && !!b && follows(a.text, b.text);
  // Lines such as `1. - x` and `2. - y` are sums with decimals.
  const areTerms = labels.every(isSigned);
  return labels.filter((label, k) => {
    const { from, to, text } = label;
    const gap = source.text.slice(tokens[to - 1].end, tokens[to].at);
    const isCounted = counts(labels[k - 1], label) || counts(label, labels[k + 1]);
    const standsApart = gap !== "" && !tokens[to].startsLine && !isSigned(label);
    if (/^\[\D/.test(text)) return false;
    if (/^\d+(?:\.\d+)?$/.test(text)) {
      if (isCounted && !areTerms && /^(?:\t| {2})/.test(gap)) return true;
      if (!isCounted || !standsApart || (text !== "1" && !text.includes("."))) return false;
    } else {
      const isCoefficient = areTerms || (text.endsWith(".") ? hasPoints : hasBrackets || hasUnknown);
      const isLone = standsApart && /^\W?\d+\W$/.test(text) && !source.text.includes("==");
      if (!isCoefficient && (isCounted || isLone)) return true;
      if (!isCounted && !standsApart) return false;
    }
    source.note(
      "factor",
      `${quote(text)} is read as part of the equation; if it is a label, remove it`,
      tokens[from].at,
    );
    return false;
  });
}

const isFactor = (token: Token | undefined): boolean => token?.kind === "name" && !token.startsLine;

/** The runs of tokens between the labels. A labelled equation never carries on the one above. */
export function withoutNumbering(source: Source, tokens: readonly Token[]): Token[][] {
  const [sure, doubtful]: Label[][] = [[], []];
  const starts = startsOf(tokens);
  for (const [k, from] of starts.entries()) {
    const head = tokens.slice(from, Math.min(from + LONGEST_LABEL, starts[k + 1] ?? tokens.length));
    const isSure = SURE_LABEL.exec(spelling(head));
    const match = isSure ?? DOUBTFUL_LABEL.exec(spelling(head));
    const next = match && tokens[from + lengthOf(match)];
    if (match && next && (next.kind !== "sign" || /^[-+([{∂]$/.test(next.text)))
      (isSure ? sure : doubtful).push({ from, to: from + lengthOf(match), text: match[0].replaceAll(" ", "") });
  }
  if (starts.length > 1 && starts.every((k) => source.text.startsWith("- ", tokens[k].at)))
    source.note("bullet", 'the "-" before each equation is read as a minus sign, not as a bullet', tokens[0].at);
  const runs: Token[][] = [];
  let rest = 0;
  for (const { from, to } of [...sure, ...numbering(source, tokens, doubtful)].sort((a, b) => a.from - b.from)) {
    const { at } = tokens[from];
    source.note(
      "number",
      `${quote(source.text.slice(at, tokens[to - 1].end))} is read as the label of an equation`,
      at,
    );
    runs.push(tokens.slice(rest, from));
    rest = to;
  }
  return [...runs, tokens.slice(rest)];
}

/** Drops what a paper puts after an equation: a full stop, and a tag such as `(3)`, `[2.1]` or `… (3a)`. */
export function withoutTag(source: Source, tokens: Token[]): Token[] {
  const match = TAG.exec(spelling(tokens.slice(-LONGEST_LABEL)));
  const cut = tokens.length - (match ? lengthOf(match) : 0);
  let body = tokens;
  if (match && !touches(tokens[cut - 1], tokens[cut])) {
    const [before, { at }] = [tokens[cut - 1], tokens[cut]];
    const text = source.text.slice(at, tokens[tokens.length - 1].end);
    // A lone name in brackets is a factor, as in `2 (x)` or `k [A]`, unless a zero or a wide gap comes before it.
    const isName = /^\S \p{L}\w* \S $/u.test(match[0]) && !/^.eq/i.test(text);
    const isApart = /^[0,.]$/.test(before.text) || (before.kind === "number" && at - before.end > 1);
    if (!/^[-+*/^=<>≤≥]$/.test(before.text) && !isCallable(before.text)) {
      if (!isName || isApart) body = tokens.slice(0, cut);
      if (body !== tokens) source.note("tag", `${text} is read as the number of the equation`, at);
      else if (text[0] === "(") source.note("factor", `${text} is read as a factor; if it is a label, remove it`, at);
    }
  }
  return body.length > 1 && body[body.length - 1].text === "." ? body.slice(0, -1) : body;
}
