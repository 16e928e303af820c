import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { expand } from "../../src/graph/expand.ts";
import { parseMatrix } from "../../src/input/matrix.ts";
import { readInstances } from "../../src/input/rows.ts";
import { parseSystem, withParameterValues } from "../../src/input/system.ts";
import { refusal } from "./reading.ts";

/** The modulus and the error of each coefficient of the first equation, by its power of x. */
function coefficients(text, options = {}) {
  const terms = expand(withParameterValues(parseSystem(text, options)).equations[0], 1);
  return Object.fromEntries(
    terms.map(({ exponents, coefficient, error }) => [exponents[0], [Math.hypot(...coefficient), error]]),
  );
}

const near = (...values) => values.map((value) => expect.toSatisfy((found) => Math.abs(found - value) <= 1e-9 * value));
const DEGREE = Math.PI / 180;

describe("a number with its error", () => {
  it.each([
    ...["±", "+-", "+/-", "+/−", "\\pm", "\\[PlusMinus]"].flatMap((sign) => [
      [`40.0 ${sign} 0.1`, 40, 0.1],
      [`-40.0${sign}0.1`, 40, 0.1],
      [`40.0(${sign}0.1)`, 40, 0.1],
    ]),
    ["40.02(5)", 40.02, 0.05],
    ["40.021(53)", 40.021, 0.053],
    ["40 ± 1%", 40, 0.4],
    ["40 +- 1 %", 40, 0.4],
    ["40 \\pm 1\\%", 40, 0.4],
    ["40.0+-1*10^-2", 40, 0.01],
    ["6.674(15)*10^-11", 6.674e-11, 1.5e-13],
    ["6.674(15)e-11", 6.674e-11, 1.5e-13],
    ["(4.00+/-0.01)e+01", 40, 0.1],
    ["1.5e3 ± 20", 1500, 20],
    ["(3+4i) ± 2%", 5, 0.1],
    ["1/3 ± 0.01", 1 / 3, 0.01],
    ["30° ± 0.5°", 30 * DEGREE, 0.5 * DEGREE],
    ["30 ± 0.5°", 30 * DEGREE, 0.5 * DEGREE],
    ["10^(-6.3 ± 0.01)", 10 ** -6.3, 10 ** -6.29 - 10 ** -6.3],
    ["9.80665 ± 0", 9.80665, 0],
  ])("reads %s in an equation, a parameter, a matrix and a row", async (text, value, error) => {
    const expected = near(value, error);
    expect(coefficients(`x = ${text}`)[0]).toEqual(expected);
    expect(coefficients(`(${text})*x = 1`)[1]).toEqual(expected);
    expect(coefficients(`# parameters: a = ${text}, b = 1\nx = a*b`)[0]).toEqual(expected);
    expect(coefficients("x = a", { parameters: { a: text } })[0]).toEqual(expected);
    const last = (values, errors) => [Math.hypot(...values.slice(-2)), errors.at(-1)];
    for (const table of [`1, 2\n3, ${text}`, `[1 2; 3 ${text}]`, `1 2\n3 ${text}`]) {
      const { data, errors } = parseMatrix(table);
      expect([errors.length, last(data, errors)]).toEqual([4, expected]);
    }
    const rows = await readInstances("x = a*b", [new TextEncoder().encode(`a,b\n1,${text}\n`)], "rows");
    const { value: block } = await rows.blocks[Symbol.asyncIterator]().next();
    expect(last(block.values, block.errors)).toEqual(expected);
  });

  it("leaves the other numbers to the usual rules, and says so", () => {
    const text = "1.2345*x^2 + 0.5*x = 40.123456789 ± 0.1";
    expect(coefficients(text)).toEqual({ 0: near(40.123456789, 0.1), 1: near(0.5, 3e-5), 2: near(1.2345, 3e-4) });
    expect(coefficients(text, { tolerance: 0.01 })).toMatchObject({ 0: near(40.123456789, 0.1), 1: near(0.5, 0.005) });
    expect(coefficients(text, { exact: true })).toMatchObject({ 0: near(40.123456789, 0.1), 2: near(1.2345, 0) });
    expect(parseSystem(text).dataError).toMatchObject({
      relative: 0.0025,
      reason: expect.stringMatching(/stated.*5 significant/),
    });
    const { equations } = withParameterValues(parseSystem("a", { parameters: { a: "0 ± 0.1" } }));
    expect(equations[0]).toMatchObject({ value: [0, 0], error: 0.1 });
  });

  it("reads the concise form as the long one", () => {
    const property = fc.property(
      fc.integer({ min: 1000, max: 1e7 }),
      fc.integer({ min: 1, max: 99 }),
      fc.integer({ min: 1, max: 8 }),
      (digits, last, places) => {
        const [value, error] = [digits / 10 ** places, last / 10 ** places];
        expect(coefficients(`x = ${value.toFixed(places)}(${last})`)[0]).toEqual(near(value, error));
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it.each([
    ["x = ±1", /both signs/],
    ["x = 1 ± sqrt(2)", /both signs/],
    ["2.5 ± 0.1*x = 1", /needs brackets/],
    ["x*2.5 ± 0.1 = 1", /needs brackets/],
    ["x +- 1", /needs brackets/],
    ["x+3+-2", /or a difference/],
    ["x = 1234(5)", /measurement or a product/],
    ["x = 0.5(3)", /measurement or a product/],
    ["x = 40.02(0.05)", /measurement or a product/],
    ["x = 40.0 +0.1/-0.2", /unequal/],
    ["x = 1.23 ± 0.04*10^5", /both numbers/],
    ["x = 1.23 ± 0.04e5", /both numbers/],
    ["x = 3 + 4i ± 1%", /percentage/],
    ["x = 30° ± 1", /error too/],
  ])("refuses %s", (text, reason) => {
    const error = refusal(() => parseSystem(`y\n${text}`));
    expect([error.location.line, error.reason]).toEqual([2, expect.stringMatching(reason)]);
  });
});

it("suggests --digits for decimals that are padded with zeros", () => {
  const suggestion = [expect.stringMatching(/--digits 4$/)];
  expect(parseSystem("0.35780000000000*x = 1.23456789012345").notes).toEqual(suggestion);
  expect(parseMatrix("0.357800 1.234000\n0.271800 2").notes).toEqual(suggestion);
  expect(parseSystem("0.35780000000000*x = 1", { digits: 4 }).notes).toEqual([]);
  expect(parseSystem("0.357800*x + 0.500000 = 0.123457").notes).toEqual([]);
});
