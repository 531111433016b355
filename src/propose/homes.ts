import type { EditedDimension } from "../edit/rewrite-grants.js";
import type { DimensionEntry, GrantEntry } from "../manifest/manifest.js";
import type { HolderId } from "../model/holder.js";
import { isInTable } from "../model/place.js";
import type { Workspace } from "../resolve/workspace.js";

/** Chooses the manifest that a new grant goes into. */

/** What is known of a grant before it is written. */
export interface NewGrant {
  holders: readonly HolderId[];
  values: ReadonlySet<number>;
}

/**
 * The entry in which such grants already are. A manifest with a table comes last, since it usually belongs to whoever
 * keeps that table.
 */
export function homeFor(
  grant: NewGrant,
  { entries, idOf }: EditedDimension,
  { manifests }: Workspace,
): DimensionEntry | undefined {
  if (entries.length <= 1) return entries[0];
  const withTables = new Set(
    manifests.entries.flatMap(({ place, grants }) =>
      grants.some((each) => isInTable(each.place)) ? place.source : [],
    ),
  );
  const names = (each: GrantEntry, { kind, id }: HolderId): boolean =>
    each.holders[kind].some((one) => idOf(kind, one) === id);
  const ranks = (entry: DimensionEntry): number[] => {
    const written = entry.grants.filter(({ place }) => !isInTable(place));
    const sameKind = written.filter(({ holders }) => grant.holders.some(({ kind }) => holders[kind].length > 0));
    const sameValues = sameKind.some(({ values }) =>
      values.some((one) => grant.values.has(idOf("value", one) ?? Number.NaN)),
    );
    const sameHolder = sameKind.some((each) => grant.holders.some((holder) => names(each, holder)));
    return [
      Number(!withTables.has(entry.place.source)),
      Number(sameValues),
      Number(sameHolder),
      sameKind.length,
      written.length,
    ];
  };
  const ranked = entries.map((entry) => ({ entry, ranks: ranks(entry) }));
  ranked.sort((a, b) => b.ranks.map((rank, at) => rank - (a.ranks[at] ?? 0)).find(Boolean) ?? 0);
  return ranked[0]?.entry;
}
