import type { DesiredState } from "../model/desired-state.js";
import type { Directory } from "../model/directory.js";
import type { LiveState } from "../model/live-state.js";
import type { Membership } from "../model/membership.js";
import type { Named } from "../model/named.js";

/** The portal's own answer for one person: value ids by dimension id. */
export type Computed = ReadonlyMap<number, ReadonlySet<number>>;

/** All that was read to say who sees what today. */
export interface Census {
  portal: string;
  /** Milliseconds since the epoch. */
  now: number;
  /** The dimensions in question, by name. */
  dimensions: Named[];
  directory: Directory;
  live: LiveState;
  membership: Membership;
  /** No holding and no member was withheld, so two people with the same holders here see the same. */
  whole: boolean;
  /** Null without manifests. */
  desired: DesiredState | null;
  /** By user id, for those whom the portal was asked about and answered for. */
  computed: ReadonlyMap<number, Computed>;
  /** A sentence for each thing that the portal would not tell. */
  missing: string[];
}
