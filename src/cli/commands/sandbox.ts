import { once } from "node:events";
import type { Command } from "commander";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { examples, repeated, wholeNumber } from "../flags.js";
import { stopSignal } from "../stop-signal.js";
import { print, tell } from "../terminal.js";

interface Flags {
  port?: number;
  data?: string;
  switch?: string[];
  fault?: string[];
  latency?: number;
}

const EXAMPLES = examples([
  ["dimsync sandbox", "serve a made-up company"],
  ["dimsync sandbox --port 8400 --data portal.json", "keep the state in a file"],
  ["dimsync sandbox --fault deadlock,method=WRITE,times=3", "have a bad day"],
]);

export function addSandbox(root: Command): void {
  root
    .command("sandbox")
    .description("Run a stand-in portal on this machine")
    .addHelpText("before", EXAMPLES)
    .option("--port <n>", "the port on 127.0.0.1 (default: any free one)", wholeNumber(0, 65_535))
    .option("--data <file>", "load the state from this file, or create it, and keep it there")
    .option("--switch <name=value>", "choose a behaviour that the API's docs leave open; repeatable", repeated)
    .option("--fault <spec>", "inject a fault; repeatable", repeated)
    .option("--latency <ms>", "delay each reply", wholeNumber(0, 600_000))
    .action(run);
}

async function run({ port, data, switch: switches, fault: faults, latency }: Flags): Promise<void> {
  const { startSandbox } = await import("../../workflows/start-sandbox.js");
  const stopped = once(stopSignal(), "abort");
  const sandbox = await startSandbox({ port, dataFile: data, switches, faults, latencyMs: latency });
  const { appId, appKey, user } = sandbox.application;
  const application = `DIMSYNC_APP_ID=${appId} DIMSYNC_APP_KEY=${appKey} DIMSYNC_USER=${terminalText(shellWord(user))}`;
  tell("The sandbox runs until Ctrl-C. In another terminal:\n\n");
  print(`export DIMSYNC_URL=${sandbox.url}\nexport DIMSYNC_TOKEN=${shellWord(sandbox.token)}\n`);
  tell(`\nTo sign in as an application, set these in place of the token:\n${application}\n`);
  await stopped;
  await sandbox.close();
}

function shellWord(text: string): string {
  return /^[\w.%-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
