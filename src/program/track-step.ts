/**
 * A whole step of the tracker as straight-line code, for long runs of easy paths: the prediction, two corrections, the
 * decision and the next step's length, by the rules of the general tracker. Its pivots are fixed, so it needs no balancing,
 * and its second correction uses the factors of the first. It decides no end: a path leaves it at its last good point.
 */
import { differentiate, jacobian } from "../graph/derivative.ts";
import { type Expression, ONE, unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { share } from "../graph/traverse.ts";
import { Assembler, ConstantTable } from "./assembler.ts";
import { fingerprint } from "./compile.ts";
import { Logic } from "./logic.ts";
import { lower, type Target } from "./lower.ts";
import { difference, innerProduct, type Pair, product, scaled, squaredModulus, sum, ZERO_PAIR } from "./pairs.ts";
import type { TrackStep } from "./program.ts";
import { ZERO_VALUE } from "./routine.ts";
import { type Pivot, SparseSolver } from "./sparse-solve.ts";
import { NODES, State, StepSetting } from "./track-state.ts";

/** Newton's divided differences of one coordinate, on the last times taken twice each. */
type Table = Pair[];

/**
 * The nearest pole or branch point makes the differences grow like a geometric series, whose ratio ρ the last two show.
 * Summing that series gives a Padé approximant: the last difference counts 1/(1 − ρ·τ) times, at τ from the oldest node.
 * The results are that factor and its derivative.
 */
function tailOf(code: Assembler, tables: readonly Table[], distance: number): [factor: Pair, rate: Pair] {
  const [one, least] = [code.constant(1), code.load("measured", StepSetting.least)];
  const weights = tables.map(([point]) => code.div(one, code.add(one, squaredModulus(code, point))));
  const [before, last] = [2, 1].map((back) => tables.map((table) => table[table.length - back]));
  const weighted = before.map((z, j) => scaled(code, z, weights[j]));
  const ratio = scaled(
    code,
    innerProduct(code, last, weighted),
    code.div(one, code.add(innerProduct(code, before, weighted)[0], least)),
  );
  const rest = difference(code, [one, ZERO_VALUE], scaled(code, ratio, distance));
  const factor = scaled(
    code,
    [rest[0], code.unary("neg", rest[1])],
    code.div(one, code.add(squaredModulus(code, rest), least)),
  );
  return [factor, product(code, ratio, product(code, factor, factor))];
}

function predicted(
  code: Assembler,
  table: Table,
  distances: readonly number[],
  tail: readonly Pair[],
): { value: Pair; slope: Pair } {
  let [value, slope] = tail.map((factor) => product(code, table[table.length - 1], factor));
  for (let k = table.length - 2; k >= 0; k--) {
    slope = sum(code, scaled(code, slope, distances[k >> 1]), value);
    value = sum(code, scaled(code, value, distances[k >> 1]), table[k]);
  }
  return { value, slope };
}

function remembered(code: Assembler, table: Table, point: Pair, tangent: Pair, factors: readonly number[]): Table {
  const terms = [point, tangent];
  for (let [k, once] = [0, point]; k < table.length - 2; k++) {
    once = scaled(code, difference(code, once, table[k]), factors[k >> 1]);
    terms.push(scaled(code, difference(code, terms[k + 1], once), factors[k >> 1]));
  }
  return terms;
}

/** The corrected point with its tangent, and the squares of the relative lengths that judge a step. */
interface Corrected {
  point: Pair[];
  tangent: Pair[];
  first: number;
  second: number;
  speed: number;
  slopeMiss: number;
}

function corrected(
  code: Assembler,
  homotopy: Problem,
  sizes: readonly Expression[],
  pivots: readonly Pivot[],
  target: Target,
  time: number,
  guesses: readonly { value: Pair; slope: Pair }[],
): Corrected {
  const { unknowns: n, parameters: t } = homotopy;
  const equations = share(homotopy.equations);
  /** Unknown n + j is the j-th entry of a tangent. */
  const at = (numbers: readonly Expression[], reals: readonly Expression[], point: readonly Pair[]): Pair[] => {
    const slots = point.flat();
    const values = code.include(lower(numbers, reals, target), (op, slot) =>
      op === "unknown" ? slots[slot] : op === "parameter" && slot === 2 * t ? time : undefined,
    );
    return [
      ...numbers.map((_, k): Pair => [values[2 * k], values[2 * k + 1]]),
      ...values.slice(2 * numbers.length).map((value): Pair => [value, ZERO_VALUE]),
    ];
  };
  const along = (rate: (j: number) => Expression | undefined): Expression[] =>
    differentiate(equations, (leaf) =>
      leaf.op === "unknown" ? rate(leaf.index) : leaf.op === "parameter" && leaf.index === t ? ONE : undefined,
    );

  const guess = guesses.map(({ value }) => value);
  const linear = at([...jacobian(equations, n).flat(), ...equations, ...along(() => undefined)], sizes, guess);
  const matrix = equations.map(() => linear.splice(0, n));
  const solver = new SparseSolver(code, code.constant(1), pivots);
  const solve = (sides: readonly Pair[]): Pair[] => solver.step(matrix, sides, n)?.x as Pair[];
  const less = (a: readonly Pair[], b: readonly Pair[]): Pair[] => a.map((z, j) => difference(code, z, b[j]));
  const [step, rough] = [
    solve(linear.splice(0, n)),
    less(
      guess.map(() => ZERO_PAIR),
      solve(linear.splice(0, n)),
    ),
  ];
  const moved = less(guess, step);
  // The tangent was found at the guess, so it is corrected too.
  const again = at([...equations, ...along((j) => unknown(n + j))], [], [...moved, ...rough]);
  const [further, turn] = [solve(again.slice(0, n)), solve(again.slice(n))];
  const tangent = less(rough, turn);

  const units = linear.map(([size]) => code.div(code.constant(1), code.mul(size, size)));
  const square = (vector: readonly Pair[]): number =>
    vector.reduce((total, z, j) => code.add(total, code.mul(units[j], squaredModulus(code, z))), ZERO_VALUE);
  return {
    point: less(moved, further),
    tangent,
    first: square(step),
    second: square(further),
    speed: square(tangent),
    slopeMiss: square(
      less(
        tangent,
        guesses.map(({ slope }) => slope),
      ),
    ),
  };
}

/** `sizes` measure the unknowns, and `pivots` must suit the Jacobian along the paths. The homotopy is square. */
export function compileTrackStep(homotopy: Problem, sizes: readonly Expression[], pivots: readonly Pivot[]): TrackStep {
  const target: Target = { width: 2, constants: new ConstantTable(), realParameter: homotopy.parameters };
  const code = new Assembler(target.constants);
  const logic = new Logic(code);
  const state = (slot: number): number => code.load("unknown", slot);
  const setting = (name: keyof typeof StepSetting): number => code.load("measured", StepSetting[name]);
  const nodes = Array.from({ length: NODES }, (_, k) => state(State.times + k));
  const known = nodes.map((_, k) => state(State.known + k));
  const tables = Array.from({ length: homotopy.unknowns }, (_, j) =>
    Array.from({ length: 2 * NODES }, (_, k): Pair => {
      const slot = State.differences + 2 * (k * homotopy.unknowns + j);
      return [state(slot), state(slot + 1)];
    }),
  );

  // Two equal steps are better than a long one and a sliver. The very first has no length, and only finds the tangent.
  const remaining = code.unary("abs", code.sub(setting("to"), nodes[0]));
  const isShort = logic.above(remaining, state(State.stride));
  const taken = logic.choose(
    isShort,
    logic.least(state(State.stride), code.mul(remaining, code.constant(0.5))),
    remaining,
  );
  const time = logic.choose(isShort, code.add(nodes[0], code.mul(setting("direction"), taken)), setting("to"));
  const distances = nodes.map((node) => code.sub(time, node));
  const tail = tailOf(code, tables, distances[NODES - 1]);
  const guesses = tables.map((table) => predicted(code, table, distances, tail));
  const { point, tangent, first, second, speed, slopeMiss } = corrected(
    code,
    homotopy,
    sizes,
    pivots,
    target,
    time,
    guesses,
  );

  // Strains are squared. A sum passes on a value that is not a number, which a maximum may not.
  const slopeError = code.mul(code.mul(slopeMiss, code.mul(taken, taken)), setting("slopeWeight"));
  const slowness = code.div(second, code.add(code.mul(first, setting("contraction")), setting("settled")));
  const miss = code.mul(code.largest([first, slopeError]), setting("missWeight"));
  const strain = code.add(code.largest([miss, slowness]), code.mul(setting("least"), code.add(speed, logic.one)));
  const isGood = logic.above(logic.one, strain);

  // The error grows like the step to the number of terms: 2, 4 or 6, whose roots are near enough by square roots.
  const roots = [code.div(setting("safety"), strain)];
  for (let k = 1; k <= 5; k++) roots.push(code.unary("sqrt", roots[k - 1]));
  const ideal = logic.choose(known[2], code.mul(roots[4], roots[5]), logic.choose(known[1], roots[3], roots[2]));
  const most = logic.choose(
    isGood,
    logic.choose(state(State.wasGood), setting("mostGrowth"), logic.one),
    code.constant(0.5),
  );
  const growth = code.largest([logic.least(ideal, most), setting("leastGrowth")]);
  const opening = code.div(setting("firstMove"), code.unary("sqrt", code.add(speed, setting("least"))));
  const stride = logic.least(logic.choose(known[0], code.mul(taken, growth), opening), setting("longest"));

  const factors = distances.map((distance, k) =>
    code.div(known[k], code.add(code.mul(known[k], distance), logic.not(known[k]))),
  );
  const updated = tables.map((table, j) => remembered(code, table, point[j], tangent[j], factors));
  const steps = code.add(state(State.steps), logic.one);
  const outputs = new Array<number>(State.differences);
  outputs[State.going] = logic.all(
    logic.not(code.mul(isGood, logic.not(isShort))),
    logic.choose(known[0], logic.one, isGood),
    logic.above(stride, code.mul(setting("shortest"), code.unary("abs", time))),
    logic.above(setting("mostSteps"), steps),
    logic.above(setting("largest"), code.largest(point.map((z) => squaredModulus(code, z)))),
  );
  [outputs[State.stride], outputs[State.steps], outputs[State.wasGood]] = [stride, steps, isGood];
  nodes.forEach((node, k) => {
    outputs[State.times + k] = logic.choose(isGood, k === 0 ? time : nodes[k - 1], node);
    outputs[State.known + k] = logic.choose(isGood, k === 0 ? logic.one : known[k - 1], known[k]);
  });
  for (let k = 0; k < 2 * NODES; k++) {
    for (const [j, table] of tables.entries())
      outputs.push(...table[k].map((part, side) => logic.choose(isGood, updated[j][k][side], part)));
  }
  const routine = code.finish(outputs);
  return { routine, constants: target.constants.toArray(), key: fingerprint(routine) };
}
