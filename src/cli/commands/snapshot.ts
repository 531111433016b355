import type { Command } from "commander";
import { counted } from "../../model/words.js";
import { timeWords } from "../../render/history/snapshot-words.js";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { examples, type PortalFlags, pathsArgument, withPortalFlags } from "../flags.js";
import { tell } from "../terminal.js";

interface Flags extends PortalFlags {
  out: string;
}

const EXAMPLES = examples([
  ["dimsync snapshot --out march.jsonl", "record who sees what today"],
  ["dimsync explain --snapshot march.jsonl --dimension Region --value EMEA", "ask it later, with no token"],
]);

export function addSnapshot(root: Command): void {
  const command = root
    .command("snapshot")
    .description("Save who sees what, to ask about later")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .requiredOption("--out <file>", "where to write it");
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { snapshot } = await import("../../workflows/audit/snapshot.js");
  const { connectionFrom } = await import("../connect.js");
  const connection = await connectionFrom(flags);
  const { file, portal, time, counts, missing } = await snapshot({ connection, paths, out: flags.out });
  const held = Object.entries(counts).map(([many, count]) => counted(count, many.slice(0, -1)));
  const lines = [
    ...(missing.length > 0 ? ["The snapshot notes:", ...missing.map((sentence) => `  ${sentence}`)] : []),
    `Wrote ${file}: ${portal} at ${timeWords(time)}, with ${held.join(", ")}.`,
  ];
  tell(lines.map((line) => `${terminalText(line)}\n`).join(""));
}
