/** `corank devices`: what each backend would run on. */
import { type Devices, devices } from "../../kernels/devices.ts";
import { addOutputOptions, type CommandDefinition, type OutputFlags } from "../command.ts";
import { csvTable, deliver, table } from "../report.ts";

function rowsOf({ cpu, gpu, reason }: Devices): string[][] {
  return [
    ["backend", "runs on"],
    ["cpu", cpu.adapter],
    ["gpu", gpu ? `${gpu.adapter} (${gpu.software ? "software" : "hardware"})` : `nothing: ${reason}`],
    [
      "auto",
      gpu && !gpu.software
        ? "gpu for large jobs if a short trial shows it faster, else cpu"
        : "cpu, as there is no hardware GPU",
    ],
  ];
}

const define: CommandDefinition = (command) => {
  addOutputOptions(command)
    .description("show what each backend would run on")
    .addHelpText("after", "\nCORANK_ADAPTER=hardware, llvmpipe, swiftshader or none forces the choice of adapter.")
    .action((flags: OutputFlags) =>
      deliver(flags, async () => {
        const found = await devices();
        return {
          document: { ...found, dataError: null },
          report: table(rowsOf(found)),
          csv: () => csvTable(rowsOf(found)),
        };
      }),
    );
};

export default define;
