import { Option } from "commander";
import { snapshotWords } from "../render/history/snapshot-words.js";
import { terminalText } from "../render/terminal/terminal-text.js";
import type { CompareOptions, SourceOptions } from "../workflows/options.js";
import type { CompareFlags, PortalFlags } from "./flags.js";
import { tell } from "./terminal.js";

export interface SnapshotFlags extends PortalFlags {
  snapshot?: string;
  format?: string;
}

/** These formats have a place for the snapshot's time. For the others it goes to stderr. */
const DATED_FORMATS = ["text", "json", "markdown", "diff"];

export function snapshotOption(): Option {
  return new Option("--snapshot <file|date>", "work from a snapshot, with no network and no credentials");
}

/** The options that say what a command reads: the portal or, with `--snapshot`, that alone. */
export async function sourceFrom(flags: SnapshotFlags): Promise<Pick<SourceOptions, "connection" | "snapshot">> {
  if (flags.snapshot === undefined) return { connection: await (await import("./connect.js")).connectionFrom(flags) };
  const { loadSnapshot, requireSamePortal } = await import("../workflows/load/load-snapshot.js");
  const snapshot = await loadSnapshot(flags.snapshot, flags.url ?? process.env.DIMSYNC_URL);
  if (flags.url) requireSamePortal(snapshot, flags.snapshot, flags.url);
  if (!DATED_FORMATS.includes(flags.format ?? "")) tell(`${terminalText(snapshotWords(snapshot))}\n`);
  return { connection: { url: snapshot.portal }, snapshot };
}

export async function compareOptions(paths: string[], flags: CompareFlags & SnapshotFlags): Promise<CompareOptions> {
  return {
    ...(await sourceFrom(flags)),
    paths,
    dimensions: flags.dimension,
    skipMissing: flags.skipMissing,
    keepGoing: flags.keepGoing,
    noRegrant: flags.regrant === false,
  };
}
