import { describe, expect, it } from "vitest";
import { topological } from "../../src/graph/traverse.ts";
import { parseSystem, toSystem, withParameterValues } from "../../src/input/system.ts";
import { expectSystem, refusal } from "./reading.ts";

const { sqrt, sin, cos, exp, log, PI } = Math;

describe("formulas", () => {
  it.each([
    ["2x + x y + 3(x+1) + .5", (x, y) => 2 * x + x * y + 3 * (x + 1) + 0.5],
    ["x² − 2·y³ × x⁻¹", (x, y) => x ** 2 - (2 * y ** 3) / x],
    ["-x^2 + 2^3^2*y - -1", (x, y) => -(x ** 2) + 512 * y + 1],
    ["x/y/2*3 = y**-2", (x, y) => (x / y / 2) * 3 - y ** -2],
    ["x.^2 .* y./2", (x, y) => (x ** 2 * y) / 2],
    ["(x+1)(y-1)^2x", (x, y) => (x + 1) * (y - 1) ** 2 * x],
    ["x^{10} + \\frac{2}{3}\\left(y + \\sqrt{2}\\right)", (x, y) => x ** 10 + (2 / 3) * (y + sqrt(2))],
    ["√2 x + ½y + 2πx", (x, y) => sqrt(2) * x + y / 2 + 2 * PI * x],
    ["1.5×10^{-3} x + 4e+0*y", (x, y) => 1.5e-3 * x + 4 * y],
    ["sin x + cos^2(y) + exp(x*y) - log(x)", (x, y) => sin(x) + cos(y) ** 2 + exp(x * y) - log(x)],
    ["tan(x) + sinh(y) + cosh(x) + tanh(y)", (x, y) => Math.tan(x) + Math.sinh(y) + Math.cosh(x) + Math.tanh(y)],
    [
      "asin(x) + 2acos(x) + ArcTan[y] + log10(x)",
      (x, y) => Math.asin(x) + 2 * Math.acos(x) + Math.atan(y) + Math.log10(x),
    ],
    ["x^(1/3) + x^1.5 + 2^y + x^y", (x, y) => Math.cbrt(x) + x ** 1.5 + 2 ** y + x ** y],
    ["(1+2i)*x + 3im*y + sqrt(-4)", (x, y) => [x, 2 * x + 3 * y + 2]],
  ])("reads %s", (text, value) => {
    expect(expectSystem(text, "x y", (x, y) => [value(x, y)]).notes).toEqual([]);
  });

  it("gives each way to write a subscript or a Greek letter one name", () => {
    expectSystem("x₁ + x_{1} + x_1 + \\alpha + α + \\[Alpha]", "x_1 α", (x, a) => [3 * x + 3 * a]);
  });

  it("keeps a factored form, and makes equal monomials one node", () => {
    const [factored, first, second] = parseSystem(["(x + y)^50", "y*2*x^2", "x*y*x*3"]).equations;
    expect(topological([factored])).toHaveLength(4);
    expect(first.b).toBe(second.b);
  });

  it.each([
    ["x + (y\nx - y", 1, 5, /never closed/],
    ["x\ny + 1)", 2, 6, /closes no bracket/],
    ["x = y = 1", 1, 7, /only one "="/],
    ["x 2", 1, 3, /expected an operator/],
    ["x != 1", 1, 3, /not equal/],
    ["x + 1/(2-2)", 1, 8, /division by zero/],
    ["x + 1e999", 1, 5, /range of a double/],
    ["x + 1e-999", 1, 5, /range of a double/],
    ["x + log(0)", 1, 5, /no finite value/],
    ["x + 1e200*1e200", 1, 11, /no finite value/],
    ["abs(x) - 1", 1, 1, /not a known function/],
    ["# variables: x\nx + y", 2, 5, /"y" is not among the variables/],
    ["# variables: x, x\nx", 1, 13, /declared twice/],
    ["# nothing here\n", 1, 1, /expected an equation/],
  ])("locates the fault in %j", (text, line, column, reason) => {
    const error = refusal(() => parseSystem(text));
    expect(error.reason).toMatch(reason);
    expect(error.location).toMatchObject({ line, column });
  });

  it("shows file, line, column and a caret", () => {
    expect(refusal(() => parseSystem("x\n\nx^2 + y^2 - 2* = 0", { file: "system.txt" })).message).toBe(
      'system.txt:3:16: expected a number, a variable or "(" after "*"\n  x^2 + y^2 - 2* = 0\n                 ^',
    );
  });
});

describe("where equations end", () => {
  it.each([
    ["x +\n y\n-x + z", (x, y, z) => [x + y, z - x]],
    ["x*(y\n - z)\n-z", (x, y, z) => [x * (y - z), -z]],
    ["x\n- y;\nz;", (x, y, z) => [x - y, z]],
    ["x\n- y = 1\nz = 2", (x, y, z) => [x - y - 1, z - 2]],
    ["x = 1\n- y = z", (x, y, z) => [x - 1, -y - z]],
    ["x\n   - y\nz", (x, y, z) => [x - y, z]],
    ["x - y\n   -x + z = 1", (x, y, z) => [x - y, z - x - 1]],
    ["x\n+ y\n= z", (x, y, z) => [x + y - z]],
    ["+x + y\n+x - z", (x, y, z) => [x + y, x - z]],
    ["x - 1,y; z # the last", (x, y, z) => [x - 1, y, z]],
    ["x = 2,   (1)\ny = z.  (2)", (x, y, z) => [x - 2, y - z]],
    ["\\begin{align} x &= 1 \\\\ y &= z \\end{align}", (x, y, z) => [x - 1, y - z]],
    [["x", "0", "y*z"], (x, y, z) => [x, 0, y * z]],
    [["x", "+ y", "  - z"], (x, y, z) => [x, y, -z]],
  ])("splits %j", (text, equations) => {
    expectSystem(text, "x y z", equations);
  });
});

describe("spellings with two meanings", () => {
  it.each([
    ["xy + x*y", /Write x\*y/],
    ["xy - 1", /Write x\*y/],
    ["sinx + x", /Write sin\(x\)/],
    ["i^2 + x", /imaginary unit/],
    ["V - I*R", /imaginary unit/],
    ["x + e", /Euler/],
    ["Two planes\nx*y", /title/],
    ["x/2y", /part of the divisor/],
    ["sin 2x", /part of the argument/],
    ["f(x) + 1", /not a known function/],
    ["x(1) + x", /or a product/],
    ["1,5*x + y", /decimal comma/],
    ["x\n+ y\n- z", /new equation or the rest/],
    ["# variables: e, x\n2e+1 + 3x", /one number/],
  ])("refuses %j and names the fix", (text, reason) => {
    expect(refusal(() => parseSystem(text)).reason).toMatch(reason);
  });

  it.each([
    ["x² + 2xy", "x y", (x, y) => [x * x + 2 * x * y], /"xy" is read as x\*y/],
    ["# variables: y, x\nxy^2", "y x", (y, x) => [x * y * y], /"xy" is read as x\*y/],
    ["x + i", "x", (x) => [[x, 1]], /imaginary unit/],
    ["x + 2j", "x", (x) => [[x, 2]], /imaginary unit/],
    ["e^x", "x", (x) => [exp(x)], /Euler/],
    ["d*e", "d e", (d, e) => [d * e], /an unknown, not Euler/],
    ["1/2x", "x", (x) => [x / 2], /\(1\/2\)\*x/],
    ["a(x+1)", "a x", (a, x) => [a * (x + 1)], /times the bracket/],
    ["p(x) = x^2", "x", (x) => [x * x], /label/],
    ["f1 = x\nf2 = y", "x y", (x, y) => [x, y], /label/],
    ["x2 + x", "x x2", (x, x2) => [x + x2], /one unknown/],
    ["x\n- y", "x y", (x, y) => [x, -y], /new equation/],
  ])("reads %j in the likely way and says so", (text, variables, equations, note) => {
    expect(expectSystem(text, variables, equations).notes).toEqual([expect.stringMatching(note)]);
  });

  it("has no doubts once the unknowns are declared", () => {
    const system = expectSystem("# variables: i, e, xy, x\ni^2 + e + xy*x", "i e xy x", (i, e, xy, x) => [
      i * i + e + xy * x,
    ]);
    expect(system.notes).toEqual([]);
  });
});

describe("variables and parameters", () => {
  it("sorts naturally unless an order is given", () => {
    expect(parseSystem("x10 + x2 + B + a + A").variables).toEqual(["a", "A", "B", "x2", "x10"]);
    expectSystem("# variables: x, y\nx - 2*y", "y z x", (y, _, x) => [x - 2 * y], { variables: ["y", "z", "x"] });
  });

  it("never turns a declared unknown into a constant", () => {
    expect(() => parseSystem("# variables: e, x\nx + e", { variables: ["x"] })).toThrow(/leave out "e"/);
  });

  it("takes parameters from the text in their order, and lets the options change and add some", () => {
    const text = "# parameters: b = 1/2, a = 3\na*x + b + c";
    const { parameters } = expectSystem(text, "x", (x) => [4 * x + 5.5], { parameters: { c: 5, a: 4 } });
    expect(parameters).toEqual([
      { name: "b", value: [0.5, 0] },
      { name: "a", value: [4, 0] },
      { name: "c", value: [5, 0] },
    ]);
  });

  it("asks for the value of a parameter that has none", () => {
    const system = parseSystem("# parameters: a\nx - a");
    expect(() => withParameterValues(system)).toThrow(/parameter a has no value/);
    expect(withParameterValues(system, { a: 2 }).parameters).toBe(0);
  });

  it("applies new options to a parsed system and keeps the old ones", () => {
    const system = parseSystem("x - 1.2345*y", { variables: ["y", "x"] });
    expect(toSystem(system)).toBe(system);
    expect(toSystem(system, { exact: true })).toMatchObject({ variables: ["y", "x"], dataError: { relative: 0 } });
  });

  it.each([
    [5, {}],
    [["x", 1], {}],
    [null, {}],
    ["x", null],
    ["x", { variables: "x" }],
    ["x", { variables: ["x", "1y"] }],
    ["x", { variables: ["x"], parameters: { x: 1 } }],
    ["x", { parameters: { a: Number.NaN } }],
    ["x", { digits: 2.5 }],
    ["x", { tolerance: "1e-6" }],
    ["x", { digits: 5, exact: true }],
  ])("refuses the arguments %j, %j", (input, options) => {
    expect(refusal(() => toSystem(input, options)).name).toBe("InputError");
  });
});
