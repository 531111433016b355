import type { Subject } from "../manifest/lock.js";
import type { GrantEntry, Reference } from "../manifest/manifest.js";
import type { HolderKind } from "../model/holder.js";
import type { Named } from "../model/named.js";
import type { Place } from "../model/place.js";
import type { Withheld } from "../model/withheld.js";

/** Why a name or a pattern may keep access, and give none. */
export interface Doubt extends Pick<Withheld, "cause" | "name" | "reason"> {
  place: Place;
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
  /** The id that it had, if that no longer exists. */
  gone?: number;
}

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

/** Turns references into ids, and reports those that it cannot. */
export interface Names {
  /** A value needs its dimension, and a holder is also found among that dimension's rows. */
  find(subject: Subject, reference: Reference, dimension?: Named): Meaning;
  valuesOf(dimension: Named, grant: GrantEntry): GrantValues;
  /** Told of each pattern of holders, which needs the names of every holder of its kind. */
  pattern(kind: HolderKind, reference: Reference): void;
}
