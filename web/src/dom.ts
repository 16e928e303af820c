/** Builds and finds elements. Strings become text nodes, so a visitor's text is never read as markup. */

type Attributes = Record<string, string | number>;
export type Child = Node | string;

function fill<E extends Element>(made: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function byId<E extends HTMLElement = HTMLElement>(id: string): E {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no element "${id}"`);
  return found as E;
}

export function table(head: readonly string[], rows: readonly (readonly Child[])[]): HTMLTableElement {
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, ...head.map((title) => html("th", { scope: "col" }, title)))),
    html("tbody", {}, ...rows.map((row) => html("tr", {}, ...row.map((cell) => html("td", {}, cell))))),
  );
}

/** Names and their values, a pair a line. */
export function facts(pairs: readonly (readonly [string, Child])[]): HTMLDListElement {
  return html("dl", {}, ...pairs.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
}

export const paragraphs = (texts: readonly string[], kind = "note"): HTMLElement[] =>
  texts.map((text) => html("p", { class: kind }, text));
