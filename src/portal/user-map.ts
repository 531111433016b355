import { isRecord } from "../model/collections.js";
import { asFlag, type WireRow } from "./wire-list.js";

const MAP_FIELD = /(?:user|access|security)_?map/i;
/** Such a field holds the kind of security, of which a user map is one. */
const KIND_FIELD = /security|access|permission/i;
const NAMES_A_MAP = /(?:user|access|security)[ _-]?map/i;
/** A setting of a map, such as its column or its wildcard, may keep its value when there is no map. */
const DETAIL_FIELD = /map.*(?:col(?:umn)?|wild_?card|time|date)/i;
/** A dataset with no map says "user has access to all rows". */
const SAYS_OPEN = /access to all|all (?:rows|values|users)|everyone|unrestricted/i;
const SAYS_NONE =
  /^$|^-+\d*$|^n\/?a$|(?:^|[ _-])(?:no|not|none|null|without|off|false|disabled|inactive|unused|manual(?:ly)?)(?:$|[ _.,-])|n't/i;

/**
 * Whether a user map feeds a dimension, or undefined where its row does not say. How the portal shows that is unknown,
 * so any likely field counts, whether it holds a flag, the map's id or a phrase.
 */
export function userMapIn(row: WireRow): boolean | undefined {
  const fields = userMapFields(row);
  return fields.length === 0 ? undefined : fields.some((field) => saysYes(row[field]));
}

/** The fields of a dimension's row that tell of a user map. */
export function userMapFields(row: WireRow): string[] {
  return Object.keys(row).filter((field) => {
    if (MAP_FIELD.test(field)) return !DETAIL_FIELD.test(field);
    return KIND_FIELD.test(field) && typeof row[field] === "string" && NAMES_A_MAP.test(row[field]);
  });
}

function saysYes(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(saysYes);
  if (isRecord(value)) return saysYes(value.id ?? value.name);
  const text = String(value ?? "").trim();
  return asFlag(text) ?? !(SAYS_NONE.test(text) || SAYS_OPEN.test(text));
}
