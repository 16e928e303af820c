/** Which unknowns are angles: those in which the equations have the period 2π, since only sines and cosines hold them. */
import { add, type Constant, type Expression, mul, neg, ONE, sub, ZERO } from "./expression.ts";
import { fold, topological } from "./traverse.ts";

/** Σ turns[j]·xⱼ + offset, with whole numbers of turns that are not zero, and no unknown in the offset. */
export interface Combination {
  readonly turns: ReadonlyMap<number, number>;
  readonly offset: Expression;
}

/** The same with any constant factors, which may become whole only in the end, as in 2·(x/2). */
interface LinearForm {
  readonly factors: ReadonlyMap<number, Expression>;
  readonly offset: Expression;
}

function linearForm(node: Expression, of: (operand: Expression) => LinearForm | undefined): LinearForm | undefined {
  if (node.op === "unknown") return { factors: new Map([[node.index, ONE]]), offset: ZERO };
  if (!("a" in node)) return { factors: new Map(), offset: node };
  const [a, b] = [of(node.a), "b" in node ? of(node.b) : { factors: new Map<number, Expression>(), offset: ZERO }];
  if (!a || !b) return undefined;
  if (a.factors.size + b.factors.size === 0) return { factors: a.factors, offset: node };
  const mapped = (change: (first: Expression, second: Expression) => Expression): LinearForm => ({
    factors: new Map(
      [...a.factors.keys(), ...b.factors.keys()].map((j) => [
        j,
        change(a.factors.get(j) ?? ZERO, b.factors.get(j) ?? ZERO),
      ]),
    ),
    offset: change(a.offset, b.offset),
  });
  if (node.op === "add") return mapped(add);
  if (node.op === "sub") return mapped(sub);
  if (node.op === "neg") return mapped(neg);
  return node.op === "mul" && node.a.op === "constant" ? mapped((_, second) => mul(node.a, second)) : undefined;
}

const isWhole = (factor: Expression): factor is Constant =>
  factor.op === "constant" && factor.error === 0 && factor.value[1] === 0 && Number.isSafeInteger(factor.value[0]);

/** The argument of each sine and cosine under `roots` that is a whole-number combination of the unknowns. */
export function combinations(roots: readonly Expression[]): Map<Expression, Combination> {
  const waves = topological(roots).flatMap((node) => (node.op === "sin" || node.op === "cos" ? [node] : []));
  const forms = fold(
    waves.map(({ a }) => a),
    linearForm,
  );
  const found = new Map<Expression, Combination>();
  forms.forEach((form, k) => {
    if (!form || ![...form.factors.values()].every(isWhole)) return;
    const turns = [...form.factors].map(([j, factor]): [number, number] => [j, (factor as Constant).value[0]]);
    found.set(waves[k], { turns: new Map(turns.filter(([, count]) => count !== 0)), offset: form.offset });
  });
  return found;
}

/** For each unknown, whether `roots` hold it, and only in sines and cosines of whole-number combinations. */
export function anglesOf(roots: readonly Expression[], unknowns: number): boolean[] {
  const waves = combinations(roots);
  const isAngle = new Array<boolean>(unknowns).fill(false);
  for (const { turns } of waves.values()) for (const j of turns.keys()) isAngle[j] = true;
  const reached = new Set(roots);
  for (const node of topological(roots).reverse()) {
    if (!reached.has(node) || waves.has(node)) continue;
    if (node.op === "unknown") isAngle[node.index] = false;
    if ("a" in node) reached.add(node.a);
    if ("b" in node) reached.add(node.b);
  }
  return isAngle;
}

/** The same angle in (−π, π]. */
export function principalAngle(angle: number): number {
  const turned = angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
  return turned <= -Math.PI ? turned + 2 * Math.PI : Math.min(turned, Math.PI);
}
