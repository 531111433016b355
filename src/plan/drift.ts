import { isNothing, type Surplus, surplus } from "../model/access.js";
import { type DesiredState, originOf } from "../model/desired-state.js";
import { type Directory, holderOf } from "../model/directory.js";
import { DRIFT_KINDS, type Drift, type Expiring, type Finding } from "../model/drift.js";
import { EXPIRY_MS } from "../model/expiry-window.js";
import { byHolder, holderKey } from "../model/holder.js";
import type { LiveState } from "../model/live-state.js";
import { byName, compareText, type Named } from "../model/named.js";
import { type Change, plainAccess } from "../model/plan.js";

/** A plan's changes, told from the portal's side: the most dangerous first. One change can be several findings. */
export function findingsOf(changes: readonly Change[], desired: DesiredState): Finding[] {
  const wanted = new Map(desired.map(({ dimension, holders }) => [dimension.id, holders]));
  const findings = changes.flatMap((change) => {
    const grants = wanted.get(change.dimension.id)?.get(holderKey(change.holder))?.grants ?? [];
    const lapsed = grants.filter((grant) => grant.expired);
    return findingsOfChange(change, (value) => lapsed.some((grant) => grant.values.has(value.id)));
  });
  return findings.sort((a, b) => DRIFT_KINDS.indexOf(a.kind) - DRIFT_KINDS.indexOf(b.kind));
}

function findingsOfChange(change: Change, hasExpired: (value: Named) => boolean): Finding[] {
  const { dimension, holder, before: live, after: declared, origins, expired } = change;
  const finding = (kind: Finding["kind"], values: Named[] = [], whole = false): Finding => {
    return { kind, dimension, holder, live, declared, values, whole, origins };
  };
  const some = (kind: Finding["kind"], values: Named[]): Finding[] =>
    values.length > 0 ? [finding(kind, values)] : [];
  const dormant = some("dormant", change.dormant);
  if (!live) return declared ? [finding("missing", change.added, true), ...dormant] : dormant;
  if (!declared) return [finding(expired ? "expired" : "undeclared", change.removed, true), ...dormant];

  const reset = live.scope !== declared.scope || live.edit !== declared.edit;
  const lapsed = expired && takesSetting(surplus(plainAccess(live), plainAccess(declared)));
  return [
    ...some(
      "undeclared",
      change.removed.filter((value) => !hasExpired(value)),
    ),
    ...some("expired", change.removed.filter(hasExpired)),
    ...(reset ? [finding(lapsed ? "expired" : "changed")] : []),
    ...some("missing", live.scope === "specific" ? change.added : []),
    ...dormant,
  ];
}

function takesSetting(taken: Surplus): boolean {
  return !isNothing({ ...taken, values: [] });
}

export function expiringSoon(desired: DesiredState, directory: Directory, now: number): Expiring[] {
  const expiring: Expiring[] = [];
  for (const { dimension, holders } of desired) {
    for (const holder of holders.values()) {
      for (const grant of holder.grants) {
        if (grant.expires === null || grant.expired || grant.expires > now + EXPIRY_MS) continue;
        const values = Array.from(grant.values, directory.values(dimension.id).named).sort(byName);
        const access = { scope: grant.scope, edit: grant.edit, values };
        expiring.push({ dimension, holder: holderOf(directory, holder), access, origin: originOf(grant) });
      }
    }
  }
  return expiring.sort(
    (a, b) =>
      compareText(a.origin.expires ?? "", b.origin.expires ?? "") ||
      byName(a.dimension, b.dimension) ||
      byHolder(a.holder, b.holder),
  );
}

export function unmanaged(desired: DesiredState, live: LiveState, directory: Directory): Drift["unmanaged"] {
  const managed = new Set(desired.map(({ dimension }) => dimension.id));
  return [...live]
    .filter(([id]) => !managed.has(id))
    .map(([id, holdings]) => ({
      dimension: directory.dimension.named(id),
      holders: [...holdings.values()].filter((holding) => holding.mapping).length,
    }))
    .filter(({ holders }) => holders > 0)
    .sort((a, b) => byName(a.dimension, b.dimension));
}
