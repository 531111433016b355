/** Where a file is written before it is renamed into place. A run that is killed leaves it there, away from the manifests. */

import { randomBytes } from "node:crypto";
import {
  chmodSync,
  chownSync,
  copyFileSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";

/** A temporary file's name has the id of its process, except in earlier releases. */
const LEFTOVER = /^\..+\.(?:(\d+)-)?[0-9a-f]{8}\.tmp$/;

export class StagedFile {
  /** Write the content here. */
  readonly path: string;
  readonly #target: string;
  readonly #folder: string | null;

  constructor(target: string) {
    mkdirSync(dirname(target), { recursive: true });
    this.#target = target;
    this.#folder = privateFolderNear(dirname(target));
    this.path = this.#folder === null ? temporaryBeside(target) : join(this.#folder, "content");
  }

  /** Replaces the target, whose mode and group stay unless `mode` is given. A link there is replaced, not followed. */
  commit(mode?: number): void {
    const found = lstatSync(this.#target, { throwIfNoEntry: false });
    const old = found?.isFile() ? found : undefined;
    // The mode of a new file is cut by the umask, so it is set afterwards.
    if (mode !== undefined || old) chmodSync(this.path, mode ?? (old?.mode ?? 0) & 0o777);
    if (old) unlessRefused(() => chownSync(this.path, -1, old.gid));
    try {
      renameSync(this.path, this.#target);
    } catch (error) {
      // Two mounts of one file system look alike until a rename fails.
      if ((error as NodeJS.ErrnoException).code !== "EXDEV") throw error;
      const beside = temporaryBeside(this.#target);
      try {
        copyFileSync(this.path, beside);
        renameSync(beside, this.#target);
      } finally {
        rmSync(beside, { force: true });
      }
    }
  }

  discard(): void {
    unlessRefused(() => rmSync(this.#folder ?? this.path, { force: true, recursive: true }));
  }
}

/** Removes the temporary files that a killed run left in a folder. */
export function sweepLeftovers(folder: string): void {
  for (const name of unlessRefused(() => readdirSync(folder)) ?? []) {
    const [leftover, owner] = LEFTOVER.exec(name) ?? [];
    const running = owner !== undefined && unlessRefused(() => process.kill(Number(owner), 0));
    if (leftover && !running) unlessRefused(() => rmSync(join(folder, name)));
  }
}

/**
 * A rename is atomic only within a file system. On Windows, and in a folder that passes its group on, a file that is made
 * elsewhere would also get other rights than its neighbours.
 */
function privateFolderNear(folder: string): string | null {
  const { dev, mode } = statSync(folder);
  if (process.platform === "win32" || mode & 0o2000) return null;
  const near = [tmpdir(), ".dimsync", ".git"].find((each) => unlessRefused(() => statSync(each).dev) === dev);
  return (near && unlessRefused(() => mkdtempSync(join(near, "dimsync-")))) || null;
}

/** Hidden, so that a search for manifests passes over it. */
function temporaryBeside(file: string): string {
  return join(dirname(file), `.${basename(file).slice(0, 100)}.${process.pid}-${randomBytes(4).toString("hex")}.tmp`);
}

/** For a step that is only a courtesy. */
function unlessRefused<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
