import { lstat, readdir } from "node:fs/promises";
import { join } from "node:path";
import { failure } from "../model/diagnostic.js";
import { firstFew } from "../model/words.js";

/** Throws if any of these is in the way. With `replace`, only what is neither a file nor a link is. */
export async function checkTargets(files: readonly string[], replace: boolean, hint: string): Promise<void> {
  const stats = await Promise.all(files.map((file) => lstat(file).catch(() => null)));
  const taken = files.filter((_, index) => {
    const found = stats[index];
    return found && !(replace && (found.isFile() || found.isSymbolicLink()));
  });
  if (taken.length === 0) return;
  throw failure("file-exists", `Nothing was written, because this exists: ${firstFew(taken, 5, String)}`, hint);
}

/** What looks like a manifest directly in a folder, whether or not it can be read. */
export async function manifestNamesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch(() => []);
  return names.filter((name) => /^[^.].*\.ya?ml$/i.test(name)).map((name) => join(folder, name));
}
