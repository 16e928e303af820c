/** Checks a parsed system against plain JavaScript arithmetic, which shares no code with the parser. */
import { expect } from "vitest";
import { InputError } from "../../src/core/errors.ts";
import { evaluator } from "../../src/graph/evaluate.ts";
import { parseSystem, withParameterValues } from "../../src/input/system.ts";

const POINT = [0.7, -1.3, 2.1, 0.4, -0.6];

/** `equations` takes the unknowns in order and returns each equation's value, as a real number or `[re, im]`. */
export function expectSystem(text, variables, equations, options = {}) {
  const system = parseSystem(text, options);
  expect(system.variables.join(" ")).toBe(variables);
  const values = evaluator(withParameterValues(system).equations)(POINT.flatMap((x) => [x, 0]));
  const expected = equations(...POINT).flatMap((value) => (Array.isArray(value) ? value : [value, 0]));
  expect([...values]).toEqual(expected.map((value) => expect.closeTo(value, 10)));
  return system;
}

/** The `InputError` that an action throws. */
export function refusal(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error("the input was accepted");
}
