import fc from "fast-check";
import { expect, it } from "vitest";
import { BallTape } from "../../src/exact/ball-tape.ts";
import * as fractions from "../../src/exact/fraction.ts";
import { Arithmetic, minus } from "../../src/exact/precise.ts";
import { constant, decimal, unknown } from "../../src/graph/expression.ts";
import { parseSystem } from "../../src/input/system.ts";

const part = fc.oneof(
  fc.double({ min: -4, max: 4, noNaN: true }),
  fc.integer({ min: -3e6, max: 3e6 }).map((k) => k / 1e6 + 1e-7),
  fc.tuple(fc.integer({ min: -999, max: 999 }), fc.integer({ min: -170, max: 150 })).map(([k, e]) => k * 10 ** e),
);
const number = fc.tuple(part, part);

/** Points of the unit circle with rational parts. */
const RIM = [
  [3n, 4n, 5n],
  [-5n, 12n, 13n],
  [-1n, 0n, 1n],
  [8n, -15n, 17n],
  [1n, 0n, 1n],
].map(([re, im, denominator]) => fractions.fraction(re, im, denominator));

const OPERATIONS = { add: fractions.add, sub: fractions.sub, mul: fractions.mul, div: fractions.div };

const exactly = (re, im = 0) => fractions.fromComplex([re, im]);
const onRim = (z, radius, k) => fractions.add(exactly(...z), fractions.mul(exactly(radius), RIM[k % RIM.length]));

function ballOf(root, x, radii) {
  const tape = new BallTape([root], x.length);
  tape.centreAt(x.flat());
  const avoidsCuts = tape.spread(radii);
  const [slot] = tape.outputs;
  return { centre: [tape.centres[2 * slot], tape.centres[2 * slot + 1]], radius: tape.radii[slot], avoidsCuts };
}

function holds({ centre, radius }, value) {
  const { re, im, denominator } = fractions.sub(value, exactly(...centre));
  const bound = exactly(radius);
  return (re * re + im * im) * bound.denominator ** 2n <= (bound.re * denominator) ** 2n;
}

it("encloses the exact value of any rational formula, anywhere on the rim of a box", () => {
  const step = fc.tuple(fc.constantFrom("add", "sub", "mul", "div", "power"), fc.nat(), fc.nat());
  const width = fc.constantFrom(0, 0, 1e-15, 1e-6, 0.3);
  let enclosed = 0;
  const property = fc.property(
    fc.tuple(number, number, number),
    width,
    fc.nat(),
    fc.array(step, { minLength: 1, maxLength: 5 }),
    ([x, y, c], relative, k, steps) => {
      const radii = [x, y].map((z) => relative * Math.hypot(...z));
      const nodes = [unknown(0), unknown(1), constant(c), decimal("0.1")];
      const values = [
        onRim(x, radii[0], k),
        onRim(y, radii[1], k >> 3),
        exactly(...c),
        fractions.fraction(1n, 0n, 10n),
      ];
      for (const [op, i, j] of steps) {
        const [a, b] = [nodes.length - 1 - (i % 4), j % nodes.length];
        if (op === "div" && fractions.isZero(values[b])) {
          expect(ballOf({ op, a: nodes[a], b: nodes[b] }, [x, y], radii).radius).not.toBeLessThan(Infinity);
          return;
        }
        nodes.push(op === "power" ? { op, a: nodes[a], exponent: 3 } : { op, a: nodes[a], b: nodes[b] });
        values.push(
          op === "power"
            ? [values[a], values[a], values[a]].reduce(fractions.mul)
            : OPERATIONS[op](values[a], values[b]),
        );
      }
      const ball = ballOf(nodes.at(-1), [x, y], radii);
      if (!(ball.radius < Infinity)) return;
      enclosed++;
      expect(holds(ball, values.at(-1))).toBe(true);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 400 });
  expect(enclosed).toBeGreaterThan(250);
});

it.each(["exp", "sin", "cos", "log", "sqrt"])("encloses %s on a disc, and tightly at a point", (op) => {
  const arithmetic = new Arithmetic(320);
  const modest = fc.oneof(
    fc.constant(0),
    fc.integer({ min: -3e7, max: 3e7 }).map((k) => k / 1e6 + 1e-7),
  );
  const property = fc.property(
    modest,
    modest,
    fc.constantFrom(0, 0, 1e-9, 0.01, 0.9),
    fc.nat(),
    (re, im, radius, k) => {
      const ball = ballOf({ op, a: unknown(0) }, [[re, im]], [radius]);
      const meetsCut = (op === "log" || op === "sqrt") && (re > 0 ? Math.hypot(re, im) : Math.abs(im)) <= radius;
      expect(ball.avoidsCuts && ball.radius < Infinity).toBe(!meetsCut);
      if (meetsCut) return;
      const value = arithmetic.apply(op, arithmetic.ofFraction(onRim([re, im], radius, k)));
      expect(arithmetic.size(minus(value, arithmetic.ofComplex(ball.centre)))).toBeLessThan(Math.log2(ball.radius));
      if (radius === 0) expect(ball.radius).toBeLessThan(1e-12 * Math.max(1, Math.hypot(...ball.centre)));
    },
  );
  fc.assert(property, { seed: 2, numRuns: 200 });
});

it("takes a number at its exact value, however its double came about", () => {
  const [root] = parseSystem("x - (pi - 3.14159265358979)", { exact: true }).equations;
  const { centre, radius } = ballOf(root, [[0, 0]], [0]);
  expect(Math.abs(centre[0] + 3.238462643383279e-15)).toBeLessThanOrEqual(radius);
  expect(radius).toBeLessThan(1e-29);
});

it("encloses a formula in fixed point too", () => {
  const [root] = parseSystem("(x - 1/3)^3/(x*y + 7) - y/x").equations;
  const tape = new BallTape([root], 2);
  const coordinate = fc.tuple(fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: -1e6, max: 1e6 }));
  const arithmetic = new Arithmetic(64);
  const property = fc.property(coordinate, coordinate, (...point) => {
    const doubles = point.map(([re, im]) => [re / 1024, im / 1024]);
    const [x, y] = doubles.map((z) => exactly(...z));
    const base = fractions.sub(x, fractions.fraction(1n, 0n, 3n));
    const divisor = fractions.add(fractions.mul(x, y), exactly(7));
    const value = fractions.sub(fractions.div([base, base, base].reduce(fractions.mul), divisor), fractions.div(y, x));
    const entries = doubles.map((z) => arithmetic.ofComplex(z));
    const [[re, im]] = tape.centreAtPrecise(arithmetic, entries, []);
    tape.spread();
    const radius = tape.radii[tape.outputs[0]];
    expect(radius).toBeLessThan(1e-8);
    expect(holds({ centre: [0, 0], radius }, fractions.sub(value, fractions.fraction(re, im, 1n << 64n)))).toBe(true);
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});
