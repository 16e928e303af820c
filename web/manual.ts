/** A Vite plugin that puts the manual beside the app as plain pages, so that its link works on any host and offline. */
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { Marked } from "marked";
import type { Plugin } from "vite";

const FOLDER = "manual";

/** Markdown becomes a page, and other text gets an extension that browsers show. */
function addressOf(path: string): string {
  if (path === "README.md") return "index.html";
  return /\.(png|svg)$/.test(path) ? path : `${path.replace(/\.md$/, "")}.html`;
}

/** The anchor that GitHub gives a heading. */
export const anchorOf = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");

function pageOf(path: string, text: string): string {
  const top = posix.relative(posix.dirname(path), ".") || ".";
  const marked = new Marked({
    walkTokens(token) {
      if (token.type !== "link" || /^(\w+:|#)/.test(token.href)) return;
      const [target, ...anchor] = token.href.split("#");
      const whole = posix.join(posix.dirname(path), target);
      token.href = [`${top}/${addressOf(whole)}`, ...anchor].join("#");
    },
    renderer: { heading: (html, level, raw) => `<h${level} id="${anchorOf(raw)}">${html}</h${level}>\n` },
  });
  const fence = "~".repeat(20);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8" />
<meta name="viewport" content="width=device-width, initial-scale=1" />
<title>corank: ${posix.basename(path, ".md")}</title>
<link rel="icon" href="${top}/../icon.svg" />
<link rel="stylesheet" href="${top}/manual.css" />
<nav><a href="${top}/index.html">The manual</a> <a href="${top}/../">The app</a></nav>
${marked.parse(path.endsWith(".md") ? text : `${fence}\n${text}\n${fence}`)}`;
}

/** `root` is the folder of the package. */
export function manual(root: string): Plugin {
  const filesIn = (folder: string): string[] =>
    readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) =>
      entry.isDirectory() ? filesIn(`${folder}/${entry.name}`) : [`${folder}/${entry.name}`],
    );
  return {
    name: "manual",
    generateBundle() {
      const emit = (address: string, source: string | Uint8Array): string =>
        this.emitFile({ type: "asset", fileName: `${FOLDER}/${address}`, source });
      emit("manual.css", readFileSync(join(root, "web/src/styles/manual.css")));
      for (const path of ["README.md", ...filesIn("docs"), ...filesIn("examples")]) {
        const bytes = readFileSync(join(root, path));
        emit(addressOf(path), addressOf(path) === path ? bytes : pageOf(path, String(bytes)));
      }
    },
  };
}
