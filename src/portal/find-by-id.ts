import { isRecord } from "../model/collections.js";
import { DimsyncError } from "../model/diagnostic.js";
import type { NameId } from "../model/directory.js";
import { type PortalReader, Refusal } from "./reader.js";
import { asId } from "./wire-list.js";

/** The endpoint that lists each kind of name. */
export const LIST_OF = { dimension: "dimension", group: "user_group", user: "user", value: "dimension_value" } as const;

export function byIdPath({ subject, id }: NameId): string {
  return `/api/${LIST_OF[subject]}/id/${id}`;
}

/**
 * Asks for one name by its id. Not every portal is known to have these routes, and a route that does not exist answers
 * 404 too. So "not-found" proves something only if the same route has found an id that is known to exist.
 */
export async function findById(reader: PortalReader, name: NameId): Promise<"found" | "not-found" | "unclear"> {
  const reply = await orNull(reader.read(byIdPath(name)));
  if (reply instanceof Refusal) return reply.status === 404 || reply.status === 400 ? "not-found" : "unclear";
  if (!reply) return "unclear";
  // The envelope is unknown: the row may come bare, under a key, or in a list.
  const { data } = reply;
  const rows = (isRecord(data) && !("id" in data) ? Object.values(data) : [data]).flat().filter(isRecord);
  if (rows.length === 0) return "not-found";
  const row = rows.find(({ id }) => asId(id) === name.id);
  // A route that ignores the id answers with other rows.
  if (!row) return "unclear";
  const dimension = name.subject === "value" ? asId(row.dimension) : undefined;
  return dimension === undefined || dimension === name.dimension ? "found" : "not-found";
}

/** Null where a read fails, for a second opinion that a run can do without. */
export function orNull<T>(reading: Promise<T>): Promise<T | null> {
  return reading.catch((error: unknown) => {
    if (error instanceof DimsyncError && error.code !== "interrupted") return null;
    throw error;
  });
}
