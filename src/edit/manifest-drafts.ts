import type {
  DimensionEntry,
  EditedFiles,
  GrantEntry,
  HierarchyEntry,
  Manifests,
  RevokedEntry,
  RuleEntry,
} from "../manifest/manifest.js";
import { entryOf } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import { fileAndLine, isInTable, type Place, type Source } from "../model/place.js";
import { type Draft, type DraftKeys, itemsAt, removeItems, valueAt } from "./draft.js";
import { FileDraft } from "./file-draft.js";

type Declared = DimensionEntry | GrantEntry | RevokedEntry | HierarchyEntry | RuleEntry;

/** Finds the draft of what a manifest declares. A file is opened only once something in it is asked for. */
export class ManifestDrafts {
  /** The text of each new manifest or table, by its path. */
  readonly added = new Map<string, string>();
  readonly #manifests: Manifests;
  readonly #files = new Map<Source, FileDraft>();
  readonly #drafts = new Map<Declared, Draft | undefined>();

  constructor(manifests: Manifests) {
    this.#manifests = manifests;
  }

  /** False for a manifest outside the run's paths, which is read only for its rules and its hierarchy. */
  canEdit({ file }: Source): boolean {
    return !this.#manifests.others.files.includes(file);
  }

  file(source: Source): FileDraft {
    return entryOf(this.#files, source, () => this.#open(source));
  }

  /** Not for a row of a table. */
  of(entry: Declared): DraftKeys {
    this.file(entry.place.source);
    const draft = this.#drafts.get(entry);
    if (draft?.kind !== "keys") throw failure("internal", `Nothing to edit was found at ${fileAndLine(entry.place)}`);
    return draft;
  }

  remove(key: "dimensions" | "hierarchy", entry: Declared): void {
    const draft = this.of(entry);
    for (const document of this.file(entry.place.source).drafts) removeItems(document, key, (item) => item === draft);
  }

  /** Each file that is new or has changed. */
  edited(): EditedFiles {
    const added = Array.from(this.added, ([file, text]) => [file, { bytes: Buffer.from(text) }] as const);
    const changed = [...this.#files].flatMap(([{ file }, draft]) => {
      const content = draft.edited();
      return content ? [[file, content] as const] : [];
    });
    return new Map([...added, ...changed]);
  }

  /** Entries are found by their order, because all the uses of an anchor have one place. */
  #open(source: Source): FileDraft {
    const { originals, entries, hierarchy, rules } = this.#manifests;
    const original = originals.find((each) => each.source === source);
    if (!original || !this.canEdit(source)) throw failure("internal", `${source.file} is not a manifest of this run`);
    const file = new FileDraft(original);
    const pairUp = (declared: readonly Declared[], drafts: readonly Draft[]): void => {
      const here = declared.filter(({ place }) => place.source === source && !isInTable(place));
      for (const [at, entry] of here.entries()) this.#drafts.set(entry, drafts[at]);
    };
    const under = (key: string): Draft[] => file.drafts.flatMap((document) => itemsAt(document, key));
    pairUp(entries, under("dimensions"));
    pairUp(hierarchy, under("hierarchy"));
    pairUp(rules, under("rules"));
    for (const entry of entries.filter(({ place }) => place.source === source)) {
      pairUp(
        entry.grants,
        itemsAt(this.#drafts.get(entry), "grants").filter((grant) => !valueAt(grant, "table")),
      );
      pairUp(entry.revoked, itemsAt(this.#drafts.get(entry), "revoked"));
    }
    return file;
  }
}

/** Where the reference may start that a draft was read as: a long form is placed at its name or its id. */
export function referenceStarts(draft: Draft): number[] {
  return [valueAt(draft, "name"), valueAt(draft, "id"), draft].flatMap((part) => part?.source?.start ?? []);
}

/** A test for the drafts that were read as one of these references. */
export function isOneOf(references: readonly Place[]): (draft: Draft) => boolean {
  const starts = new Set(references.map(({ start }) => start));
  return (draft) => referenceStarts(draft).some((start) => starts.has(start));
}
