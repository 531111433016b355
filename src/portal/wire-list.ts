import { isRecord } from "../model/collections.js";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import { counted, figure } from "../model/words.js";
import type { Success } from "./check-reply.js";

export type WireRow = Record<string, unknown>;

const TOTALS = ["amount", "total", "count", "total_count", "totalCount"];
const MORE = ["next", "next_page", "has_more", "hasMore"];

const DOUBTFUL = "Nothing is planned from a doubtful read. Run again; if it stays, dimsync doctor shows what differs.";
const PAGED =
  "Nothing is planned from part of a list. Run again. If it stays, the portal or a gateway splits lists into pages, which dimsync cannot read: have that turned off, or report it.";

/** No message quotes the reply, which may hold personal data or echo a secret. */
export function badReply(path: string, what: string, hint = DOUBTFUL): DimsyncError {
  return failure("bad-reply", `The reply to GET ${path} ${what}`, hint);
}

/** The rows of a list. With no `envelope` its key is unknown, and the one list in the reply is taken. */
export function listIn({ data, headers }: Success, path: string, envelope: string | null): WireRow[] {
  const fields = isRecord(data) ? data : {};
  const rows = Array.isArray(data) ? data : envelope === null ? onlyList(fields) : fields[envelope];
  if (!Array.isArray(rows)) throw badReply(path, `is not a list${envelope === null ? "" : ` of "${envelope}"`}`);

  const paging = [fields, fields.meta, fields.pagination, fields.links].filter(isRecord);
  const totals = [headers["x-total-count"], ...paging.flatMap((part) => TOTALS.map((key) => part[key]))];
  const total = totals.map(Number).find((announced) => announced > rows.length);
  if (total) throw badReply(path, `announces ${counted(total, "row")} and holds ${figure(rows.length)}`, PAGED);
  if (/rel="?next/.test(String(headers.link)) || paging.some((part) => MORE.some((key) => part[key]))) {
    throw badReply(path, "is only one page of a longer list", PAGED);
  }
  return recordsIn(rows, path);
}

export function recordsIn(rows: unknown, path: string): WireRow[] {
  if (Array.isArray(rows) && rows.every(isRecord)) return rows;
  throw badReply(path, "holds something other than rows");
}

function onlyList(fields: WireRow): unknown {
  const lists = Object.entries(fields).filter(([key, value]) => Array.isArray(value) && !/^errors?$/.test(key));
  const likely = lists.length > 1 ? lists.filter(([key]) => /dimension|^data$/i.test(key)) : lists;
  return likely.length === 1 ? likely[0]?.[1] : undefined;
}

/** Ids come as numbers or as strings. */
export function asId(value: unknown): number | undefined {
  if (typeof value === "number") return Number.isSafeInteger(value) && value >= 0 ? value : undefined;
  return typeof value === "string" && /^\d{1,15}$/.test(value) ? Number(value) : undefined;
}

export function asText(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

/** Flags come as Y, Yes, yes and more. */
export function asFlag(value: unknown): boolean | undefined {
  const word = String(value).toLowerCase();
  if (["y", "yes", "true", "1"].includes(word)) return true;
  return ["n", "no", "false", "0"].includes(word) ? false : undefined;
}

/** A field that a row cannot do without. */
export function required<T>(row: WireRow, field: string, read: (value: unknown) => T | undefined, path: string): T {
  const value = read(row[field]);
  if (value !== undefined) return value;
  const ids = ["id", "dimension"].flatMap((key) => (asId(row[key]) === undefined ? [] : `${key} ${asId(row[key])}`));
  const which = ids.length > 0 ? ` (${ids.join(", ")})` : "";
  throw badReply(path, `has a row${which} whose "${field}" is missing or not understood`);
}
