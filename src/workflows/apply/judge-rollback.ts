import { alike, compareOn, compareWithChanges, type Movement } from "../../effective/compare-access.js";
import { NONE, type ValueSet } from "../../effective/value-set.js";
import { WhoSeesWhat } from "../../effective/who-sees-what.js";
import { Catalog } from "../../model/catalog.js";
import { groupBy } from "../../model/collections.js";
import { type Diagnostic, errorOf } from "../../model/diagnostic.js";
import { mayBeAbove } from "../../model/hierarchy.js";
import { type Holder, holderLabel } from "../../model/holder.js";
import { Membership } from "../../model/membership.js";
import { label } from "../../model/named.js";
import type { Change } from "../../model/plan.js";
import type { Snapshot } from "../../model/snapshot.js";
import { figure, firstFew } from "../../model/words.js";
import { unseenMeetings } from "../../plan/access-before.js";
import { OTHER_WAYS } from "../../plan/undo.js";
import type { SnapshotSource } from "../load/snapshot-source.js";

const MOST_LINES = 3;

/**
 * Adds the rows that a narrowed run left out, of every dimension that may pass access to a changed one or take it from
 * one.
 */
export function withRelatedRows(
  source: SnapshotSource,
  snapshot: Snapshot,
  changes: readonly Change[],
): Promise<Snapshot> {
  const { directory, hierarchy } = snapshot;
  const changed = [...new Set(changes.map(({ dimension }) => dimension.id))];
  const related = Array.from(directory.dimension.all(), ({ id }) => id).filter((id) =>
    changed.some((other) => mayBeAbove(hierarchy, id, other) || mayBeAbove(hierarchy, other, id)),
  );
  return source.widen(snapshot, related);
}

/** Refuses changes that may give anyone access which they had neither `then` nor have `now`. */
export function widenings(then: Snapshot, now: Snapshot, changes: readonly Change[]): Diagnostic[] {
  const groups = [
    ...new Map(changes.flatMap(({ holder }) => (holder.kind === "group" ? [[holder.id, holder]] : []))).values(),
  ];
  const sinceNow = compareWithChanges(withGroupsAsPeople(now, groups), changes);
  const { before: present, after } = sinceNow;
  const sinceThen = { ...sinceNow, before: new WhoSeesWhat(withGroupsAsPeople(then, groups), after.index) };
  const { user, dimension: dimensions } = after.snapshot.directory;

  const gains = alike(sinceNow.people.flat(), [sinceThen.before, present, after]).flatMap((users) =>
    sinceNow.dimensions.flatMap((dimension) => {
      const [overNow, overThen] = [compareOn(sinceNow, users, dimension), compareOn(sinceThen, users, dimension)];
      const values = allOf(overNow.gained) & allOf(overThen.gained);
      const edit = overNow.edit === "gain" && overThen.edit === "gain";
      if (values === NONE && !edit) return [];
      const where = label(dimensions.named(dimension));
      const sure = after.index(dimension).valuesIn(overNow.gained.sure & overThen.gained.sure);
      if (sure.length > 0) return { users, what: `would see ${firstFew(sure, 5, label)} in ${where}` };
      return { users, what: edit ? `could edit ${where}` : `might see more of ${where}` };
    }),
  );
  const lines = Array.from(
    groupBy(gains, ({ what }) => what),
    ([what, some]) => {
      return `${firstFew(
        some.flatMap(({ users }) => users),
        3,
        (id) => label(user.named(id)),
      )} ${what}`;
    },
  );
  for (const [{ holder }, other] of unseenMeetings(then, now, changes)) {
    const line = `anyone with the grants of both ${holderLabel(holder)} and ${holderLabel(other)} might inherit more`;
    if (!lines.includes(line)) lines.push(line);
  }
  if (lines.length === 0) return [];
  const rest = lines.length > MOST_LINES ? [`and ${figure(lines.length - MOST_LINES)} more`] : [];
  const list = [...lines.slice(0, MOST_LINES), ...rest].join("; ");
  const message = `The rollback would give access that people had neither before that run nor have now: ${list}`;
  return [errorOf("rollback-widens", message, OTHER_WAYS)];
}

function allOf({ sure, unlessInherited, perhaps }: Movement): ValueSet {
  return sure | unlessInherited | perhaps;
}

/** A group's members may be hidden, or join tomorrow. So each is also judged as a person who is in that group alone. */
function withGroupsAsPeople(snapshot: Snapshot, groups: readonly Holder[]): Snapshot {
  const { directory, membership } = snapshot;
  const people = groups.map((group) => ({ id: -1 - group.id, name: holderLabel(group), group: group.id }));
  return {
    ...snapshot,
    directory: { ...directory, user: new Catalog([...directory.user.all(), ...people], directory.user.refusal) },
    membership: new Membership([...people.map(({ id, group }) => ({ user: id, group })), ...membership.all()]),
  };
}
