/** `corank serve`: the web app, on this machine only. */
import type { AddressInfo } from "node:net";
import { requireInteger } from "../../core/errors.ts";
import { appFolder, LOOPBACK, serveFolder } from "../../node/serve.ts";
import { type CommandDefinition, numberArgument } from "../command.ts";

/** A fixed port keeps copied links working from one day to the next. */
const USUAL_PORT = 8642;

const serve: CommandDefinition = (command) => {
  command
    .description("serve the web app on this machine")
    .option("--port <p>", `0 takes any free port (default: ${USUAL_PORT} if it is free)`, numberArgument)
    .action(async ({ port }: { port?: number }) => {
      const ports = port === undefined ? [USUAL_PORT, 0] : [requireInteger("the port", port, 0, 65_535)];
      const server = await serveFolder(appFolder(), ports);
      process.stdout.write(`Open http://${LOOPBACK}:${(server.address() as AddressInfo).port}/ (Ctrl+C stops)\n`);
    });
};

export default serve;
