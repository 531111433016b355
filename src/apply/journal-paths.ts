import { readdir } from "node:fs/promises";
import { join } from "node:path";

const FOLDER = ".dimsync";

export function newJournalPath(run: string, undoes: string | undefined): string {
  return join(FOLDER, undoes === undefined ? `${run}.jsonl` : `${run}${endingFor(undoes)}`);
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
