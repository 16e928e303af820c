import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors.ts";
import { evaluator } from "../../src/graph/evaluate.ts";
import { parseMatrix } from "../../src/input/matrix.ts";
import { parsePoint, parsePoints } from "../../src/input/points.ts";
import { roundSystem } from "../../src/input/round.ts";
import { parseSystem } from "../../src/input/system.ts";
import { expectSystem, refusal } from "./reading.ts";

const joined = (count, item, separator) => Array.from({ length: count }, (_, k) => item(k)).join(separator);

describe("limits", () => {
  it.each([
    ["a huge power", () => parseSystem("(x+y+z)^100000"), /degree/],
    ["powers of powers", () => parseSystem("((x+y)^200)^200"), /degree/],
    [
      "definitions that square each other",
      () => parseSystem(`a0 := x\n${joined(20, (k) => `a${k + 1} := a${k}*a${k}`, "\n")}`),
      /degree/,
    ],
    ["100,000 open brackets", () => parseSystem("(".repeat(100_000)), /nested/],
    ["a tower of exponents", () => parseSystem(`${"x^".repeat(10_000)}x`), /nested/],
    ["2,001 unknowns", () => parseSystem(joined(2001, (k) => `x${k}`, "+")), /unknowns/],
    ["a range of a billion unknowns", () => parseSystem("@var x[1:1000,1:1000,1:1000]\nx[1,1,1]"), /unknowns/],
    ["a million equations", () => parseSystem("x\n".repeat(1_000_000)), /equations/],
    ["two million terms", () => parseSystem("x+".repeat(2_000_000)), /numbers, names and signs/],
    ["a long name", () => parseSystem("x".repeat(100_000)), /name/],
    ["a large file", () => parseSystem(new Uint8Array(65 * 2 ** 20)), /too large/],
    ["a large expansion", () => roundSystem("(a+b+c+x+y+z)^100", 5), /too large to expand/],
    [
      "a huge sparse matrix",
      () => parseMatrix("%%MatrixMarket matrix coordinate real general\n90000 90000 0"),
      /entries/,
    ],
  ])("refuses %s and states the limit", (_, action, cause) => {
    const { reason } = refusal(action);
    expect(reason).toMatch(cause);
    expect(reason).toMatch(/the limit is \d/);
  });

  it("reads a sum of 100,000 terms", () => {
    const { equations } = parseSystem(joined(100_000, (k) => `${k + 1}*x`, " + "));
    expect(evaluator(equations)([1, 0])[0]).toBe(5_000_050_000);
  });

  it("reads Horner's form to the full depth", () => {
    expectSystem(`${"(1 + x*".repeat(500)}1${")".repeat(500)}`, "x", (x) => [1 / (1 - x)]);
  });
});

describe("fuzzing", () => {
  const PIECES =
    String.raw`x y x y xy i e I j 0 1 2 1 2 2.5 1.2345 1e5 1e308 . + - + - * / ^ ** ( ) ( ) [ ] { } , , ; ; = := && : " ' # % | & ²
    ½ √ π _ \ \\ \frac sin sqrt log Eq Rational ideal Solve System poly f1 f(x) x(1) x[1] S .. // (* *) NaN`.split(
      /\s+/,
    );
  const OPENINGS = [
    "",
    "",
    "",
    "2\n",
    "x,y\n0\n",
    "INPUT\nvariable x;\n",
    "# variables: x, y\n",
    "# parameters: ",
    "@var ",
    "[",
    "x,y\n",
  ]
    .concat(["ring r=0,(x,y),dp;", "THE SOLUTIONS :\nthe solution for t :\n", '{"points":', "\\begin{matrix}"])
    .concat(["%%MatrixMarket matrix coordinate real symmetric\n"]);
  const soup = fc
    .tuple(fc.constantFrom(...OPENINGS), fc.array(fc.constantFrom(...PIECES, ..."    \n\n\n\t"), { maxLength: 14 }))
    .map(([opening, pieces]) => opening + pieces.join(""));

  it.each([
    ["parseSystem", (text) => parseSystem(text)],
    ["parseMatrix", (text) => expect(parseMatrix(text).data.every(Number.isFinite)).toBe(true)],
    ["parsePoint", (text) => expect(parsePoint(text, ["x", "y"]).flat().every(Number.isFinite)).toBe(true)],
    ["parsePoints", (text) => expect(parsePoints(text, ["x", "y"]).every((point) => point.length === 2)).toBe(true)],
  ])("%s gives a result or a located error", (_, read) => {
    const property = fc.property(fc.oneof({ arbitrary: soup, weight: 9 }, fc.string({ unit: "grapheme" })), (text) => {
      try {
        read(text);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expect(error.location.column).toBeGreaterThanOrEqual(1);
        expect(error.location.column).toBeLessThanOrEqual(error.location.lineText.length + 1);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 4000 });
  });

  it("gives a random formula the value that JavaScript gives it", () => {
    // Each formula comes with its value at x = 0.7, y = −1.3 and with how tightly its top operator binds.
    const atoms = [
      ["x", 0.7],
      ["y", -1.3],
      ["2", 2],
      ["0.5", 0.5],
      ["3e0", 3],
    ].map(([text, value]) => ({ text, value, binds: 3 }));
    const operand = ({ text, binds }, least) => (binds >= least ? text : `(${text})`);
    const OPERATORS = [
      (a, b) => ({ text: `${a.text} + ${operand(b, 1)}`, value: a.value + b.value, binds: 0 }),
      (a, b) => ({ text: `${a.text}-${operand(b, 1)}`, value: a.value - b.value, binds: 0 }),
      (a, b) => ({ text: `${operand(a, 1)}*${operand(b, 1)}`, value: a.value * b.value, binds: 1 }),
      (a, b) => ({ text: `(${a.text})(${b.text})`, value: a.value * b.value, binds: 1 }),
      (a, b) => ({ text: `${operand(a, 1)}/(1+${operand(b, 3)}^2)`, value: a.value / (1 + b.value ** 2), binds: 1 }),
      (a) => ({ text: `${operand(a, 3)}**2`, value: a.value ** 2, binds: 2 }),
      (a) => ({ text: `-${operand(a, 2)}`, value: -a.value, binds: 1 }),
      (a) => ({ text: `sin(${a.text})`, value: Math.sin(a.value), binds: 3 }),
    ];
    const { formula } = fc.letrec((tie) => ({
      formula: fc.oneof({ maxDepth: 4 }, fc.constantFrom(...atoms), {
        weight: 4,
        arbitrary: fc
          .tuple(fc.constantFrom(...OPERATORS), tie("formula"), tie("formula"))
          .map(([join, a, b]) => join(a, b)),
      }),
    }));
    const property = fc.property(formula, ({ text, value }) => {
      const [actual] = evaluator(parseSystem(text, { variables: ["x", "y"] }).equations)([0.7, 0, -1.3, 0]);
      expect(Math.abs(actual - value)).toBeLessThan(1e-9 * (1 + Math.abs(value)));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
