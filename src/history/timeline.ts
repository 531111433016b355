/**
 * Puts journals and snapshots into one sequence of events. It keeps what each holder is known to have. A run's calls
 * change that, and are events by dimsync. A snapshot, or the rows that a run found, is compared with it, and whatever
 * differs was changed in the portal. So nothing is told twice. The first sight of a holder is no event.
 */

import { entryOf } from "../model/collections.js";
import { type HolderId, holderKey } from "../model/holder.js";
import { accessOf } from "../model/live-state.js";
import type { SnapshotChanges, SnapshotRecord } from "../model/log.js";
import { accessPieces, NO_PIECES, type Pieces, piecesChanged } from "./pieces.js";
import { type LoggedRun, type PastEvent, piecesAfter, runEvents } from "./run-events.js";

export interface LoggedSnapshot extends SnapshotChanges {
  time: string;
}

/** Someone joined or left a group. */
export interface MemberChange {
  time: string;
  user: number;
  group: number;
  joined: boolean;
  /** What the group gave at that time, by dimension. Empty for the members that it had when it was first seen. */
  access: ReadonlyMap<number, Pieces>;
}

export type TimelineEntry = PastEvent | MemberChange;

/** One holder on one dimension. */
interface Tracked {
  holder: HolderId;
  dimension: number;
  /** Undefined until a snapshot or a run has shown it. */
  known: Pieces | undefined;
  inSnapshot: Pieces;
  /** When the last run that changed it ended. */
  writtenUntil: string;
  /** If calls of that run have an unknown outcome: what it would then have, and the events for getting there. */
  unconfirmed?: { pieces: Pieces; events(before: Pieces, after: Pieces): PastEvent[] } | undefined;
}

export const FROM_PORTAL = { source: "portal", reason: null, commit: null, run: null, actor: null } as const;

export function timelineOf(records: readonly (LoggedRun | LoggedSnapshot)[]): TimelineEntry[] {
  const timeline = new Timeline();
  for (const record of records) {
    if ("run" in record) timeline.addRun(record);
    else timeline.addSnapshot(record);
  }
  return timeline.entries;
}

class Timeline {
  readonly entries: TimelineEntry[] = [];
  readonly #tracked = new Map<string, Map<number, Tracked>>();
  /** What the next snapshot must be compared for. All else is as the last one had it. */
  readonly #toCompare = new Set<Tracked>();
  readonly #groupsToCompare = new Set<number>();
  readonly #members = new Map<number, ReadonlySet<number>>();
  readonly #membersInSnapshot = new Map<number, Set<number>>();
  readonly #allAccessGroups = new Set<number>();
  readonly #dimensions = new Set<number>();
  /** What the snapshots so far have shown in full, so that a holder or member whom they lack had nothing. */
  readonly #shown = { allRows: false, rows: new Set<number>(), members: false };

  addRun(run: LoggedRun): void {
    const members = new Map(run.members?.map(({ group, users }) => [group, new Set(users.map(({ id }) => id))]));
    const touched = run.touched.map((each) => ({
      ...each,
      tracked: this.#track(each.change.holder, each.change.dimension.id),
    }));
    const found = new Map(touched.map(({ tracked, change }) => [tracked, accessPieces(accessOf(change.stored))]));
    this.#compare(run.time, found, members);
    for (const group of members.keys()) this.#groupsToCompare.add(group);

    const eventsOf = runEvents(run);
    for (const { tracked, change, sent } of touched) {
      const events = (before: Pieces, after: Pieces): PastEvent[] => eventsOf(change, before, after);
      const done = sent.filter((call) => call.done);
      const after = piecesAfter(change, done);
      this.entries.push(...events(tracked.known ?? NO_PIECES, after));
      tracked.known = after;
      tracked.writtenUntil = run.lastTime;
      if (done.length < sent.length) tracked.unconfirmed = { pieces: piecesAfter(change, sent), events };
    }
  }

  addSnapshot({ time, removed, added }: LoggedSnapshot): void {
    for (const record of removed) this.#note(record, false);
    for (const record of added) this.#note(record, true);
    const header = added.find((record) => record.record === "snapshot");
    if (!header) return;
    const { rowsRead, members } = header;
    // A snapshot that was taken during a run may show any part of it.
    const shown = [...this.#toCompare].filter(
      ({ dimension, writtenUntil }) => (rowsRead?.includes(dimension) ?? true) && writtenUntil <= time,
    );
    const groups = members === "whole" ? [...this.#groupsToCompare] : [];
    this.#compare(
      time,
      new Map(shown.map((tracked) => [tracked, tracked.inSnapshot])),
      new Map(groups.map((group) => [group, new Set(this.#membersInSnapshot.get(group))])),
    );
    for (const tracked of shown) this.#toCompare.delete(tracked);
    for (const group of groups) this.#groupsToCompare.delete(group);
    for (const dimension of rowsRead ?? []) this.#shown.rows.add(dimension);
    this.#shown.allRows ||= rowsRead === null;
    this.#shown.members ||= members === "whole";
  }

  #note(record: SnapshotRecord, present: boolean): void {
    const update = (ids: Set<number>, id: number, has = present): unknown => (has ? ids.add(id) : ids.delete(id));
    if (record.record === "rows") {
      this.#track(record, record.dimension).inSnapshot = present ? accessPieces(accessOf(record)) : NO_PIECES;
    } else if (record.record === "member") {
      update(
        entryOf(this.#membersInSnapshot, record.group, () => new Set()),
        record.user,
      );
      this.#groupsToCompare.add(record.group);
    } else if (record.record === "dimension") update(this.#dimensions, record.id);
    else if (record.record === "group" && present) update(this.#allAccessGroups, record.id, record.allAccess === true);
  }

  #track({ kind, id }: HolderId, dimension: number): Tracked {
    const holder = { kind, id };
    const onDimensions = entryOf(this.#tracked, holderKey(holder), () => new Map());
    const tracked = entryOf(onDimensions, dimension, (): Tracked => {
      const hadNothing = this.#shown.allRows || this.#shown.rows.has(dimension);
      return { holder, dimension, known: hadNothing ? NO_PIECES : undefined, inSnapshot: NO_PIECES, writtenUntil: "" };
    });
    this.#toCompare.add(tracked);
    return tracked;
  }

  /** Leavers come first and joiners last, so that nobody is said to have had access that they may never have had. */
  #compare(time: string, rows: Map<Tracked, Pieces>, members: Map<number, ReadonlySet<number>>): void {
    for (const [group, now] of members) {
      for (const user of this.#members.get(group) ?? []) {
        if (!now.has(user)) this.entries.push({ time, user, group, joined: false, access: this.#accessOf(group) });
      }
    }
    for (const [tracked, found] of rows) this.#compareRows(time, tracked, found);
    for (const [group, now] of members) {
      const before = this.#members.get(group);
      const access = before || this.#shown.members ? this.#accessOf(group) : new Map();
      for (const user of now) if (!before?.has(user)) this.entries.push({ time, user, group, joined: true, access });
      this.#members.set(group, now);
    }
  }

  #compareRows(time: string, tracked: Tracked, found: Pieces): void {
    const { holder, dimension, unconfirmed } = tracked;
    let known = tracked.known ?? found;
    if (unconfirmed) {
      // A piece is the run's work if the portal now shows what the run was aiming for.
      const { pieces: aim, events } = unconfirmed;
      const kept = [...known].filter((piece) => aim.has(piece) || found.has(piece));
      const confirmed = new Set([...kept, ...[...aim].filter((piece) => found.has(piece))]);
      this.entries.push(...events(known, confirmed));
      known = confirmed;
    }
    const changed = piecesChanged(known, found);
    for (const what of ["revoked", "granted"] as const) {
      const pieces = changed[what];
      if (pieces.length === 0) continue;
      this.entries.push({ time, what, holder, dimension, pieces, cause: "unknown", pullRequests: [], ...FROM_PORTAL });
    }
    tracked.known = found;
    tracked.unconfirmed = undefined;
  }

  #accessOf(group: number): Map<number, Pieces> {
    if (this.#allAccessGroups.has(group)) return new Map(Array.from(this.#dimensions, (id) => [id, new Set(["all"])]));
    const tracked = this.#tracked.get(holderKey({ kind: "group", id: group })) ?? [];
    return new Map(Array.from(tracked, ([dimension, { known }]) => [dimension, known ?? NO_PIECES]));
  }
}
