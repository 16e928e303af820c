/** Formulas as they were written. They become graphs only when all their numbers have been seen and assessed. */
import { type Literal, literalOf } from "./literal.ts";
import { DEGREE, IMAGINARY_UNIT } from "./vocabulary.ts";

/** `at` is the offset in the source that an error about the node points to. */
export type Syntax = { readonly at: number } & (
  | { readonly kind: "number"; readonly literal: Literal }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "sum" | "product"; readonly parts: readonly Syntax[] }
  | { readonly kind: "negative" | "reciprocal"; readonly operand: Syntax }
  | { readonly kind: "power"; readonly base: Syntax; readonly exponent: Syntax }
  | { readonly kind: "call"; readonly name: string; readonly operand: Syntax }
);

export const integerSyntax = (value: number, at: number): Syntax => ({ kind: "number", literal: literalOf(value), at });
export const negative = (operand: Syntax): Syntax => ({ kind: "negative", operand, at: operand.at });
export const reciprocal = (operand: Syntax): Syntax => ({ kind: "reciprocal", operand, at: operand.at });
export const list = (kind: "sum" | "product", parts: Syntax[]): Syntax =>
  parts.length === 1 ? parts[0] : { kind, parts, at: parts[0].at };
export const inDegrees = (angle: Syntax): Syntax =>
  list("product", [angle, { kind: "name", name: DEGREE, at: angle.at }]);
export function powerOfTen(exponent: number, at: number): Syntax {
  const size = integerSyntax(exponent, at);
  return { kind: "power", base: integerSyntax(10, at), exponent: exponent < 0 ? negative(size) : size, at };
}
export const complexSyntax = (re: Syntax, im: Syntax): Syntax =>
  list("sum", [re, list("product", [im, { kind: "name", name: IMAGINARY_UNIT, at: im.at }])]);

/** `value` is the larger side minus the smaller. */
export interface Inequality {
  readonly value: Syntax;
  readonly isStrict: boolean;
  readonly text: string;
}

/** What the reader of each format produces. A name that is no variable, parameter or definition must be a known constant. */
export interface SystemSyntax {
  readonly equations: readonly Syntax[];
  readonly variables: readonly string[];
  /** Each with its default value, if the text gives one. */
  readonly parameters: ReadonlyMap<string, Syntax | undefined>;
  /** Named subexpressions. Each may use those before it. */
  readonly definitions: ReadonlyMap<string, Syntax>;
  /** The unknowns that the text itself declares, with any that the caller made parameters. */
  readonly declared?: readonly string[];
  readonly inequalities?: readonly Inequality[];
  /** The names in each group of homogeneous coordinates. */
  readonly projective?: readonly (readonly string[])[];
}

/** The names that the caller's options fix before the text is read. */
export interface GivenNames {
  readonly variables?: readonly string[];
  readonly parameters: readonly string[];
}

function children(node: Syntax): readonly Syntax[] {
  if ("parts" in node) return node.parts;
  if ("operand" in node) return [node.operand];
  return node.kind === "power" ? [node.base, node.exponent] : [];
}

const hasName = (node: Syntax): boolean => node.kind === "name" || children(node).some(hasName);

export const hasStatedError = (node: Syntax): boolean =>
  node.kind === "number" ? !!node.literal.stated?.error : children(node).some(hasStatedError);

/** The numbers that are data: all but those of a plain exponent. */
export function dataLiterals(roots: Iterable<Syntax>, found: Literal[] = []): Literal[] {
  for (const node of roots) {
    if (node.kind === "number") found.push(node.literal);
    else if (node.kind !== "power" || hasName(node.exponent) || hasStatedError(node.exponent))
      dataLiterals(children(node), found);
    else dataLiterals([node.base], found);
  }
  return found;
}

/** A text that is read as the same formula. */
export function formulaText(node: Syntax): string {
  if (node.kind === "number") return node.literal.text;
  if (node.kind === "name") return node.name === IMAGINARY_UNIT ? "i" : node.name === DEGREE ? "1°" : node.name;
  const parts = children(node).map((child) => `(${formulaText(child)})`);
  if (node.kind === "call") return node.name + parts[0];
  if (node.kind === "negative" || node.kind === "reciprocal") return (node.kind === "negative" ? "-" : "1/") + parts[0];
  return parts.join(node.kind === "sum" ? "+" : node.kind === "product" ? "*" : "^");
}
