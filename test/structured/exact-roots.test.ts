import { describe, expect, it } from "vitest";
import { abs, type Complex, EPSILON, sub } from "../../src/core/complex.ts";
import { Random } from "../../src/core/random.ts";
import { roots } from "../../src/structured/roots.ts";
import { expandedText, type Gaussian, wilkinsonRoots } from "../support/expanded.ts";

type Known = [value: Complex, multiplicity: number];

function expectRoots(text: string, known: readonly Known[]): void {
  const found = roots(text);
  expect(found.decided, text).toBe(true);
  expect(found.roots, text).toHaveLength(known.length);
  for (const [z, multiplicity] of known) {
    const match = found.roots.find(({ value }) => abs(sub(value, z)) <= 10 * EPSILON * abs(z));
    expect(match?.multiplicity, `${z} in ${text}`).toBe(multiplicity);
  }
}

const real = (value: number, multiplicity = 1): Known => [[value, 0], multiplicity];

describe("roots of exact data that is complex or irrational", () => {
  it.each<[string, Known[]]>([
    [
      "(x-i)^2*(x-i-1/10^12)",
      [
        [[0, 1], 2],
        [[1e-12, 1], 1],
      ],
    ],
    ["(x-sqrt(2))*(x-sqrt(2)-1/10^10)", [real(Math.SQRT2), real(Math.SQRT2 + 1e-10)]],
    ["(x-pi)^3*(x-1)", [real(Math.PI, 3), real(1)]],
    ["(x-sqrt(2))*(x^2-2)*x^2", [real(Math.SQRT2, 2), real(-Math.SQRT2), real(0, 2)]],
    ["(x-sqrt(2)/10^200)^2*(x-3/10^200)", [real(Math.SQRT2 * 1e-200, 2), real(3e-200)]],
    ["(x+sqrt(2))^2 - x^2 - 2*sqrt(2)*x - 2 + (x-10)/10^30", [real(10)]],
  ])("solves %s, as written and multiplied out", (text, known) => {
    expectRoots(text, known);
    expectRoots(`${text} + x - x`, known);
  });

  it("recovers planted clusters of multiple roots", () => {
    const random = new Random(1);
    const below = (count: number): number => random.bits() % count;
    const units = Object.entries({ 1: 1, pi: Math.PI, "sqrt(2)": Math.SQRT2, "exp(1)/10^9": Math.E / 1e9 });
    for (let trial = 0; trial < 12; trial++) {
      const [unit, size] = units[trial % units.length];
      const scale = 10n ** BigInt(3 + below(10));
      const [re, im] = [BigInt(1 + below(5)) * scale, BigInt(below(3)) * scale];
      const points: Gaussian[] = [
        [re, im],
        [re + 1n, im],
        [-re, BigInt(below(2))],
      ];
      const counts = points.map(() => 1 + below(3));
      const listed = points.flatMap((point, k) => new Array<Gaussian>(counts[k]).fill(point));
      const scaled = (point: Gaussian): Complex => point.map((c) => (Number(c) / Number(scale)) * size) as Complex;
      expectRoots(
        expandedText(listed, scale, unit),
        points.map((point, k) => [scaled(point), counts[k]]),
      );
    }
  });

  it("solves Wilkinson's polynomial in multiples of π", () => {
    const whole = wilkinsonRoots(20);
    expectRoots(
      expandedText(whole, 1n, "pi"),
      whole.map(([k]) => real(Number(k) * Math.PI)),
    );
  });

  it.each(["(x-pi)^2 - 1/10^60", "x^40 - 2*(100*x - i)^2"])(
    "counts the roots of %s that doubles cannot part",
    (text) => {
      const found = roots(text);
      expect(found.roots.every(({ multiplicity }) => multiplicity === 1)).toBe(true);
      expect(found.notes[0]).toMatch(/distinct, but differ by less/);
    },
  );

  it("refuses a polynomial that is zero", () => {
    expect(() => roots("(x + sqrt(2))^2 - x^2 - sqrt(8)*x - 2")).toThrow(/is zero/);
  });
});

describe("roots of rational data", () => {
  it.each([200, -200])("finds roots near 10^%i, whose coefficients no double holds", (exponent) => {
    const text = [1, 2, 3].map((k) => `(x - ${k}*10^(${exponent}))`).join("*");
    expectRoots(
      `${text} + x - x`,
      [1, 2, 3].map((k) => real(k * 10 ** exponent)),
    );
  });

  it("parts Mignotte's pair", () => {
    // To first order, 1000·x − 1 = ±√(10⁻²¹/2).
    const [low, high] = roots("x^7 - 2*(1000*x - 1)^2").roots.filter(({ value }) => abs(value) < 1);
    expect((high.value[0] - low.value[0]) / (2e-3 * Math.sqrt(5e-22))).toBeCloseTo(1, 4);
  });
});
