/** Angles, inequalities, folds and instances. */
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.ts";
import { roundSystem, sample } from "../../src/index.ts";
import { BACKENDS } from "../support/fixtures.ts";

const { PI, cos, sin, hypot } = Math;

const ARM = `# parameters: l1 = 0.4502, l2 = 0.3497, px = 0.7990, py = 0.0100
l1*cos(t1) + l2*cos(t1+t2) = px
l1*sin(t1) + l2*sin(t1+t2) = py`;
const hand = (t1, t2) => [0.4502 * cos(t1) + 0.3497 * cos(t1 + t2), 0.4502 * sin(t1) + 0.3497 * sin(t1 + t2)];
const DISTINCT = { seed: 1, real: true, distinct: true };
const sorted = (cloud) => [...cloud.x].sort((a, b) => a - b);
const closeTo = (values) => values.map((value) => expect.closeTo(value, 10));

describe("distinct angles", () => {
  it.each([
    [{}, [0, PI]],
    [{ box: "-3.1416:3.1416" }, [0, PI]],
    [{ box: "0:2*pi" }, [0, PI]],
    [{ box: "5:" }, [2 * PI, 3 * PI]],
    [{ box: "-7:4" }, [-2 * PI, -PI, 0, PI]],
    [{ where: "x > 1" }, [PI]],
    [{ where: "4 < x < 10" }, [2 * PI, 3 * PI]],
  ])("of sin(x) = 0 with %j", async (options, expected) => {
    expect(sorted(await sample("sin(x) = 0", { ...DISTINCT, ...options }))).toEqual(closeTo(expected));
  });

  it("are the two postures of an arm, among them the one that made its pose", async () => {
    const angle = (min, max) => fc.integer({ min, max }).map((value) => value / 100);
    const property = fc.asyncProperty(angle(-314, 314), angle(20, 290), async (t1, t2) => {
      const [px, py] = hand(t1, t2);
      const { x, count } = await sample(ARM, { ...DISTINCT, exact: true, parameters: { px, py }, count: 500 });
      expect(count).toBe(2);
      expect([...(x[1] > 0 ? x.subarray(0, 2) : x.subarray(2))]).toEqual(closeTo([t1, t2]));
    });
    await fc.assert(property, { seed: 1, numRuns: 8 });
  });

  it("leave alone an unknown that is also used outside a sine", async () => {
    const { x } = await sample("cos(x) = x - 6", DISTINCT);
    expect(Array.from(x, (root) => root - cos(root))).toEqual(closeTo([6]));
  });
});

describe("near a fold", () => {
  it.each([0.799, 0.8001])("the arm reaches x = %d within its data error", async (px) => {
    const { x, count } = await sample(ARM.replace("0.7990", px.toFixed(4)), { ...DISTINCT, box: "-3.1416:3.1416" });
    expect(count).toBe(1);
    expect(hypot(hand(...x)[0] - px, hand(...x)[1] - 0.01)).toBeLessThan(1e-3);
  });

  it("the arm does not reach beyond that error", async () => {
    expect((await sample(ARM.replace("0.7990", "0.8100"), DISTINCT)).count).toBe(0);
  });

  it.each([...BACKENDS.map((backend) => [backend, 1e-2]), ["cpu", undefined]])(
    "every pose in reach gets a point on the %s, at tolerance %s",
    async (backend, tolerance) => {
      const random = new Random(1);
      const poses = Array.from({ length: 200 }, () => hand(2 * PI * random.uniform(), PI * random.uniform() ** 2));
      const instances = { px: poses.map(([x]) => x), py: poses.map(([, y]) => y) };
      const cloud = await sample(ARM, { ...DISTINCT, instances, tolerance, backend, starts: 4000 });
      expect([new Set(cloud.origin).size, cloud.dimensions.length, cloud.dimension[0]]).toEqual([200, 1, 0]);
      cloud.origin.forEach((instance, i) => {
        const [t1, t2] = cloud.x.subarray(2 * i);
        expect(hand(t1, t2)).toEqual(poses[instance].map((value) => expect.closeTo(value, 6)));
        if (Math.abs(t2) < 0.01) expect(cloud.rankInDoubt[i]).toBe(1);
        if (Math.abs(Math.abs(t2) - PI / 2) < 0.1 && !tolerance) expect(cloud.rankInDoubt[i]).toBe(0);
      });
    },
  );

  it("an exact double root of a sweep is marked, and the rows without a root are named", async () => {
    const cloud = await sample("x^2 = a", { ...DISTINCT, sweep: "a=-1:1:3" });
    const rows = Array.from(cloud.x, (x, i) => [Math.round(x) + 0, cloud.origin[i], cloud.rankInDoubt[i]]);
    expect(rows.sort()).toEqual([
      [-1, 2, 0],
      [0, 1, 1],
      [1, 2, 0],
    ]);
    expect(cloud.notes.join()).toContain("1 of 3 instances got no point: 0.");
  });

  it("the valley around a deep zero of rounded data is no curve", async () => {
    const [x, y] = ["((3*u + 4*v)/5 + 1/7)", "((4*u - 3*v)/5 - 1/3)"];
    const system = roundSystem([`${x}^4`, `${y} - 8*${x}^2`], 5);
    const { dimensions } = await sample(system, { seed: 1, count: 100 });
    expect(dimensions).toEqual([{ dimension: 0, count: 100 }]);
  });
});

describe("inequalities", () => {
  it.each(BACKENDS)("keep real points on their side, on the %s", async (backend) => {
    const cloud = await sample(["x^2 + y^2 + z^2 = 1", "z > x*y"], {
      seed: 1,
      where: "x + y <= 1/2",
      count: 2000,
      backend,
    });
    expect([cloud.count, cloud.real, cloud.outcomes.outsideConditions > 500]).toEqual([2000, true, true]);
    for (let i = 0; i < cloud.count; i++) {
      const [x, y, z] = cloud.x.subarray(3 * i);
      expect([z > x * y, x + y <= 0.5, cloud.onBoundary[i]]).toEqual([true, true, 0]);
    }
  });

  it.each([
    ["x^2 = 0.99998", "x > 1", [1]],
    ["x^2 = 0.99008", "x > 1", []],
    ["x^2 = 1.0101", "x > 1", [0]],
    ["x^2 = 1", "x > 1", []],
    ["x^2 = 1", "x >= 1", [1]],
    ["x*(x + 1.2345) = 0", "x > 0", []],
    ["x*(x + 1.2345) = 0", "x >= 0", [1]],
  ])("on %s with %s mark %j", async (system, where, marks) => {
    expect([...(await sample(system, { seed: 1, distinct: true, where, starts: 200 })).onBoundary]).toEqual(marks);
  });

  it("take each instance's own parameters", async () => {
    const cloud = await sample("x^2 + y^2 = 1", { seed: 1, where: "x > a", instances: { a: [-0.5, 0.9] }, count: 300 });
    const least = (instance) => Math.min(...cloud.x.filter((_, k) => k % 2 === 0 && cloud.origin[k / 2] === instance));
    expect([least(0), least(1)]).toEqual([expect.closeTo(-0.45, 1), expect.closeTo(0.95, 0.9)]);
    expect([least(0) > -0.5, least(1) > 0.9]).toEqual([true, true]);
  });

  it("draw the starts inside plain bounds, so that a positive orthant costs little", async () => {
    const names = Array.from({ length: 20 }, (_, j) => `x${j}`);
    const system = [`${names.join("^2 + ")}^2 = 1`, ...names.map((name) => `${name} > 0`)];
    expect((await sample(system, { seed: 1, count: 50 })).count).toBe(50);
  });
});

it("samples homogeneous variables as their affine cone, and says so", async () => {
  const text = "INPUT\nhom_variable_group x, y, z;\nfunction f;\nf = x^2 + y^2 - z^2;\nEND;";
  const { dimensions, notes } = await sample(text, { seed: 1, count: 20 });
  expect([dimensions[0].dimension, notes.join()]).toEqual([2, expect.stringContaining("affine cone")]);
});
