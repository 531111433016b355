import type { DimensionEntry } from "../manifest/manifest.js";
import { ascending } from "../model/collections.js";
import { type HolderId, type HolderKind, perKind } from "../model/holder.js";
import { label, type Named } from "../model/named.js";
import { matchesEveryone, type Ownership } from "../model/ownership.js";
import { fileAndLine } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import type { Names } from "./names.js";

/** Every entry that lists one dimension. */
export type Parts = [DimensionEntry, ...DimensionEntry[]];

export function resolveOwnership(
  dimension: Named,
  parts: Parts,
  granted: readonly HolderId[],
  names: Names,
  problems: Problems,
): Ownership {
  const [{ manage, managePlace }] = parts;
  for (const other of parts.filter((part) => part.manage !== manage)) {
    const here = `${label(dimension)} has manage: ${other.manage} here`;
    const hint = 'Give it the same "manage" wherever it is listed. Left out, it is all.';
    problems.error("manage-conflict", other.managePlace, `${here} and ${manage} at ${fileAndLine(managePlace)}`, hint);
  }
  const listed = (kind: HolderKind): number[] =>
    granted.flatMap((holder) => (holder.kind === kind ? holder.id : [])).sort(ascending);
  return {
    manage,
    listed: perKind((kind) => (manage === "listed" ? listed(kind) : [])),
    ignore: perKind((kind) => ignored(kind, dimension, parts, names)),
  };
}

/** An entry without a star is a name like any other: misspelt, it would leave the real holder to be revoked. */
function ignored(kind: HolderKind, dimension: Named, parts: Parts, names: Names): (number | string)[] {
  const [ids, patterns] = [new Set<number>(), new Set<string>()];
  for (const reference of new Set(parts.flatMap((part) => part.ignore[kind]))) {
    if (reference.id === undefined && reference.email === undefined && reference.name?.includes("*")) {
      if (!matchesEveryone(reference.name)) names.pattern(kind, reference);
      patterns.add(reference.name);
    } else {
      const holder = names.ignored(kind, reference, dimension);
      if (holder) ids.add(holder.id);
    }
  }
  return [...[...ids].sort(ascending), ...[...patterns].sort()];
}
