import type { Reference } from "../manifest/manifest.js";
import type { Holder, HolderKind } from "../model/holder.js";
import type { Named } from "../model/named.js";

/** Turns references into ids. Null means that the reference has been reported. */
export interface Names {
  dimension(reference: Reference): Named | null;
  holder(kind: HolderKind, reference: Reference, dimension: Named): Holder | null;
  value(dimension: Named, reference: Reference): number | null;
  /** A holder under `ignore`. */
  ignored(kind: HolderKind, reference: Reference, dimension: Named): Holder | null;
  /** The values that a holder has and the portal does not list. A value that was skipped may be any of them. */
  unlisted(dimension: Named, holder: Holder): number[];
  /** Told of each pattern under `ignore`, which needs the names of every holder of its kind. */
  pattern(kind: HolderKind, reference: Reference): void;
}
