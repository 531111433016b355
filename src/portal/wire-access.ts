import type { Scope } from "../model/access.js";
import type { Entry } from "../model/catalog.js";
import { isRecord } from "../model/collections.js";
import type { UserEntry } from "../model/directory.js";
import { HOLDER_KINDS, type HolderId, type HolderKind, holderKey } from "../model/holder.js";
import type { Holdings } from "../model/live-state.js";
import { asFlag, asId, asText, badReply, recordsIn, required, type WireRow } from "./wire-list.js";
import { groupIn, userIn } from "./wire-lookups.js";
import { asScope } from "./wire-rows.js";

/** The reply of `dimension/access`. Its ids are those of holders, never of rows, so no call is planned from it. */
export interface AccessList {
  /** `edit` is undefined for "N/A". */
  mappings: { holder: HolderId & Entry; scope: Scope; edit: boolean | undefined }[];
  values: { holder: HolderId & Entry; value: Entry }[];
  /** Everyone with access, but for Admins and members of All Access groups. */
  people: { user: UserEntry; groups: Entry[] }[];
}

export function accessPath(dimension: number): string {
  return `/api/dimension/access/id/${dimension}`;
}

export function accessListIn(data: unknown, path: string): AccessList {
  const lists = isRecord(data) ? data.dimension_access : undefined;
  if (!isRecord(lists)) throw badReply(path, 'has no "dimension_access"');
  const rows = (key: string): WireRow[] => recordsIn(lists[key], path);
  const holderIn = (kind: HolderKind, row: WireRow): HolderId & Entry => {
    const { id, name } = (kind === "user" ? userIn : groupIn)(row, path);
    return { kind, id, name };
  };
  return {
    mappings: HOLDER_KINDS.flatMap((kind) =>
      rows(`direct_${kind}s`).map((row) => ({
        holder: holderIn(kind, row),
        scope: required(row, "scope_of_access", asScope, path),
        edit: asFlag(row.can_edit),
      })),
    ),
    values: HOLDER_KINDS.flatMap((kind) =>
      rows(`direct_${kind}_values`).map((row) => ({
        holder: holderIn(kind, row),
        value: { id: required(row, "dimension_value_id", asId, path), name: asText(row.dimension_value) ?? "" },
      })),
    ),
    people: rows("all_users").map((row) => ({
      user: userIn(row, path),
      groups: recordsIn(row.sources, path)
        .filter(({ source }) => source === "group")
        .map((source) => groupIn(source, path)),
    })),
  };
}

/** A key for each mapping and value row that the list shows and the mapping lists do not. */
export function grantsNotIn(holdings: Holdings, { mappings, values }: AccessList): string[] {
  const stored = new Set(
    [...holdings].flatMap(([key, { mapping, rows }]) => [
      mapping && key,
      ...rows.map(({ value }) => `${key} ${value}`),
    ]),
  );
  const shown = [
    ...mappings.map(({ holder }) => holderKey(holder)),
    ...values.map(({ holder, value }) => `${holderKey(holder)} ${value.id}`),
  ];
  return shown.filter((grant) => !stored.has(grant));
}
