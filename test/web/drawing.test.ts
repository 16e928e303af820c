import { describe, expect, it } from "vitest";
import { elements, pathsOf } from "../picture/read.ts";
import { cells, downloaded, hostApp, largest, points, settled, useBrowser } from "./app.ts";

const host = hostApp();
const open = useBrowser(host, { webgpu: false });
const svgOf = async (page) => String(await downloaded(page, "svg"));

describe("the picture", () => {
  it("fills a sphere from few points, also from a link that asks for the even spread of earlier releases", async () => {
    const page = await open({ text: "x^2 + y^2 + z^2 = 1", count: 1500, spread: "even" });
    expect(await settled(page)).toBe("1,500 real points");
    const bare = await page.evaluate(async () => {
      for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
      const canvas = document.querySelector("canvas");
      const side = Math.round(canvas.height / 5);
      const { data } = canvas
        .getContext("2d")
        .getImageData((canvas.width - side) / 2, (canvas.height - side) / 2, side, side);
      return data.filter((red, at) => at % 4 === 0 && data[at + 2] - red < 30).length;
    });
    expect(bare).toBe(0);
    expect(elements(await svgOf(page), "image")).toHaveLength(1);
  });

  it("draws the tangent as lines, samples the view after a zoom, and goes back", async () => {
    const page = await open({ text: "y = tan(x)", count: 200, box: "-2:2" });
    await settled(page);
    const lines = pathsOf(await svgOf(page)).filter(
      (path) =>
        path.every(([x], i) => i === 0 || x > path[i - 1][0]) || path.every(([x], i) => i === 0 || x < path[i - 1][0]),
    );
    expect(largest(lines, (path) => path.at(-1)[1] - path[0][1])).toBeGreaterThan(3.8);
    await page.focus("canvas");
    for (let press = 0; press < 6; press++) await page.keyboard.press("-");
    await page.waitForURL(/box=x/);
    const wider = await points(page);
    expect(largest(wider, ({ x }) => x)).toBeGreaterThan(5);
    expect(largest(wider, ({ x, y }) => Math.tan(x) - y)).toBeLessThan(1e-9);
    await page.click("#reset-view");
    expect(largest(await points(page), ({ x }) => x)).toBeLessThanOrEqual(2);
  });
});

describe("the solvers", () => {
  it("sample half a circle uniformly, and give its length", async () => {
    const page = await open({ text: "x^2 + y^2 = 1", where: "y > 0", count: 2000, spread: "uniform" });
    expect(Math.min(...(await points(page)).map(({ y }) => y))).toBeGreaterThan(-1e-12);
    expect(Number((await page.textContent("#run-facts")).match(/Length ([\d.]+),/)[1]) / Math.PI).toBeCloseTo(1, 0.7);
  });

  it("list real points only, with error bars, and mark a boundary", async () => {
    const page = await open({ text: "(x^2 - 2.001)(x^2 + 1)x", accuracy: 4, count: 50, components: "yes" });
    const listed = async () => {
      await settled(page);
      return (await cells(page, "#components")).slice(1).map(([point]) => point);
    };
    expect(await listed()).toHaveLength(5);
    await page.check("[name=realOnly]");
    expect(await listed()).toHaveLength(3);
    await page.fill("[name=where]", "x >= 0");
    await page.keyboard.press("Enter");
    expect((await listed()).sort()).toEqual([
      expect.stringMatching(/^\(0\), on a boundary$/),
      expect.stringMatching(/^\(1\.41\d+ ± 0\.00\d+\)$/),
    ]);
  });
});

it("links to the manual, whose pages link to each other", async () => {
  const page = await open({ view: "benchmark" });
  await page.goto(await page.getByRole("link", { name: "Manual" }).evaluate((link) => link.href));
  await page.locator("a[href$='docs/web.html']").first().click();
  expect(await page.textContent("h1")).toBe("The web app");
  expect(
    await page
      .locator("img")
      .first()
      .evaluate((image) => image.decode().then(() => image.naturalWidth)),
  ).toBeGreaterThan(100);
});
