/** `corank sample`: many points on the solution set. */
import type { Complex } from "../../core/complex.ts";
import { parsePoint, parsePoints } from "../../input/points.ts";
import { type ParseOptions, parseSystem } from "../../input/system.ts";
import { readTextOrLiteral } from "../../node/read-text.ts";
import {
  addBatchOptions,
  addDataOptions,
  addOutputOptions,
  type BatchFlags,
  type CommandDefinition,
  numberArgument,
} from "../command.ts";
import { POINT_EXTENSIONS } from "../point-output.ts";
import { type RunFlags, runSample } from "../sample-run.ts";
import {
  addSystemArgument,
  addWhereOption,
  readSystemArgument,
  type SystemFlags,
  type WhereFlags,
} from "../system-argument.ts";

interface SampleFlags extends RunFlags, SystemFlags, WhereFlags, BatchFlags {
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

function readStarts(argument: string, system: string, options: ParseOptions): Complex[][] {
  const { text, file } = readTextOrLiteral(argument);
  const { variables } = parseSystem(system, options);
  return text === argument ? [parsePoint(text, variables)] : parsePoints(text, variables, { file });
}

function sample(path: string, flags: SampleFlags): Promise<void> {
  const { text, file, parameters } = readSystemArgument(path, flags);
  const { json: _json, output: _output, resume: _resume, shard: _shard, queue: _queue, dim, start, ...rest } = flags;
  const options = { ...rest, parameters };
  const starts = start === undefined ? undefined : readStarts(start, text, { ...options, file });
  return runSample({ text, options: { ...options, dimension: dim, start: starts } }, file, flags);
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
  addOutputOptions(addBatchOptions(addDataOptions(addWhereOption(command))), POINT_EXTENSIONS.join(" "))
    .option("--resume", "go on with the interrupted run that has the same options and -o")
    .option("--shard <i/n>", "compute one of n parts of the run, for corank merge")
    .option("--queue <url>", "let corank worker processes compute the run, through this Redis server")
    .action(sample);
};

export default define;
