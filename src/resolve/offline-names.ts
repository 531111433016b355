import type { Reference } from "../manifest/manifest.js";
import { entryOf } from "../model/collections.js";
import type { Names } from "./names.js";

/**
 * Names without a portal, so that `validate` finds conflicts between grants too. Two references are the same only if
 * they are spelt the same: the portal may well have both `Sales` and `SALES`. Made-up ids are negative.
 */
export function offlineNames(): Names {
  const [bare, long] = [new Map<string, number>(), new Map<string, number>()];
  const idOf = ({ id, name, email }: Reference): number => {
    const next = (): number => -bare.size - long.size - 1;
    if (id !== undefined) return id;
    return email === undefined ? entryOf(bare, name ?? "", next) : entryOf(long, JSON.stringify([name, email]), next);
  };
  const holder: Names["holder"] = (kind, reference) => ({ kind, id: idOf(reference), name: reference.name ?? null });
  return {
    dimension: (reference) => ({ id: idOf(reference), name: reference.name ?? null }),
    holder,
    ignored: holder,
    unlisted: () => [],
    value: () => 0,
    pattern: () => {},
  };
}
