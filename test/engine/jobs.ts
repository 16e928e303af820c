/** Engine jobs stated as text, and plain ways to read their results. */
import { selectEngine } from "../../src/engine/select.ts";
import { naturalScales } from "../../src/graph/scales.ts";
import { parseSystem } from "../../src/input/system.ts";
import { compileNewton, compileTrack } from "../../src/program/compile.ts";

/** Opens the engine at its first job, so that a missing adapter fails only the tests that need it. */
export const engineFor = (backend) => ({
  newton: async (job) => (await selectEngine({ backend }, 0)).newton(job),
  track: async (job) => (await selectEngine({ backend }, 0)).track(job),
});

function problemOf(text, options) {
  const { equations, variables, parameters } = parseSystem(text, options);
  return { equations, unknowns: variables.length, parameters: parameters.length };
}

export function newtonProgram(text, { real = false, plain = false, ...options } = {}) {
  const problem = problemOf(text, options);
  const scales = naturalScales(problem.equations, problem.unknowns);
  return compileNewton(problem, { real, balance: plain ? undefined : { scales, isotropic: true } });
}

export function normalStarts(program, seed = 1, first = 0) {
  const slots = program.unknowns * program.width;
  const [center, spread] = [new Float64Array(slots), new Float64Array(slots).fill(1)];
  return { seed, first, shape: "normal", center, spread, octaves: 0 };
}

export function newtonJob(program, rank, count, settings = {}) {
  const starts = normalStarts(program);
  return { program, rank, count, starts, maxSteps: 60, maxStepLength: 0.5, keep: "accepted", ...settings };
}

/** A job from given starts, each a list of real slots, that returns every instance. */
export function jobFrom(program, rank, starts, settings = {}) {
  return newtonJob(program, rank, starts.length, {
    starts: Float64Array.from(starts.flat()),
    keep: "all",
    ...settings,
  });
}

/** The text names its time `t`. `starts` are lists of real slots. */
export function trackJob(text, variables, starts, { parameterNames = [], ...settings } = {}) {
  const parameters = Object.fromEntries([...parameterNames, "t"].map((name) => [name, 0]));
  const problem = { ...problemOf(text, { variables, parameters }), parameters: parameterNames.length };
  const program = compileTrack(problem, { scales: variables.map(() => 1) });
  const limits = { strictness: 0, minStep: 1e-12, maxSteps: 2000, maxNorm: 1e8 };
  return {
    program,
    count: starts.length,
    starts: Float64Array.from(starts.flat()),
    from: 1,
    to: 0,
    ...limits,
    ...settings,
  };
}

/** The points of a batch as lists of real slots. */
export function pointsOf({ x }, slots) {
  return Array.from({ length: x.length / slots }, (_, i) => [...x.subarray(i * slots, (i + 1) * slots)]);
}

export const distance = (a, b) => Math.hypot(...a.map((value, k) => value - b[k]));

export function distinct(points, tolerance = 1e-8) {
  const found = [];
  for (const point of points) if (!found.some((other) => distance(point, other) < tolerance)) found.push(point);
  return found;
}
