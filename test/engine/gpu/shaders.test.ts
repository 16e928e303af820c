import { afterEach, describe, expect, it, vi } from "vitest";
import { Gpu, openGpu } from "../../../src/engine/gpu/device.ts";
import { inline } from "../../../src/engine/gpu/inline.ts";
import { hasDoubleFloat } from "../../../src/engine/gpu/self-test.ts";
import { unroll } from "../../../src/engine/gpu/unroll.ts";
import { engineFor, newtonJob, newtonProgram, pointsOf } from "../jobs.ts";

afterEach(() => vi.restoreAllMocks());

it("has double-float arithmetic that survives this adapter's compiler", async () => {
  expect(await hasDoubleFloat(await openGpu(true))).toBe(true);
});

it("gives right points even if a kernel runs into llvmpipe's loop cap", async () => {
  const spin =
    "for (var spin = batch.zero; spin < 70000u; spin++) { records[instance * batch.record_quads].w |= spin & batch.zero; }";
  const pipeline = Gpu.prototype.pipeline;
  vi.spyOn(Gpu.prototype, "pipeline").mockImplementation(function (code, ...rest) {
    return pipeline.call(this, code.replace("if !claim(id) { return; }", `$& ${spin}`), ...rest);
  });
  const program = newtonProgram(["y - x^2", "z - x*y", "x*z - y^2"], { real: true, variables: ["x", "y", "z"] });
  const batch = await engineFor("gpu").newton(newtonJob(program, 2, 8));
  expect(batch.count).toBeGreaterThan(4);
  for (const [x, y, z] of pointsOf(batch, 3)) expect(Math.hypot(y - x ** 2, z - x ** 3)).toBeLessThan(1e-12);
  if ((await openGpu(true)).name === "llvmpipe") expect(batch.effort.finishedOnCpu).toBe(batch.count);
});

describe("unroll", () => {
  const nest = ["for (var i = 0u; i < N; i++) {", "  for (var j = i + 1u; j < N; j++) {", "    f(i, j);", "  }", "}"];

  it("writes out a triangular nest", () => {
    const constants = unroll(nest.join("\n"), { N: 3 }).match(/\w = \d/g);
    expect(constants.join(", ")).toBe("i = 0, j = 1, j = 2, i = 1, j = 2, i = 2");
  });

  it("keeps loops whose bounds it does not know, and can hide those from the compiler", () => {
    expect(unroll(nest.join("\n"), {})).toBe(nest.join("\n"));
    expect(unroll(nest.join("\n"), {}, "zero")).toContain("j < N + zero;");
  });
});

it("inlines nested one-line functions without touching fields or precedence", () => {
  const source = ["fn scale(x: f32, v: vec2f) -> f32 {", "  return x * v.x;", "}", "scale(1 + 2, f(scale(a, b), c))"];
  expect(inline(source.join("\n")).trim()).toBe("((1 + 2) * (f(((a) * (b).x), c)).x)");
});
