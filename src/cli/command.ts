/** What every command shares: its frame and the common options. */
import { type Command, InvalidArgumentError, Option } from "commander";
import type { AccuracyOptions } from "../core/data-error.ts";
import type { Backend } from "../engine/engine.ts";

/**
 * The default export of a file in `commands/`, whose name is the command's. It adds the description, arguments,
 * options and action. An action that falls short of what was asked writes what it has and sets `process.exitCode = 1`.
 */
export type CommandDefinition = (command: Command) => void;

/** The value of `-o` that stands for standard output. */
export const STANDARD_OUTPUT = "-";

export interface OutputFlags {
  json?: boolean;
  output?: string;
}

export interface DataFlags extends AccuracyOptions {
  variables?: string[];
}

export interface BatchFlags {
  seed?: number;
  backend: Backend;
}

/** Reads `1000`, `1e6` or `1_000_000`. Ranges are checked by the library. */
export function numberArgument(text: string): number {
  const value = text.trim() === "" ? Number.NaN : Number(text.replace(/(?<=\d)_(?=\d)/g, ""));
  if (!Number.isFinite(value)) throw new InvalidArgumentError("Expected a number.");
  return value;
}

/** Takes a word that matches `pattern` as an argument, where its leading minus would make it an unknown option. */
export function allowOperands(command: Command, pattern: RegExp): Command {
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (words) => {
    const { operands, unknown } = parseOptions(words);
    const isOperand = operands.length === 0 && pattern.test(unknown[0] ?? "");
    return isOperand ? { operands: unknown.slice(0, 1), unknown: unknown.slice(1) } : { operands, unknown };
  };
  return command;
}

export function addOutputOptions(command: Command, formats = ".json .csv"): Command {
  return command
    .option("--json", "print one JSON document in place of the report")
    .option("-o, --output <file>", `write the results to a file (${formats}), or with - to standard output as CSV`);
}

export function addAccuracyOptions(command: Command): Command {
  return command
    .option("--digits <d>", "the data has this many correct significant digits", numberArgument)
    .option("--tolerance <t>", "the data has this relative error", numberArgument)
    .option("--exact", "the data is exact");
}

export function addDataOptions(command: Command): Command {
  const names = (text: string): string[] => text.split(/[\s,]+/).filter((name) => name !== "");
  return addAccuracyOptions(command).option("--variables <x,y,z>", "names and order of the unknowns", names);
}

export function addSeedOption(command: Command): Command {
  return command.option("--seed <s>", "the same seed, input and backend give the same result", numberArgument);
}

export function addBatchOptions(command: Command): Command {
  const backend = new Option("--backend <name>", "auto takes a hardware GPU where it pays; gpu takes any adapter");
  return addSeedOption(command).addOption(backend.choices(["auto", "gpu", "cpu"]).default("auto"));
}
