import { entryOf } from "../model/collections.js";
import { type PortalReader, Refusal } from "./reader.js";
import { asId, listIn, required } from "./wire-list.js";

/**
 * The portal's own answer to what one user sees: value ids by dimension id. A caller who is no Admin is silently given
 * the stored rows, and their ids give that away: then this is null. An empty answer could be either.
 */
export async function computedAccess(reader: PortalReader, user: number): Promise<Map<number, Set<number>> | null> {
  const path = `/api/user_dimension_value?user=${user}&all=Y`;
  const reply = await reader.read(path);
  if (reply instanceof Refusal) return null;
  const answer = new Map<number, Set<number>>();
  for (const row of listIn(reply, path, "user_dimension_values")) {
    if (asId(row.id) !== undefined) return null;
    const values = entryOf(answer, required(row, "dimension", asId, path), () => new Set());
    values.add(required(row, "dimension_value", asId, path));
  }
  return answer;
}
