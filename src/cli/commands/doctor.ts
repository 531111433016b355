import type { Command } from "commander";
import { json } from "../../render/json.js";
import type { Progress } from "../../workflows/options.js";
import { author } from "../author.js";
import { EXIT } from "../exit-codes.js";
import { examples, formatOption, type PortalFlags, pathsArgument, withPortalFlags } from "../flags.js";
import { stopSignal } from "../stop-signal.js";
import { print, screenOf, tell } from "../terminal.js";
import { version } from "../version.js";

const EXAMPLES = examples([
  ["dimsync doctor", "check the portal in DIMSYNC_URL"],
  ['dimsync doctor --try-writes "dimsync trial"', "also try writes, on a group with no members and no grants"],
  ["dimsync doctor --log-level debug", "also log each request"],
]);

export function addDoctor(root: Command): void {
  const command = root
    .command("doctor")
    .description("Check the connection, the rights and the API")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .option("--try-writes <group>", "also try each kind of write on this empty group, and remove its rows afterwards")
    .option("--journal <file>", "append the record of those writes here (default: a new file under .dimsync/)")
    .addOption(formatOption(["text", "json"]));
  withPortalFlags(command).action(run);
}

interface Flags extends PortalFlags {
  format: string;
  tryWrites?: string;
  journal?: string;
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { doctor } = await import("../../workflows/doctor/doctor.js");
  const { checkupText } = await import("../../render/doctor/checkup-text.js");
  const { connectionFrom } = await import("../connect.js");
  const { tryWrites, journal } = flags;
  const signal = tryWrites === undefined ? undefined : stopSignal();
  const onProgress = ({ phase }: Progress): void => {
    if (phase !== "writing") return;
    tell("Trying writes. This takes a few seconds, or longer where the portal is slow to show them.\n");
    const stopping =
      "Stopping, once the group's rows are removed. If you interrupt again, delete the group in the portal.\n";
    signal?.addEventListener("abort", () => tell(stopping));
  };
  const connection = await connectionFrom(flags);
  const signed = tryWrites === undefined ? {} : await author();
  const checkup = await doctor({ connection, paths, tryWrites, journal, signal, onProgress, ...signed });
  const about = `dimsync ${version()}, Node ${process.versions.node}, ${process.platform} ${process.arch}`;
  print(flags.format === "json" ? json(checkup) : checkupText(checkup, about, screenOf(process.stdout)));
  process.exitCode = checkup.ok ? EXIT.done : EXIT.error;
}
