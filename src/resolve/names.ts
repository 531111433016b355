import type { Subject } from "../manifest/lock.js";
import type { GrantEntry, Reference, ValueList } from "../manifest/manifest.js";
import type { HolderKind } from "../model/holder.js";
import type { Named } from "../model/named.js";
import type { Place } from "../model/place.js";
import type { Withheld } from "../model/withheld.js";

/** Why something is withheld: most often a name or a pattern that may keep access, and give none. */
export interface Doubt extends Pick<Withheld, "cause" | "name" | "reason" | "fix"> {
  place: Place | Pick<Withheld, "file" | "line">;
  /** Of a skipped name: the run may go on without it. Any other that is skipped is an error. */
  excused?: true;
  /** A hint that is known only once the other grants are: who has the access that an unknown name is granted. */
  likely?: () => string | null;
}

/** What a name means in a grant. */
export interface Meaning {
  /** After a rename, the one that the lock records. */
  named: Named | null;
  doubt?: Doubt;
  /** Those who have the name now, against the lock. */
  newcomers?: Named[];
  /** The id that it had, if that no longer exists. */ gone?: number;
  /** It is in a table that waits for the account, and the portal has none yet. */
  waits?: true;
}

export type GrantedList = Pick<GrantEntry, "values" | "patterns" | "except">;

/** What the values, patterns and `except` of a grant come to. */
export interface GrantValues {
  values: ReadonlySet<number>;
  patterns?: ReadonlyMap<number, string>;
  /** Absent where every name stands for what it says. */
  doubts?: ValueDoubts;
}

export interface ValueDoubts {
  /** Those of the values that stay with who holds them, and go to nobody else. */
  keepOnly: Map<number, Doubt>;
  /** The values of unknown ancestry that an `under` may cover. */
  unplaced: Map<number, Doubt>;
  /** Every name in doubt, whether or not it stands for a value. */
  names: Doubt[];
  /** The names of the ids that no longer exist. */
  gone: Map<number, string>;
}

/** What a pattern of holders is there for, in the words that a warning ends with. */
export type PatternUse =
  "protects nobody from being revoked" | "puts nobody under the rule" | "exempts nobody from the rule";

/** Turns references into ids, and reports those that it cannot. */
export interface Names {
  /** A value needs its dimension, and a holder is also found among that dimension's rows. */
  find(subject: Subject, reference: Reference, dimension?: Named, waits?: boolean): Meaning;
  valuesOf(dimension: Named, grant: GrantedList): GrantValues;
  /** A holder under `revoked` is every one that the name may mean. Null if the portal has none, which is not reported. */
  revokedHolders(kind: HolderKind, reference: Reference, dimension: Named): Named[] | null;
  /** Likewise for values. Null if a name or a pattern has been reported. */
  restrictedValues(dimension: Named, list: ValueList): ReadonlySet<number> | null;
  /** Told of each pattern of holders, which needs the names of every holder of its kind. */
  pattern(kind: HolderKind, reference: Reference & { name: string }, does: PatternUse): void;
}
