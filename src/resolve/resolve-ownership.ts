import type { DimensionEntry } from "../manifest/manifest.js";
import { ascending } from "../model/collections.js";
import { type HolderId, type HolderKey, type HolderKind, holderKey, perKind } from "../model/holder.js";
import { label, type Named } from "../model/named.js";
import { matchesEveryone, type Ownership } from "../model/ownership.js";
import { fileAndLine } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { isHolderPattern } from "./name-uses.js";
import type { Doubt, Names } from "./names.js";

/** Every entry that lists one dimension. */
export type Parts = [DimensionEntry, ...DimensionEntry[]];

/** What the grants of a dimension have come to. */
interface Granted {
  holders: ReadonlyMap<HolderKey, HolderId>;
  /** Named by a grant, and no longer in the portal. */
  gone: readonly HolderId[];
  /** Takes the names under `ignore` that are in doubt. */
  ignored: IgnoredName[];
}

export interface IgnoredName {
  kind: HolderKind;
  doubt: Doubt;
  /** The id that is ignored on the lock's word. */
  locked: number | null;
}

export function resolveOwnership(
  dimension: Named,
  parts: Parts,
  granted: Granted,
  names: Names,
  problems: Problems,
): Ownership {
  const [{ manage, managePlace }] = parts;
  for (const other of parts.filter((part) => part.manage !== manage)) {
    const here = `${label(dimension)} has manage: ${other.manage} here`;
    const hint = 'Give it the same "manage" wherever it is listed. Left out, it is all.';
    problems.error("manage-conflict", other.managePlace, `${here} and ${manage} at ${fileAndLine(managePlace)}`, hint);
  }
  const ids = (holders: Iterable<HolderId>): Record<HolderKind, number[]> => {
    const all = [...holders];
    return perKind((kind) => all.flatMap((holder) => (holder.kind === kind ? holder.id : [])).sort(ascending));
  };
  return {
    manage,
    listed: ids(manage === "listed" ? granted.holders.values() : []),
    ignore: perKind((kind) => ignored(kind, dimension, parts, granted, names)),
    ...(granted.gone.length > 0 && { gone: ids(granted.gone) }),
  };
}

/** An entry without a star is a name like any other: misspelt, it would leave the real holder to be revoked. */
function ignored(
  kind: HolderKind,
  dimension: Named,
  parts: Parts,
  granted: Granted,
  names: Names,
): (number | string)[] {
  const [ids, patterns] = [new Set<number>(), new Set<string>()];
  for (const reference of new Set(parts.flatMap((part) => part.ignore[kind]))) {
    if (isHolderPattern(reference)) {
      if (!matchesEveryone(reference.name)) names.pattern(kind, reference, "protects nobody from being revoked");
      patterns.add(reference.name);
      continue;
    }
    const { named, doubt, newcomers = [] } = names.find(kind, reference, dimension);
    // A grant to an id's present name counts for more than the lock's word that it is ignored.
    const id = named && !(doubt && granted.holders.has(holderKey({ kind, id: named.id }))) ? named.id : null;
    if (id !== null) ids.add(id);
    for (const newcomer of newcomers) ids.add(newcomer.id);
    if (doubt) granted.ignored.push({ kind, doubt, locked: id });
  }
  return [...[...ids].sort(ascending), ...[...patterns].sort()];
}
