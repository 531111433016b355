import { appendFileSync, closeSync, openSync, readSync } from "node:fs";
import { type FileHandle, mkdir, open } from "node:fs/promises";
import { dirname } from "node:path";
import { DimsyncError, failure, newerVersion } from "../model/diagnostic.js";
import { fileFailure } from "../model/file-failure.js";
import { ignoreJournalFolder } from "./journal-paths.js";

const HEAD = '{"version":1,"run":';

/** By its first bytes, since `--journal` can give it any name. False for a file that cannot be read. */
export function isJournal(path: string): boolean {
  const head = Buffer.alloc(HEAD.length);
  try {
    const file = openSync(path, "r");
    readSync(file, head);
    closeSync(file);
  } catch {
    return false;
  }
  return head.toString() === HEAD;
}

/** A journal on disk, open for appending. Every failure is a DimsyncError. */
export class JournalFile {
  readonly #path: string;
  readonly #handle: FileHandle;

  private constructor(path: string, handle: FileHandle) {
    this.#path = path;
    this.#handle = handle;
  }

  static async open(path: string): Promise<JournalFile> {
    let handle: FileHandle | undefined;
    try {
      await mkdir(dirname(path), { recursive: true });
      await ignoreJournalFolder(dirname(path));
      // It names people and what they can see.
      handle = await open(path, "a+", 0o600);
      await prepare(path, handle);
      return new JournalFile(path, handle);
    } catch (error) {
      await handle?.close();
      throw error instanceof DimsyncError ? error : unwritable(path, error);
    }
  }

  /** The text survives the death of the process at once, and that of the machine after `flush`. */
  append(text: string): void {
    try {
      appendFileSync(this.#handle.fd, text);
    } catch (error) {
      throw unwritable(this.#path, error);
    }
  }

  async flush(): Promise<void> {
    await this.#handle.datasync().catch((error: unknown) => {
      throw unwritable(this.#path, error);
    });
  }

  close(): Promise<void> {
    return this.#handle.close();
  }
}

async function prepare(path: string, handle: FileHandle): Promise<void> {
  const stats = await handle.stat();
  const otherFile = "Give --journal a new file, or one that dimsync wrote.";
  if (!stats.isFile()) throw failure("unwritable-file", `The journal ${path} is not a regular file`, otherFile);
  if (stats.size === 0) return flushFolder(dirname(path));

  const read = async (position: number, length: number): Promise<string> => {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, position);
    return buffer.toString("utf8", 0, bytesRead);
  };
  const first = await read(0, 64);
  const version = Number(/^\{"version":(\d+),/.exec(first)?.[1]);
  if (version > 1) throw newerVersion(path, "journal", version);
  if (!first.startsWith(HEAD)) {
    throw failure("bad-journal", `${path} is not a journal, so nothing is added to it`, otherFile);
  }
  // A run that was killed may have left half a line.
  if ((await read(stats.size - 1, 1)) !== "\n") await handle.write("\n");
}

/** A new file is on disk only once its folder is. Not every system can flush one. */
async function flushFolder(folder: string): Promise<void> {
  const handle = await open(folder, "r").catch(() => null);
  await handle?.sync().catch(() => {});
  await handle?.close();
}

function unwritable(path: string, error: unknown): DimsyncError {
  const hint = "No call is sent without its record. Free some space, or give --journal another place.";
  return fileFailure("unwritable-file", `The journal ${path} cannot be written`, error, hint);
}
