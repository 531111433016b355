/** Every name that the history has seen. Events follow ids, and are shown under the latest name of each. */

import { Catalog, type Entry } from "../model/catalog.js";
import { entryOf, memoize } from "../model/collections.js";
import { foldName } from "../model/fold-name.js";
import type { HolderKind } from "../model/holder.js";
import type { Named } from "../model/named.js";
import type { LoggedRun } from "./run-events.js";
import type { LoggedSnapshot } from "./timeline.js";

/** A number stands for the values of that dimension. */
export type NameList = HolderKind | "dimension" | number;

export class PastNames {
  /** Oldest first, with an entry for each time that it was seen. */
  readonly #seen = new Map<NameList, Entry[]>();

  readonly latest = memoize((list: NameList) => new Catalog(this.#seen.get(list) ?? []));

  constructor(records: readonly (LoggedRun | LoggedSnapshot)[]) {
    for (const record of records) {
      if ("run" in record) this.#addRun(record);
      else {
        for (const line of record.added) {
          if ("name" in line) this.#add(line.record === "value" ? line.dimension : line.record, [line]);
        }
      }
    }
  }

  /** The ids that a name, an email address, a key or `id:168` has stood for. The one that has it now is first. */
  find(list: NameList, text: string): number[] {
    const [id, folded] = [Number(/^id:\s*(\d{1,15})$/.exec(text)?.[1]), foldName(text)];
    const hasName = (entry: Entry | undefined): boolean => entry !== undefined && foldName(entry.name) === folded;
    const fits = (entry: Entry): boolean =>
      entry.id === id || [entry.email, entry.key].some((other) => other && foldName(other) === folded);
    const newestFirst = (this.#seen.get(list) ?? []).toReversed();
    const named = newestFirst.filter(hasName);
    const stillNamed = named.filter((entry) => hasName(this.latest(list).get(entry.id)));
    return [
      ...new Set((named.length > 0 ? [...stillNamed, ...named] : newestFirst.filter(fits)).map((entry) => entry.id)),
    ];
  }

  #addRun({ changes, members = [] }: LoggedRun): void {
    for (const { dimension, holder, before, after } of changes) {
      this.#add("dimension", [dimension]);
      this.#add(holder.kind, [holder]);
      this.#add(dimension.id, [...(before?.values ?? []), ...(after?.values ?? [])]);
    }
    for (const { users } of members) this.#add("user", users);
  }

  #add(list: NameList, entries: readonly Named[]): void {
    const seen = entryOf(this.#seen, list, () => []);
    for (const entry of entries) if (entry.name !== null) seen.push(entry as Entry);
  }
}
