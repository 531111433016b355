/**
 * Works out the hierarchy from three sources, in this order: what the portal's lists tell, what its answers for some
 * people leave as the only possibility, and what manifests declare. The answers check the other two, and nothing is
 * learned from a declared parent. They also show how groups inherit, and where people see more than grants explain.
 */
import { groupBy, memoize } from "../model/collections.js";
import {
  type Contradiction,
  dimensionsAbove,
  type GroupInheritance,
  type Hierarchy,
  type Level,
  type ParentSource,
  type UnsettledValues,
} from "../model/hierarchy.js";
import { label } from "../model/named.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import { canLearn, inherits, isTelling, ParentEvidence } from "./parent-evidence.js";
import { unexplainedOn } from "./unexplained-access.js";
import { READINGS, WhoSeesWhat } from "./who-sees-what.js";

/** `told` has the levels that the portal's lists give. The result does not depend on the snapshot's own levels. */
export function learnHierarchy(snapshot: Snapshot, told: ReadonlyMap<number, Level>): Hierarchy {
  const { declared = new Map() } = snapshot.hierarchy;
  const start: Hierarchy = { levels: told, groupsInherit: null, unexplained: new Map(), declared };
  const users = tellingPeople(new WhoSeesWhat({ ...snapshot, hierarchy: start }));
  const hierarchy = withParentDimensions({ ...snapshot, hierarchy: start }, users);
  const under = (groupsInherit: GroupInheritance | null): Attempt =>
    learnLevels({ ...snapshot, hierarchy: { ...hierarchy, groupsInherit } }, users, told);

  const either = under(null);
  if (!either.dependsOnGroups) return either.hierarchy;
  // A way of inheriting is ruled out if the answers fit no hierarchy under it.
  const [fitting, other] = READINGS.map(under).filter(({ misfits }) => misfits <= either.misfits);
  return fitting && !other ? fitting.hierarchy : either.hierarchy;
}

/** Those with an answer that can be trusted, one for each viewer. */
function tellingPeople(access: WhoSeesWhat): number[] {
  const { answers, members } = access.snapshot;
  const users = members === "whole" ? [...answers.keys()].filter((user) => isTelling(access, user)) : [];
  const fullestFirst = users.sort((a, b) => (answers.get(b)?.size ?? 0) - (answers.get(a)?.size ?? 0));
  return Array.from(groupBy(fullestFirst, access.person).values(), ([first]) => first as number);
}

/** Where the portal does not tell a dimension's parent, the answers may fit only one. Failing that, a manifest tells. */
function withParentDimensions(snapshot: Snapshot, users: readonly number[]): Hierarchy {
  const { directory, answers } = snapshot;
  const levels = new Map(snapshot.hierarchy.levels);
  const contradictions: Contradiction[] = [];
  const hierarchy = { ...snapshot.hierarchy, levels, contradictions };
  const readings = READINGS.map(
    (groupsInherit) => new WhoSeesWhat({ ...snapshot, hierarchy: { ...snapshot.hierarchy, groupsInherit } }),
  );
  const { dimensions, person } = readings[0] as WhoSeesWhat;
  const fits = memoize((id: number) =>
    memoize((parent: number) => readings.some((access) => new ParentEvidence(access, users, id, parent).fits())),
  );
  const isPossible = (id: number, parent: number): boolean =>
    parent !== id && !dimensionsAbove(hierarchy, parent).includes(id) && (!hasRowsOf(snapshot, id) || fits(id)(parent));

  const knowsAll =
    directory.dimension.refusal === null &&
    users.every((user) => [...(answers.get(user)?.keys() ?? [])].every((id) => dimensions.includes(id)));
  // Only a dimension with a parent can be inherited.
  const inherited = knowsAll ? dimensions.filter((id) => users.some((user) => inherits(person(user), id))) : [];
  // Each one that is settled can no longer be the parent of those above it.
  for (let settled = -1; settled < levels.size; ) {
    settled = levels.size;
    for (const id of inherited.filter((each) => !levels.has(each))) {
      const [parent, other] = dimensions.filter((each) => isPossible(id, each));
      if (parent !== undefined && other === undefined) levels.set(id, emptyLevel(parent));
    }
  }

  for (const [id, declared] of hierarchy.declared ?? []) {
    if (snapshot.hierarchy.levels.has(id)) continue;
    const found = levels.get(id)?.parent ?? null;
    if (found === null ? isPossible(id, declared.parent) : found === declared.parent) {
      levels.set(id, emptyLevel(declared.parent));
      continue;
    }
    const [dimension, parent] = [directory.dimension.named(id), directory.dimension.named(declared.parent)];
    const learned = found === null ? null : directory.dimension.named(found);
    const actual = learned ? `show it under ${label(learned)}` : "rule that out";
    const message = `${label(dimension)} is declared under ${label(parent)}, but the portal's answers ${actual}`;
    contradictions.push({
      source: "declared",
      dimension,
      value: null,
      parent,
      learned,
      message,
      place: declared.place,
    });
  }
  return hierarchy;
}

function emptyLevel(parent: number): Level {
  return { parent, source: null, parents: new Map() };
}

/** The hierarchy under one way in which groups inherit, or under either. */
interface Attempt {
  hierarchy: Hierarchy;
  /** The dimensions on which the answers contradict each other or the portal's list. */
  misfits: number;
  /** Someone's answer would read differently if it were known how groups inherit. */
  dependsOnGroups: boolean;
}

/** From the top down, because what a group inherits from depends on the level above. */
function learnLevels(snapshot: Snapshot, users: readonly number[], told: ReadonlyMap<number, Level>): Attempt {
  const [levels, proven] = [new Map(snapshot.hierarchy.levels), new Map(snapshot.hierarchy.levels)];
  const unexplained = new Map<number, "cascade" | "other">();
  const contradictions = [...(snapshot.hierarchy.contradictions ?? [])];
  const notes: string[] = [];
  const hierarchy = { ...snapshot.hierarchy, levels, unexplained, contradictions, notes };
  const attempt = { hierarchy, misfits: 0, dependsOnGroups: false };
  // An evaluator remembers what it works out. This one is asked only about levels that are finished.
  const access = new WhoSeesWhat({ ...snapshot, hierarchy: { ...hierarchy, levels: proven } });
  const depth = (id: number): number => dimensionsAbove(snapshot.hierarchy, id).length;

  for (const dimension of access.dimensions.toSorted((a, b) => depth(a) - depth(b))) {
    const parent = access.parentOf(dimension);
    if (typeof parent !== "number") {
      const found = unexplainedOn(access, users, dimension);
      if (found.kind) unexplained.set(dimension, found.kind);
      notes.push(...found.notes);
      continue;
    }
    const evidence = new ParentEvidence(access, canLearn(access, dimension) ? users : [], dimension, parent);
    const possible = evidence.witnesses.length > 0 ? evidence.possibilities() : null;
    const impossible = possible?.find(({ candidates }) => candidates.length === 0)?.values[0];
    const combine = (isTrusted: boolean): CombinedLevel =>
      combineParents(access.snapshot, dimension, evidence, possible, isTrusted);
    let result = combine(impossible === undefined);

    const trial = new WhoSeesWhat({
      ...snapshot,
      hierarchy: { ...hierarchy, levels: new Map([[dimension, result.level]]) },
    });
    const found = unexplainedOn(trial, users, dimension, impossible);
    if (found.kind) unexplained.set(dimension, found.kind);
    // Where people get values in a way that dimsync cannot see, an answer does not show what they inherit.
    if (found.kind === "other") result = combine(false);
    levels.set(dimension, result.level);
    proven.set(dimension, result.proven);
    if (found.kind === "other" && !told.has(dimension) && hierarchy.declared?.get(dimension)?.parent !== parent) {
      for (const each of [levels, proven]) each.delete(dimension);
    }
    notes.push(...found.notes);
    for (const one of result.contradictions) contradictions.push(one);
    if (impossible !== undefined || result.contradictions.some(({ source }) => source === "told")) attempt.misfits++;
    attempt.dependsOnGroups ||= evidence.witnesses.some(({ least, most }) => least !== most);
  }
  return attempt;
}

interface CombinedLevel {
  level: Level;
  /** The same without the declared parents. */
  proven: Level;
  contradictions: Contradiction[];
}

/** A source that is wrong about one value may be wrong about those that cannot be checked, so none of it is used. */
function combineParents(
  { directory, hierarchy }: Snapshot,
  dimension: number,
  evidence: ParentEvidence,
  possible: UnsettledValues[] | null,
  isTrusted: boolean,
): CombinedLevel {
  const { parent, parents: listed } = hierarchy.levels.get(dimension) as Level & { parent: number };
  const declaration = hierarchy.declared?.get(dimension);
  const declared = declaration?.parent === parent ? declaration.parents : undefined;
  const learned = new Map<number, number>();
  const contradictions: Contradiction[] = [];

  const contradict = (source: Contradiction["source"], id: number, stated: number): void => {
    const witness = evidence.against(id, stated);
    if (!witness) return;
    const [value, user] = [directory.values(dimension).named(id), label(directory.user.named(witness.user))];
    const { named } = directory.values(parent);
    const actual = learned.has(id) ? named(learned.get(id) as number) : null;
    const seen = witness.shown
      ? `the portal shows it to ${user}, who inherits nothing from there`
      : `the portal does not show it to ${user}, who inherits from there`;
    const said = `${label(value)} is ${source === "told" ? "listed" : source} under ${label(named(stated))}`;
    const message = `${said}, but ${seen}${actual ? `. It lies under ${label(actual)}` : ""}`;
    const place = (source === "declared" && declared?.get(id)?.place) || null;
    const about = { dimension: directory.dimension.named(dimension), value, parent: named(stated) };
    contradictions.push({ source, ...about, learned: actual, message, place });
  };
  for (const { values, candidates } of possible ?? []) {
    const [only, allowed] = [candidates.length === 1 ? candidates[0] : null, new Set(candidates)];
    for (const id of values) {
      if (isTrusted && typeof only === "number") learned.set(id, only);
      const stated = listed.get(id) ?? declared?.get(id)?.parent;
      if (stated !== undefined && !allowed.has(stated)) contradict(listed.has(id) ? "told" : "declared", id, stated);
    }
  }

  const isContradicted = (source: Contradiction["source"]): boolean =>
    contradictions.some((one) => one.source === source);
  const parents = new Map(isContradicted("told") ? [] : listed);
  const sources = new Map<number, ParentSource>();
  const add = (id: number, above: number, source: ParentSource): void => {
    if (parents.has(id)) return;
    parents.set(id, above);
    sources.set(id, source);
  };
  for (const [id, above] of learned) add(id, above, "learned");
  const unsettled = possible
    ?.map(({ values, candidates }) => ({ values: values.filter((id) => !parents.has(id)), candidates }))
    .filter(({ values }) => values.length > 0);
  const source = parents.size > 0 ? "portal" : null;
  const proven: Level = {
    parent,
    source,
    parents: new Map(parents),
    sources,
    ...(isTrusted && unsettled && { unsettled }),
  };

  if (contradictions.length === 0) for (const [id, link] of declared ?? []) add(id, link.parent, "declared");
  const level: Level = parents.size > proven.parents.size ? { ...proven, source: "manifest", parents } : proven;
  return { level, proven, contradictions };
}
