import type { Reference } from "../manifest/manifest.js";
import { memoize } from "../model/collections.js";
import { callerMayBeAdmin, type Directory, holderOf } from "../model/directory.js";
import { type Holder, type HolderKind, holderKey } from "../model/holder.js";
import { accessOf, holdingsOn, type LiveState, storedFor } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import { nearest } from "../model/nearest.js";
import type { Problems } from "../model/problems.js";
import { quoted } from "../model/words.js";
import { match } from "./match.js";
import { explainFault, PORTAL, type Search, type Subject } from "./match-messages.js";
import type { Names } from "./names.js";

const ALWAYS = (): boolean => true;

/** Names as the portal has them. With `skipMissing`, an unknown user or value is only a warning. */
export function portalNames(directory: Directory, live: LiveState, skipMissing: boolean, problems: Problems): Names {
  const storedValues = memoize((dimension: number) => {
    return new Set([...holdingsOn(live, dimension).values()].flatMap(({ rows }) => rows.map((row) => row.value)));
  });

  // A refused list is one problem, however many names need it.
  const refused = new Set<Subject>();

  const find = (
    search: Search,
    reference: Reference,
    isStored: (id: number) => boolean,
    mayGo = ALWAYS,
  ): number | null => {
    const result = match(search.catalog, reference);
    if ("id" in result) return result.id;
    const { id } = reference;
    // The lists are cut to what the caller may see, and a row can outlive its value: an id in use is real.
    if (id !== undefined && (result.fault === "refused" || (result.fault === "unknown" && isStored(id)))) return id;
    if (result.fault === "refused" && refused.has(search.subject)) return null;
    if (result.fault === "refused") refused.add(search.subject);
    const { code, message, hint } = explainFault(search, result);
    const skipped = skipMissing && (code === "unknown-user" || code === "unknown-value") && mayGo();
    problems.report(skipped ? "warning" : "error", code, reference, message, hint);
    return null;
  };

  const holder = (kind: HolderKind, criteria: Reference, dimension: Named, mayGo = ALWAYS): Holder | null => {
    const search: Search = { subject: kind, owner: PORTAL, catalog: directory[kind], criteria };
    const isStored = (id: number): boolean => holdingsOn(live, dimension.id).has(holderKey({ kind, id }));
    const id = find(search, criteria, isStored, mayGo);
    return id === null ? null : holderOf(directory, { kind, id });
  };

  return {
    dimension(criteria) {
      const search: Search = { subject: "dimension", owner: PORTAL, catalog: directory.dimension, criteria };
      const id = find(search, criteria, (stored) => live.has(stored));
      return id === null ? null : directory.dimension.named(id);
    },
    holder,
    ignored(kind, criteria, dimension) {
      // A name close to that of someone who holds access is a typo or a renaming, and skipping it would revoke them.
      return holder(kind, criteria, dimension, () => {
        const holders = [...holdingsOn(live, dimension.id).values()].filter((holding) => holding.kind === kind);
        const names = holders.flatMap(({ id }) => directory[kind].get(id)?.name ?? []);
        return nearest(criteria.name ?? "", names).length === 0;
      });
    },
    value(dimension, criteria) {
      const catalog = directory.values(dimension.id);
      const search: Search = { subject: "value", owner: label(dimension), catalog, criteria };
      const id = find(search, criteria, (stored) => storedValues(dimension.id).has(stored));
      if (id !== null && criteria.id === undefined && !callerMayBeAdmin(directory))
        checkExact(search, id, criteria, problems);
      return id;
    },
    unlisted(dimension, holder) {
      const held = accessOf(storedFor(live, { dimension, holder }))?.values ?? [];
      return [...held].filter((id) => !directory.values(dimension.id).get(id));
    },
    pattern(kind, reference) {
      const { refusal } = directory[kind];
      const message = `The portal refuses the list of ${kind}s, so this pattern cannot be matched`;
      if (refusal !== null) problems.error("lookup-refused", reference, message, `${refusal} Or list their ids.`);
    },
  };
}

/** Anyone but an Admin is shown only the values that they see, so the exact match may be among the hidden ones. */
function checkExact({ owner, catalog }: Search, id: number, reference: Reference, problems: Problems): void {
  const field = reference.key === undefined ? "name" : "key";
  const [written = "", found = ""] = [reference[field], catalog.get(id)?.[field]];
  if (written === found) return;
  const message = `${quoted(written)} may be a value of ${owner} that this account cannot see`;
  problems.error("ambiguous-name", reference, message, `If ${quoted(found)} is meant, write exactly that.`);
}
