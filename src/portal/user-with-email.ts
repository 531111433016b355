import { type PortalReader, Refusal } from "./reader.js";
import { asId, listIn } from "./wire-list.js";

/** For a caller who may not list users, only this list takes an email. So it finds only someone who has value rows. */
export async function userWithEmail(reader: PortalReader, email: string): Promise<number | undefined> {
  const path = `/api/user_dimension_value?email=${encodeURIComponent(email)}`;
  const reply = await reader.read(path);
  if (reply instanceof Refusal) return undefined;
  const ids = new Set(listIn(reply, path, "user_dimension_values").map((row) => asId(row.user)));
  return ids.size === 1 ? [...ids][0] : undefined;
}
