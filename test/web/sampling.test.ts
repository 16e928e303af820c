import { describe, expect, it } from "vitest";
import { colouredPixels, copied, downloaded, hostApp, largest, points, settled, type, useBrowser } from "./app.ts";

const host = hostApp();
const torus = ({ x, y, z }) => (x * x + y * y + z * z + 3) ** 2 - 16 * (x * x + y * y);
const TORUS = "(x^2 + y^2 + z^2 + 3)^2 = 16(x^2 + y^2)";

/** Runs a function in the page's own workers, leaving out the CPU engine's. */
function inSolvers(page, act) {
  const solvers = page.workers().filter((worker) => !worker.url().startsWith("blob:"));
  return Promise.all(solvers.map((worker) => worker.evaluate(act)));
}

describe.each([
  { webgpu: true, adapter: /^GPU: / },
  { webgpu: false, adapter: /^CPU: .*No GPU can be used/s },
])("the page, asked for the GPU, with WebGPU: $webgpu", ({ webgpu, adapter }) => {
  const open = useBrowser(host, { webgpu });

  it("draws a typed system, saves its points, and gives the same ones from a copied link", async () => {
    const page = await open({ backend: "gpu", count: 8000, seed: 7 });
    await type(page, TORUS);
    expect(await settled(page)).toBe("8,000 real points");
    expect(await page.textContent("#adapter")).toMatch(adapter);
    expect(await page.textContent("#run-facts")).toMatch(/points\/s.*8,000\saccepted/s);
    expect(await colouredPixels(page)).toBeGreaterThan(10_000);

    const found = await points(page);
    expect(new Set(found.map(({ x }) => x)).size).toBe(8000);
    expect(largest(found, torus)).toBeLessThan(1e-10);
    expect(found.every(({ dimension }) => dimension === 2)).toBe(true);
    expect(String(await downloaded(page, "ply"))).toMatch(/^ply\n.*element vertex +0*8000\s/s);

    const reopened = await open(await copied(page, "#copy-link"));
    expect(await reopened.textContent("#systems-editor .cm-content")).toBe(TORUS);
    expect(await points(reopened)).toEqual(found);
  });

  it("stops a long run, keeps its points, and can run again", async () => {
    const page = await open({ backend: "gpu", count: 5e6, size: 0.4, text: "sin(x + y) + exp(x*y) = cos(x)" });
    await page.locator("#systems-status", { hasText: "real points" }).waitFor();
    await page.click("#systems-stop");
    const status = await settled(page);
    expect(status).toMatch(/^Stopped at [\d,]+ real points$/);
    const kept = Number(status.replace(/\D/g, ""));
    expect(kept).toBeLessThan(5e6);
    expect(String((await downloaded(page, "ply")).subarray(0, 200))).toMatch(new RegExp(`vertex +0*${kept}\\s`));

    await page.fill("[name=count]", "100");
    await page.keyboard.press("Enter");
    expect(await settled(page)).toBe("100 real points");
  });

  it("runs the benchmark's cases, checks them, and copies a report", async () => {
    const page = await open({ view: "benchmark", filter: "matmul 8x8" });
    await page.click("#benchmark-run");
    expect(await settled(page, "benchmark")).toMatch(/^Done: \d cases?, none wrong/);
    const report = await copied(page, "#benchmark-copy");
    expect(report).toMatch(/\| matmul 8x8 \| cpu \| [\d,]+ matrices\/s .* right \|/);
    expect(/\| matmul 8x8 \| gpu .* right \|/.test(report)).toBe(webgpu);
  });

  if (!webgpu) return;

  it("compiles no new shader when a slider moves", async () => {
    const page = await open({ backend: "gpu", count: 500, text: "# parameters: r = 1\nx^2 + y^2 = r^2" });
    await settled(page);
    await inSolvers(page, () => {
      GPUDevice.prototype.createShaderModule = () => {
        throw new Error("compiled again");
      };
    });
    await page.getByLabel("Value of r").fill("1.25");
    await page.keyboard.press("Enter");
    expect(await settled(page)).toBe("500 real points");
    expect(largest(await points(page), ({ x, y }) => Math.hypot(x, y) - 1.25)).toBeLessThan(1e-12);
    expect(await page.locator("#run-facts .warning").count()).toBe(0);
  });

  it("carries on with the CPU when the device is lost, and says so", async () => {
    const page = await open({ backend: "gpu", count: 3000, text: "x = y" });
    await settled(page);
    await inSolvers(page, () => {
      const { createCommandEncoder } = GPUDevice.prototype;
      GPUDevice.prototype.createCommandEncoder = function (...args) {
        this.destroy();
        return createCommandEncoder.apply(this, args);
      };
    });
    await type(page, TORUS);
    const found = await points(page);
    expect(found).toHaveLength(3000);
    expect(largest(found, torus)).toBeLessThan(1e-10);
    expect(await page.locator("#run-facts .warning").first().textContent()).toMatch(/CPU/);
  });
});
