import type { DesiredState } from "./desired-state.js";
import type { Directory } from "./directory.js";
import type { Hierarchy } from "./hierarchy.js";
import type { LiveState } from "./live-state.js";
import type { Membership } from "./membership.js";

/** The portal's own answer to what one person sees: value ids by dimension id. Of other dimensions it says nothing. */
export type Answer = ReadonlyMap<number, ReadonlySet<number>>;

/** All that was read of a portal at one time. It comes from the portal or from a file, and works the same. */
export interface Snapshot {
  /** The portal's address. */
  portal: string;
  /** Milliseconds since the epoch. */
  time: number;
  /** A list that the portal withheld has a `refusal`, and holds only the entries that were met elsewhere. */
  directory: Directory;
  live: LiveState;
  /** The dimensions whose rows are in `live`. Null: all of them. */
  rowsRead: ReadonlySet<number> | null;
  membership: Membership;
  /**
   * `whole`: the portal's own list. `withheld`: it was refused, and `membership` has only those whom a group gives
   * access today, at most. `unread`: the run had no use for it.
   */
  members: "whole" | "withheld" | "unread";
  hierarchy: Hierarchy;
  /** By user id, for those whom the portal was asked about. People with the same grants may share one object. */
  answers: ReadonlyMap<number, Answer>;
  /** A sentence for each thing that the portal would not tell, or told otherwise than expected. */
  missing: readonly string[];
  /** The grants and ownership that the manifests declared at that time. Absent where no manifests were read for it. */
  declared?: DesiredState;
}

export function withMissing(snapshot: Snapshot, ...sentences: string[]): Snapshot {
  return { ...snapshot, missing: [...new Set([...snapshot.missing, ...sentences])] };
}

/** Null unless it is known in full. */
export function wholeMembership({ members, membership }: Snapshot): Membership | null {
  return members === "whole" ? membership : null;
}

export function hasRowsOf({ rowsRead }: Pick<Snapshot, "rowsRead">, dimension: number): boolean {
  return rowsRead?.has(dimension) ?? true;
}

/** Those that the portal lists, then those that only its rows tell of. */
export function knownDimensions({ directory, live }: Pick<Snapshot, "directory" | "live">): number[] {
  return [...new Set([...Array.from(directory.dimension.all(), ({ id }) => id), ...live.keys()])];
}
