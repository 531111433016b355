import type { Spelling } from "../manifest/lock.js";
import type { Catalog, Entry } from "../model/catalog.js";

export type Fault =
  { fault: "refused" | "unknown" | "mismatch" } | { fault: "ambiguous"; candidates: readonly Entry[] };

type Match = { id: number } | Fault;

export const TEXT_FIELDS = ["name", "key", "email"] as const;

/** The one entry that every given field points at. */
export function match(catalog: Catalog, criteria: Spelling): Match {
  const lists: (readonly Entry[])[] = [];
  if (criteria.id !== undefined) {
    const entry = catalog.get(criteria.id);
    lists.push(entry ? [entry] : []);
  }
  for (const field of TEXT_FIELDS) {
    const text = criteria[field];
    if (text === undefined) continue;
    const found = catalog.find(field, text);
    // Of a refused list only a part is known, and the exact spelling may belong to an entry outside it.
    const exactOnly = catalog.refusal !== null && criteria.id === undefined;
    lists.push(exactOnly ? found.filter((entry) => entry[field] === text) : found);
  }
  const [first = [], ...rest] = lists;
  const candidates = rest.length > 0 ? first.filter((entry) => rest.every((list) => list.includes(entry))) : first;
  if (candidates.length > 1) return { fault: "ambiguous", candidates };
  if (candidates[0]) return candidates[0];
  const otherName =
    criteria.id !== undefined && criteria.name !== undefined && first[0] && !rest[0]?.includes(first[0]);
  if (catalog.refusal !== null && !otherName) return { fault: "refused" };
  return { fault: lists.some((list) => list.length > 0) ? "mismatch" : "unknown" };
}
