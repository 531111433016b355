import type { Reference } from "../manifest/manifest.js";
import { entryOf } from "../model/collections.js";
import type { GrantValues, Names } from "./names.js";

const SOME_VALUE: GrantValues = { values: new Set([0]) };
const NO_VALUE: GrantValues = { values: new Set() };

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
  return {
    find: (_, reference) => ({ named: { id: idOf(reference), name: reference.name ?? null } }),
    valuesOf: (_, { values, patterns }) => (values.length + patterns.length > 0 ? SOME_VALUE : NO_VALUE),
    revokedHolders: (_, reference) => [{ id: idOf(reference), name: reference.name ?? null }],
    // Which values it takes is for the portal to say. That it takes some is enough to find a conflict with a scope.
    restrictedValues: (_, { values, patterns }) => new Set(values.length + patterns.length > 0 ? [-1] : []),
    pattern: () => {},
  };
}
