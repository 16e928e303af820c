/** Changes of coordinates and of generators, which hide how a system was built and keep its answer known. */
import { type Draw, times } from "./draw.ts";
import type { Planted } from "./planted.ts";
import { degreeOf, expand, substitute, UNKNOWNS } from "./polynomial.ts";
import { evaluator, type Precise } from "./precise.ts";

/** An affine change of coordinates: the old ones in terms of the new, and the reverse. */
interface Change {
  old: string[];
  fresh: string[];
}

/** A change of some coordinates, each given by its place, its old value and its new one. */
function changeOf(unknowns: number, entries: readonly [number, string, string][]): Change {
  const [old, fresh] = times(2, () => UNKNOWNS.slice(0, unknowns));
  for (const [j, before, after] of entries) [old[j], fresh[j]] = [expand(before), expand(after)];
  return { old, fresh };
}

const composed = (first: Change, second: Change): Change => ({
  old: first.old.map((form) => expand(substitute(form, second.old))),
  fresh: second.fresh.map((form) => expand(substitute(form, first.fresh))),
});

const scaling = (factors: readonly (string | number)[]): Change =>
  changeOf(
    factors.length,
    factors.map((c, j) => [j, `${UNKNOWNS[j]}*(${c})`, `${UNKNOWNS[j]}/(${c})`]),
  );

const shift = (offsets: readonly (string | number)[]): Change =>
  changeOf(
    offsets.length,
    offsets.map((c, j) => [j, `${UNKNOWNS[j]} - ${c}`, `${UNKNOWNS[j]} + ${c}`]),
  );

const pairs = (count: number): [number, number][] =>
  times(count, (i) => times(i, (j): [number, number] => [i, j])).flat();

function changed(planted: Planted, { old, fresh }: Change): Planted {
  const forms = fresh.map(evaluator);
  const image = (x: Precise[]): Precise[] => forms.map((form) => form(x));
  return {
    ...planted,
    equations: planted.equations.map((equation) => substitute(equation, old)),
    components: planted.components.map((component) => ({
      ...component,
      anchor: component.anchor && image(component.anchor),
    })),
    points: planted.points.map((point) => ({ ...point, x: image(point.x) })),
  };
}

export const renamed = (planted: Planted, suffix: string): Planted => ({
  ...planted,
  name: `${planted.name}-${suffix}`,
});

export const expanded = (planted: Planted): Planted => ({ ...planted, equations: planted.equations.map(expand) });

/** A way to put a system in general position. */
export type Placement = (planted: Planted, draw: Draw) => Planted;

/** Coordinates in which the old ones have small integer coefficients, as in a textbook. */
export const sheared: Placement = (planted, draw) => {
  const n = planted.unknowns;
  const shears = [...pairs(n), ...pairs(n).map(([i, j]) => [j, i])].map(([i, j]) => {
    const multiple = `${n > 2 ? draw.integer(-1, 1) : draw.nonzero(2)}*${UNKNOWNS[j]}`;
    return changeOf(n, [[i, `${UNKNOWNS[i]} + ${multiple}`, `${UNKNOWNS[i]} - ${multiple}`]]);
  });
  const steps = [shift(times(n, () => draw.integer(-3, 3))), scaling(times(n, () => draw.nonzero(2))), ...shears];
  return changed(planted, steps.reduce(composed));
};

/** Rotated, slightly stretched and moved by about 1, which leaves the geometry well conditioned and no coefficient short. */
export const turned: Placement = (planted, draw) => {
  const n = planted.unknowns;
  const rotations = pairs(n).map(([i, j]) => {
    const [p, q] = [draw.nonzero(30), draw.integer(7, 30)];
    const [cos, sin] = [q * q - p * p, 2 * p * q].map((numerator) => `(${numerator}/${p * p + q * q})`);
    const [a, b] = [UNKNOWNS[i], UNKNOWNS[j]];
    return changeOf(n, [
      [i, `${cos}*${a} - ${sin}*${b}`, `${cos}*${a} + ${sin}*${b}`],
      [j, `${cos}*${b} + ${sin}*${a}`, `${cos}*${b} - ${sin}*${a}`],
    ]);
  });
  const stretch = scaling(times(n, () => `${draw.integer(70, 140)}/97`));
  return changed(planted, [stretch, ...rotations, shift(times(n, () => `${draw.nonzero(100)}/101`))].reduce(composed));
};

/** Other generators of the same ideal: each equation gains a multiple of another, and no degree rises. */
export function mixed(planted: Planted, draw: Draw): Planted {
  const equations = planted.equations.map(expand);
  for (const i of equations.keys()) {
    const room = equations.map((other) => degreeOf(equations[i]) - degreeOf(other));
    const others = [...equations.keys()].filter((j) => j !== i && room[j] >= 0);
    if (others.length === 0) continue;
    const j = draw.pick(others);
    const multiplier = room[j] > 0 ? draw.polynomial(planted.unknowns, 1, 2) : draw.nonzero(2);
    equations[i] = expand(`${equations[i]} + ${multiplier}*(${equations[j]})`);
  }
  return { ...planted, equations };
}

/** Other units for each unknown and each equation. */
export function rescaled(planted: Planted, draw: Draw): Planted {
  const reach = draw.pick([3, 6, 9]);
  const unit = (): string => {
    const exponent = draw.integer(-reach, reach);
    return exponent < 0 ? `1/1e${-exponent}` : `1e${exponent}`;
  };
  const { equations, ...rest } = changed(planted, scaling(times(planted.unknowns, unit)));
  return renamed({ ...rest, equations: equations.map((equation) => expand(`${unit()}*(${equation})`)) }, "units");
}

/** Far from the origin, with the shifted unknowns either left in brackets or multiplied out. */
export function translated(planted: Planted, draw: Draw): Planted {
  const exponent = draw.integer(3, 6);
  const offsets = times(
    planted.unknowns,
    () => draw.nonzero(9) * 10 ** (exponent - draw.integer(0, 1)) + draw.integer(-9, 9),
  );
  const moved = renamed(changed(expanded(planted), shift(offsets)), `shift1e${exponent}`);
  return draw.coin() ? renamed(moved, "bracketed") : renamed(expanded(moved), "expanded");
}
