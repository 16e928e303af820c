/** A sampling run as plain data: enough for another process to compute any of its rounds. */
import { createHash } from "node:crypto";
import { InputError, requireInteger } from "../core/errors.ts";
import type { System } from "../graph/system.ts";
import { parseSystem } from "../input/system.ts";
import type { Shard } from "../runs/journal-file.ts";
import { type RunKind, UNNAMED_KIND } from "../runs/kind.ts";
import type { SampleOptions } from "../sample/options.ts";
import type { Outline } from "../sample/outline.ts";
import type { Cut, PlanOptions, RunPlan } from "../sample/plan.ts";
import { MARKS } from "../sample/points.ts";
import { readRequest } from "../sample/sample.ts";
import { makePlan } from "../uniform/sample.ts";
import { encodeRound } from "./round-bytes.ts";

/** The options that decide a run's points, with the JSON type of each. */
const OPTION_TYPES = {
  backend: "string",
  box: "string",
  count: "number",
  digits: "number",
  dimension: "number",
  distinct: "boolean",
  exact: "boolean",
  parameters: "object",
  real: "boolean",
  rows: "object",
  seed: "number",
  singular: "boolean",
  start: "object",
  starts: "number",
  sweep: "string",
  tolerance: "number",
  uniform: "boolean",
  variables: "object",
  where: "string",
} as const;

type OptionName = keyof typeof OPTION_TYPES;

export interface Recipe {
  text: string;
  options: Pick<SampleOptions, OptionName>;
}

/** Checks the shape of a recipe that came from outside. Its values are checked, like a user's, when it is planned. */
function checkedRecipe(value: unknown): Recipe {
  const { text, options } = Object(value);
  if (typeof text !== "string" || typeof options !== "object" || options === null) {
    throw new InputError("a run needs the text of a system and its options");
  }
  for (const [name, option] of Object.entries(options)) {
    if (!Object.hasOwn(OPTION_TYPES, name) || typeof option !== OPTION_TYPES[name as OptionName]) {
      throw new InputError(
        `a run cannot have the option ${JSON.stringify(name)} with a value of type ${typeof option}`,
      );
    }
  }
  return { text, options };
}

/** Above the starts in any round that a release has planned. */
const MOST_ROUND_STARTS = 2 ** 19;

/** Checks how a journal or a queue says that a run is cut into rounds. */
export function checkedCut(value: unknown): Cut {
  const { roundStarts, roundPoints, rounds, marks } = Object(value);
  if (!(Number.isFinite(roundPoints) && Number.isInteger(rounds))) throw new InputError("a run's rounds are damaged");
  const kept = MARKS.filter((name) => Array.isArray(marks) && marks.includes(name));
  return {
    roundStarts: requireInteger("roundStarts", roundStarts, 1, MOST_ROUND_STARTS),
    roundPoints,
    rounds,
    marks: kept.length > 0 ? kept : undefined,
  };
}

/** What differs between two recipes, for a message; undefined if they are the same run. */
export function difference(a: Recipe, b: Recipe): string | undefined {
  if (a.text !== b.text) return "another system";
  const names = Object.keys(OPTION_TYPES) as OptionName[];
  const name = names.find((option) => JSON.stringify(a.options[option]) !== JSON.stringify(b.options[option]));
  return name && `another value of "${name}"`;
}

export async function planOf({ text, options }: Recipe, context: PlanOptions & { file?: string }): Promise<RunPlan> {
  const all = { ...options, ...context };
  return makePlan(await readRequest(text, all), all);
}

/** Equal for two plans that cut the same run into the same rounds. The adapter's name may differ between machines. */
export function digestOf(outline: Outline): string {
  const decisive = { ...outline, backend: outline.backend.kind, notes: undefined };
  return createHash("sha256").update(JSON.stringify(decisive)).digest("hex");
}

/** For the normals of a picture or a mesh. They are those of one system, which a run of many instances does not have. */
export const systemOf = ({ text, options }: Recipe, { byInstance }: Outline): (() => System) | undefined =>
  byInstance ? undefined : () => parseSystem(text, options);

export interface SampleRun {
  recipe: Recipe;
  outline: Outline;
}

/** What a worker is told. It plans the run itself, and its outline must have this digest. */
export function postedSample({ recipe, outline }: SampleRun, resumed: Cut | undefined): object {
  const options = { ...recipe.options, seed: outline.seed, backend: outline.backend.kind };
  return { recipe: { ...recipe, options }, resumed, digest: digestOf(outline) };
}

/** The blocks of a sampling run are its rounds, which have no input. */
export const sampleKind: RunKind<SampleRun> = {
  name: UNNAMED_KIND,
  checked(stored) {
    const { recipe, outline } = Object(stored);
    if (!Array.isArray(outline?.variables) || !outline.goal) throw new InputError("its first line is damaged");
    return { recipe: checkedRecipe(recipe), outline };
  },
  difference: (a, b) =>
    difference(a.recipe, b.recipe) ??
    (digestOf(a.outline) === digestOf(b.outline) ? undefined : "another backend or release"),
  async prepare(posted, onWarning) {
    const { recipe, resumed, digest } = Object(posted);
    const plan = await planOf(checkedRecipe(recipe), { onWarning, resumed: resumed && checkedCut(resumed) });
    if (digestOf(plan.outline) !== digest) throw new InputError("its plan of the run differs from the posted one");
    return {
      async compute({ number }, signal) {
        if (number >= plan.outline.rounds) throw new InputError(`the run has no round ${number}`);
        return encodeRound(await plan.round(number, signal));
      },
    };
  },
};

/** Standard deviations by which a shard overshoots its share of a count, so that all together are sure to reach it. */
const OVERSHOOT = 6;

/** The outline of one shard's part of a run, with its rounds numbered from 0. */
export function outlineOfShard(outline: Outline, { index, of }: Shard): Outline {
  if (of === 1) return outline;
  const rounds = Math.max(0, Math.ceil((outline.rounds - index) / of));
  if ("starts" in outline.goal) return { ...outline, rounds, goal: { starts: outline.goal.starts / of } };
  if (outline.distinct) throw new InputError("a shard cannot know when the distinct points run out: give --starts");
  const share = outline.goal.count / of;
  return { ...outline, rounds, goal: { count: Math.ceil(share + OVERSHOOT * (Math.sqrt(share) + 1)) } };
}
