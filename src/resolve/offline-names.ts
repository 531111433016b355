import type { Reference } from "../manifest/manifest.js";
import { entryOf } from "../model/collections.js";
import type { Named } from "../model/named.js";
import type { Names } from "./names.js";

/**
 * Names without a portal, so that `validate` finds conflicts between grants too. Two references are the same only if
 * they are spelt the same: the portal may well have both `Sales` and `SALES`.
 */
export function offlineNames(): Names {
  const known = new Map<string, Named>();
  const named = (kind: string, { id, name, email }: Reference): Named => {
    const spelling = name === undefined ? (email === undefined ? `id ${id}` : `email ${email}`) : `name ${name}`;
    return entryOf(known, `${kind} ${spelling}`, () => ({ id: id ?? -known.size - 1, name: name ?? email ?? null }));
  };
  return {
    dimension: (reference) => named("dimension", reference),
    holder: (kind, reference) => ({ kind, ...named(kind, reference) }),
    value: () => 0,
    pattern: () => {},
  };
}
