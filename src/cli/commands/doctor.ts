import type { Command } from "commander";
import { json } from "../../render/json.js";
import { EXIT } from "../exit-codes.js";
import { examples, formatOption, type PortalFlags, withPortalFlags } from "../flags.js";
import { print, screenOf } from "../terminal.js";
import { version } from "../version.js";

const EXAMPLES = examples([
  ["dimsync doctor", "check the portal in DIMSYNC_URL"],
  ["dimsync doctor --log-level debug", "also log each request"],
]);

export function addDoctor(root: Command): void {
  const command = root
    .command("doctor")
    .description("Check the connection, the rights and the API, by reading alone")
    .addHelpText("before", EXAMPLES)
    .addOption(formatOption(["text", "json"]));
  withPortalFlags(command).action(run);
}

async function run(flags: PortalFlags & { format: string }): Promise<void> {
  const { doctor } = await import("../../workflows/doctor.js");
  const { checkupText } = await import("../../render/checkup-text.js");
  const { connectionFrom } = await import("../connect.js");
  const checkup = await doctor({ connection: await connectionFrom(flags) });
  const about = `dimsync ${version()}, Node ${process.versions.node}, ${process.platform} ${process.arch}`;
  print(flags.format === "json" ? json(checkup) : checkupText(checkup, about, screenOf(process.stdout)));
  process.exitCode = checkup.ok ? EXIT.done : EXIT.error;
}
