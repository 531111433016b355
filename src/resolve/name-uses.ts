import type { Subject } from "../manifest/lock.js";
import {
  type Declarations,
  type DimensionEntry,
  type GrantEntry,
  type HierarchyEntry,
  type HolderReferences,
  type Reference,
  type RevokedEntry,
  type RuleEntry,
  targetsIn,
  type ValueList,
  type ValuePattern,
} from "../manifest/manifest.js";
import type { Hierarchy } from "../model/hierarchy.js";
import { HOLDER_KINDS } from "../model/holder.js";
import { meantId, type NameState, type NameStates } from "./name-states.js";

/**
 * What a name does where it stands. `lists`: it is the dimension of an item under `dimensions`. `restricts`: it is in a grant's `except`, under `revoked`, or in a rule's target or `people`. `exempts`: it is in a rule's `except` or `within`, or in a waiver.
 */
type Role = "lists" | "grants" | "ignores" | "restricts" | "exempts" | "hierarchy";

/** What a name stands in. The uses of an anchor share their references, and differ in this. */
type Owner =
  | { entry: DimensionEntry; grant?: GrantEntry; revoked?: RevokedEntry }
  | { hierarchy: HierarchyEntry }
  | { rule: RuleEntry };

export interface NameUse {
  reference: Reference;
  subject: Subject;
  /** Of a value: the id of its own dimension. */
  dimension: number | null;
  role: Role;
  owner: Owner;
  state: NameState;
  /** The `under` pattern whose ancestor it is, with the dimension that the pattern is used on. */
  under?: { pattern: ValuePattern; below: number };
}

export interface MatchUse {
  text: string;
  dimension: number;
}

/** With a star, a holder's bare name is a pattern under `ignore` and in rules. */
export function isHolderPattern(reference: Reference): reference is Reference & { name: string } {
  return reference.id === undefined && reference.email === undefined && (reference.name?.includes("*") ?? false);
}

/**
 * Every name in the manifests with its state, and every `match`. Values are left out where their dimension is unknown,
 * and so is an `under` where no dimension is known to lie above.
 */
export function usesOf(
  { entries, hierarchy, rules }: Declarations,
  states: NameStates,
  known: Hierarchy,
): { names: NameUse[]; matches: MatchUse[] } {
  const walk = new Walk(states, known);
  for (const entry of entries) walk.entry(entry);
  for (const entry of hierarchy) walk.hierarchy(entry);
  for (const rule of rules) walk.rule(rule);
  return { names: walk.names, matches: walk.matches };
}

class Walk {
  readonly names: NameUse[] = [];
  readonly matches: MatchUse[] = [];
  readonly #states: NameStates;
  readonly #hierarchy: Hierarchy;

  constructor(states: NameStates, hierarchy: Hierarchy) {
    this.#states = states;
    this.#hierarchy = hierarchy;
  }

  entry(entry: DimensionEntry): void {
    const dimension = this.#name("dimension", entry.reference, "lists", { entry });
    this.#holders(entry.ignore, "ignores", { entry });
    for (const grant of entry.grants) {
      const owner = { entry, grant };
      this.#holders(grant.holders, "grants", owner);
      this.#values(dimension, grant, "grants", owner);
      this.#values(dimension, grant.except, "restricts", owner);
    }
    for (const revoked of entry.revoked) {
      const owner = { entry, revoked };
      for (const kind of HOLDER_KINDS)
        for (const reference of revoked.holders[kind]) this.#name(kind, reference, "restricts", owner);
      this.#values(dimension, revoked, "restricts", owner);
    }
  }

  hierarchy(hierarchy: HierarchyEntry): void {
    const owner = { hierarchy };
    const lower = this.#name("dimension", hierarchy.dimension, "hierarchy", owner);
    const upper = this.#name("dimension", hierarchy.parent, "hierarchy", owner);
    const [values, parents] = [hierarchy.links.map((link) => link.value), hierarchy.links.map((link) => link.parent)];
    this.#values(lower, { values, patterns: [] }, "hierarchy", owner);
    this.#values(upper, { values: [...new Set(parents)], patterns: [] }, "hierarchy", owner);
  }

  rule(rule: RuleEntry): void {
    const owner = { rule };
    if (rule.people) this.#holders(rule.people, "restricts", owner);
    for (const { holders } of [rule.except, ...rule.waivers]) this.#holders(holders, "exempts", owner);
    if (rule.kind === "require") {
      if (rule.grants.dimension) this.#name("dimension", rule.grants.dimension, "restricts", owner);
      for (const target of rule.within ?? [])
        this.#values(this.#name("dimension", target.dimension, "exempts", owner), target, "exempts", owner);
      return;
    }
    for (const target of targetsIn(rule)) {
      this.#values(this.#name("dimension", target.dimension, "restricts", owner), target, "restricts", owner);
    }
  }

  #holders(holders: HolderReferences, role: Role, owner: Owner): void {
    for (const kind of HOLDER_KINDS) {
      for (const reference of holders[kind]) {
        if (role === "grants" || !isHolderPattern(reference)) this.#name(kind, reference, role, owner);
      }
    }
  }

  #values(below: number | null, { values, patterns }: ValueList, role: Role, owner: Owner): void {
    if (below === null) return;
    for (const reference of values) this.#name("value", reference, role, owner, below);
    for (const pattern of patterns) {
      if (pattern.kind === "match") {
        this.matches.push({ text: pattern.text, dimension: below });
        continue;
      }
      const reference = pattern.ancestor;
      for (const { dimension, state } of this.#states.ancestors(this.#hierarchy, below, reference)) {
        this.names.push({ reference, subject: "value", dimension, role, owner, state, under: { pattern, below } });
      }
    }
  }

  #name(subject: Subject, reference: Reference, role: Role, owner: Owner, dimension: number | null = null) {
    const state = this.#states.of(subject, reference, dimension);
    this.names.push({ reference, subject, dimension, role, owner, state });
    return meantId(state);
  }
}
