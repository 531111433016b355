import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileFailure } from "../model/file-failure.js";
import { isAbsent } from "./find-manifests.js";
import { historyFile } from "./history-branch.js";
import { ignoreJournalFolder } from "./journal-paths.js";
import { writeAtomically } from "./write-atomically.js";

/** Such as .dimsync/bi.example.com.state.json. */
export function statePath(portal: string): string {
  return join(".dimsync", historyFile(portal).replace(/jsonl$/, "state.json"));
}

export function isStatePath(file: string): boolean {
  return basename(dirname(file)) === ".dimsync" && file.endsWith(".state.json");
}

/** Null where there is none. */
export function readStateText(portal: string): string | null {
  try {
    return readFileSync(statePath(portal), "utf8").replace(/^\ufeff/, "");
  } catch (error) {
    if (isAbsent(error)) return null;
    throw fileFailure(
      "bad-state",
      `${statePath(portal)} cannot be read`,
      error,
      "Check its permissions, or delete it to start again.",
    );
  }
}

export async function writeStateText(portal: string, text: string): Promise<void> {
  await writeAtomically(statePath(portal), text);
  await ignoreJournalFolder(dirname(statePath(portal)));
}
