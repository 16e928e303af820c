/** The `corank` command. Exit status: 0 done, 1 failed or fell short, 2 bad input or usage. */
import { Command, CommanderError } from "commander";
import { description, version } from "../../package.json";
import { ComputationError, InputError } from "../core/errors.ts";
import { shortageMessage, tellsOfShortage } from "../node/address-space.ts";
import { causeOf } from "../node/file-faults.ts";
import { type CommandDefinition, STANDARD_OUTPUT } from "./command.ts";

const loaders = import.meta.glob<CommandDefinition>("./commands/*.ts", { import: "default" });

async function buildProgram(asked: string | undefined): Promise<Command> {
  const program = new Command("corank").description(description).version(version).exitOverride();

  const all = Object.entries(loaders).map(([path, load]) => ({ name: path.replace(/^.*\/|\.ts$/g, ""), load }));
  // Loading only the command that runs keeps start-up short.
  const wanted = all.filter(({ name }) => name === asked);
  for (const { name, load } of wanted.length > 0 ? wanted : all) (await load())(program.command(name));
  return program;
}

function exitStatus(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof RangeError && tellsOfShortage(error.message))
    return exitStatus(new ComputationError(shortageMessage()));
  if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
  process.stderr.write(`${error instanceof InputError && error.location ? "" : "corank: "}${error.message}\n`);
  return error instanceof InputError ? 2 : 1;
}

let writesFile = false;

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") {
    process.stderr.write(`corank: cannot write to standard output: ${causeOf(error)}\n`);
    process.exitCode = 1;
  }
  // A reader such as `head` has all that it wants, but a file that was asked for is still owed.
  if (!writesFile) process.exit();
});
process.stderr.on("error", () => undefined);

export async function main(args: readonly string[]): Promise<void> {
  try {
    const program = await buildProgram(args[0]);
    program.hook("preAction", (_, command) => {
      writesFile = ![undefined, STANDARD_OUTPUT].includes(command.opts().output);
    });
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    process.exitCode = exitStatus(error);
  }
}
