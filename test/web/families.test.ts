import { describe, expect, it } from "vitest";
import { pathsOf } from "../picture/read.ts";
import { cells, copied, downloaded, drop, hostApp, largest, points, settled, useBrowser } from "./app.ts";

const open = useBrowser(hostApp(), { webgpu: false });
const CUBIC = "# parameters: k = 1\nx^3 - 3x = k";

describe("a family", () => {
  it("is swept over a slider's range, with its fold, and again from the link", async () => {
    const page = await open({ text: CUBIC, parameters: "k=1.5", count: 50 });
    await settled(page);
    await page.getByLabel("Sweep k").click();
    expect(await settled(page)).toBe("201 rows, all complete");
    // Of k = 0, 0.015, …, 3, those below the fold at 2 have three real solutions.
    expect(await cells(page, "#run-facts")).toEqual([
      ["1", "67"],
      ["3", "134"],
    ]);
    const vertices = pathsOf(String(await downloaded(page, "svg"))).flat();
    expect(largest(vertices, ([k, x]) => x ** 3 - 3 * x - k)).toBeLessThan(0.01);
    expect(await settled(await open(await copied(page, "#copy-link")))).toBe("201 rows, all complete");
  });

  it("takes its rows from a dropped file, and names a bad cell", async () => {
    const page = await open({ text: CUBIC, count: 50 });
    await settled(page);
    await drop(page, "rows.csv", "k\n0\n18\n");
    const real = (await points(page)).filter(({ x_im }) => x_im === 0);
    expect(real.map(({ instance, x_re }) => `${instance} ${Math.round(x_re ** 2)}`).sort()).toEqual([
      "0 0",
      "0 3",
      "0 3",
      "1 9",
    ]);
    await drop(page, "rows.csv", "k\n0\n1 +\n");
    expect(await settled(page)).toBe("Not solved");
    expect(await page.textContent("#systems-fault")).toMatch(/rows\.csv.*3/);
    expect(await page.locator(".cm-lintRange-error").count()).toBe(0);
    await page.click("#drop-rows");
    expect(await settled(page)).toBe("3 real points");
  });

  it("has its solutions follow a slider that is still being dragged", async () => {
    const page = await open({ text: CUBIC, count: 50, box: "0:inf" });
    await settled(page);
    const facts = await page.textContent("#run-facts");
    for (const k of [1.5, 0.5]) {
      await page.getByRole("slider", { name: "k", exact: true }).evaluate((slider, value) => {
        Object.assign(slider, { value }).dispatchEvent(new Event("input"));
      }, k);
      const found = await points(page);
      expect(found).toHaveLength(1);
      expect(found[0].x ** 3 - 3 * found[0].x).toBeCloseTo(k, 10);
    }
    // No starts were drawn for them.
    expect(await page.textContent("#run-facts")).toBe(facts);
  });
});

it("shows the nearest system that has a double root", async () => {
  const page = await open({ text: "x^2 - 2.8284x + 2.0001", accuracy: 5, count: 50 });
  await page.click("#nearest");
  await page.locator("#copy-nearest").waitFor();
  expect(await page.textContent("#nearest-system")).toMatch(
    /inside the data error.*1 isolated point of multiplicity 2/s,
  );
  const [a, b, c] = (await copied(page, "#copy-nearest")).match(/\d\.\d+/g).map(Number);
  expect(b * b - 4 * a * c).toBeCloseTo(0, 12);
  expect(Math.abs(b - 2.8284)).toBeLessThan(3e-4);
});
