/**
 * Rewrites equations with angles, denominators and square roots as polynomials in more unknowns.
 *
 * An angle θ gives its place to z = exp(iθ). Each divisor d, and so each z, gets an unknown u with u·d = 1 (Rabinowitsch),
 * which leaves no pole and no component of poles. Each square root of r gets an unknown w with w² = r, of whose solutions
 * only those on the principal branch count. Nothing is multiplied out, so each number keeps its own data error.
 */
import { InputError } from "../core/errors.ts";
import { anglesOf, type Combination, combinations } from "../graph/angles.ts";
import { degrees } from "../graph/expand.ts";
import {
  add,
  apply,
  constant,
  div,
  type Expression,
  isZero,
  mul,
  ONE,
  power,
  sub,
  unknown,
  ZERO,
} from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { fold, rebuild, share, topological } from "../graph/traverse.ts";

/** An unknown that stands for a function of the unknowns before it. */
export interface Added {
  readonly kind: "reciprocal" | "root";
  readonly of: Expression;
}

export interface Lift {
  /** The given equations in their order, and then one that defines each added unknown. */
  readonly problem: Problem;
  /** For each of the user's unknowns, which keep their places. */
  readonly isAngle: readonly boolean[];
  readonly added: readonly Added[];
}

/** For each lifted unknown, whether it has modulus 1 at real angles. */
export function ofModulusOne({ isAngle, added }: Lift): boolean[] {
  return [...isAngle, ...added.map(({ of }) => of.op === "unknown" && isAngle[of.index] === true)];
}

const I = constant([0, 1]);

function refusal(equation: number, cause: string): InputError {
  return new InputError(
    `equation ${equation + 1} ${cause}, so its solutions cannot all be listed: \`solve\` takes polynomials, quotients, ` +
      "square roots, and sines, cosines and tangents of angles; `sample` finds points on any system",
  );
}

/** Throws unless every function of an unknown is one that the rewriting removes. */
function check(equations: readonly Expression[], isAngle: readonly boolean[], names?: readonly string[]): void {
  const waves = combinations(equations);
  const varies = new Set<Expression>();
  equations.forEach((equation, i) => {
    for (const node of topological([equation])) {
      if (node.op === "unknown" || ("a" in node && varies.has(node.a)) || ("b" in node && varies.has(node.b)))
        varies.add(node);
      if (!varies.has(node)) continue;
      if (node.op === "exp" || node.op === "log") throw refusal(i, "has an unknown in an exponential or a logarithm");
      if (node.op !== "sin" && node.op !== "cos") continue;
      const wave = waves.get(node);
      if (!wave)
        throw refusal(i, "has a sine or cosine of something other than whole multiples of unknowns plus a constant");
      const mixed = [...wave.turns.keys()].find((j) => !isAngle[j]);
      if (mixed !== undefined)
        throw refusal(
          i,
          `has ${names?.[mixed] ?? "an unknown"} as an angle, which is also used outside sines and cosines`,
        );
    }
  });
}

class Rewriter {
  readonly added: Added[] = [];
  readonly #known = { reciprocal: new Map<Expression, Expression>(), root: new Map<Expression, Expression>() };
  readonly #turns: Expression[];

  constructor(readonly unknowns: number) {
    this.#turns = Array.from({ length: unknowns }, (_, j) => unknown(j));
  }

  unknownFor(kind: Added["kind"], of: Expression): Expression {
    const known = this.#known[kind];
    if (!known.has(of)) known.set(of, unknown(this.unknowns + this.added.push({ kind, of }) - 1));
    return known.get(of) as Expression;
  }

  /** Each factor of a divisor gets its own reciprocal, so that a factor which recurs costs one unknown. */
  reciprocal(divisor: Expression): Expression {
    let product: Expression = ONE;
    for (const pending = [{ node: divisor, exponent: 1 }]; pending.length > 0; ) {
      const { node, exponent } = pending.pop() as (typeof pending)[number];
      if (degrees([node])[0] === 0) product = div(product, power(node, exponent));
      else if (node.op === "mul") pending.push({ node: node.a, exponent }, { node: node.b, exponent });
      else if (node.op === "power") pending.push({ node: node.a, exponent: exponent * node.exponent });
      else product = mul(product, power(this.unknownFor("reciprocal", node), exponent));
    }
    return product;
  }

  /** A sine or cosine of Σ kⱼθⱼ + φ, by Euler's formula. */
  wave(op: "sin" | "cos", { turns, offset }: Combination): Expression {
    const monomial = (sign: number): Expression =>
      [...turns]
        .map(([j, k]) => power(sign * k > 0 ? this.#turns[j] : this.reciprocal(this.#turns[j]), Math.abs(k)))
        .reduce(mul, ONE);
    const [forth, back] = [monomial(1), monomial(-1)];
    const [cos, sin] = [mul(constant(0.5), add(forth, back)), mul(mul(constant(0.5), I), sub(back, forth))];
    const [c, s] = isZero(offset) ? [ONE, ZERO] : [apply("cos", offset), apply("sin", offset)];
    return op === "sin" ? add(mul(c, sin), mul(s, cos)) : sub(mul(c, cos), mul(s, sin));
  }
}

/** `names` are those of the unknowns, for messages. A polynomial system is returned as it is. */
export function lift(problem: Problem, names?: readonly string[]): Lift {
  const { unknowns, parameters } = problem;
  const hasRoot = topological(problem.equations).some(({ op }) => op === "sqrt");
  if (!hasRoot && degrees(problem.equations).every(Number.isFinite))
    return { problem, isAngle: new Array(unknowns).fill(false), added: [] };
  const given = share(problem.equations);
  const isAngle = anglesOf(given, unknowns);
  check(given, isAngle, names);
  const waves = combinations(given);
  const rewriter = new Rewriter(unknowns);
  const equations = fold<Expression>(given, (node, of) => {
    if (!("a" in node)) return node;
    const wave = waves.get(node);
    if (wave?.turns.size) return rewriter.wave(node.op as "sin" | "cos", wave);
    if (wave) return apply(node.op as "sin" | "cos", wave.offset);
    // A root of parameters alone is lifted too, since a path through complex parameters may cross its branch cut.
    if (node.op === "sqrt") return rewriter.unknownFor("root", of(node.a));
    return node.op === "div" ? mul(of(node.a), rewriter.reciprocal(of(node.b))) : rebuild(node, of);
  });
  const { added } = rewriter;
  const definitions = added.map(({ kind, of }, k) => {
    const own = unknown(unknowns + k);
    return kind === "root" ? sub(power(own, 2), of) : sub(mul(own, of), ONE);
  });
  return {
    problem: { equations: [...equations, ...definitions], unknowns: unknowns + added.length, parameters },
    isAngle,
    added,
  };
}
