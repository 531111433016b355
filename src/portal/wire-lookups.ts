import type { Entry } from "../model/catalog.js";
import type { DimensionEntry, GroupEntry, UserEntry, ValueEntry } from "../model/directory.js";
import type { Member } from "../model/membership.js";
import { userMapIn } from "./user-map.js";
import { asFlag, asId, asText, required, type WireRow } from "./wire-list.js";
import { parentFieldsIn } from "./wire-parents.js";

const USER_TYPES = new Map<string, UserEntry["type"]>([
  ["regular", "regular"],
  ["power", "power"],
  ["administrator", "admin"],
  ["admin", "admin"],
]);

/** A name may be null, but a list without the field is another list than the one we know. */
function entryIn(row: WireRow, path: string, field = "name"): Entry {
  const name = required(row, field, (value) => (value === null ? "" : asText(value)), path);
  return { id: required(row, "id", asId, path), name };
}

export function userIn(row: WireRow, path: string): UserEntry {
  const { id, name } = entryIn(row, path, "username");
  return {
    id,
    name,
    email: asText(row.email),
    fullName: `${asText(row.first_name) ?? ""} ${asText(row.last_name) ?? ""}`.trim() || undefined,
    type: USER_TYPES.get(String(row.type).toLowerCase()),
    disabled: asFlag(row.enabled) === false,
  };
}

export function groupIn(row: WireRow, path: string): GroupEntry {
  return { ...entryIn(row, path), allAccess: asFlag(row.all_access_group) === true };
}

export function memberIn(row: WireRow, path: string): Member {
  return { user: required(row, "user", asId, path), group: required(row, "group", asId, path) };
}

/** Its parent takes the whole list to tell. */
export function dimensionIn(row: WireRow, path: string): DimensionEntry {
  return { ...entryIn(row, path), userMap: userMapIn(row) };
}

export function valueIn(row: WireRow, path: string): ValueEntry & { dimension: number } {
  const { id, name } = entryIn(row, path);
  const key = asText(row.key_value_varchar) || asText(row.key_value_int);
  return { id, name, key, parentFields: parentFieldsIn(row), dimension: required(row, "dimension", asId, path) };
}
