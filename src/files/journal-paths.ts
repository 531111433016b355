import { randomBytes } from "node:crypto";
import { readdir, stat, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { folderOf } from "./read-text.js";

const FOLDER = ".dimsync";

/** It sorts by time, and is fit for a file's name. */
export function newRunId(): string {
  return `${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}-${randomBytes(4).toString("hex")}`;
}

export function newJournalPath(run: string, undoes: string | undefined): string {
  return join(FOLDER, undoes === undefined ? `${run}.jsonl` : `${run}${endingFor(undoes)}`);
}

/** Journals name people and what they can see, so their folder keeps itself out of Git. */
export async function ignoreJournalFolder(folder: string): Promise<void> {
  if (basename(folder) !== FOLDER) return;
  // A file that is there stays, and a folder that cannot be written is reported for the journal itself.
  await writeFile(join(folder, ".gitignore"), "*\n", { flag: "wx" }).catch(() => {});
}

/** Some file systems keep times to two seconds. */
const COARSEST_TIME_MS = 2000;

/** Of `own` and the journals in the usual folder, those that were written to since a time. */
export async function journalsSince(time: number, own: string | undefined): Promise<string[]> {
  const paths = [...(await recordsIn(FOLDER)), ...(own === undefined ? [] : [own])];
  const stats = await Promise.all(paths.map((path) => stat(path).catch(() => null)));
  return paths.filter((_, at) => stats[at]?.isFile() && stats[at].mtimeMs >= time - COARSEST_TIME_MS);
}

/** The files that may be journals or snapshots: those given, and those in the given folders and the usual ones. */
export async function localRecords(given: readonly string[]): Promise<string[]> {
  const usual = [FOLDER, "."].map(recordsIn);
  const more = given.map(async (path) => ((await folderOf(path)) === path ? recordsIn(path) : [path]));
  return [...new Set((await Promise.all([...usual, ...more])).flat())];
}

async function recordsIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  return entries
    .filter((entry) => entry.isFile() && entry.name.endsWith(".jsonl"))
    .map(({ name }) => join(folder, name));
}

/** Where earlier rollbacks of a run have put their journals, if they were not told another place. */
export async function rollbackJournals(run: string): Promise<string[]> {
  const names = await readdir(FOLDER).catch(() => []);
  return names.filter((name) => name.endsWith(endingFor(run))).map((name) => join(FOLDER, name));
}

/** The id comes from a file, and must not steer a path. */
function endingFor(run: string): string {
  return `-undoes-${run.replace(/[^\w-]/g, "").slice(0, 40)}.jsonl`;
}
