import { expect, it } from "vitest";
import { jacobian } from "../../src/graph/derivative.ts";
import { evaluator } from "../../src/graph/evaluate.ts";
import { apply, mul } from "../../src/graph/expression.ts";
import { parseSystem } from "../../src/input/system.ts";
import { jacobianTape } from "../../src/iteration/tape.ts";

it("gives the Jacobian that the graph's own derivative gives, for every operation", () => {
  const [f, ...others] = parseSystem([
    "(2+i)*x^3*y - x/y",
    "sin(x)*cos(y) + exp(-x*y)",
    "log(x) - sqrt(y)",
    "y",
  ]).equations;
  const equations = [f, ...others, mul(apply("re", f), apply("im", f))];
  const x = Float64Array.of(0.7, 0, 1.3, 0);
  const expected = evaluator(jacobian(equations, 2).flat())(x);
  const { data } = jacobianTape({ equations, unknowns: 2, parameters: 0 })(x);
  expect([...data]).toEqual(Array.from(expected, (value) => expect.closeTo(value, 13)));
});
