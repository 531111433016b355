import { foldName } from "./fold-name.js";
import type { Holder, HolderKind } from "./holder.js";

/** Whose rows on one dimension are ours to change. */
export interface Ownership {
  manage: "all" | "listed";
  /** Under `listed`, the ids that a grant names. */
  listed: Record<HolderKind, number[]>;
  /** Ids, and patterns in which `*` is any run of characters. */
  ignore: Record<HolderKind, (number | string)[]>;
}

/** `unsure`: a pattern might match, but the portal gives no name to try it on. */
type Standing = "managed" | "unlisted" | "ignored" | "unsure";

export function standingUnder({ manage, listed, ignore }: Ownership): (holder: Holder) => Standing {
  const ids = { group: new Set(listed.group), user: new Set(listed.user) };
  const rules = { group: ignoreRule(ignore.group), user: ignoreRule(ignore.user) };
  return (holder) => {
    if (manage === "listed" && !ids[holder.kind].has(holder.id)) return "unlisted";
    return rules[holder.kind](holder);
  };
}

function ignoreRule(entries: readonly (number | string)[]): (holder: Holder) => Standing {
  const ids = new Set(entries.filter((entry) => typeof entry === "number"));
  const patterns = entries.filter((entry) => typeof entry === "string");
  if (patterns.some(matchesEveryone)) return () => "ignored";
  const pieces = patterns.map((pattern) => foldName(pattern).split("*"));
  return ({ id, name }) => {
    if (ids.has(id)) return "ignored";
    if (pieces.length === 0) return "managed";
    if (name === null) return "unsure";
    const folded = foldName(name);
    return pieces.some((parts) => matches(parts, folded)) ? "ignored" : "managed";
  };
}

export function matchesEveryone(pattern: string): boolean {
  return /^\*+$/.test(pattern.trim());
}

/** One pass from the left. A regular expression would backtrack on a pattern with many stars. */
function matches(parts: readonly string[], name: string): boolean {
  const [first = "", last = ""] = [parts[0], parts.at(-1)];
  if (!name.startsWith(first)) return false;
  let from = first.length;
  for (const part of parts.slice(1, -1)) {
    const found = name.indexOf(part, from);
    if (found < 0) return false;
    from = found + part.length;
  }
  return name.length - last.length >= from && name.endsWith(last);
}
