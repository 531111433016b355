import { type Holder, type HolderId, type HolderKind, perKind } from "./holder.js";
import { wildcard } from "./wildcard.js";

/** Whose rows on one dimension are ours to change. */
export interface Ownership {
  manage: "all" | "listed";
  /** Under `listed`, the ids that a grant names. */
  listed: Record<HolderKind, number[]>;
  /** Ids, and patterns in which `*` is any run of characters. */
  ignore: Record<HolderKind, (number | string)[]>;
  /** The ids on which no pattern is tried. The lock knows that they are gone, or that they had another name. */
  gone?: Record<HolderKind, number[]>;
}

/** `unsure`: a pattern might match, but the portal gives no name to try it on. */
type Management = "managed" | "unlisted" | "ignored" | "unsure";

export function managementUnder({ manage, listed, ignore, gone }: Ownership): (holder: Holder) => Management {
  const ids = { group: new Set(listed.group), user: new Set(listed.user) };
  const rules = { group: ignoreRule(ignore.group), user: ignoreRule(ignore.user) };
  const left = { group: new Set(gone?.group), user: new Set(gone?.user) };
  return (holder) => {
    if (left[holder.kind].has(holder.id)) return "managed";
    if (manage === "listed" && !ids[holder.kind].has(holder.id)) return "unlisted";
    return rules[holder.kind](holder);
  };
}

/** Whether `ignore` covers a holder, also one that `manage: listed` would leave alone anyway. */
export function ignoredUnder(ownership: Ownership): (holder: Holder) => boolean {
  const management = managementUnder({ ...ownership, manage: "all" });
  return (holder) => management(holder) === "ignored";
}

export function managingToo(ownership: Ownership, holders: readonly HolderId[]): Ownership {
  if (holders.length === 0) return ownership;
  const idsOf = (kind: HolderKind): number[] => holders.flatMap((holder) => (holder.kind === kind ? holder.id : []));
  return { ...ownership, gone: perKind((kind) => [...(ownership.gone?.[kind] ?? []), ...idsOf(kind)]) };
}

function ignoreRule(entries: readonly (number | string)[]): (holder: Holder) => Management {
  const ids = new Set(entries.filter((entry) => typeof entry === "number"));
  const patterns = entries.filter((entry) => typeof entry === "string");
  if (patterns.some(matchesEveryone)) return () => "ignored";
  const tests = patterns.map(wildcard);
  return ({ id, name }) => {
    if (ids.has(id)) return "ignored";
    if (tests.length === 0) return "managed";
    if (name === null) return "unsure";
    return tests.some((fits) => fits(name)) ? "ignored" : "managed";
  };
}

export function matchesEveryone(pattern: string): boolean {
  return /^\*+$/.test(pattern.trim());
}
