import { afterEach, describe, expect, it, vi } from "vitest";
import { solve } from "../../src/index.ts";
import { solveUntil } from "../../src/solve/solve.ts";
import { fixture, systemText } from "../support/fixtures.ts";

/** Between them they reach every stage: counting, both trackers, both endgames, deflation, traces and refinement. */
const SYSTEMS = [
  ["components of exact data", systemText("sphere-line-point"), {}],
  ["a double curve beside a multiple point", "(x^2 + y^2 - 1)^2*(x - 2)^2; (x^2 + y^2 - 1)^2*(y - 3)", {}],
  ["many digits", "(x^2 - 2)^2; y^3 - x", { precision: 60 }],
  ["a sparse start system", systemText("cyclic-6"), {}],
  ["a rounded multiple point", "x^3 - 4.24264*x^2 + 6.00000*x - 2.82843; y^2 - x", {}],
  ["rounded components", fixture("systems/cyclic-4-rounded.txt"), {}],
];

const MOMENTS = 10;

let looks = 0;

/** A clock that gains 1,000 s whenever the solver looks at it, which it does wherever it can be stopped. */
function watchClock(onLook = (_look: number) => {}) {
  const first = looks;
  vi.spyOn(performance, "now").mockImplementation(() => {
    onLook(++looks - first);
    return looks * 1e6;
  });
  return () => looks - first;
}

afterEach(() => vi.restoreAllMocks());

describe.each(SYSTEMS)("stopping the search for %s", (_, text, given) => {
  const options = { ...given, seed: 1, backend: "cpu" };

  it("at any moment gives a part of the answer, or the reason of the abort", async () => {
    await solve(text, options);
    const looksSoFar = watchClock();
    const whole = await solve(text, options);
    const total = looksSoFar();
    expect(whole.complete).toBe(true);
    const isKnown = ({ x }) =>
      whole.isolated.some((point) => point.x.every((z, j) => Math.hypot(z[0] - x[j][0], z[1] - x[j][1]) < 1e-3));

    let cutShort = 0;
    for (let k = 0; k < MOMENTS; k++) {
      const moment = Math.ceil((total * (k + 0.5)) / MOMENTS);
      const controller = new AbortController();
      vi.restoreAllMocks();
      watchClock((look) => look === moment && controller.abort(new Error("enough")));
      const outcome = await [
        () => solve(text, { ...options, timeLimit: moment * 1e3 }),
        () => solveUntil(text, options, controller.signal),
        () => solve(text, { ...options, signal: controller.signal }).catch((error) => error),
      ][k % 3]();
      if (!outcome.complete) cutShort++;
      if (k % 3 === 2 && controller.signal.aborted) expect(outcome).toBe(controller.signal.reason);
      else {
        expect(outcome.shortfalls).toEqual(outcome.complete ? [] : [expect.stringMatching(/cut the search short/)]);
        expect(Object.values(outcome.pathEnds).reduce((a, b) => a + b)).toBe(outcome.paths);
        expect(outcome.isolated.filter((point) => !isKnown(point))).toEqual([]);
      }
    }
    expect(cutShort).toBeGreaterThanOrEqual(MOMENTS - 2);
  });
});
