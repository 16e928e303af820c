/** `corank sample`: many points on the solution set. */
import type { Complex } from "../../core/complex.ts";
import { parsePoint, parsePoints } from "../../input/points.ts";
import type { ParseOptions } from "../../input/system.ts";
import { readTextOrLiteral } from "../../node/read-text.ts";
import { addBlock, noRows, type StoredRows } from "../../sample/instances.ts";
import { readRequest } from "../../sample/sample.ts";
import {
  addBatchOptions,
  addDataOptions,
  addOutputOptions,
  type BatchFlags,
  type CommandDefinition,
  numberArgument,
} from "../command.ts";
import { addPictureOptions } from "../picture-output.ts";
import { POINT_EXTENSIONS } from "../point-output.ts";
import { addLongRunOptions, addRowOptions, openRows, type RowFlags } from "../rows-argument.ts";
import { type RunFlags, runSample } from "../sample-run.ts";
import {
  addSystemArgument,
  addWhereOption,
  readSystemArgument,
  type SystemFlags,
  type WhereFlags,
} from "../system-argument.ts";

interface SampleFlags extends RunFlags, RowFlags, SystemFlags, WhereFlags, BatchFlags {
  count?: number;
  starts?: number;
  start?: string;
  dim?: number;
  real?: boolean;
  box?: string;
  uniform?: boolean;
  singular?: boolean;
  distinct?: boolean;
}

function readStarts(argument: string, variables: readonly string[]): Complex[][] {
  const { text, file } = readTextOrLiteral(argument);
  return text === argument ? [parsePoint(text, variables)] : parsePoints(text, variables, { file });
}

async function readRows(path: string, system: string, options: ParseOptions): Promise<StoredRows> {
  const instances = await openRows(path, system, options);
  const rows = noRows(instances);
  for await (const block of instances.blocks) addBlock(rows, block);
  return rows;
}

async function sample(path: string, flags: SampleFlags): Promise<void> {
  const { text, file, parameters } = readSystemArgument(path, flags);
  const { json: _json, output: _output, resume: _resume, shard: _shard, queue: _queue, ...ofPoints } = flags;
  const { axes: _axes, angles: _angles, dim, start, instances, ...rest } = ofPoints;
  const rows = instances === undefined ? undefined : await readRows(instances, text, { ...rest, parameters, file });
  const options = { ...rest, parameters, rows, dimension: dim };
  const starts =
    start === undefined ? undefined : readStarts(start, (await readRequest(text, { ...options, file })).variables);
  return runSample({ text, options: { ...options, start: starts } }, file, flags);
}

const define: CommandDefinition = (command) => {
  addSystemArgument(command)
    .description("many points on the solution set, each with its dimension")
    .option("-n, --count <n>", "stop at this many accepted points (default: 10000)", numberArgument)
    .option("--starts <n>", "run exactly this many starts", numberArgument)
    .option("--start <file>", 'your own start points: a file of them, or one such as "1, 2, 0.5-3i"')
    .option("--dim <k>", "only this dimension", numberArgument)
    .option("--real", "real points")
    .option("--box <box>", 'only points in the box: "-pi:pi", "0:inf" or "x=-1:1,y=0:"')
    .option("--uniform", "real points, uniform by length, area or volume, which is estimated too")
    .option("--singular", "seek the ultrasingular points")
    .option("--distinct", "give each isolated point once, with its angles in one turn");
  addRowOptions(command);
  addOutputOptions(addBatchOptions(addDataOptions(addWhereOption(command))), POINT_EXTENSIONS.join(" "));
  addLongRunOptions(addPictureOptions(command)).action(sample);
};

export default define;
