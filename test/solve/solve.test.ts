import { describe, expect, it } from "vitest";
import { InputError, solve } from "../../src/index.ts";
import { ANSWERS, BACKENDS, fixture, systemText } from "../support/fixtures.ts";
import { decomposition } from "./decomposition.ts";
import { expectedSummary, summary } from "./summary.ts";

const realParts = ({ isolated }) => isolated.map(({ x }) => x.map(([re]) => re));
const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 11)));

describe("verified systems", () => {
  const quick = [
    "illustrative",
    "sphere-line-point",
    "adjacent-minors-2x4",
    "cyclic-4",
    "cyclic-4-rounded",
    "cyclic-5",
  ];
  const singular = ["double-parabola", "dayton", "dz2", "cbms1", "griewank-osborne", "whitney-umbrella"];
  it.each([...quick, ...singular])("%s has its known decomposition", async (name) => {
    expect(await decomposition(systemText(name))).toBe(expectedSummary(ANSWERS[name]));
  });

  it("the surface and curves that five-digit rounding destroyed come back", async () => {
    const result = await solve(fixture("paper/rounded-sphere.txt"), { seed: 1 });
    expect([summary(result), result.complete]).toEqual(["dim 2 deg 2, dim 1 deg 3, 3 of dim 1 deg 1", true]);
    for (const point of result.components[0].witness.points) {
      const [x, y, z] = point.map(([re, im]) => [re * re - im * im, 2 * re * im]);
      expect(Math.hypot(2 * x[0] + 3 * y[0] + z[0] - 1, 2 * x[1] + 3 * y[1] + z[1])).toBeLessThan(0.01);
    }
  });

  // A software adapter takes seconds to compile each homotopy, so this system is small.
  it.each(BACKENDS)("a conic that rounding destroyed comes back beside a point on the %s", async (backend) => {
    const equations = [
      "1.41421*x^3 + 0.471405*x*y^2 - 1.41421*x - 2.82843*x^2 - 0.942809*y^2 + 2.82843",
      "1.73205*x^2*y + 0.577350*y^3 - 1.73205*y - 5.19615*x^2 - 1.73205*y^2 + 5.19615",
    ];
    const result = await solve(equations, { seed: 1, backend, variables: ["x", "y"] });
    expect([summary(result), result.complete, result.backend.kind]).toEqual(["dim 1 deg 2, point", true, backend]);
    expect(realParts(result)).toEqual([[expect.closeTo(2, 3), expect.closeTo(3, 3)]]);
    for (const point of result.components[0].witness.points) {
      const [x, y] = point.map(([re, im]) => [re * re - im * im, 2 * re * im]);
      expect(Math.hypot(x[0] + y[0] / 3 - 1, x[1] + y[1] / 3)).toBeLessThan(0.01);
    }
  });
});

describe("isolated points", () => {
  it.each([30, 100])("include (%i, its square, its fourth and its eighth power) beside the reciprocal", async (r) => {
    const { isolated, complete } = await solve(["y - x^2", "z - y^2", "w - z^2", `(x - ${r})*(x - 1/${r})`], {
      seed: 2,
    });
    expect([complete, ...isolated.map(({ x }) => Math.log(x[0][0]) / Math.log(r))]).toEqual([
      true,
      expect.closeTo(-8, 9),
      expect.closeTo(8, 9),
    ]);
  });

  it("of two circles that meet near 1e6 are both found", async () => {
    const { isolated, complete } = await solve(["x^2 + y^2 - 1", "x^2 + y^2 + x/10^6 - 2"], { seed: 2 });
    expect([complete, ...isolated.map(({ x }) => x[0][0] / 1e6)]).toEqual([true, ...near([[1, 1]])[0]]);
  });

  it("are found once when an equation is repeated", async () => {
    expect(realParts(await solve(["v - 2*w", "2*w - v", "v + w - 3"], { seed: 1 }))).toEqual(near([[2, 1]]));
  });

  it("keep their zero coordinates exactly", async () => {
    const text = "5 5\n- 4e+0*x4^2 + x0^2 + x1^2 + x2^2 + x3^2; x0; x1; x2; x3 - 1;";
    const result = await solve(text, { seed: 1 });
    expect(realParts(result)).toEqual(
      [-0.5, 0.5].map((x4) => [expect.closeTo(x4, 14), 0, 0, 0, expect.closeTo(1, 14)]),
    );
  });

  it("have full relative accuracy near 1e-6 and 1e6 in one system", async () => {
    const [small, large] = realParts(await solve(["(x - 1000000)*(x - 1/1000000)", "y - x^2"], { seed: 1 }));
    expect([[small[0] * 1e6, small[1] * 1e12, large[0] / 1e6, large[1] / 1e12]]).toEqual(near([[1, 1, 1, 1]]));
  });

  it("are marked real only where they are, and real ones come first", async () => {
    const { isolated } = await solve("(x^2 + 1/10^8)*(x - 3)", { seed: 1 });
    expect(isolated.map(({ real }) => real)).toEqual([true, false, false]);
  });

  it("have the condition of the user's own Jacobian", async () => {
    const { isolated } = await solve(["x - 1000000", "50*y - 1"], { seed: 1 });
    expect(isolated[0].condition).toBeCloseTo(50, 0);
  });

  it("are accurate to rounding at multiplicity 5", async () => {
    const result = await solve(["x^5 - 5*x^4 + 10*x^3 - 10*x^2 + 5*x - 1", "y^2 - 4*x"], { seed: 1 });
    expect(realParts(result)).toEqual(
      near([
        [1, -2],
        [1, 2],
      ]),
    );
    expect(summary(result)).toBe("2 of point ×5");
  });
});

describe("small systems of each kind", () => {
  it.each([
    ["parallel lines have no solution", "x + y - 1; x + y - 2", ""],
    ["a constant equation has no solution", "x - x + 1", ""],
    ["the zero polynomial leaves the whole space", "x*y - y*x", "dim 2 deg 1"],
    ["leading terms may cancel", "(x + y)^2 - x^2 - 2*x*y - y^2 + x - 1; y - 2", "point"],
    ["an embedded point is not isolated", "x^2; x*y", "dim 1 deg 1"],
    ["squaring up does not raise a multiplicity", "x^2; x*y; y^2", "point ×3"],
    ["factors keep their multiplicities", "(x^2 + y^2 - 1)^3*(x + 2)", "dim 1 deg 2 ×3, dim 1 deg 1"],
    ["a point may be next to a line", "(x - y)*(x - 1); (x - y)*(y - 1 - 1/10^6)", "dim 1 deg 1, point"],
    ["circles may be next to each other", "(x^2 + y^2 - 1)*(x^2 + y^2 - 1 - 1/10^6)", "2 of dim 1 deg 2"],
    ["a small circle far away is no pair of lines", "(x - 1000000)^2 + (y - 1000000)^2 - 1", "dim 1 deg 2"],
    ["the flat parts of a Fermat curve are no lines", "x^40 + y^40 - 1", "dim 1 deg 40"],
    ["a high degree loses no root", "x^100 - 2", "100 of point"],
    ["a rounded triple root is one point", "x^3 - 4.24264*x^2 + 6.00000*x - 2.82843", "point ×3"],
    [
      "lines that agree within rounding are one",
      "1.41421*x + 1.73205*y - 1; 2.00000*x + 2.44949*y - 1.41421",
      "dim 1 deg 1",
    ],
    ["lines parallel within rounding do not meet", "1.41421*x + 1.73205*y - 1; 2.00000*x + 2.44949*y - 3", ""],
    ["a third equation may hold within rounding", "x^2 + y^2 - 1.41421; x - y; x^2 - 0.707107", "2 of point"],
    ["or it may clearly fail", "x^2 + y^2 - 1.41421; x - y; x^2 - 0.708107", ""],
  ])("%s", async (_, equations, answer) => {
    expect(await decomposition(equations.split(";"))).toBe(answer);
  });

  it("two small circles far away stay two, whatever the seed", async () => {
    const circles = "((x - 1000)^2 + (y - 2000)^2 - 1)*((x - 1001)^2 + (y - 2000)^2 - 4)";
    for (let seed = 1; seed <= 8; seed++) expect(await decomposition(circles, { seed })).toBe("2 of dim 1 deg 2");
  });

  it("a variable in no equation is free", async () => {
    expect(await decomposition("x^2 - 1", { variables: ["x", "y"] })).toBe("2 of dim 1 deg 1");
  });

  it("the stated accuracy decides whether two roots are one", async () => {
    expect(await decomposition("x^2 + 2*x + 1.0001")).toBe("point ×2");
    expect(await decomposition("x^2 + 2*x + 1.0001", { exact: true })).toBe("2 of point");
  });
});

describe("options and limits", () => {
  const quintics = (count) => Array.from({ length: count }, (_, j) => `x${j}^5 - x${(j + 1) % count} - 1`);

  it("one dimension is reported without the points of higher ones", async () => {
    expect(await decomposition(systemText("sphere-line-point"), { dimension: 1 })).toBe("dim 1 deg 1");
  });

  it("parameters take their values", async () => {
    expect(realParts(await solve("a*x - 1", { parameters: { a: 4 } }))).toEqual(near([[0.25]]));
  });

  it("the same seed gives the same result", async () => {
    expect(await solve(["x*y", "x*z"], { seed: 7 })).toEqual(await solve(["x*y", "x*z"], { seed: 7 }));
  });

  it("too many paths are refused", async () => {
    await expect(solve(quintics(12))).rejects.toThrow(/244140625 paths/);
  });

  it("a time limit gives an answer that says it is partial", async () => {
    const { complete, shortfalls } = await solve(quintics(12), { timeLimit: 0.2 });
    expect([complete, shortfalls]).toEqual([false, [expect.stringMatching(/time limit/)]]);
  });

  it("an abort rejects with its reason", async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort(new Error("enough")) };
    await expect(solve(quintics(3), options)).rejects.toThrow("enough");
  });

  it("data too coarse to separate its roots is not called complete", async () => {
    const result = await solve("x^6 - 21*x^5 + 175*x^4 - 735*x^3 + 1624*x^2 - 1764*x + 720", {
      tolerance: 1e-3,
      seed: 1,
    });
    expect(result.complete).toBe(false);
    expect(result.undecided[0].reason).toMatch(/too coarse|data error/);
  });

  it("a system that is not polynomial is sent to sample", async () => {
    await expect(solve("exp(x) = y")).rejects.toThrow(/equation 1 has an unknown in an exponential.*`sample`/);
  });

  it.each([{ dimension: 3 }, { timeLimit: 0 }, { seed: -1 }, { backend: "tpu" }, null])(
    "%j is refused",
    async (options) => {
      await expect(solve("x - y", options as never)).rejects.toThrow(InputError);
    },
  );
});

it.each([
  ["x = 1.05 ± 0.1; y = 1.00 ± 0.0001; y = 1.01 ± 0.0001", 0],
  ["x = 1.05 ± 0.01; x = 1", 0],
  ["x = 1.05 ± 0.01; x = 1.02 ± 0.01", 0],
  ["x = 1.05 ± 0.01; x = 1.035 ± 0.01", 1],
  ["x = 1.05 ± 0.1; x = 1.00 ± 0.0001", 1],
])("gives %s a solution only if some system within those errors has one", async (text, count) => {
  const { isolated, complete } = await solve(text, { seed: 1 });
  expect([isolated.length, complete]).toEqual([count, true]);
});
