import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { checkData } from "./check-data.js";
import type { StoredData } from "./data.js";
import { Store } from "./store.js";

/** Up to this many entries, a save is quick enough to come before each reply. */
const SMALL = 2000;
const ENTRIES_PER_CHUNK = 1000;
const MIN_PAUSE_MS = 1000;

/** A store and the file that keeps it. Each save goes to a temporary file first, so the file is always whole. */
export class DataFile {
  store: Store;
  readonly #path: string;
  readonly #temporary: string;
  #isLarge = false;
  #isStale = false;
  #pauseMs = MIN_PAUSE_MS;
  #timer: NodeJS.Timeout | undefined;
  #saving: Promise<void> = Promise.resolve();

  /** Loads the file, or creates it from `initial` when there is none. */
  constructor(path: string, initial: () => StoredData) {
    this.#path = path;
    this.#temporary = `${path}.${process.pid}.tmp`;
    const exists = existsSync(path);
    this.store = new Store(exists ? load(path) : initial());
    if (!exists) this.#saveNow();
  }

  noteWrite(): void {
    this.#isStale = true;
    // Once large, always large: a save in the background must never overtake a later, immediate one.
    this.#isLarge ||= this.store.size > SMALL;
    if (this.#isLarge) this.#timer ??= setTimeout(() => this.#queueSave(), this.#pauseMs).unref();
    else this.#saveNow();
  }

  async flush(): Promise<void> {
    clearTimeout(this.#timer);
    await this.#saving;
    if (this.#isStale) this.#saveNow();
  }

  #saveNow(): void {
    try {
      mkdirSync(dirname(this.#path), { recursive: true });
      writeFileSync(this.#temporary, [...serialise(this.store.toData())].join(""));
      renameSync(this.#temporary, this.#path);
      this.#isStale = false;
    } catch (cause) {
      throw new Error(`${this.#path}: cannot be saved: ${(cause as Error).message}`, { cause });
    }
  }

  #queueSave(): void {
    this.#timer = undefined;
    this.#saving = this.#saving.then(() => this.#saveInBackground());
  }

  async #saveInBackground(): Promise<void> {
    if (!this.#isStale) return;
    this.#isStale = false;
    const start = performance.now();
    try {
      await writeFile(this.#temporary, serialise(this.store.toData()));
      await rename(this.#temporary, this.#path);
    } catch {
      // The next write tries again, and `flush` reports a failure that lasts.
      this.#isStale = true;
    }
    this.#pauseMs = Math.max(MIN_PAUSE_MS, 10 * (performance.now() - start));
  }
}

function load(path: string): StoredData {
  try {
    return checkData(parseJson(readFileSync(path, "utf8").replace(/^\uFEFF/, "")));
  } catch (cause) {
    throw new Error(`${path}: ${(cause as Error).message}`, { cause });
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const { message } = cause as Error;
    const position = /at position (\d+)/.exec(message)?.[1];
    const place = position ? ` on line ${text.slice(0, Number(position)).split("\n").length}` : "";
    throw new Error(`not valid JSON${place}: ${message}`, { cause });
  }
}

/** One entry a line, in chunks small enough that requests are served between them. */
function* serialise({ version, ...lists }: StoredData): Generator<string> {
  yield `{\n  "version": ${version}`;
  for (const [name, list] of Object.entries<object[]>(lists)) {
    yield `,\n  "${name}": [`;
    for (let start = 0; start < list.length; start += ENTRIES_PER_CHUNK) {
      const lines = list.slice(start, start + ENTRIES_PER_CHUNK).map((entry) => `\n    ${JSON.stringify(entry)}`);
      yield (start > 0 ? "," : "") + lines.join(",");
    }
    yield "\n  ]";
  }
  yield "\n}\n";
}
