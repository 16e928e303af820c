import { describe, expect, it } from "vitest";
import { EXAMPLES } from "../../web/src/systems/examples.ts";
import { cells, colouredPixels, downloaded, drop, hostApp, largest, points, settled, type, useBrowser } from "./app.ts";

const open = useBrowser(hostApp(), { webgpu: false });
const SPHERE = "x^2 + y^2 + z^2 = 1";

describe("the editor", () => {
  it("marks a fault in place, and takes the old picture away", async () => {
    const page = await open({ text: SPHERE, count: 500 });
    await settled(page);
    await type(page, "x + y\nx^2 + ) y");
    expect(await settled(page)).toBe("Not solved");
    expect(await page.textContent("#systems-fault")).toMatch(/^Line 2, column 7: /);
    expect(await page.textContent(".cm-lintRange-error")).toBe(")");
    expect(await colouredPixels(page)).toBe(0);
    expect(await page.isDisabled("#save-csv")).toBe(true);
  });

  it("solves a dropped file, without the box of the system before", async () => {
    const page = await open({ text: SPHERE, count: 500, box: "-2:2" });
    await settled(page);
    await drop(page, "circle.phc", "1 2\r\nu^2 + v^2 - 100;\r\n");
    await page.locator("canvas[aria-label^='500 points in u, v']").waitFor();
    expect(largest(await points(page), ({ u, v }) => Math.hypot(u, v) - 10)).toBeLessThan(1e-12);
  });

  it("shows markup in a system, a link or an option as text", async () => {
    const markup = '<img src=x onerror="document.title=1"><b>';
    const names = ["box", "seed", "axes", "parameters", "colour", "angles", "size", "view"];
    const page = await open({
      ...Object.fromEntries(names.map((name) => [name, markup])),
      seed: 1,
      text: `# ${markup}\nx = y`,
    });
    await settled(page);
    expect(await page.textContent("#systems-editor")).toContain(markup);
    expect(await page.textContent("#systems-fault")).toContain("><b>");
    await type(page, markup);
    expect(await settled(page)).toBe("Not solved");
    await page.click("#algebra-tab");
    await type(page, markup);
    expect(await settled(page, "algebra")).toBe("Not solved");
    expect(await page.locator("main img[src], main b").count()).toBe(0);
    expect(await page.title()).toBe("corank");
  });
});

describe("the controls", () => {
  it("solve again when a slider moves, and keep its value through a reload", async () => {
    const page = await open({ text: "# parameters: r = 1\nx^2 + y^2 = r^2", count: 300 });
    await settled(page);
    await page.getByRole("slider", { name: "r", exact: true }).press("End");
    const misfit = ({ x, y }) => Math.hypot(x, y) - 2;
    expect(largest(await points(page), misfit)).toBeLessThan(1e-12);
    await page.waitForURL(/parameters=r%3D2/);
    await page.reload();
    expect(largest(await points(page), misfit)).toBeLessThan(1e-12);
  });

  it("show a circle surviving the rounding that destroys it", async () => {
    const text = "(x^2 + y^2 - sqrt(2))(x - pi)\n(x^2 + sqrt(3)x*y + y^2 - sqrt(2) - sqrt(3)x*y)(sqrt(5)y - 7)";
    const page = await open({ text, count: 300, round: 5, dimension: 1 });
    const found = await points(page);
    const error = largest(found, ({ x, y }) => x * x + y * y - Math.SQRT2);
    expect(found).toHaveLength(300);
    expect(error).toBeGreaterThan(1e-7);
    expect(error).toBeLessThan(1e-3);
    await page.selectOption("#systems [name=accuracy]", "exact");
    expect(await settled(page)).toBe("0 points");
  });

  it("list the components, and hide the points of one", async () => {
    const page = await open({ text: `(x^2 + y^2 + z^2 - 1)x\n(x^2 + y^2 + z^2 - 1)y`, count: 4000, box: "-2:2" });
    const onSphere = (await points(page)).filter(({ dimension }) => dimension === 2).length;
    await page.click("#decompose");
    await settled(page);
    const rows = (await cells(page, "#components")).map((row) =>
      row.slice(1).map((cell) => Number(cell.replace(",", ""))),
    );
    expect(rows).toEqual([
      [1, 2, 2, 1, onSphere],
      [2, 1, 1, 1, 4000 - onSphere],
    ]);
    const before = await colouredPixels(page);
    await page.getByLabel("Show 1. surface of degree 2").uncheck();
    expect(await colouredPixels(page)).toBeLessThan(before / 3);
  });

  it("refuse more points than the page can hold", async () => {
    const page = await open({ text: SPHERE, count: 1e9 });
    await settled(page);
    expect(await page.textContent("#systems-fault")).toContain("at most 5,000,000 points");
  });
});

describe("the picture", () => {
  it("gives the coordinates and convergence of a point picked by pointer or keyboard, and saves an image", async () => {
    const page = await open({ text: SPHERE, count: 4000 });
    await settled(page);
    const picked = async () => {
      const label = await page.locator("#point svg").getAttribute("aria-label");
      const residuals = label.replaceAll("−", "-").split(": ")[1].split(", ").map(Number);
      expect(residuals[0]).toBeGreaterThan(1e-5);
      expect(residuals.at(-1)).toBeLessThan(1e-14);
      const x = (await page.locator("#point dd").allTextContents())
        .slice(0, 3)
        .map((text) => Number(text.replaceAll("−", "-")));
      expect(Math.hypot(...x)).toBeCloseTo(1, 10);
      return x;
    };
    await colouredPixels(page);
    await page.click("canvas");
    const first = await picked();
    for (const key of ["ArrowLeft", "ArrowLeft", "ArrowLeft", "Enter"]) await page.keyboard.press(key);
    expect(await picked()).not.toEqual(first);

    const png = await downloaded(page, "png");
    expect(png.toString("latin1", 1, 4)).toBe("PNG");
    expect(Math.max(png.readUInt32BE(16), png.readUInt32BE(20))).toBe(2800);
  });

  it("holds a million points", async () => {
    const page = await open({ text: "x^2 + y^2 = 1", count: 1e6, spread: "random", size: 0.4 });
    expect(await settled(page)).toBe("1,000,000 real points");
    expect(await page.getAttribute("canvas", "aria-label")).toMatch(/^1,000,000 points in x, y\./);
    expect(await colouredPixels(page)).toBeGreaterThan(500);
  });

  it("fits a phone, and follows the dark theme", async () => {
    const { settings } = EXAMPLES.find(({ title }) => title === "Cyclooctane");
    const page = await open(
      { ...settings, count: 200 },
      { viewport: { width: 360, height: 640 }, colorScheme: "dark" },
    );
    await settled(page);
    expect(await page.getAttribute("canvas", "aria-label")).toContain("PC 1, PC 2, PC 3");
    const ground = () => page.evaluate(() => getComputedStyle(document.querySelector("canvas")).backgroundColor);
    expect(await ground()).toBe("rgb(18, 21, 26)");
    await page.click("#theme");
    expect(await ground()).toBe("rgb(255, 255, 255)");
    for (const tab of ["systems", "algebra", "benchmark"]) {
      await page.click(`#${tab}-tab`);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    }
  });
});

describe("the algebra view", () => {
  it("finds roots, eigenvalues, factors and a common divisor", async () => {
    const page = await open({ view: "algebra", job: "roots", text: "y^3 - 6y^2 + 11.25y - 6.25" });
    const answer = async (job, text) => {
      if (job) await page.selectOption("[name=job]", job);
      if (text) await type(page, text);
      await settled(page, "algebra");
      return (await cells(page, "#algebra-answer")).map((row) => row.map((cell) => cell.replace(/\s/g, "")).join(" "));
    };
    expect(await answer()).toEqual(["1 1", "2.5 2"]);
    expect(await page.locator("#algebra-answer circle").count()).toBe(2);
    expect((await answer("eig", "3, 1, 0\n0, 3, 0\n0, 0, 3"))[0]).toMatch(/^3 3 2,1 /);
    expect(await answer("factor", "2x^3 - 2x^2*y - 2x*y^2 + 2y^3")).toEqual(
      expect.arrayContaining(["2 constant", "x−y 2", "x+y 1"]),
    );
    await page.selectOption("[name=job]", "gcd");
    await page.getByLabel("Second polynomial").fill("x^2 + 2x*y + y^2");
    await page.click("#compute");
    expect((await answer())[0]).toBe("Divisor x+y");
  });
});
