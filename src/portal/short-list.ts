import { groupBy } from "../model/collections.js";
import { DimsyncError, failure } from "../model/diagnostic.js";
import { type Directory, isDimensionGone, isHolderGone, listsEveryValue, type NameId } from "../model/directory.js";
import { holdingsOn } from "../model/live-state.js";
import type { Member } from "../model/membership.js";
import { label } from "../model/named.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import { counted, firstFew } from "../model/words.js";
import { LIST_OF } from "./find-by-id.js";
import { type AccessList, grantsNotIn, type ShownGrant } from "./wire-access.js";

const MOST_READINGS = 3;

const HINT =
  "dimsync read the lists again, and acts on nothing while they disagree. Run again later: the portal may be in the middle of a data refresh or a directory sync. If it stays, give the portal's admins this message and what dimsync doctor prints.";

const CONTENTS: Record<string, string> = {
  dimension: "dimensions",
  dimension_value: "values",
  user: "users",
  user_group: "groups",
  user_group_member: "group members",
  group_dimension: "groups' mappings",
  user_dimension: "users' mappings",
  group_dimension_value: "groups' value rows",
  user_dimension_value: "users' value rows",
  "dimension/access": "who has access",
};

/** The list at `endpoint` lacks something that the reply to `source` shows. */
export function shortList(endpoint: string, lacking: string[], source: string): DimsyncError {
  const some = firstFew([...new Set(lacking)], 3, String);
  const list = `The portal's list of ${CONTENTS[endpoint]} (GET /api/${endpoint})`;
  return failure("short-list", `${list} is incomplete: it lacks ${some}, which ${source} shows`, HINT);
}

/**
 * Two lists also disagree if someone changed the portal between the two reads, so the job starts again with fresh
 * lists. It gets one more try if they then disagree about something else. The job must not have written anything yet.
 */
export async function retryShortLists<T>(job: () => Promise<T>): Promise<T> {
  let previous: string | undefined;
  for (let reading = 1; ; reading++) {
    try {
      return await job();
    } catch (error) {
      if (!(error instanceof DimsyncError) || error.code !== "short-list") throw error;
      if (error.message === previous || reading === MOST_READINGS) throw error;
      previous = error.message;
    }
  }
}

/** A sentence for each list that lacks names which could not be proved deleted. */
export function unconfirmedNotes({ provedDeleted }: Directory): string[] {
  return Object.keys(LIST_OF).flatMap((subject) => {
    const open = [...(provedDeleted ?? [])].filter(([key, proved]) => !proved && key.startsWith(`${subject}:`));
    const ids = firstFew(open, 5, ([key]) => key.slice(subject.length + 1));
    const lacking = `The portal's list of ${subject}s lacks ${counted(open.length, subject)} (id ${ids})`;
    return open.length > 0 ? `${lacking}, and nothing else confirms the deletion` : [];
  });
}

/** False where the account is not sure to be shown the whole list, so that nothing is concluded from it anyway. */
export function isMissing(snapshot: Snapshot, { subject, id, dimension }: NameId): boolean {
  const { directory } = snapshot;
  if (subject === "dimension") return isDimensionGone(directory, id);
  if (subject !== "value") return isHolderGone(directory, { kind: subject, id });
  if (typeof dimension !== "number" || directory.values(dimension).get(id)) return false;
  return hasRowsOf(snapshot, dimension) && listsEveryValue(directory, dimension);
}

export function accessSource({ directory }: Snapshot, dimension: number): string {
  return `dimension/access for ${label(directory.dimension.named(dimension))}`;
}

/** Throws if `dimension/access` has a name that its own list lacks. */
export function requireNames(snapshot: Snapshot, dimension: number, list: AccessList): void {
  const { directory } = snapshot;
  if (list.mappings.length > 0 && directory.user.refusal === null && isDimensionGone(directory, dimension)) {
    throw shortList("dimension", [`the id ${dimension}`], "dimension/access");
  }
  const holders = list.mappings.map(({ holder }) => holder);
  const shown = {
    group: holders.filter(({ kind }) => kind === "group"),
    user: [...holders.filter(({ kind }) => kind === "user"), ...list.people.map(({ user }) => user)],
    value: list.values.map(({ value }) => value),
  };
  for (const subject of ["group", "user", "value"] as const) {
    // A portal that keeps the rows of what is deleted may show them here too, but it has no name for them.
    const lacking = shown[subject].filter(
      ({ id, name }) => name !== "" && isMissing(snapshot, { subject, id, dimension }),
    );
    if (lacking.length > 0) throw shortList(LIST_OF[subject], lacking.map(label), accessSource(snapshot, dimension));
  }
}

/** Throws if `dimension/access` has a mapping or a value row that the mapping lists lack. */
export function requireRows(snapshot: Snapshot, dimension: number, list: AccessList): void {
  const endpointOf = ({ holder, value }: ShownGrant): string => `${holder.kind}_dimension${value ? "_value" : ""}`;
  for (const [endpoint, grants] of groupBy(grantsNotIn(holdingsOn(snapshot.live, dimension), list), endpointOf)) {
    const lacking = grants.map(({ holder, value }) => `${value ? label(value) : "the mapping"} for ${label(holder)}`);
    throw shortList(endpoint, lacking, accessSource(snapshot, dimension));
  }
}

/** Throws if the list of members lacks one of these. */
export function requireMembers({ directory, membership, members }: Snapshot, shown: Member[], source: string): void {
  if (members !== "whole") return;
  const lacking = shown
    .filter(({ user, group }) => !membership.groupsOf(user).has(group))
    .map(({ user, group }) => `${label(directory.user.named(user))} in ${label(directory.group.named(group))}`);
  if (lacking.length > 0) throw shortList("user_group_member", lacking, source);
}
