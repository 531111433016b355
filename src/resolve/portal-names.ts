import type { Reference } from "../manifest/manifest.js";
import type { Catalog } from "../model/catalog.js";
import { memoize } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import { type Directory, holderOf } from "../model/directory.js";
import { holderKey } from "../model/holder.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { label } from "../model/named.js";
import type { Problems } from "../model/problems.js";
import { firstFew, quoted } from "../model/words.js";
import { match } from "./match.js";
import { explainFault, type Search, type Subject } from "./match-messages.js";
import type { Names } from "./names.js";

const PORTAL = "The portal";

/** Names as the portal has them. With `skipMissing`, an unknown user or value is only a warning. */
export function portalNames(directory: Directory, live: LiveState, skipMissing: boolean, problems: Problems): Names {
  const storedValues = memoize((dimension: number) => {
    return new Set([...holdingsOn(live, dimension).values()].flatMap(({ rows }) => rows.map((row) => row.value)));
  });

  // A refused list is one problem, however many names need it.
  const refused = new Set<Subject>();

  const find = (search: Search, reference: Reference, isStored: (id: number) => boolean): number | null => {
    const result = match(search.catalog, reference);
    if ("id" in result) return result.id;
    const { id } = reference;
    // The lists are cut to what the caller may see, and a row can outlive its value: an id in use is real.
    if (id !== undefined && (result.fault === "refused" || (result.fault === "unknown" && isStored(id)))) return id;
    if (result.fault === "refused" && refused.has(search.subject)) return null;
    if (result.fault === "refused") refused.add(search.subject);
    const { code, message, hint } = explainFault(search, result);
    const skipped = skipMissing && (code === "unknown-user" || code === "unknown-value");
    problems.report(skipped ? "warning" : "error", code, reference, message, hint);
    return null;
  };

  return {
    dimension(criteria) {
      const search: Search = { subject: "dimension", owner: PORTAL, catalog: directory.dimension, criteria };
      const id = find(search, criteria, (stored) => live.has(stored));
      return id === null ? null : directory.dimension.named(id);
    },
    holder(kind, criteria, dimension) {
      const search: Search = { subject: kind, owner: PORTAL, catalog: directory[kind], criteria };
      const id = find(search, criteria, (stored) =>
        holdingsOn(live, dimension.id).has(holderKey({ kind, id: stored })),
      );
      return id === null ? null : holderOf(directory, { kind, id });
    },
    value(dimension, criteria) {
      const catalog = directory.values(dimension.id);
      const search: Search = { subject: "value", owner: label(dimension), catalog, criteria };
      return find(search, criteria, (stored) => storedValues(dimension.id).has(stored));
    },
    pattern(kind, reference) {
      const { refusal } = directory[kind];
      const message = `The portal refuses the list of ${kind}s, so this pattern cannot be matched`;
      if (refusal !== null) problems.error("lookup-refused", reference, message, `${refusal} Or list their ids.`);
    },
  };
}

/** A name given on the command line, where `id:53` is the long form. */
export function findNamed(subject: Subject, catalog: Catalog, text: string, owner = PORTAL): number {
  const id = /^id:\s*(\d{1,15})$/.exec(text)?.[1];
  const criteria = id && catalog.find("name", text).length === 0 ? { id: Number(id) } : { name: text };
  const results = [criteria, { email: text }, { key: text }].map((each) => match(catalog, each));
  const result = results.find((each) => "id" in each || each.fault !== "unknown") ?? { fault: "unknown" };
  if ("id" in result) return result.id;
  if (criteria.id !== undefined && result.fault === "refused") return criteria.id;
  const { code, message, hint } = explainFault({ subject, owner, catalog, criteria }, result);
  if (result.fault === "ambiguous") {
    const choices = firstFew(result.candidates, 10, (entry) => `id:${entry.id} for ${quoted(entry.key ?? entry.name)}`);
    throw failure(code, message, `Give one of: ${choices}.`);
  }
  throw failure(code, message, result.fault === "refused" ? `${hint()} Write it as id:N.` : hint());
}
