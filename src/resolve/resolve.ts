import type { DimensionEntry, GrantEntry, Reference } from "../manifest/manifest.js";
import { NO_VALUES } from "../model/access.js";
import { memoize } from "../model/collections.js";
import type { DesiredDimension, DesiredHolder, DesiredState, Grant } from "../model/desired-state.js";
import { HOLDER_KINDS, type Holder, type HolderKey, holderKey } from "../model/holder.js";
import { LIMITS } from "../model/limits.js";
import { byName, type Named } from "../model/named.js";
import type { Problems } from "../model/problems.js";
import { figure } from "../model/words.js";
import { checkGrants } from "./check-grants.js";
import type { Names } from "./names.js";
import { type Parts, resolveOwnership } from "./resolve-ownership.js";

export interface Resolving {
  names: Names;
  now: number;
  problems: Problems;
  /** The ids of the dimensions to keep. */
  only?: ReadonlySet<number> | undefined;
}

/** Manifests to desired state. It is of no use once an error has been reported. */
export function resolve(entries: readonly DimensionEntry[], context: Resolving): DesiredState {
  if (!withinRowLimit(entries, context.problems)) return [];
  const found = new Map<number, { dimension: Named; parts: Parts }>();
  for (const entry of entries) {
    const dimension = context.names.dimension(entry.reference);
    if (!dimension || (context.only && !context.only.has(dimension.id))) continue;
    const known = found.get(dimension.id);
    if (known) known.parts.push(entry);
    else found.set(dimension.id, { dimension, parts: [entry] });
  }
  return [...found.values()]
    .sort((a, b) => byName(a.dimension, b.dimension))
    .map(({ dimension, parts }) => resolveDimension(dimension, parts, context));
}

function withinRowLimit(entries: readonly DimensionEntry[], problems: Problems): boolean {
  let rows = 0;
  for (const { holders, values, place } of entries.flatMap((entry) => entry.grants)) {
    rows += Math.max(1, holders.group.length + holders.user.length) * Math.max(1, values.length);
    if (rows <= LIMITS.rows) continue;
    const message = `With this grant the manifests expand past the limit of ${figure(LIMITS.rows)} rows`;
    problems.error("limit-exceeded", place, message, "Grant to groups, or use scope: all for very long lists.");
    return false;
  }
  return true;
}

function resolveDimension(dimension: Named, parts: Parts, context: Resolving): DesiredDimension {
  const { names, now, problems } = context;
  const holders = new Map<HolderKey, DesiredHolder & Holder>();
  const valuesOf = memoize((references: readonly Reference[]): { values: ReadonlySet<number>; skipped: boolean } => {
    const ids = references.map((reference) => names.value(dimension, reference));
    const values = ids.length === 0 ? NO_VALUES : new Set(ids.filter((id) => id !== null));
    return { values, skipped: ids.includes(null) };
  });
  const add = (entry: GrantEntry): void => {
    const { scope, edit, place, reason, expires } = entry;
    const expired = expires !== null && expires <= now;
    const { values, skipped } = valuesOf(entry.values);
    const shared: Grant = { scope, edit, values, place, reason, expires, expired };
    for (const kind of HOLDER_KINDS) {
      for (const reference of entry.holders[kind]) {
        const holder = names.holder(kind, reference, dimension);
        if (!holder) continue;
        const kept = skipped ? names.unlisted(dimension, holder) : null;
        const grant = kept?.length ? { ...shared, values: new Set([...values, ...kept]) } : shared;
        const key = holderKey(holder);
        const grants = holders.get(key)?.grants;
        // An array that is pushed to takes room for 17, and most holders have one grant.
        if (!grants) holders.set(key, { grants: [grant], ...holder });
        else if (grants.at(-1)?.place !== place) grants.push(grant);
      }
    }
  };
  for (const part of parts) part.grants.forEach(add);

  const ownership = resolveOwnership(dimension, parts, [...holders.values()], names, problems);
  checkGrants(dimension, ownership, holders.values(), problems);
  return { dimension, place: parts[0].reference, ownership, holders };
}
