import { describe, expect, it } from "vitest";
import { parseSystem } from "../../src/input/system.ts";
import { expectSystem, refusal } from "./reading.ts";

const LINES = (x: number, y: number): number[] => [x + y - 3, x - y - 1];
const notesOf = ({ notes }: { notes: readonly string[] }): string => notes.join("\n");

describe("numbered and labelled equations", () => {
  it.each([
    ["(1) ", "(2) "],
    ["(1)", "(2)"],
    ["", "(2) "],
    ["(4) ", "(7) "],
    ["1. ", "2. "],
    ["1.", "2."],
    ["", "2. "],
    ["1) ", "2) "],
    ["(1)\n", "(2)\n"],
    ["Equation 1\n", "Equation 2\n"],
    ["1.) ", "2.) "],
    ["1: ", "2: "],
    ["1\t", "2\t"],
    ["[1] ", "[2] "],
    ["(2.1) ", "(2.2) "],
    ["(1a) ", "(1b) "],
    ["(a) ", "(b) "],
    ["a) ", "b) "],
    ["a. ", "b. "],
    ["(i) ", "(ii) "],
    ["(I) ", "(II) "],
    ["(A1) ", "(A2) "],
    ["(A.1) ", "(A.2) "],
    ["Eq. 1: ", "Eq. (2) "],
    ["mass balance: ", "eq2: "],
    ["① ", "② "],
  ])("drops %j and %j before them", (first, second) => {
    for (const separator of ["\n", "; ", ",\n"]) {
      const system = expectSystem(`${first}x + y = 3${separator}${second}x - y = 1`, "x y", LINES);
      expect(notesOf(system)).toMatch(/label/);
    }
  });

  it.each(["(1)", "[1]", "(1a)", "(2.1)", "(Eq. 1)", "… (1)", " (a)", " (ii)"])("drops %j after them", (tag) => {
    for (const separator of ["\n", "; ", ", "]) {
      const system = expectSystem(`x + y = 3 ${tag}${separator}x - y = 1 ${tag}`, "x y", LINES);
      expect(notesOf(system)).toMatch(/number of the equation/);
    }
  });

  it.each([
    ["(1) x + y\n(2) - x + y", (x, y) => [x + y, y - x], /label/],
    ["1. x + 2. y\n2. x - 1. y", (x, y) => [x + 2 * y, 2 * x - y], /part of the equation/],
    ["(2) x + (3) y", (x, y) => [2 * x + 3 * y], /part of the equation/],
    ["(0.5) x + y", (x, y) => [x / 2 + y], /part of the equation/],
    ["1 x + y\n2 x - y", (x, y) => [x + y, 2 * x - y], /part of the equation/],
    ["2 x + y\n3 x - y", (x, y) => [2 * x + y, 3 * x - y], /^$/],
    ["1. - x;\n2. - y;", (x, y) => [1 - x, 2 - y], /part of the equation/],
    ["(x) (y+1)\n(y) (x-1)", (x, y) => [x * (y + 1), y * (x - 1)], /part of the equation/],
    ["[x] + [y] = 1\n[y] [x] = 0", (x, y) => [x + y - 1, x * y], /^$/],
    ["(1)+x\n(2)-y", (x, y) => [1 + x, 2 - y], /part of the equation/],
    ["(1) -x\n(2) -y", (x, y) => [-x, -y], /label/],
    ["(x) (y)\n(y) (y+1)", (x, y) => [x * y, y * (y + 1)], /part of the equation/],
    ["(2)*x + y\n(3)*y", (x, y) => [2 * x + y, 3 * y], /^$/],
    ["- x + y = 0\n- x - y = 0", (x, y) => [y - x, -x - y], /bullet/],
    ["poly = x^2 - y;", (x, y) => [x * x - y], /label/],
    ["equation1 = x\nexpr_2 = y", (x, y) => [x, y], /label/],
  ])("reads %j", (text, equations, note) => {
    expect(notesOf(expectSystem(text, "x y", equations))).toMatch(note);
  });

  it("says that a word on the left is an unknown", () => {
    expect(notesOf(parseSystem("circle = x^2 + y^2 - 1"))).toMatch(/"circle" is read as an unknown/);
  });
});

describe("signs that are no measurement", () => {
  it.each([
    ["2*x+-3*y", (x, y) => 2 * x - 3 * y, /^$/],
    ["y+x^2+-3", (x, y) => y + x * x - 3, /^$/],
    ["1+-3*x + -2 + y", (x, y) => y - 1 - 3 * x, /^$/],
    ["x +- y", (x, y) => x - y, /minus sign/],
    ["x + y + 40.0 + - 0.1", (x, y) => x + y + 39.9, /minus sign/],
    ["0.5(9.81)x + y", (x, y) => 4.905 * x + y, /product/],
  ])("keeps the arithmetic of %s", (text, value, note) => {
    expect(notesOf(expectSystem(text, "x y", (x, y) => [value(x, y)]))).toMatch(note);
  });

  it.each(["x \\neq y", "x != y", "x \\[NotEqual] y"])("refuses %s", (text) => {
    expect(refusal(() => parseSystem(text)).reason).toMatch(/not equal/);
  });
});

describe("rates", () => {
  it.each([
    ...["dX/dt", "d X / d t", "d[X]/dt", "dX(t)/dt", "d/dt X", "d/dt(X)", "∂X/∂t", "d^2X/dt^2", "tau*dX/dt"],
    ...["X'", "X′", "X''", "X'(t)", "X'[t]", "dXdt", "dX_dt", "Xdot", "X_dot", "X\u0307", "diff(X(t), t)"],
    ...["\\frac{dX}{dt}", "\\frac{\\mathrm{d}X}{\\mathrm{d}t}", "\\frac{d}{dt} X", "\\dot{X}", "\\dot X"],
  ])("sets %s to zero", (rate) => {
    const text = `${rate.replace("X", "x")} = x - x*y\n${rate.replace("X", "y")} = x(t)*y - 2`;
    const system = expectSystem(text, "x y", (x, y) => [x * y - x, 2 - x * y]);
    expect(system.notes).toEqual([expect.stringMatching(/steady states/)]);
  });

  it("keeps every state as an unknown, also I and one that no right side has", () => {
    const text = "dS/dt = -S*I\ndI/dt = S*I - I\ndR/dt = I";
    expectSystem(text, "I R S", (i, _, s) => [s * i, i - s * i, -i]);
  });

  it("takes rates anywhere in a sum", () => {
    expectSystem("x'' + 2*x' + x^3 = 1", "x", (x) => [x ** 3 - 1]);
  });

  it("leaves a quotient of quantities alone", () => {
    expectSystem("# variables: dx, dt\ndx/dt = 2", "dx dt", (dx, dt) => [dx / dt - 2]);
    expectSystem("dx/dt = 2\ndt = 1", "dt dx", (dt, dx) => [dx / dt - 2, dt - 1]);
    expect(notesOf(parseSystem("dy/dx = y"))).toMatch(/not as part of a rate/);
  });

  it.each([
    ["x' = x - sin(t)", /no steady state/],
    ["x'*x = 1", /a prime marks a rate/],
    ["x' = x\nx'(0) = 1", /a prime marks a rate/],
  ])("refuses %j", (text, reason) => {
    expect(refusal(() => parseSystem(text)).reason).toMatch(reason);
  });
});

describe("angles and names", () => {
  it.each([
    ...["cos(60°)", "cos 60°", "cos(60º)", "\\cos(60^\\circ)", "\\cos 60^{\\circ}", "cos(60 deg)"],
    ...["Cos[60 Degree]", "Cos[60*Degree]", "cosd(60)", "cos(np.radians(60))", "sin((20 + 10)°)"],
  ])("reads %s as an exact half", (half) => {
    expect(expectSystem(`x = ${half}`, "x", (x) => [x - 0.5]).dataError.relative).toBe(0);
  });

  it("does not take a temperature for an angle", () => {
    expect(refusal(() => parseSystem("x = 25°C")).reason).toMatch(/units/);
  });

  it("reads names that start with an underscore", () => {
    expectSystem("_x^2 - 2*_y", "_x _y", (x, y) => [x * x - 2 * y]);
    expect(refusal(() => parseSystem("(x + 1)_a")).reason).toMatch(/unexpected "_"/);
  });

  it("reads chemical species as one unknown each", () => {
    const equations = (co2, co3, h, hco3) => [h * hco3 - 10 ** -6.3 * co2, h * co3 - hco3];
    const system = expectSystem("H*HCO3 - 10^-6.3*CO2\nH*CO3 - HCO3", "CO2 CO3 H HCO3", equations);
    expect(notesOf(system)).toMatch(/"HCO3" is read as one unknown/);
  });
});

describe("sessions and scripts", () => {
  it.each([
    "julia> @var x y\n(x, y)\n\njulia> F = System([x + y - 3,\n   x - y - 1])\nSystem of length 2\n 2 variables: x, y",
    ">>> from sympy import *\n>>> x, y = symbols('x y')\n>>> solve([x + y - 3,\n...   x - y - 1], [x, y], dict=True)\n[{x: 2, y: 1}]",
    "In[1]:= Solve[{x + y == 3, x - y == 1}, {x, y}]\n\nOut[1]= {{x -> 2, y -> 1}}",
    "nsolve([x + y - 3, x - y - 1], [x, y], [1,1])",
    "eqs = [x + y - 3, x - y - 1]\nvars = (x, y)\nguess = (1,1)\nprint(sp.nsolve(eqs, vars, guess))",
    "solve_poly_system([x + y - 3, x - y - 1], x, y)",
    "eq1 = x + y == 3;\neq2 = x - y == 1;",
    "sum = x + y == 3; diff = x - y == 1; Solve[{sum, diff}, {x, y}]",
    "eq1 := x + y = 3; eq2 := x - y = 1; solve({eq1, eq2}, {x, y});",
    "syms x y\neq1 = x + y == 3;\neq2 = x - y == 1;\ns = vpasolve([eq1, eq2], [x, y]);",
  ])("reads %j", (text) => {
    expectSystem(text, "x y", LINES);
  });

  it("skips the guess of nsolve for one equation", () => {
    expectSystem("nsolve(x**2 - 2, 1)", "x", (x) => [x * x - 2]);
  });

  it.each(['ideal"x2-y,3xy2"', 'i1 : R = QQ[x,y]\n\no1 = R\n\ni2 : I = ideal "x2-y,3xy2"'])("reads %j", (text) => {
    expectSystem(text, "x y", (x, y) => [x * x - y, 3 * x * y * y]);
  });
});

describe("what roboticists paste", () => {
  const { sin, cos } = Math;

  it.each([
    ["\\cos\\theta_{1} + 2\\sin{\\theta_{2}} = 1", "θ_1 θ_2"],
    ["cosθ₁ + 2 sinθ₂ = 1", "θ_1 θ_2"],
    ["# variables: t1, t2\nl = 2\nc1 = cos t1\nd := l*sin(t2)\ns2 = d\nc1 + s2 = 1", "t1 t2"],
    ["syms t1 t2 real\nsolve(cos(t1) + 2*sin(t2) == 1)", "t1 t2"],
    ["eq1 cos(t1) + 2 sin(t2) = 1", "t1 t2"],
  ])("reads %j", (text, variables) => {
    expectSystem(text, variables, (a, b) => [cos(a) + 2 * sin(b) - 1]);
  });

  it.each([
    ["cos(x + 30) = 0.2", /radians/],
    ["cost1 + sint1 = 1", /for the sine/],
    ["1.1 x + y = 3\n1.2 x - y = 1", /"1.1".*label/],
    ["E1 x + y = 3", /"E1".*labels/],
    ["x = symbols('x', positive=True)\nsolve(x**2 - 1)", /"positive" is skipped/],
  ])("notes the doubt in %j", (text, note) => {
    expect(notesOf(parseSystem(text))).toMatch(note);
  });
});
