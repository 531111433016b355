import { findLock, findOuterLocks } from "../../files/find-lock.js";
import {
  keyOf,
  LOCK_NAME,
  type Lock,
  type LockLine,
  type Locks,
  NO_LOCK,
  withRemembered,
} from "../../manifest/lock.js";
import { addLine, parseLock } from "../../manifest/lock-parse.js";
import { entryOf } from "../../model/collections.js";
import { diagnosticOf } from "../../model/diagnostic.js";
import type { Problems } from "../../model/problems.js";

/** The locks of some PATHs. One that is damaged is reported, and left out. */
export function readLocks(paths: readonly string[], problems: Problems, applied = NO_LOCK): Locks {
  const files = new Map<string, Locks["files"][number]>();
  let remembered = applied;
  for (const path of paths) {
    try {
      const found = findLock(path, LOCK_NAME);
      const parsed = (): Lock | null => found.bytes && parseLock(found.file, found.bytes, problems);
      entryOf(files, found.real, () => ({ ...found, paths: [], lock: parsed() })).paths.push(path);
      // The rules of the folders further out apply too, and their names are in those folders' locks.
      for (const outer of findOuterLocks(path, LOCK_NAME)) {
        const lock = outer.bytes && parseLock(outer.file, outer.bytes, problems);
        if (lock) remembered = withRemembered(lock, remembered);
      }
    } catch (error) {
      problems.add(diagnosticOf(error));
    }
  }
  const lock = withRemembered(united([...files.values()], problems), remembered);
  return { lock, remembered, files: [...files.values()] };
}

function united(files: Locks["files"], problems: Problems): Lock {
  if (files.length === 1 && files[0]?.lock) return files[0].lock;
  const portals = new Map<string, Map<string, LockLine>>();
  for (const { file, lock } of files) {
    for (const [portal, lines] of lock ?? []) {
      const section = entryOf(portals, portal, () => new Map());
      for (const line of lines.filter((each) => !addLine(section, each))) {
        const hint = 'Run "dimsync tidy" on each folder, or keep one lock in a folder above both.';
        problems.error("bad-lock", file, `Another lock of this run has another id for ${keyOf(line)}`, hint);
      }
    }
  }
  return new Map([...portals].map(([portal, lines]) => [portal, [...lines.values()]]));
}
