/** The questions that are asked of a portal's history. */

import { entryOf, groupBy } from "../model/collections.js";
import { type HolderId, holderKey } from "../model/holder.js";
import type { AccessPiece, LogEvent } from "../model/log.js";
import { byName, compareText } from "../model/named.js";
import { PastNames } from "./past-names.js";
import type { LoggedRun, PastEvent } from "./run-events.js";
import { FROM_PORTAL, type LoggedSnapshot, type MemberChange, type TimelineEntry, timelineOf } from "./timeline.js";

/**
 * The event that last gave a holder one piece of access, unless it was revoked since. With `user` and a group, it is
 * that person's joining where they joined later. Undefined where the history does not show how the access began.
 */
export type GrantedBy = (
  dimension: number,
  holder: HolderId,
  piece: AccessPiece,
  user?: number,
) => LogEvent | undefined;

export class History {
  readonly names: PastNames;
  readonly #timeline: TimelineEntry[];

  /** `records` are oldest first. */
  constructor(records: readonly (LoggedRun | LoggedSnapshot)[]) {
    this.names = new PastNames(records);
    this.#timeline = timelineOf(records);
  }

  /** Everyone's events or, with `user`, that person's own and those of their groups while they were a member. */
  events(user?: number): PastEvent[] {
    const groups = new Set<number>();
    const events = this.#timeline.flatMap((entry) => {
      if (user === undefined) return "what" in entry ? entry : [];
      if ("what" in entry)
        return (entry.holder.kind === "user" ? entry.holder.id === user : groups.has(entry.holder.id)) ? entry : [];
      if (entry.user !== user) return [];
      if (entry.joined) groups.add(entry.group);
      else groups.delete(entry.group);
      return memberEvents(entry);
    });
    // A call with an unknown outcome is confirmed only by a later record.
    return events.sort((a, b) => compareText(a.time, b.time));
  }

  named({ time, what, holder, dimension, pieces, ...rest }: PastEvent): LogEvent {
    const { latest } = this.names;
    return {
      time,
      what,
      holder: { kind: holder.kind, ...latest(holder.kind).named(holder.id) },
      dimension: latest("dimension").named(dimension),
      values: pieces.flatMap((piece) => (typeof piece === "number" ? latest(dimension).named(piece) : [])).sort(byName),
      scope: pieces.find((piece) => piece === "all" || piece === "inherited") ?? null,
      edit: pieces.includes("edit"),
      ...rest,
    };
  }

  grantedBy(): GrantedBy {
    const byHolder = groupBy(this.events(), ({ dimension, holder }) => `${dimension} ${holderKey(holder)}`);
    const lastMove = new Map<string, MemberChange>();
    for (const entry of this.#timeline) if ("user" in entry) lastMove.set(`${entry.user} ${entry.group}`, entry);
    const named = new Map<string | PastEvent, LogEvent>();
    return (dimension, holder, piece, user) => {
      const last = byHolder.get(`${dimension} ${holderKey(holder)}`)?.findLast(({ pieces }) => pieces.includes(piece));
      if (last?.what === "revoked") return undefined;
      const granted = last && entryOf(named, last, () => this.named(last));
      if (user === undefined || holder.kind === "user") return granted;
      const move = lastMove.get(`${user} ${holder.id}`);
      // The person joined after the last record, or was first seen in the group after it got this.
      if (!move?.joined) return undefined;
      if (last && last.time >= move.time) return granted;
      const joining = memberEvents(move).find((event) => event.dimension === dimension && event.pieces.includes(piece));
      return joining && entryOf(named, `${move.time} ${holder.id} ${dimension}`, () => this.named(joining));
    };
  }
}

function memberEvents({ time, group, joined, access }: MemberChange): PastEvent[] {
  const [what, cause] = joined ? (["granted", "joined"] as const) : (["revoked", "left"] as const);
  const holder: HolderId = { kind: "group", id: group };
  return [...access]
    .filter(([, pieces]) => pieces.size > 0)
    .map(([dimension, pieces]) => ({
      time,
      what,
      holder,
      dimension,
      pieces: [...pieces],
      cause,
      pullRequests: [],
      ...FROM_PORTAL,
    }));
}
