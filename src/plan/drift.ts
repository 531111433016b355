import { isNothing, type Surplus, surplus } from "../model/access.js";
import { attribute, grantsBehind, piecesOf } from "../model/attribute.js";
import { type DesiredDimension, type DesiredState, type Grant, originOf } from "../model/desired-state.js";
import { type Directory, holderOf } from "../model/directory.js";
import { DRIFT_KINDS, type Expiring, type Finding, type IgnoredEditor, type Starting } from "../model/drift.js";
import { EXPIRY_MS } from "../model/expiry-window.js";
import { byHolder, type HolderId, holderKey } from "../model/holder.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { byName, compareText, type Named } from "../model/named.js";
import { ignoredUnder } from "../model/ownership.js";
import { type Change, plainAccess, type Unmanaged } from "../model/plan.js";
import { bareOrigin } from "./causes.js";
import { withoutGone } from "./gone.js";

/** A finding, before the applied state has said which side changed. */
type Found = Omit<Finding, "changedIn">;

/** A plan's changes, told from the portal's side: the most dangerous first. One change can be several findings. */
export function findingsOf(changes: readonly Change[], desired: DesiredState): Found[] {
  const wanted = new Map(desired.map((each) => [each.dimension.id, each]));
  const findings = changes.flatMap((change) => {
    const shown = withoutGone(change);
    const on = wanted.get(change.dimension.id);
    return [...(shown && on ? findingsOfChange(shown, on) : []), ...findingsOfGone(change)];
  });
  const rank = ({ kind }: Found): number => DRIFT_KINDS.indexOf(kind);
  return findings.sort((a, b) => rank(a) - rank(b) || byName(a.dimension, b.dimension) || byHolder(a.holder, b.holder));
}

function findingsOfChange(change: Change, on: DesiredDimension): Found[] {
  const { dimension, holder, before: live, after: declared, added, removed } = change;
  const grants = on.holders.get(holderKey(holder))?.grants ?? [];
  const [active, ended] = [grants.filter(({ expired }) => !expired), grants.filter(({ expired }) => expired)];
  const attribution = attribute(plainAccess(live), grants);
  const finding = (kind: Finding["kind"], values: Named[], behind: Grant[], whole = false): Found => {
    const leaving = (active.length > 0 ? active : [on]).map(({ place }) => bareOrigin(place));
    const origins = behind.length > 0 || kind === "dormant" ? behind.map(originOf) : leaving;
    const patterns = kind === "missing" ? patternsFor(values, behind) : [];
    const found = { kind, dimension, holder, live, declared, values: values.toSorted(byName), whole, origins };
    return patterns.length > 0 ? { ...found, patterns } : found;
  };
  const some = (kind: Finding["kind"], values: Named[], among: Grant[] = []): Found[] => {
    const behind = among.filter((grant) => values.some(({ id }) => grant.values.has(id)));
    return values.length > 0 ? [finding(kind, values, behind)] : [];
  };
  const dormant = some("dormant", change.dormant);
  if (!live) return declared ? [finding("missing", added, active, true), ...dormant] : dormant;

  const taken = surplus(plainAccess(live), plainAccess(declared));
  const hasExpired = ({ id }: Named): boolean => attribution.value(id).status === "expired";
  const [expired, byHand] = [removed.filter(hasExpired), removed.filter((value) => !hasExpired(value))];
  const setting: Surplus = { ...taken, scope: taken.scope === "specific" ? null : taken.scope, values: [] };
  const endedSetting = grantsBehind(attribution, setting, "expired");
  const allEnded = piecesOf(attribution, setting).every(({ status }) => status === "expired");
  if (!declared && change.expired)
    return [finding("expired", removed, grantsBehind(attribution, taken, "expired"), true), ...dormant];
  if (!declared && expired.length + endedSetting.length === 0)
    return [finding("undeclared", removed, [], true), ...dormant];
  const reset = declared ? live.scope !== declared.scope || live.edit !== declared.edit : !isNothing(setting);
  const unexplained = reset && (isNothing(setting) || !allEnded);
  return [
    ...some("undeclared", byHand),
    ...some("expired", expired, ended),
    ...(endedSetting.length > 0 ? [finding("expired", [], endedSetting)] : []),
    ...(unexplained ? [finding(declared ? "changed" : "undeclared", [], active)] : []),
    ...some("missing", live.scope === "specific" ? added : [], active),
    ...dormant,
  ];
}

function patternsFor(values: readonly Named[], grants: readonly Grant[]): string[] {
  const asking = values.flatMap(({ id }) => {
    const patterns = grants.filter((grant) => grant.values.has(id)).map((grant) => grant.patterns?.get(id));
    return patterns.every((pattern) => pattern !== undefined) ? patterns : [];
  });
  return [...new Set(asking)];
}

/** What the lock knows to be gone is only a note. */
function findingsOfGone({ dimension, holder, before: live, after: declared, gone, removed }: Change): Found[] {
  const values = gone?.holder ? removed : (gone?.values.filter(({ name }) => name === null) ?? []);
  if (gone?.holder ? gone.holder.name !== null : values.length === 0) return [];
  const whole = Boolean(gone?.holder && live);
  const kind = whole || live?.scope === "specific" ? "undeclared" : "dormant";
  return [{ kind, dimension, holder, live, declared, values, whole, origins: [], gone: true }];
}

export function startingSoon(desired: DesiredState, directory: Directory, now: number): Starting[] {
  const starting = desired.flatMap(({ dimension, upcoming }) =>
    upcoming
      .filter(({ starts }) => starts <= now + EXPIRY_MS)
      .map(({ holder, grant, starts }) => ({
        ...dated(dimension, holder, grant, directory),
        starts: new Date(starts).toISOString(),
      })),
  );
  return starting.sort(
    (a, b) => compareText(a.starts, b.starts) || byName(a.dimension, b.dimension) || byHolder(a.holder, b.holder),
  );
}

function dated(dimension: Named, holder: HolderId, grant: Grant, directory: Directory): Expiring {
  const values = Array.from(grant.values, directory.values(dimension.id).named).sort(byName);
  return {
    dimension,
    holder: holderOf(directory, holder),
    access: { scope: grant.scope, edit: grant.edit, values },
    origin: originOf(grant),
  };
}

export function expiringSoon(desired: DesiredState, directory: Directory, now: number): Expiring[] {
  const expiring: Expiring[] = [];
  for (const { dimension, holders } of desired) {
    for (const holder of holders.values()) {
      for (const grant of holder.grants) {
        if (grant.expires === null || grant.expired || grant.expires > now + EXPIRY_MS) continue;
        expiring.push(dated(dimension, holder, grant, directory));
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

export function unmanaged(desired: DesiredState, live: LiveState, directory: Directory): Unmanaged[] {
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

/** A user map gives viewing only, so an ignored holder who can edit was set up by hand, and no run looks at it. */
export function ignoredEditors(desired: DesiredState, live: LiveState, directory: Directory): IgnoredEditor[] {
  return desired.flatMap(({ dimension, ownership }) => {
    return [...holdingsOn(live, dimension.id).values()]
      .filter(({ mapping }) => mapping?.edit)
      .map((holding) => holderOf(directory, holding))
      .filter(ignoredUnder(ownership))
      .sort(byHolder)
      .map((holder) => ({ dimension, holder }));
  });
}
