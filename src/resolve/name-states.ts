/**
 * What a reference means, given the portal and the lock. The lock says whom a name meant, and the portal who has it
 * now. Only where the two agree, or the lock has no word, may a name give access.
 */

import {
  keyOf,
  type Lock,
  type LockedName,
  type LockedPattern,
  type LockLine,
  portalKey,
  type Spelling,
  type Subject,
} from "../manifest/lock.js";
import type { Catalog } from "../model/catalog.js";
import { entryOf, groupBy, memoize } from "../model/collections.js";
import type { Directory } from "../model/directory.js";
import { foldName } from "../model/fold-name.js";
import { dimensionsAbove, type Hierarchy } from "../model/hierarchy.js";
import type { HolderId } from "../model/holder.js";
import type { Snapshot } from "../model/snapshot.js";
import { type Fault, match, TEXT_FIELDS } from "./match.js";

/** `id` is who has the name now, `locked` is who had it, and `newcomers` have it now in that one's place. */
export type NameState =
  | { state: "unchanged" | "unlocked"; id: number }
  /** A value or a dimension is back under its name, with a new id. */
  | { state: "back"; id: number; locked: number }
  /** `renamed`: the locked id has another name, or now shares this one. `taken`: it is gone, and its name is not. */
  | { state: "renamed" | "taken" | "gone"; locked: number; newcomers: number[] }
  /** The name does not resolve, and the lock cannot say why. */
  | { state: "unresolved"; fault: Fault; locked: number | null };

/** A portal's lines by their keys. */
interface Filed {
  names: ReadonlyMap<string, LockedName>;
  patterns: ReadonlyMap<string, LockedPattern>;
  /** The names of one subject by their folded keys. Only a name that the lock lacks needs them. */
  folded(subject: Subject): ReadonlyMap<string, LockedName[]>;
  byId(subject: Subject): ReadonlyMap<number, LockedName[]>;
}

/** Several steps of a run ask the same lock, which may have tens of thousands of lines. */
const FILED = new WeakMap<readonly LockLine[], Filed>();

function filed(lines: readonly LockLine[], moved: ReadonlyMap<number, number>): Filed {
  const [names, patterns] = [new Map<string, LockedName>(), new Map<string, LockedPattern>()];
  for (const written of lines) {
    const dimension = written.dimension === null ? undefined : moved.get(written.dimension);
    const line = dimension === undefined ? written : { ...written, dimension };
    if (line.subject === "pattern") patterns.set(keyOf(line), line);
    else names.set(keyOf(line), line);
  }
  const of = (subject: Subject): LockedName[] => [...names.values()].filter((line) => line.subject === subject);
  return {
    names,
    patterns,
    folded: memoize((subject: Subject) => groupBy(of(subject), foldedKey)),
    byId: memoize((subject: Subject) => groupBy(of(subject), ({ id }) => id)),
  };
}

export class NameStates {
  readonly #directory: Directory;
  readonly #lock: Filed;
  /** By dimension and name. One value may stand in thousands of grants. */
  readonly #valueStates = memoize((_dimension: number | null) => new Map<string, NameState>());

  constructor({ portal, directory }: Pick<Snapshot, "portal" | "directory">, lock: Lock) {
    this.#directory = directory;
    const lines = lock.get(portalKey(portal)) ?? [];
    const moved = this.#movedDimensions(lines);
    this.#lock = (moved.size === 0 && FILED.get(lines)) || filed(lines, moved);
    if (moved.size === 0) FILED.set(lines, this.#lock);
  }

  /** A value needs the id of its dimension. */
  of(subject: Subject, spelling: Spelling, dimension: number | null = null): NameState {
    const { id, name, key } = spelling;
    const work = (): NameState => this.#stateOf(subject, spelling, dimension);
    const isBareValue = subject === "value" && name !== undefined && id === undefined && key === undefined;
    return isBareValue ? entryOf(this.#valueStates(dimension), name, work) : work();
  }

  /** The value that an `under` names, on each dimension above that has it or had it. */
  ancestors(hierarchy: Hierarchy, below: number, spelling: Spelling): { dimension: number; state: NameState }[] {
    const all = dimensionsAbove(hierarchy, below).map((dimension) => {
      return { dimension, state: this.of("value", spelling, dimension) };
    });
    return all.filter(({ state }) => state.state !== "unresolved" || state.fault.fault !== "unknown");
  }

  /** Whether the lock has a holder under the name that it has today. If so, it is no other name's owner, renamed. */
  knowsAsItIs({ kind, id }: HolderId): boolean {
    const lines = this.#lock.byId(kind).get(id) ?? [];
    return lines.some(({ spelling }) => bearers(this.#directory[kind], spelling).includes(id));
  }

  /** Whether the lock shows that a pattern once matched. */
  hasMatched(pattern: LockedPattern): boolean {
    return this.#lock.patterns.has(keyOf(pattern));
  }

  /** The lock's lines for this portal. */
  lines(): LockLine[] {
    return [...this.#lock.names.values(), ...this.#lock.patterns.values()];
  }

  catalog(subject: Subject, dimension: number | null): Catalog {
    return subject === "value" ? this.#directory.values(dimension ?? Number.NaN) : this.#directory[subject];
  }

  /** Only a whole list shows that something is gone. Values are cut for all but Admins, who alone may list users. */
  isWhole(subject: Subject, catalog: Catalog): boolean {
    return catalog.refusal === null && (subject !== "value" || this.#directory.user.refusal === null);
  }

  #stateOf(subject: Subject, spelling: Spelling, dimension: number | null): NameState {
    const catalog = this.catalog(subject, dimension);
    const locked = this.#lock.names.size === 0 ? undefined : this.#lineOf({ subject, dimension, spelling }, catalog);
    const isKnown = (id: number): boolean =>
      this.#lock
        .byId(subject)
        .get(id)
        ?.some((line) => isOtherName(line, catalog)) ?? false;
    return this.#compare(subject, catalog, spelling, locked?.id ?? null, isKnown);
  }

  /** `isKnown` tells whether the lock has an id under another name. Then it was renamed, and has not come back. */
  #compare(
    subject: Subject,
    catalog: Catalog,
    spelling: Spelling,
    locked: number | null,
    isKnown: (id: number) => boolean,
  ): NameState {
    const now = match(catalog, spelling);
    if (locked === null) {
      return "id" in now ? { state: "unlocked", id: now.id } : { state: "unresolved", fault: now, locked };
    }
    if ("id" in now && now.id === locked) return { state: "unchanged", id: locked };
    const newcomers = bearers(catalog, spelling).filter((id) => id !== locked);
    const listed = catalog.refusal === null && catalog.get(locked) !== undefined;
    if (listed) return { state: "renamed", locked, newcomers };
    const gone = !listed && this.isWhole(subject, catalog);
    const isHolder = subject === "group" || subject === "user";
    if (isHolder && ("id" in now || (gone && newcomers.length > 0))) return { state: "taken", locked, newcomers };
    if ("id" in now)
      return isKnown(now.id) ? { state: "taken", locked, newcomers } : { state: "back", id: now.id, locked };
    if (gone && now.fault !== "ambiguous") return { state: "gone", locked, newcomers };
    return { state: "unresolved", fault: now, locked };
  }

  /** `ANN` counts as the lock's `ann`, unless the portal tells the two apart. */
  #lineOf(name: Omit<LockedName, "id">, catalog: Catalog): LockedName | undefined {
    const exact = this.#lock.names.get(keyOf(name));
    if (exact) return exact;
    const same = ({ spelling }: LockedName): boolean =>
      bearers(catalog, spelling).join() === bearers(catalog, name.spelling).join();
    return this.#lock.folded(name.subject).get(foldedKey(name))?.find(same);
  }

  /** The lines of a dimension's values go with it when it is back under a new id. */
  #movedDimensions(lines: readonly LockLine[]): Map<number, number> {
    const moved = new Map<number, number>();
    for (const line of lines) {
      if (line.subject !== "dimension") continue;
      const catalog = this.#directory.dimension;
      const isKnown = (id: number): boolean =>
        lines.some((other) => other.subject === "dimension" && other.id === id && isOtherName(other, catalog));
      const state = this.#compare("dimension", catalog, line.spelling, line.id, isKnown);
      if (state.state === "back") moved.set(state.locked, state.id);
    }
    return moved;
  }
}

/** The id that a name stands for in the manifests: the locked one after a rename. Null if there is none. */
export function meantId(state: NameState): number | null {
  return "id" in state ? state.id : state.state === "renamed" ? state.locked : null;
}

/** Who has the name now, whatever id is written beside it. */
function bearers(catalog: Catalog, { id, ...texts }: Spelling): number[] {
  const now = match(catalog, texts);
  return "id" in now ? [now.id] : now.fault === "ambiguous" ? now.candidates.map((entry) => entry.id) : [];
}

/** Whether a line has its id under a name that the id no longer has. */
function isOtherName({ spelling, id }: LockedName, catalog: Catalog): boolean {
  return TEXT_FIELDS.some((field) => spelling[field] !== undefined) && !bearers(catalog, spelling).includes(id);
}

function foldedKey(name: Omit<LockedName, "id">): string {
  const spelling = { ...name.spelling };
  for (const field of TEXT_FIELDS) {
    const text = spelling[field];
    if (text !== undefined) spelling[field] = foldName(text);
  }
  return keyOf({ ...name, spelling });
}
