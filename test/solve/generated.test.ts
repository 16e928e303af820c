import { describe, expect, it } from "vitest";
import { solve } from "../../src/index.ts";
import { generate, KINDS } from "./generated/generate.ts";
import { judge } from "./generated/judge.ts";

describe.each(KINDS)("generated systems of the kind %s", (kind) => {
  for (const known of [1, 2, 3].map((seed) => generate(kind, seed)))
    it(`${known.name} gets its known answer, complete`, async () => {
      const result = await solve(known.text, { seed: 1 });
      expect({ ...judge(known, result), shortfalls: result.shortfalls }, known.text).toEqual({
        verdict: "right",
        difference: "",
        shortfalls: [],
      });
    });
});

describe("the judge of generated systems", () => {
  const real = (...coordinates) => coordinates.map((value) => [value, 0]);
  const verdict = (points, found, { exact = true, complete = true } = {}) => {
    const isolated = { byMultiplicity: [{ multiplicity: 1, count: points.length }] };
    const result = { complete, components: [], isolated: found.map((x) => ({ x, multiplicity: 1 })) };
    return judge({ exact, components: [], isolated, points }, result).verdict;
  };

  it("holds a tiny coordinate of exact data to its own size", () => {
    expect(verdict([real(1, 1e-20)], [real(1, 1.0000000001e-20)])).toBe("right");
    expect(verdict([real(1, 1e-20)], [real(1, 0)])).toBe("wrong");
    expect(verdict([real(1, 1e-20)], [real(1.001, 0)], { exact: false })).toBe("right");
  });

  it("lets no found point stand for two known ones", () => {
    const close = [real(1), real(1 + 1e-9)];
    expect(verdict(close, [real(1 + 5e-10), real(1 - 5e-10)])).toBe("right");
    expect(verdict(close, [real(1 + 5e-10), real(2)])).toBe("wrong");
  });

  it("calls a missing point wrong only in a result that claims to be complete", () => {
    expect(verdict([real(1)], [])).toBe("wrong");
    expect(verdict([real(1)], [], { complete: false })).toBe("flagged");
    expect(verdict([real(1)], [real(1)], { complete: false })).toBe("flagged");
  });
});
