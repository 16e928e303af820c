import { describe, expect, it } from "vitest";
import { parseSystem } from "../../src/input/system.ts";
import { expectSystem, refusal } from "./reading.ts";

const PHCPACK = "2 3\n y**2 + 1.5E-1*x\n - i*y;\n z - z + x^2 - 2/3;\n\nTITLE : it's {free} text; with signs\n";
const BERTINI = `% two curves
CONFIG
 TrackType: 1; % positive dimension
END;
INPUT
 variable_group x[1], E;
 function f, g;
 constant c;
 c = 3^(1/2);
 s = x[1]^2; % a subfunction
 g = c*E;
 f = s
   + I*Pi;
END;
notes after the end`;
const MSOLVE = "y, x\n0\nx^2+y^2-1,2*x\n-1/3*y\n";

describe("files of other solvers", () => {
  it("reads PHCpack, with variables in order of appearance and cancelled ones kept", () => {
    expectSystem(PHCPACK, "y x z", (y, x) => [[y * y + 0.15 * x, -y], x * x - 2 / 3]);
  });

  it("reads PHCpack polynomials that share a line", () => {
    const text = "5 5\n- 4e+0*x4^2 + x0^2 + x1^2 + x2^2 + x3^2; x0; x1; x2; x3 - 1;";
    expectSystem(text, "x4 x0 x1 x2 x3", (t, a, b, c, d) => [
      -4 * t * t + a * a + b * b + c * c + d * d,
      a,
      b,
      c,
      d - 1,
    ]);
  });

  it("reads Bertini, with equations in the order of their declaration", () => {
    expectSystem(BERTINI, "x[1] E", (x, e) => [[x * x, Math.PI], Math.sqrt(3) * e]);
    expectSystem("variable x;\nfunction f;\nf = x - 1;\nEND;", "x", (x) => [x - 1]);
  });

  it("takes a Bertini homotopy where its paths end", () => {
    const text = "INPUT\nvariable x; function f; pathvariable t; parameter s; random g;\ns = t; f = x - 1 + g*s;\nEND;";
    expect(expectSystem(text, "x", (x) => [x - 1]).notes).toHaveLength(2);
  });

  it("reads msolve", () => {
    expectSystem(MSOLVE, "y x", (y, x) => [x * x + y * y - 1, 2 * x - y / 3]);
  });

  it("reorders any of them on request", () => {
    expectSystem(MSOLVE, "x y", (x, y) => [x * x + y * y - 1, 2 * x - y / 3], { variables: ["x", "y"] });
  });

  it.each([
    ["3\nx;\ny;", /announces 3 polynomials/],
    ["2 3\nx;\ny;", /announces 3 variables/],
    ["x,y\n65521\nx*y", /characteristic 0/],
    ["x,y\n0\nx*e", /"e" is not among the variables/],
    ["INPUT\nvariable x; function f, g;\nf = x;\nEND;", /"g" is declared but never assigned/],
    ["INPUT\nvariable x; function f;\nf = x + e;\nEND;", /"e" is not a declared variable/],
    ["ring r = 32003,(x,y),dp; ideal I = x;", /characteristic 0/],
    ["R = ZZ/101[x,y]\nideal(x)", /characteristic 0/],
  ])("refuses %j", (text, reason) => {
    expect(refusal(() => parseSystem(text)).reason).toMatch(reason);
  });
});

describe("text from computer algebra systems", () => {
  it.each([
    ["SymPy", "[Eq(x**2, Rational(3, 4)),\n sqrt(2)*y + S(1)/2*I]"],
    ["a SymPy script", "import sympy as sp\nx, y = sp.symbols('x y')\nf = x**2 - 3/4\neqs = [f, sp.sqrt(2)*y + I/2]"],
    ["Mathematica", "{x^2 == 7.5`20*^-1, (* the second *) Sqrt[2] y + I/2 == 0}"],
    ["a call of Mathematica", "NSolve[x^2 == 3/4 && Sqrt[2] y == -I/2, {x, y}]"],
    ["Macaulay2", "R = CC[x, y];\nI = ideal(x^2-.75p53, -- the first\n sqrt(2)*y + ii/2)"],
    ["Singular", "ring r = (complex,20,i),(x,y),dp;\npoly f = x2-3/4; // short\nideal I = f,\n  sqrt(2)*y+i/2;"],
    ["Julia", "using HomotopyContinuation\n@var x y\nF = System([x^2 - 3//4\n  √2*y + 0.5im])"],
    ["a chat", "```python\nx**2 - 0.75\n2**0.5*y + 0.5j\n```"],
  ])("reads %s", (_, text) => {
    expectSystem(text, "x y", (x, y) => [x * x - 0.75, [Math.SQRT2 * y, 0.5]]);
  });

  it.each([
    ["ring r = 0,x(1..3),dp; ideal i = x(1)*x(3);", "x(1) x(2) x(3)"],
    ["R = QQ[x_1..x_3]\nideal(x_1*x_3)", "x_1 x_2 x_3"],
    ["R = QQ[c..e]\nideal(c*e)", "c d e"],
    ["@polyvar x[1:2] a\n[x[1]*a]", "x[1] x[2] a"],
    ["var('x1:4')\nx1*x3", "x1 x2 x3"],
    ["Solve[{c a == 0}, {c, b, a}]", "c b a"],
  ])("keeps the variables that %j declares", (text, variables) => {
    expectSystem(text, variables, (first, _, third) => [first * third]);
  });
});

describe("encodings", () => {
  const utf16 = (text) => Buffer.from(text, "utf16le");
  it.each([
    ["a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
    ["UTF-16", (text) => utf16(`\ufeff${text}`)],
    ["big-endian UTF-16 without a mark", (text) => utf16(text).swap16()],
    ["CRLF and blank lines", (text) => `\r\n${text.replaceAll("\n", " \r\n\r\n")}`],
    ["CR", (text) => text.replaceAll("\n", "\r")],
  ])("gives the same system with %s", (_, spoil) => {
    for (const text of [PHCPACK, BERTINI, MSOLVE, "# variables: y, x\nx² − y\nx = 1.2345"])
      expect(parseSystem(spoil(text))).toEqual(parseSystem(text));
  });

  it("lets a legacy code page pass in a comment, but not in a formula", () => {
    expect(parseSystem(Buffer.from("# Größe\nx - 1", "latin1")).variables).toEqual(["x"]);
    expect(() => parseSystem(Buffer.from("x² - 1", "latin1"))).toThrow(/1:2: .*save the file as UTF-8/);
  });

  it("says that a binary file is not text", () => {
    expect(() => parseSystem(Uint8Array.of(80, 75, 3, 4, 20, 0, 6, 1, 8, 9))).toThrow(/not text/);
  });
});
