/** `corank witness`: uses a component that `corank solve -o` has saved. */
import type { Command } from "commander";
import { InputError, requireInteger } from "../../core/errors.ts";
import { chooseSeed } from "../../core/random.ts";
import { readText, readTextOrLiteral } from "../../node/read-text.ts";
import type { WitnessSet } from "../../solve/result.ts";
import { containsEach } from "../../solve/witness/contains.ts";
import { moveWitnessSet } from "../../solve/witness/move.ts";
import { sampleComponent } from "../../solve/witness/sample-component.ts";
import { witnessSets } from "../../solve/witness/witness-set.ts";
import {
  addBatchOptions,
  addOutputOptions,
  type BatchFlags,
  type CommandDefinition,
  numberArgument,
  type OutputFlags,
} from "../command.ts";
import { interruptSignal } from "../interrupt.ts";
import { deliverPoints, POINT_EXTENSIONS } from "../point-output.ts";
import { readPointsArgument } from "../points-argument.ts";
import { complexHeadings, csvTable, deliver, showProgress, unknownsLine, warn } from "../report.ts";
import { abridged, counted, deliverSolution, pointText } from "../solve-report.ts";

interface WitnessFlags extends OutputFlags, BatchFlags {
  component?: number;
}

/** The chosen component, or else all of them, each with its number in the report of `solve`. */
function readSets(path: string, { component }: WitnessFlags): { number: number; set: WitnessSet }[] {
  const { text, file } = readText(path);
  try {
    const sets = witnessSets(text).sets.map((set, i) => ({ number: i + 1, set }));
    if (sets.length === 0) throw new InputError("there is no component of positive dimension");
    return component === undefined ? sets : [sets[requireInteger("--component", component, 1, sets.length) - 1]];
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${file}: ${error.reason}`) : error;
  }
}

function readSet(path: string, flags: WitnessFlags): WitnessSet {
  const sets = readSets(path, flags);
  if (sets.length > 1) throw new InputError(`${path} has ${sets.length} components: choose one with --component`);
  return sets[0].set;
}

function contains(path: string, flags: WitnessFlags & { point: string; tolerance?: number }): Promise<void> {
  return deliver(flags, async () => {
    const sets = readSets(path, flags);
    const { variables, dataError } = sets[0].set;
    const options = {
      seed: chooseSeed(flags.seed),
      backend: flags.backend,
      tolerance: flags.tolerance,
      onWarning: warn,
    };
    const given = readPointsArgument(flags.point, variables);
    const points = given.map((x) => ({ x, components: [] as number[], distance: Number.MAX_VALUE, tolerance: 0 }));
    for (const { number, set } of sets) {
      (await containsEach(set, given, options)).forEach(({ contains: isOn, distance, tolerance }, i) => {
        if (isOn) points[i].components.push(number);
        if (distance < points[i].distance) Object.assign(points[i], { distance, tolerance });
      });
    }
    const lines = points.map(({ x, components, distance, tolerance }) => {
      const miss = `${sets.length > 1 ? "on no component" : `not on component ${sets[0].number}`}`;
      const verdict = components.length > 0 ? `on component ${components.join(" and ")}` : miss;
      return `${pointText(x)} is ${verdict} (distance ${distance.toPrecision(2)}, tolerance ${tolerance.toPrecision(2)})`;
    });
    const answers = points.map((point) => ({ ...point, contains: point.components.length > 0 }));
    return {
      document: { variables, seed: options.seed, dataError, points: answers },
      report: [...abridged(lines), unknownsLine(variables)].join("\n"),
      csv: () =>
        csvTable([
          [...complexHeadings(variables), "contains", "components", "distance", "tolerance"],
          ...answers.map((point) => [
            ...point.x.flat(),
            point.contains,
            point.components.join(" "),
            point.distance,
            point.tolerance,
          ]),
        ]),
    };
  });
}

function move(path: string, flags: WitnessFlags & { slice?: string }): Promise<void> {
  return deliverSolution(flags, async () => {
    const slice = flags.slice === undefined ? undefined : readTextOrLiteral(flags.slice).text;
    const set = await moveWitnessSet(readSet(path, flags), slice, {
      seed: flags.seed,
      backend: flags.backend,
      onWarning: warn,
    });
    const { variables, system, degree, witness, seed } = set;
    const lost = degree - witness.points.length - (witness.otherBranches?.length ?? 0);
    if (lost > 0) {
      process.exitCode = 1;
      warn(`${lost} of ${degree} points are multiple, singular or at infinity on this slice`);
    }
    const lines = abridged(witness.points.map((x) => `  ${pointText(x)}`));
    const report = [
      `${counted(witness.points.length, "witness point")} (${variables.join(", ")}):`,
      ...lines,
      `Seed ${seed}`,
    ];
    return { document: set, report: report.join("\n"), points: { variables, system, components: [set], isolated: [] } };
  });
}

function sample(path: string, flags: WitnessFlags & { count?: number }): Promise<void> {
  const set = readSet(path, flags);
  const { variables, dimension, degree, dataError } = set;
  return deliverPoints(flags, { variables, real: false }, async (write) => {
    const [seed, signal] = [chooseSeed(flags.seed), interruptSignal()];
    let written = 0;
    const onProgress = ({ count, fraction }: { count: number; fraction: number }): void => {
      written = count;
      showProgress(fraction, `${count} points`);
    };
    const options = { count: flags.count, seed, backend: flags.backend, signal, onProgress, onWarning: warn };
    const result = await sampleComponent(set, { ...options, collect: false, onPoints: write }).catch((error) => {
      if (error !== signal.reason) throw error;
      process.exitCode = 1;
      warn("interrupted: the points so far were kept");
    });
    const report = [
      `${counted(written, "complex point")} on a component of dimension ${dimension} and degree ${degree}`,
      unknownsLine(variables),
      `Seed ${seed}`,
      ...(flags.output === undefined ? ["To get the points, add -o points.csv or --json."] : []),
    ];
    const document = { seed, backend: result?.backend, dataError, paths: result?.paths };
    return { document, report: report.join("\n"), failed: written === 0 };
  });
}

const define: CommandDefinition = (command) => {
  command.description("use a component that solve has saved: test points, move its slice, or sample it");
  const action = (name: string, description: string, formats?: string): Command => {
    const added = command
      .command(name)
      .description(description)
      .argument("<file>", "the JSON of solve or of witness move, or - for standard input")
      .option("--component <k>", "its number in the report of solve, from 1", numberArgument);
    return addOutputOptions(addBatchOptions(added), formats);
  };
  action("contains", "on which components points lie")
    .requiredOption("--point <point>", 'a point such as "1, 2, 0.5-3i", or a file of points')
    .option("--tolerance <t>", "the points have this relative error (default: as their digits imply)", numberArgument)
    .action(contains);
  action("move", "the witness points on another slice", POINT_EXTENSIONS.join(" "))
    .option("--slice <equations>", 'linear equations such as "x = 1; y + z = 0", or a file of them (default: random)')
    .action(move);
  action("sample", "many points on one component", POINT_EXTENSIONS.join(" "))
    .option("-n, --count <n>", "the number of points (default: 10000)", numberArgument)
    .action(sample);
};

export default define;
