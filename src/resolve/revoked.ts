import type { Reference, RevokedEntry } from "../manifest/manifest.js";
import { type Access, hasWideScope, NO_VALUES } from "../model/access.js";
import { entryOf } from "../model/collections.js";
import type { Revocation } from "../model/desired-state.js";
import { foldName } from "../model/fold-name.js";
import { HOLDER_KINDS, type Holder, type HolderKey, type HolderKind, holderKey } from "../model/holder.js";
import type { Named } from "../model/named.js";
import type { Place } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { written } from "./lock-messages.js";
import type { Names } from "./names.js";

/** The entries under `revoked` on one dimension. They beat every grant, so a name in doubt counts for all that it may mean. */
export class Revoked {
  readonly byHolder = new Map<HolderKey, Revocation[]>();
  readonly holders = new Map<HolderKey, Holder>();
  /** The holders of an entry whose values could not be resolved, with where that entry is. */
  readonly unresolved = new Map<Holder, Place>();
  /** The names that the portal does not have, by their spelling. */
  readonly #absent = new Map<string, { kind: HolderKind; reference: Reference; whole: boolean }>();
  readonly #granted = new Set<string>();

  constructor(dimension: Named, entries: readonly RevokedEntry[], names: Names, now: number) {
    for (const entry of entries.filter(({ expires }) => expires === null || expires > now)) {
      const { place, reason, whole, edit } = entry;
      const values = names.restrictedValues(dimension, entry);
      for (const kind of HOLDER_KINDS) {
        for (const reference of entry.holders[kind]) {
          const found = names.revokedHolders(kind, reference, dimension);
          if (!found) this.#absent.set(spellingKey(kind, reference), { kind, reference, whole });
          for (const holder of (found ?? []).map((named): Holder => ({ kind, ...named }))) {
            this.holders.set(holderKey(holder), holder);
            entryOf(this.byHolder, holderKey(holder), () => []).push({
              place,
              reason,
              whole,
              edit,
              values: values ?? NO_VALUES,
            });
            if (!values) this.unresolved.set(holder, place);
          }
        }
      }
    }
  }

  /** A leaver's account may be deleted while a table still names them. Their row then needs no account. */
  cancels(kind: HolderKind, reference: Reference): boolean {
    const key = this.#absent.size > 0 ? spellingKey(kind, reference) : null;
    if (key === null || !this.#absent.get(key)?.whole) return false;
    this.#granted.add(key);
    return true;
  }

  /** The unknown names that cancelled no grant. Each may be a typo that leaves someone their access. */
  unexplained(): { kind: HolderKind; reference: Reference }[] {
    return [...this.#absent].flatMap(([key, name]) => (this.#granted.has(key) ? [] : name));
  }
}

function spellingKey(kind: HolderKind, reference: Reference): string {
  return `${kind} ${foldName(written(reference))}`;
}

/** The portal cannot take one value out of `all` or `inherited`. Reports an entry that tries, and returns its place. */
export function checkRevocable(
  who: string,
  access: Access | null,
  revocations: readonly Revocation[],
  problems: Problems,
): Place | null {
  const entry = revocations.find(({ values }) => values.size > 0);
  if (!entry || !access || !hasWideScope(access) || revocations.some(({ whole }) => whole)) return null;
  const message = `A value cannot be taken out of the scope ${access.scope}, which ${who} has`;
  const hint = 'Grant the values that should stay by name, or leave out "values" here to revoke all of it.';
  problems.error("cannot-revoke", entry.place, message, hint);
  return entry.place;
}
