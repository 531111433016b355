import type { Lock } from "../manifest/lock.js";
import {
  type Declarations,
  hasUnder,
  type Reference,
  type RuleEntry,
  targetsIn,
  type ValuePattern,
} from "../manifest/manifest.js";
import { Catalog } from "../model/catalog.js";
import { meantId, NameStates } from "./name-states.js";

/** The ids of the dimensions that manifests manage, and of those in their rules and hierarchy. It reports nothing. */
export function dimensionsOf(
  { entries, hierarchy, rules }: Declarations,
  portal: string,
  dimension: Catalog,
  lock: Lock,
): { managed: number[]; others: number[] } {
  const states = dimensionStates(portal, dimension, lock);
  const idOf = (reference: Reference): number | null => {
    const state = states.of("dimension", reference);
    return state.state === "unresolved" && state.fault.fault === "refused" ? (reference.id ?? null) : meantId(state);
  };
  const ids = (references: Reference[]): number[] => [...new Set(references.flatMap((each) => idOf(each) ?? []))];
  return {
    managed: ids(entries.map(({ reference }) => reference)),
    others: ids([...hierarchy.flatMap((entry) => [entry.dimension, entry.parent]), ...rules.flatMap(dimensionsIn)]),
  };
}

/** The id of a renamed dimension, by the name that the lock has for it, unless another has that name now. */
export function renamedDimension(name: string, portal: string, dimension: Catalog, lock: Lock): number | undefined {
  const state = dimensionStates(portal, dimension, lock).of("dimension", { name });
  return state.state === "renamed" && state.newcomers.length === 0 ? state.locked : undefined;
}

function dimensionStates(portal: string, dimension: Catalog, lock: Lock): NameStates {
  const unread = new Catalog([]);
  return new NameStates({ portal, directory: { dimension, group: unread, user: unread, values: () => unread } }, lock);
}

function dimensionsIn(rule: RuleEntry): Reference[] {
  return (rule.kind === "require" ? (rule.within ?? []) : targetsIn(rule)).map(({ dimension }) => dimension);
}

/** Whether a grant needs the hierarchy. */
export function usesUnder({ entries }: Declarations): boolean {
  const isUnder = ({ kind }: ValuePattern): boolean => kind === "under";
  return entries.some(
    ({ grants, revoked }) => grants.some(hasUnder) || revoked?.some(({ patterns }) => patterns.some(isUnder)),
  );
}
