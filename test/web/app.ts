/** Serves the built app from a subfolder as any static host might, and drives it as a visitor would. */
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { serveFolder } from "../../src/node/serve.ts";
import { launch } from "./chromium.ts";

/** Small, since without a GPU every pixel costs time. */
const VIEWPORT = { width: 1040, height: 560 };

/** Hosts the app for the tests of one file. The result has its `url` once they run. */
export function hostApp() {
  const host = { url: "" };
  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "corank-"));
    cpSync("dist/web", join(folder, "sub"), { recursive: true });
    writeFileSync(join(folder, "index.html"), "");
    const server = await serveFolder(folder, [0]);
    rmSync(folder, { recursive: true });
    host.url = `http://127.0.0.1:${server.address().port}/sub/`;
    return () => server.close();
  });
  return host;
}

/** Starts a browser for the enclosing suite, and returns a function that opens the app in a new page. */
export function useBrowser(host, { webgpu }) {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launch({ webgpu });
  });
  afterAll(() => browser?.close());

  /** `link` is an address or the settings for one. The test fails if the page throws or asks another host for anything. */
  return async (link, options = {}) => {
    const permissions = ["clipboard-read", "clipboard-write"];
    const context = await browser.newContext({ viewport: VIEWPORT, permissions, ...options });
    const page = await context.newPage();
    const troubles = [];
    page.setDefaultTimeout(90_000);
    page.on("pageerror", (error) => troubles.push(error.message));
    context.on("request", (request) => {
      if (!request.url().startsWith("blob:") && !request.url().startsWith(host.url)) troubles.push(request.url());
    });
    onTestFinished(async () => {
      await context.close();
      expect(troubles).toEqual([]);
    });
    await page.goto(typeof link === "string" ? link : `${host.url}#${new URLSearchParams(link)}`);
    return page;
  };
}

/** Waits until a view is no longer computing, and returns its status line. */
export async function settled(page, view = "systems") {
  const status = await page.locator(`#${view}-status[aria-busy=false]`).textContent();
  await page.locator("canvas[aria-busy=false]").waitFor({ state: "attached" });
  return status;
}

/** Replaces the text of the first editor in view, and runs it, by keyboard. */
export async function type(page, text) {
  await page.locator(".cm-content:visible").first().focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
  await page.keyboard.press("ControlOrMeta+Enter");
}

/** Drops a file on the editor. */
export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("#systems-editor .cm-content", "drop", { dataTransfer });
}

export async function downloaded(page, format) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(`#save-${format}`)]);
  return readFileSync(await download.path());
}

/** The points of the finished run, from its CSV file: an object for each, by the names in the header. */
export async function points(page) {
  await settled(page);
  const [head, ...rows] = String(await downloaded(page, "csv"))
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(head.map((name, j) => [name, Number(row[j])])));
}

export const largest = (items, measure) => items.reduce((most, item) => Math.max(most, Math.abs(measure(item))), 0);

export async function copied(page, button) {
  await page.click(button);
  await page.locator(button, { hasText: "Copied" }).waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}

export function cells(page, table) {
  return page
    .locator(`${table} tbody tr`)
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
}

/** How many pixels of the picture have a strong colour, which only points and the legend do. */
export function colouredPixels(page) {
  return page.evaluate(async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    const canvas = document.querySelector("canvas");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4) if (Math.abs(data[at] - data[at + 2]) > 50) count++;
    return (count * canvas.clientWidth ** 2) / canvas.width ** 2;
  });
}
