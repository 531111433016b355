import type { Subject } from "../manifest/lock.js";
import {
  type Declarations,
  type HierarchyEntry,
  type HolderReferences,
  NO_VALUES_LISTED,
  type Reference,
  type RuleEntry,
  type TargetEntry,
  targetsIn,
  type WithinEntry,
} from "../manifest/manifest.js";
import { ascending } from "../model/collections.js";
import { originOf } from "../model/desired-state.js";
import { type HolderKind, perKind } from "../model/holder.js";
import { matchesEveryone } from "../model/ownership.js";
import { lineOf } from "../model/place.js";
import type { Holders, Limit, RequireRule, Rule, Target } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { isHolderPattern } from "./name-uses.js";
import type { Names, PatternUse } from "./names.js";
import type { PortalNames } from "./portal-names.js";

/** A name that restricts covers all that it may mean, and one that exempts only what it is sure to. */
interface RuleNames extends Pick<Names, "pattern"> {
  restricting(subject: Subject, reference: Reference): number[] | null;
  exempting(kind: HolderKind, reference: Reference): number | null;
}

/** The rules of some manifests, by ids. They are of no use once an error has been reported. */
export function resolveRules(
  { rules, hierarchy }: Pick<Declarations, "rules" | "hierarchy">,
  names: PortalNames,
  snapshot: Snapshot,
): Rule[] {
  const below = declaredBelow(hierarchy, names);
  return rules.map((entry): Rule => {
    if (entry.kind === "require")
      return {
        ...requireRule(entry, names, snapshot.time),
        within: entry.within?.flatMap((target) => limitOf(target, names)),
      };
    const sides = targetsIn(entry).map((target) => targetsOf(target, names, snapshot, below));
    return { ...common(entry, names, snapshot.time), kind: entry.kind, sides };
  });
}

/** The rules that need no portal, by the made-up ids that `validate` gives to names. */
export function offlineRules(entries: readonly RuleEntry[], names: Names, now: number): RequireRule[] {
  const idOf = (subject: Subject, reference: Reference): number | null =>
    names.find(subject, reference).named?.id ?? null;
  const limitsOf = (within: WithinEntry[] | null): Limit[] | undefined =>
    within?.map(({ dimension: { name = null }, all, edit }) => ({
      target: { dimension: { id: 0, name }, kind: "any", values: [], match: [], under: [] },
      all,
      edit,
    }));
  const offline: RuleNames = {
    restricting: (subject, reference) => [idOf(subject, reference) ?? []].flat(),
    exempting: idOf,
    pattern: () => {},
  };
  return entries.flatMap((entry) =>
    entry.kind === "require" ? { ...requireRule(entry, offline, now), within: limitsOf(entry.within) } : [],
  );
}

function requireRule(entry: Extract<RuleEntry, { kind: "require" }>, names: RuleNames, now: number): RequireRule {
  const { dimension, files, ...grants } = entry.grants;
  return {
    ...common(entry, names, now),
    kind: "require",
    grants: {
      ...grants,
      files: files ? [...files] : undefined,
      dimensions: dimension && (names.restricting("dimension", dimension) ?? []),
    },
    exceptFiles: [...entry.except.files],
    reason: entry.reason,
    expiresWithinDays: entry.expiresWithinDays,
  };
}

/** A limit allows, so its names count as they would in a grant: never for a newcomer. */
function limitOf(entry: WithinEntry, names: PortalNames): Limit[] {
  const { named: dimension } = names.find("dimension", entry.dimension);
  if (!dimension) return [];
  const kind = entry.values.length + entry.patterns.length > 0 ? "values" : "any";
  const values = [...names.valuesOf(dimension, { ...entry, except: NO_VALUES_LISTED }).values].sort(ascending);
  return [{ target: { dimension, kind, values, match: [], under: [] }, all: entry.all, edit: entry.edit }];
}

function common({ name, place, level, people, except, waivers }: RuleEntry, names: RuleNames, now: number) {
  const holders = (
    references: HolderReferences,
    does: PatternUse,
    ids: (kind: HolderKind, one: Reference) => number[] | null,
  ): Holders =>
    perKind((kind) =>
      references[kind].flatMap((reference): (number | string)[] => {
        if (!isHolderPattern(reference)) return ids(kind, reference) ?? [];
        if (!matchesEveryone(reference.name)) names.pattern(kind, reference, does);
        return [reference.name];
      }),
    );
  const exempt = (references: HolderReferences): Holders =>
    holders(references, "exempts nobody from the rule", (kind, reference) =>
      [names.exempting(kind, reference) ?? []].flat(),
    );
  return {
    name,
    file: place.source.file,
    line: lineOf(place),
    level,
    people:
      people && holders(people, "puts nobody under the rule", (kind, reference) => names.restricting(kind, reference)),
    except: { ...exempt(except.holders), admins: except.admins },
    waivers: waivers.map((waiver) => ({
      holders: exempt(waiver.holders),
      origin: originOf({ ...waiver, expired: waiver.expires <= now }),
    })),
  } satisfies Partial<Rule>;
}

function targetsOf(
  entry: TargetEntry,
  names: PortalNames,
  { directory, hierarchy }: Snapshot,
  below: (dimension: number) => number[],
): Target[] {
  return (names.restricting("dimension", entry.dimension) ?? []).map((id) => {
    const dimension = directory.dimension.named(id);
    const covered = entry.kind === "values" ? names.restrictedValues(dimension, entry) : null;
    const under = entry.patterns.flatMap((pattern) => {
      if (pattern.kind !== "under" || !covered) return [];
      return names.states.ancestors(hierarchy, id, pattern.ancestor).flatMap((above) => {
        const ids = names.restricting("value", pattern.ancestor, directory.dimension.named(above.dimension)) ?? [];
        return ids.map((value) => ({ dimension: above.dimension, value }));
      });
    });
    const match = entry.patterns.flatMap((pattern) => (pattern.kind === "match" ? pattern.text : []));
    const values = [...(covered ?? [])].sort(ascending);
    return { dimension, kind: entry.kind, values, match, under, declaredBelow: below(id) };
  });
}

/**
 * The dimensions that `hierarchy` puts below one, at any depth. Like a target, a name there covers all that it may
 * mean.
 */
function declaredBelow(entries: readonly HierarchyEntry[], { states }: PortalNames): (dimension: number) => number[] {
  const idsOf = (reference: Reference): number[] => {
    const state = states.of("dimension", reference);
    if ("id" in state) return [state.id];
    return state.state === "renamed" ? [state.locked, ...state.newcomers] : [];
  };
  const links = entries.map(({ dimension, parent }) => ({ lower: idsOf(dimension), upper: idsOf(parent) }));
  return (top) => {
    const found = new Set([top]);
    for (const id of found) {
      for (const { lower, upper } of links) if (upper.includes(id)) for (const each of lower) found.add(each);
    }
    return [...found].slice(1);
  };
}
