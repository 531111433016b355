import { type Access, isNothing, type NamedAccess, surplus } from "./access.js";
import type { Origin } from "./desired-state.js";
import type { Diagnostic } from "./diagnostic.js";
import type { Holder } from "./holder.js";
import type { Stored } from "./live-state.js";
import type { Named } from "./named.js";
import type { Ownership } from "./ownership.js";
import type { People } from "./people.js";
import type { SavedRules, Violation } from "./rule.js";
import type { Waiting, Withheld } from "./withheld.js";

/** Some of an access. `scope` is null where the part is only values or the edit right. */
export interface Part {
  scope: "all" | "inherited" | null;
  edit: boolean;
  values: Named[];
}

/** A line of a manifest behind a change. */
export interface Cause extends Origin {
  /** What its expiry is about, where that is not all that the change gives, or not all that it takes. */
  part?: Part;
}

/** What a change's rows point at and the portal no longer lists. The names are those of the lock, or null. */
export interface Gone {
  holder: Named | null;
  values: Named[];
}

/** What happens to one holder on one dimension. */
export interface Change {
  /**
   * `grant` and `revoke` add and remove a whole mapping. `change` alters one, and can take access away too.
   * `clean` deletes dormant rows and nothing else.
   */
  action: "grant" | "change" | "revoke" | "clean";
  dimension: Named;
  holder: Holder;
  before: NamedAccess | null;
  after: NamedAccess | null;
  /** Values that the holder could not see before. */
  added: Named[];
  /** Values that the holder is no longer granted. */
  removed: Named[];
  /** Values of the dormant rows that go. */
  dormant: Named[];
  /** Someone may lose sight of a value between two calls. */
  gap: boolean;
  /** All that the holder loses was given by grants that have expired. */
  expired: boolean;
  /** With `expired`: when the first of it expired. */
  expiredAt?: string | null;
  /** When the first thing that this change gives expires. */
  validUntil: string | null;
  origins: Cause[];
  gone?: Gone;

  /** The portal's rows when the plan was made. */
  stored: Stored;
}

/** One write, as it is sent. */
export interface Call {
  wave: 1 | 2 | 3 | 4;
  method: "POST" | "PUT" | "DELETE";
  path: string;
  body: Record<string, string | number> | null;
}

export interface ManagedDimension {
  dimension: Named;
  ownership: Ownership;
  /** How many managed holders have a mapping. */
  holders: number;
  /** A hash of the managed rows that the plan leaves alone. */
  digest: string;
  /** How many managed holders have rows and are not in the portal's lists. Absent where a list was refused. */
  deletedHolders?: number;
}

export interface Placed {
  dimension: number;
  value: Named;
  /** The ids of the values above it, the nearest first. */
  above: number[];
}

/** A dimension that has grants and no manifest. */
export interface Unmanaged {
  dimension: Named;
  holders: number;
}

/** Plain data: what `plan --format json` prints and `plan --out` saves. */
export interface Plan {
  version: 1;
  portal: string;
  /** The time of the snapshot, if the plan was made from one. Such a plan cannot be applied. */
  snapshotTime?: string;
  /** It takes away what only expired grants give, and nothing else. */
  expiredOnly?: true;
  /** What would have stopped it is in `problems`, and what that concerns is withheld. */
  keepGoing?: true;
  /** In a saved plan: where its manifests were. If they are still there, their rules judge it when it is applied. */
  paths?: string[];
  /** When it was saved. Runs that a journal shows after that can make it stale. */
  savedAt?: string;
  /** How many changes have each action, and how many calls they take. */
  summary: Record<Change["action"] | "calls", number>;
  /** The guards that the plan trips. */
  refusals: Diagnostic[];
  warnings: Diagnostic[];
  omittedWarnings: number;
  /** After the plan: the new ones and those that stay, but for waived ones. Absent in older saved plans. */
  violations?: Violation[];
  /** Those of today that the plan ends. */
  fixedViolations?: Violation[];
  changes: Change[];
  /** What is held back, and why. Absent in older saved plans. */
  withheld?: Withheld[];
  /** With `keepGoing`: what would have stopped the run without it. Names that were only skipped are warnings. */
  problems?: Diagnostic[];
  omittedProblems?: number;
  /** The holders in tables who have no account yet. Absent where there are none. */
  waiting?: Waiting[];
  /** Absent in older saved plans, and where only some dimensions were asked for. */
  unmanaged?: Unmanaged[];
  people: People;
  calls: Call[];
  /** The revocation limit that was asked for, if any. */
  maxRevoke: string | null;
  /** Only the rows of `dimensions` were read. */
  narrowed: boolean;
  dimensions: ManagedDimension[];
  /** Where the values lay that the plan gives or takes by an `under` pattern. */
  placed?: Placed[];
  /** Absent where the manifests have none. */
  rules?: SavedRules;
}

export function plainAccess(access: NamedAccess | null): Access | null {
  return access && { ...access, values: new Set(access.values.map((value) => value.id)) };
}

export function takesSomething({ before, after }: Change): boolean {
  return !isNothing(surplus(plainAccess(before), plainAccess(after)));
}

export function isEmptyMapping(access: Change["before"]): boolean {
  return access?.scope === "specific" && access.values.length === 0 && !access.edit;
}

export function givesSomething({ before, after }: Change): boolean {
  return !isNothing(surplus(plainAccess(after), plainAccess(before)));
}

/** Whether a run that keeps going met something that would have stopped it. A skipped name does not count. */
export function wentPastProblems({ keepGoing, problems = [] }: Plan): boolean {
  return keepGoing === true && problems.some(({ severity }) => severity === "error");
}
