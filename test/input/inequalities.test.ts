import { describe, expect, it } from "vitest";
import { evaluator } from "../../src/graph/evaluate.ts";
import { topological } from "../../src/graph/traverse.ts";
import { refuseConditions } from "../../src/input/no-conditions.ts";
import { conditionsWithValues, parseSystem, toSystem } from "../../src/input/system.ts";
import { refusal } from "./reading.ts";

const [X, Y] = [0.7, -1.3];
const CIRCLE = "x^2 + y^2 = 1";

/** Each condition at (X, Y), as its value and whether it is strict. */
const read = (system, values = {}) =>
  conditionsWithValues(system, values).map(({ value, isStrict }) => [evaluator([value])([X, 0, Y, 0])[0], isStrict]);
const near = (expected) => expected.map(([value, isStrict]) => [expect.closeTo(value, 12), isStrict]);
const errors = (root) => topological([root]).flatMap((node) => (node.error > 0 ? [node.error] : []));

describe("inequalities", () => {
  it.each([
    `${CIRCLE}\nx > 0\nx + y <= 1`,
    `${CIRCLE}; 0 < x; 1 ≥ x + y`,
    `${CIRCLE} where x > 0 and x + y ≤ 1`,
    `${CIRCLE}\nsubject to x > 0, x + y <=\n 1`,
    `(1) ${CIRCLE}\n(2) x > 0\n(3) -x - y >= -1`,
    `${CIRCLE} (x > 0)\ns.t. x + y <= 1`,
    `${CIRCLE} \\text{ where } x\u00a0> 0 \\quad\\text{and}\\quad x + y \\leq 1`,
    "x^2 + y^2 &= 1 \\\\ x &\\gt 0 \\\\ x + y &\\le 1",
    "Solve[x^2 + y^2 == 1 && x > 0 && x + y \\[LessEqual] 1, {x, y}]",
    "solve([Eq(x**2 + y**2, 1), (x > 0) & (x + y <= 1)], [x, y])",
    "solve([x**2 + y**2 - 1, And(x > 0, x + y <= 1)], [x, y])",
    "syms x y\nassume(x > 0 & x + y <= 1)\nsolve(x^2 + y^2 == 1)",
    `s := x + y\n${CIRCLE}\nx > 0\ns <= 1`,
  ])("reads %j", (text) => {
    const system = parseSystem(text);
    expect([system.variables, system.equations.length]).toEqual([["x", "y"], 1]);
    expect(read(system)).toEqual(
      near([
        [X, true],
        [1 - X - Y, false],
      ]),
    );
  });

  it("gives a chain one condition for each sign, and a list of names one for each name", () => {
    const system = parseSystem(CIRCLE, { where: "-1 <= 2 x < 90°; x, y > 0" });
    expect(read(system)).toEqual(
      near([
        [2 * X + 1, false],
        [Math.PI / 2 - 2 * X, true],
        [X, true],
        [Y, true],
      ]),
    );
    expect(system.conditions.map(({ text }) => text)).toEqual(["-1 <= 2 x", "2 x < 90°", "x > 0", "y > 0"]);
    expect(parseSystem(`${CIRCLE}\nx, y > 0`).equations).toHaveLength(1);
  });

  it("takes parameters and definitions, in any format, and keeps them when a system is read again", () => {
    const text = "variable_group x, y; function f; parameter a; s = x*y; f = s - a;";
    const system = toSystem(parseSystem(text, { where: "s < a" }), { where: "x >= a" });
    expect(read(toSystem(system, { digits: 9 }), { a: 3 })).toEqual(
      near([
        [3 - X * Y, true],
        [X - 3, false],
      ]),
    );
  });

  it("gives a rounded bound its error, and leaves the equations exact", () => {
    const system = parseSystem("x^2 = 0.5; x > 0.70711");
    expect(errors(system.conditions[0].value)).toEqual([expect.closeTo(3e-5, 12)]);
    expect([errors(system.equations[0]), system.dataError.relative]).toEqual([[], 0]);
  });

  it.each([
    ["z > 0", 1, /not among the variables/],
    ["x != 0", 3, /new unknown/],
    ["x = 0", 1, /expected an inequality/],
    ["x => 0", 3, />=/],
    ["x > 0 or y > 0", 7, /"or"/],
    ["x > 0 y > 0", 7, /another inequality/],
    ["0 < x > y", 7, /one way/],
    ["x >", 3, /each side/],
    ["x > 2*i", 7, /real numbers/],
    ["2*(x > 0)", 6, /cannot stand here/],
  ])("refuses %j", (where, column, reason) => {
    const error = refusal(() => parseSystem(CIRCLE, { where }));
    expect(error.location).toMatchObject({ file: "where", column });
    expect(error.reason).toMatch(reason);
  });

  it("is refused by a task that would ignore it", () => {
    expect(refusal(() => refuseConditions(parseSystem("x^2 = 1; x > 0"), "newton")).message).toMatch(/newton.*x > 0/);
  });
});

describe("homogeneous groups", () => {
  const file = (f) => `variable_group t;\nhom_variable_group x, y;\nhom_variable_group u, v;\nfunction f;\nf = ${f};`;

  it("gives the places of each group's unknowns", () => {
    const text = file("(t + 1)*x^2*u - (x + y)*y*v");
    expect(parseSystem(text).projective).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect(parseSystem(text, { variables: ["v", "u", "y", "x", "t"] }).projective).toEqual([
      [3, 2],
      [1, 0],
    ]);
    expect(parseSystem(text, { parameters: { v: 1 } }).projective).toEqual([[1, 2]]);
  });

  it("refuses an equation that is not homogeneous in one of them", () => {
    const error = refusal(() => parseSystem(file("x*u - y")));
    expect([error.location.line, error.reason]).toEqual([5, expect.stringMatching(/not homogeneous in u, v/)]);
  });
});
