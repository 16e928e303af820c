import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { assignments, bestGrouping } from "../../src/solve/start/grouping.ts";
import { range } from "../support/range.ts";

/** An equation is a list of monomials, and a monomial lists its unknowns with repetition. */
const degreesIn = (system, group) =>
  system.map((monomials) => Math.max(...monomials.map((m) => m.filter((j) => group.includes(j)).length)));

function search(system, passWork) {
  const asked = [];
  const ask = (group) => {
    asked.push(`${group}`);
    return degreesIn(system, group);
  };
  const steps = bestGrouping(ask, system.length, passWork);
  for (let work = 0; ; ) {
    const { done, value } = steps.next();
    if (done) return { ...value, asked, work };
    work += value;
  }
}

/** Every choice of one factor for each equation that takes each group as often as it has unknowns. */
function allChoices(groups, degrees) {
  const extend = (lists, row) =>
    lists.flatMap((list) =>
      row.flatMap((degree, group) =>
        list.filter((choice) => choice.group === group).length < groups[group].length
          ? range(degree).map((factor) => [...list, { group, factor }])
          : [],
      ),
    );
  return degrees.reduce(extend, [[]]);
}

const systems = fc.integer({ min: 1, max: 5 }).chain((n) => {
  const equation = fc.array(fc.array(fc.nat(n - 1), { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 5 });
  return fc.array(equation, { minLength: n, maxLength: n });
});

describe("a grouping of the unknowns", () => {
  it("is a partition whose paths are the admissible choices, each once, and no more than the total degree", () => {
    const holds = (system) => {
      const grouping = search(system);
      const { groups, degrees, paths, asked } = grouping;
      const all = range(system.length);
      expect(groups.flat().sort()).toEqual(all);
      expect(degrees).toEqual(all.map((i) => groups.map((group) => degreesIn(system, group)[i])));
      expect(paths).toBeLessThanOrEqual(degreesIn(system, all).reduce((product, degree) => product * degree));
      expect(new Set(asked).size).toBe(asked.length);
      const sorted = (lists) => lists.map((list) => JSON.stringify(list)).sort();
      expect(sorted(range(paths).map(assignments(grouping)))).toEqual(sorted(allChoices(groups, degrees)));
    };
    fc.assert(fc.property(systems, holds), { seed: 1, numRuns: 200 });
  });

  it.each([2, 5, 30, 60])("has as many paths as eigenvalues for a matrix of order %i", (n) => {
    for (const lambda of [0, n]) {
      const v = range(n + 1).filter((j) => j !== lambda);
      const linear = v.map((j) => [j]);
      expect(search([...v.map((j) => [...linear, [lambda, j]]), linear]).paths).toBe(n);
    }
  });

  it("has the binomial number of paths for a bilinear system, and numbers the last of them", () => {
    const products = range(12).flatMap((a) => range(12).map((b) => [2 * a, 2 * b + 1]));
    const grouping = search(range(24).map(() => products));
    expect(grouping.paths).toBe(2704156);
    const last = assignments(grouping)(grouping.paths - 1);
    expect(last.filter(({ group }) => group === 0)).toHaveLength(12);
  });

  it("settles for one group if degrees are costly to find", () => {
    const cycle = range(200).map((j) => [[j, (j + 1) % 200]]);
    const { groups, paths, asked } = search(cycle, 2e7);
    expect([groups, paths]).toEqual([[range(200)], 2 ** 200]);
    expect(asked.length).toBeLessThan(10);
  });

  it("has one path if there are no unknowns", () => {
    const grouping = search([]);
    expect([grouping.paths, assignments(grouping)(0)]).toEqual([1, []]);
  });
});
