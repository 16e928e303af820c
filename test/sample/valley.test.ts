import { describe, expect, it } from "vitest";
import { roundSystem, sample } from "../../src/index.ts";

function rotated(equations, angle) {
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  const text = equations.replaceAll("U", `(${c}*x + ${s}*y - 0.3)`).replaceAll("V", `(${-s}*x + ${c}*y + 0.2)`);
  return roundSystem(text, 4);
}

const options = { count: 30, seed: 1, backend: "cpu" };

describe("a bent valley of coarse data", () => {
  it.each([0.3, 1.1])("is no curve around a fourfold zero, at the angle %s", async (angle) => {
    const { dimension, notes } = await sample(rotated("U^4\nV - 8*U^2", angle), options);
    expect([...dimension].filter((each) => each > 0)).toEqual([]);
    expect(notes.join()).toContain("along a valley");
  });

  it("is a curve where both equations have the parabola as a factor", async () => {
    const { dimension, notes } = await sample(rotated("(V - 8*U^2)*(U^2 + 1)\nV - 8*U^2", 0.7), options);
    expect(new Set(dimension)).toEqual(new Set([1]));
    expect(notes.join()).not.toContain("valley");
  });
});
