import { type Access, sameAccess, sumAccess } from "../../model/access.js";
import { desiredAccess } from "../../model/desired-state.js";
import { isHolderGone, type NameId } from "../../model/directory.js";
import { dimensionsAbove } from "../../model/hierarchy.js";
import { holderKey } from "../../model/holder.js";
import { accessOf, type Holding, holdingsOn, NOTHING_STORED, type Stored, storedFor } from "../../model/live-state.js";
import { type Change, type Plan, plainAccess } from "../../model/plan.js";
import type { Rule } from "../../model/rule.js";
import { hasRowsOf, knownDimensions, type Snapshot } from "../../model/snapshot.js";
import { wildcard } from "../../model/wildcard.js";
import { managedHoldings, summarize } from "../../plan/managed.js";
import type { Workspace } from "../../resolve/workspace.js";
import type { Expected } from "./confirm-lists.js";

// What each kind of run expects to find in the portal's lists. Where all of it is there, nothing more is read.

/**
 * When a run compares the rows of a dimension with `dimension/access`. Each level includes the ones before it.
 * - `suspect`: a mapping has no values, values have no mapping, or the rows lack what the last apply left in place.
 *   This is for a plan, to which it is no surprise that the portal lacks a new grant.
 * - `declared`: the manifests give access that the rows lack.
 * - `expired`: the rows lack what an expired grant gave. This is for an edit that would then remove the grant.
 * - `all`: always, and the members of groups are compared too.
 */
export type ListCheck = "suspect" | "declared" | "expired" | "all";

/** For manifests that have been resolved. `inUse` also has the dimensions that the run reads without managing them. */
export function expectedByManifests(
  { snapshot, desired, rules, applied }: Workspace,
  inUse: number[],
  level: ListCheck,
): Expected {
  if (level === "all") return { required: inUse, groups: groupsInUse(snapshot, rules) };
  const lacksApplied = (id: number): boolean =>
    [...(applied?.dimensions.get(id)?.holders ?? [])].some(([key, then]) =>
      lacks(holdingsOn(snapshot.live, id).get(key), then),
    );
  const suspect = inUse.filter(lacksApplied);
  const required: number[] = [];
  for (const { dimension, holders } of desired) {
    const holdings = holdingsOn(snapshot.live, dimension.id);
    const isDeclared = (holding: Holding): boolean =>
      holding.mapping !== null &&
      sameAccess(accessOf(holding), desiredAccess(holders.get(holderKey(holding))?.grants ?? []));
    if ([...holdings.values()].some((holding) => looksCut(holding) && !isDeclared(holding))) suspect.push(dimension.id);
    if (level === "suspect") continue;
    const wanted = level === "expired" ? sumAccess : desiredAccess;
    if ([...holders].some(([key, { grants }]) => lacks(holdings.get(key), wanted(grants)))) required.push(dimension.id);
  }
  const groups = rules.length > 0 ? groupsInUse(snapshot, rules) : [];
  const counts = snapshot.membership.counts();
  const hasShrunk = (id: number): boolean => (counts[id] ?? 0) < (applied?.memberCounts?.[id] ?? 0);
  return {
    suspect,
    required,
    groups: groups.some((id) => hasNoMembers(snapshot, id)) ? groups : groups.filter(hasShrunk),
  };
}

/** For rules that are about to pass some changes. A hidden row or member could be what makes a change break one. */
export function expectedByRules(snapshot: Snapshot, rules: readonly Rule[], changes: readonly Change[]): Expected {
  if (rules.length === 0 || changes.length === 0) return {};
  const { hierarchy, membership } = snapshot;
  const targets = rules.flatMap((rule) => (rule.kind === "require" ? [] : rule.sides.flat()));
  const used = [...new Set(targets.flatMap(({ dimension: { id } }) => [id, ...dimensionsAbove(hierarchy, id)]))];
  const unexplained = used.filter((id) => hierarchy.unexplained.has(id));
  const groups = groupsInUse(snapshot, rules);
  const namesGroups = rules.some(({ people }) => people?.group.length);
  const isInNoGroup = ({ holder, after }: Change): boolean =>
    after !== null && holder.kind === "user" && membership.groupsOf(holder.id).size === 0;
  const doubtful =
    unexplained.length > 0 ||
    groups.some((id) => hasNoMembers(snapshot, id)) ||
    (namesGroups && changes.some(isInNoGroup));
  return {
    used,
    suspect: [...unexplained, ...used.filter((id) => hasCutRows(snapshot, id))],
    groups: doubtful ? groups : [],
  };
}

/** For a plan that was made earlier, which expects the rows that it was made from. */
export function expectedByPlan({ live, directory }: Snapshot, { changes, dimensions }: Plan): Expected {
  const lacking = changes.filter((change) => lacksRowsOf(storedFor(live, change), change.stored));
  const moved = dimensions.filter(
    (planned) =>
      summarize(planned, managedHoldings(planned, live, directory), changes, directory).digest !== planned.digest,
  );
  return { names: namesInChanges(changes), suspect: [...lacking, ...moved].map(({ dimension }) => dimension.id) };
}

/** For a rollback, which expects what these changes have given. */
export function expectedAfter({ live }: Snapshot, changes: readonly Change[]): Expected {
  const lacking = changes.filter((change) => lacks(storedFor(live, change), plainAccess(change.after)));
  return { names: namesInChanges(changes), suspect: lacking.map(({ dimension }) => dimension.id) };
}

/** For a snapshot of the whole portal. All that an `earlier` one had is expected again. */
export function expectedOfPortal(snapshot: Snapshot, level?: ListCheck, earlier?: Snapshot): Expected {
  const used = knownDimensions(snapshot).filter((id) => hasRowsOf(snapshot, id));
  const groups = [...groupsInUse(snapshot, []), ...(level === "all" ? allAccessGroups(snapshot) : [])];
  const names = earlier ? namesIn(earlier) : [];
  if (level === "all") return { names, used, required: used, groups };
  const hasShrunk = (id: number): boolean =>
    [...(earlier?.live.get(id) ?? [])].some(([key, then]) => lacksRowsOf(holdingsOn(snapshot.live, id).get(key), then));
  const left = [...(earlier?.membership.all() ?? [])].filter(
    ({ user, group }) => !snapshot.membership.groupsOf(user).has(group),
  );
  return {
    names,
    used,
    suspect: used.filter((id) => hasCutRows(snapshot, id) || hasShrunk(id)),
    groups: [...left.map(({ group }) => group), ...groups.filter((id) => hasNoMembers(snapshot, id))],
  };
}

/** For the list of members and the portal's answers, which point at users, groups and values. */
export function expectedByPeople({ directory, membership, answers }: Snapshot): Expected {
  const [names, groups]: [NameId[], number[]] = [[], []];
  for (const { user, group } of membership.all()) {
    if (directory.user.get(user) && directory.group.get(group)) continue;
    names.push({ subject: "user", id: user }, { subject: "group", id: group });
    // dimension/access shows the user through this group, if they exist.
    if (isHolderGone(directory, { kind: "user", id: user })) groups.push(group);
  }
  for (const answer of new Set(answers.values())) {
    for (const [dimension, values] of answer) {
      for (const id of values) if (!directory.values(dimension).get(id)) names.push(valueId(dimension, id));
    }
  }
  return { names, groups };
}

function valueId(dimension: number, id: number): NameId {
  return { subject: "value", id, dimension };
}

function namesInChanges(changes: readonly Change[]): NameId[] {
  return changes.flatMap(({ dimension, holder, before, after }): NameId[] => [
    { subject: "dimension", id: dimension.id },
    { subject: holder.kind, id: holder.id },
    ...[...(before?.values ?? []), ...(after?.values ?? [])].map(({ id }) => valueId(dimension.id, id)),
  ]);
}

function namesIn(snapshot: Snapshot): NameId[] {
  const { directory } = snapshot;
  const subjects = ["dimension", "group", "user"] as const;
  return [
    ...subjects.flatMap((subject) => Array.from(directory[subject].all(), ({ id }): NameId => ({ subject, id }))),
    ...knownDimensions(snapshot).flatMap((on) => Array.from(directory.values(on).all(), ({ id }) => valueId(on, id))),
  ];
}

/** The groups that a rule names, and those that have a mapping. */
function groupsInUse({ directory, live }: Snapshot, rules: readonly Rule[]): number[] {
  const listed = [...directory.group.all()];
  const named = rules
    .flatMap(({ people }) => people?.group ?? [])
    .flatMap((entry) =>
      typeof entry === "number" ? entry : listed.filter(({ name }) => wildcard(entry)(name)).map(({ id }) => id),
    );
  const hasMapping = (id: number): boolean =>
    [...live.values()].some((on) => on.get(holderKey({ kind: "group", id }))?.mapping);
  return [...named, ...listed.map(({ id }) => id).filter(hasMapping)];
}

function allAccessGroups({ directory }: Snapshot): number[] {
  return [...directory.group.all()].flatMap(({ id, allAccess }) => (allAccess ? id : []));
}

function hasNoMembers({ membership }: Snapshot, id: number): boolean {
  return [...membership.peopleIn({ kind: "group", id })].length === 0;
}

/** A short list of value rows leaves a mapping with no values, and a short list of mappings leaves values with none. */
function looksCut({ mapping, rows }: Stored): boolean {
  return mapping === null || (mapping.scope === "specific" && rows.length === 0);
}

/** A mapping that only gives the right to edit needs no values. */
function hasCutRows({ live }: Snapshot, dimension: number): boolean {
  return [...holdingsOn(live, dimension).values()].some((holding) => looksCut(holding) && !holding.mapping?.edit);
}

/** Whether a mapping or a value row of that access is missing. Another scope is a change that no short list explains. */
function lacks({ mapping, rows }: Stored = NOTHING_STORED, access: Access | null): boolean {
  if (!access || !mapping) return access !== null;
  const present = new Set(rows.map(({ value }) => value));
  return mapping.scope === "specific" && [...access.values].some((value) => !present.has(value));
}

function lacksRowsOf(now: Stored = NOTHING_STORED, then: Stored): boolean {
  const present = new Set(now.rows.map(({ value }) => value));
  return (then.mapping !== null && now.mapping === null) || then.rows.some(({ value }) => !present.has(value));
}
