/** What an `import` tells of the files and of the portal. */

import type { DesiredState } from "../model/desired-state.js";
import { isHolderGone, isValueGone } from "../model/directory.js";
import type { EditedFile } from "../model/edit-result.js";
import { holderKey } from "../model/holder.js";
import type { ImportResult } from "../model/import-result.js";
import { accessOf, dormantRows, type Holding, holdingsOn } from "../model/live-state.js";
import { byName, type Named } from "../model/named.js";
import { isInTable, type Source } from "../model/place.js";
import type { Snapshot } from "../model/snapshot.js";
import type { NewManifest } from "./import.js";

/** From this many users with a grant of their own, a user map may be what gives them. */
const MANY_USERS = 10;

/** One for each dimension. A table counts as one grant. */
export function importedFiles(
  made: readonly NewManifest[],
  kept: DesiredState,
  written: readonly EditedFile[],
): ImportResult["files"] {
  const fresh = made.map(({ file, dimension, written, table }) => {
    const named = written.grants.reduce((count, { groups, users }) => count + groups.length + users.length, 0);
    const [grants, holders] = [written.grants.length + (table ? 1 : 0), named + (table?.users.size ?? 0)];
    return { file, dimension, grants, holders, ...(table && { table: table.file }) };
  });
  const isWritten = ({ file }: Source): boolean => written.some((each) => each.file === file);
  const edited = kept.map(({ dimension, place: { source }, holders }) => {
    const places = [...holders.values()].flatMap(({ grants }) => grants.map(({ place }) => place));
    const table = places.find((place) => isInTable(place) && isWritten(place.source))?.source.file;
    return {
      file: source.file,
      dimension,
      grants: new Set(places.map((place) => place.source.table?.namedAt ?? place)).size,
      holders: holders.size,
      ...(table && { table }),
      ...(!isWritten(source) && { unchanged: true as const }),
    };
  });
  return [...fresh, ...edited].sort((a, b) => byName(a.dimension, b.dimension));
}

export function observations(
  dimensions: Named[],
  fresh: readonly Named[],
  { directory, live }: Snapshot,
): Pick<ImportResult, "dormantRows" | "refusedLists" | "manyUsers" | "userMaps" | "deleted"> {
  const imported = ({ id }: Named): Holding[] =>
    [...holdingsOn(live, id).values()].filter(({ kind }) => kind !== "user" || !directory.dimension.get(id)?.userMap);
  const lists = [
    directory.dimension,
    directory.group,
    directory.user,
    ...dimensions.slice(0, 1).map(({ id }) => directory.values(id)),
  ];
  const direct = (dimension: Named): { dimension: Named; users: number } => {
    const holdings = [...holdingsOn(live, dimension.id).values()];
    return { dimension, users: holdings.filter(({ kind, mapping }) => kind === "user" && mapping).length };
  };
  const isMapped = ({ id }: Named): boolean => directory.dimension.get(id)?.userMap === true;
  const deleted = fresh.flatMap((dimension) =>
    imported(dimension).flatMap((holding) => {
      const access = accessOf(holding);
      if (!access) return [];
      const values = [...access.values].filter((value) => isValueGone(directory, dimension.id, value));
      return [
        ...values.map((value) => `value ${value}`),
        ...(isHolderGone(directory, holding) ? [holderKey(holding)] : []),
      ];
    }),
  );
  return {
    dormantRows: dimensions.flatMap(imported).reduce((count, holding) => count + dormantRows(holding).length, 0),
    refusedLists: lists.flatMap(({ refusal }) => refusal ?? []),
    manyUsers: dimensions
      .filter((one) => !isMapped(one))
      .map(direct)
      .filter(({ users }) => users >= MANY_USERS),
    userMaps: fresh.filter(isMapped).map(direct),
    deleted: new Set(deleted).size,
  };
}
