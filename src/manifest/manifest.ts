import type { Scope } from "../model/access.js";
import type { HolderKind } from "../model/holder.js";
import type { Ownership } from "../model/ownership.js";
import type { Place, Source } from "../model/place.js";
import type { Node } from "./node.js";

/** How a manifest points at something in the portal. A bare scalar is a `name`. */
export interface Reference extends Place {
  id?: number;
  name?: string;
  key?: string;
  email?: string;
  /** It is one of the parts into which `split` cut a table's cell. */
  part?: { cell: SplitCell; index: number };
}

interface SplitCell {
  start: number;
  /** As they stand in the cell, with their spaces. */
  parts: readonly string[];
  split: string;
}

export type HolderReferences = Record<HolderKind, readonly Reference[]>;

/** `{ match }` or `{ under }`. It is no `Place` itself, so that it cannot pass for a reference. */
export type ValuePattern =
  | { kind: "match"; place: Place; text: string }
  /** The ancestor is a value of any dimension above. */
  | { kind: "under"; place: Place; ancestor: Reference };

/** A list of values, with the patterns in it set apart. Every use of one anchor has the same arrays. */
export interface ValueList {
  values: readonly Reference[];
  patterns: readonly ValuePattern[];
}

/** A grant in YAML, or a row of a table: `isInTable(place)` tells which. */
export interface GrantEntry extends ValueList {
  place: Place;
  holders: HolderReferences;
  scope: Scope;
  /** Taken out of `values` and `patterns`. Only with the scope specific. */
  except: ValueList;
  edit: boolean;
  /** Before `expires`, unless one date is a row's and the other its whole table's. Such a grant never counts. */
  starts?: number | null;
  expires: number | null;
  reason: string | null;
  /** It is a row of a table with `unknown: wait`. */
  waits?: true | undefined;
}

/** One item under `revoked`. */
export interface RevokedEntry extends ValueList {
  place: Place;
  holders: HolderReferences;
  /** It has neither `values` nor `edit`, and takes all that its holders have on the dimension. */
  whole: boolean;
  /** It takes the right to edit, beside any values that it names. */
  edit: boolean;
  expires: number | null;
  reason: string | null;
}

/** One item under `dimensions`. */
export interface DimensionEntry {
  /** The whole item. */
  place: Place;
  reference: Reference;
  manage: Ownership["manage"];
  /** The `manage` key, or the dimension where it has none. */
  managePlace: Place;
  ignore: HolderReferences;
  grants: GrantEntry[];
  revoked: RevokedEntry[];
  /**
   * Its YAML file has an error. A slip can part a grant from its `expires` or `except`, so the grants are good only for
   * finding more errors, and `revoked` may lack entries. An error in a table does not set this.
   */
  halfRead?: true;
}

/** That a value lies directly under a value of the parent dimension. It may be a row of a table. */
export interface HierarchyLink {
  value: Reference;
  parent: Reference;
}

/** One item under `hierarchy`. A value may be linked twice, even to two parents: only the portal's ids can tell. */
export interface HierarchyEntry {
  place: Place;
  dimension: Reference;
  parent: Reference;
  /** Empty where the item names only the two dimensions. */
  links: HierarchyLink[];
}

/** The access that a rule is about. `values` and `patterns` are empty unless the kind is "values". */
export interface TargetEntry extends ValueList {
  place: Place;
  dimension: Reference;
  kind: "any" | "values" | "all" | "edit";
}

export interface WaiverEntry {
  place: Place;
  holders: HolderReferences;
  reason: string;
  expires: number;
}

/** The grants that a `require` rule is about. Null is any. */
export interface GrantFilter {
  to: HolderKind | null;
  dimension: Reference | null;
  scope: Scope | null;
  edit: boolean | null;
  /** Patterns with `*`. Never empty. */
  files: readonly string[] | null;
}

/** One target under `within`. With no values and no patterns, any listed value of the dimension is within it. */
export interface WithinEntry extends ValueList {
  place: Place;
  dimension: Reference;
  /** It has `scope: all`, and so lists no values. */
  all: boolean;
  edit: boolean;
}

export type RuleTest =
  | { kind: "never" | "always"; target: TargetEntry }
  /** Two or more. */
  | { kind: "apart"; targets: TargetEntry[] }
  | {
      kind: "require";
      grants: GrantFilter;
      reason: boolean;
      expiresWithinDays: number | null;
      within: WithinEntry[] | null;
    };

/** One item under `rules`. As under `ignore`, a holder's bare name with a star in it is a pattern. */
export type RuleEntry = RuleTest & {
  /** Unique among the rules of a run. */
  name: string;
  /** Its name. */
  place: Place;
  level: "error" | "warn";
  /** Null is everyone. */
  people: HolderReferences | null;
  /** `files` are patterns with `*`, and only a `require` rule has any. */
  except: { holders: HolderReferences; admins: boolean; files: readonly string[] };
  waivers: WaiverEntry[];
};

/** One document's `portal` key. */
export interface PortalEntry {
  place: Place;
  /** In lower case, each with its port if one was written. */
  hosts: string[];
}

/** What manifests declare. */
export interface Declarations {
  entries: DimensionEntry[];
  hierarchy: HierarchyEntry[];
  rules: RuleEntry[];
  /** Each must name the portal of a run. */
  portals: PortalEntry[];
}

/** A file or folder with an error, so that what it grants is not known. */
export interface UnreadFile {
  file: string;
  /** The dimensions that it lists, where the error leaves no doubt of them. */
  dimensions: Reference[] | null;
  /** Null where not even that could be read. */ text: string | null;
  /** The text in which to look for the keys that it may have. A table has only that of its use. Null: it may have any. */
  keys: string | null;
  /** Of a table in which every error lies in a row that plainly names its holder: those holders. */
  holders?: { kind: HolderKind; reference: Reference }[];
}

/** A manifest as it lies on the disk. The offsets of places count in `source.text`, whose line ends are all `\n`. */
export interface ManifestFile {
  source: Source;
  /** Its path with every link resolved. */
  real: string;
  bytes: Uint8Array;
  /** What it was parsed to. Only a run that may edit it keeps this, because it takes far more memory than the text. */
  documents?: readonly Node[] | undefined;
}

/** The content of manifests and tables that are not written yet, by their paths. */
export type EditedFiles = ReadonlyMap<string, Pick<ManifestFile, "bytes" | "documents">>;

/** The manifests under the run's root that its PATHs leave out. Their rules and hierarchy count as the run's own. */
export interface OtherManifests {
  files: string[];
  /** What those that share the run's lock grant. The run neither gives it nor revokes it. */
  sharing: DimensionEntry[];
  /** What the rest grant. The run warns before it revokes that. */
  separate: DimensionEntry[];
  /** Those that share the lock and have an error. */
  unread: UnreadFile[];
}

/** All that the manifests of a run declare. */
export interface Manifests extends Declarations {
  /** The YAML files. */
  files: string[];
  /** The tables that they name. */
  tables: string[];
  /** Those of `files` that could be decoded. */
  originals: ManifestFile[];
  unread: UnreadFile[];
  others: OtherManifests;
}

export const NO_VALUES_LISTED: ValueList = { values: [], patterns: [] };

export function hasUnder({ patterns, except }: GrantEntry): boolean {
  const isUnder = ({ kind }: ValuePattern): boolean => kind === "under";
  return patterns.some(isUnder) || except.patterns.some(isUnder);
}

export function targetsIn(rule: RuleTest): TargetEntry[] {
  switch (rule.kind) {
    case "never":
    case "always":
      return [rule.target];
    case "apart":
      return rule.targets;
    case "require":
      return [];
  }
}
