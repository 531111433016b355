/** The rules on how grants are written. They need no portal, but to tell who is in a group. */

import { WhoSeesWhat } from "../effective/who-sees-what.js";
import { hasContent, hasWideScope, type Surplus, surplus } from "../model/access.js";
import { groupBy, memoize } from "../model/collections.js";
import { type DesiredState, type Grant, originOf } from "../model/desired-state.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { holderOf } from "../model/directory.js";
import { DAY_MS } from "../model/expiry-window.js";
import { coversFile } from "../model/file-patterns.js";
import { type Holder, type HolderId, holderKey } from "../model/holder.js";
import { byName, type Named } from "../model/named.js";
import type { Change } from "../model/plan.js";
import type { Holders, IfJoined, Limit, RequireRule, Violation, Waiver } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { counted, dayOf, quoted } from "../model/words.js";
import { type BlindSpot, NO_MEMBERS } from "./blind-spots.js";
import { movedBy, type Offence, offenceOf } from "./moving-changes.js";
import { isAmong, peopleAmong, runningWaivers } from "./rule-scope.js";
import { type LimitTest, offlineLimit, portalLimit, takeovers } from "./within.js";

/** One grant to one holder that lacks what a rule asks for. */
interface Unmet {
  rule: RequireRule;
  dimension: Named;
  holder: Holder;
  grant: Grant;
  lacks: string;
  /** The part of the grant that is outside a limit, where that is all that it lacks. */
  part: Surplus | null;
  /** Its start is still to come, so no change gives it yet. */
  upcoming: boolean;
  /** The rule is for this user only through a group. */
  asMember: boolean;
  /** The running waivers that cover it, the longest first. */
  waivers: Waiver[];
}

/** On a portal, a rule for a group is also for the direct grants of its members. */
export function judgeGrants(
  rules: readonly RequireRule[],
  snapshot: Snapshot,
  changes: readonly Change[],
  desired: DesiredState,
): {
  violations: Violation[];
  needed: Waiver[];
  spots: BlindSpot[];
  ifJoined: IfJoined[];
  offences: Offence[];
  takeovers: Diagnostic[];
} {
  const { directory, members, time } = snapshot;
  const access = memoize(() => new WhoSeesWhat(snapshot));
  const among = memoize((people: Holders) => peopleAmong(people, snapshot));
  const isOutside = ({ asMember, rule: { people }, holder }: Unmet): boolean =>
    asMember && members === "whole" && people !== null && !among(people).has(holder.id);
  const all = unmetRequirements(
    rules,
    desired,
    (holder) => holderOf(directory, holder),
    time,
    (limits) => portalLimit(limits, access(null)),
  );
  const unmet = all.filter((one) => !isOutside(one));
  const changed = new Map(changes.map((change) => [changeKeyOf(change), change]));
  const isGiven = (one: Unmet): boolean => !one.upcoming && gives(changed.get(changeKeyOf(one)), partOf(one));
  const taken = rules.flatMap((rule) => (rule.within ? takeovers(rule, desired, changes, access(null)) : []));
  const isUnsure = ({ asMember }: Unmet): boolean => asMember && members !== "whole";
  const unsure = unmet.filter((one) => isUnsure(one) && one.waivers.length === 0);
  return {
    violations: unmet.filter((one) => !isUnsure(one)).map((one) => violationOf(one, isGiven(one), snapshot)),
    needed: unmet.flatMap(({ waivers }) => waivers),
    offences: [
      ...unmet
        .filter((one) => !isUnsure(one) && one.waivers.length === 0 && isGiven(one))
        .map((one) => offenceOf(one.rule, { ...one, origins: [originOf(one.grant)] }, partOf(one), true)),
      ...taken.flatMap(({ offences }) => offences),
    ],
    takeovers: taken.map(({ problem }) => problem),
    spots: [...groupBy(unsure, ({ rule }) => rule)].map(([rule, own]) => {
      const risky = own.filter(isGiven).map((one) => ({ ...one, origins: [originOf(one.grant)] }));
      return { rule, ...NO_MEMBERS, risky };
    }),
    ifJoined: all
      .filter((one) => isOutside(one) && isGiven(one))
      .map((one) => ({ people: one.rule.people as Holders, violation: violationOf(one, true, snapshot) })),
  };
}

function changeKeyOf({ dimension, holder }: Pick<Change, "dimension" | "holder">): string {
  return `${dimension.id} ${holderKey(holder)}`;
}

/** The part of a grant that must not be given. */
function partOf({ part, grant }: Unmet): Surplus {
  return part ?? surplus(grant, null);
}

/** What the grants of a saved plan break now that people have joined groups, and what cannot be told. */
export function judgeJoined(
  saved: readonly IfJoined[],
  snapshot: Snapshot,
): { violations: Violation[]; doubts: Diagnostic[] } {
  if (snapshot.members !== "whole") {
    const rules = new Map(saved.map(({ violation }) => [violation.rule, violation.level]));
    const doubts = Array.from(
      rules,
      ([name, level]): Diagnostic => ({
        severity: level === "error" ? "error" : "warning",
        code: "rule-undecided",
        message: `The plan might break the rule ${quoted(name)}: ${NO_MEMBERS.missing}`,
        hint: NO_MEMBERS.remedy,
      }),
    );
    return { violations: [], doubts };
  }
  const byRule = groupBy(saved, ({ violation }) => violation.rule);
  const violations = [...byRule.values()].flatMap((own) => {
    const among = peopleAmong((own[0] as IfJoined).people, snapshot);
    return own.map(({ violation }) => violation).filter(({ user }) => user && among.has(user.id));
  });
  return { violations, doubts: [] };
}

/**
 * `except` and waivers name the grant's own holder, so that `validate`, which knows no members, refuses no more than a
 * plan. With `onPortal`, which tests limits, every user is taken for a possible member of a rule's groups.
 */
export function unmetRequirements(
  rules: readonly RequireRule[],
  desired: DesiredState,
  named: (holder: HolderId) => Holder,
  now: number,
  onPortal?: (limits: readonly Limit[]) => LimitTest,
): Unmet[] {
  return rules.flatMap((rule) => {
    const { to, dimensions, scope, edit } = rule.grants;
    const [included, excepted] = [rule.people && isAmong(rule.people), isAmong(rule.except)];
    const waivers = runningWaivers(rule, now).map((waiver) => ({ waiver, covers: isAmong(waiver.holders) }));
    const throughGroups = onPortal !== undefined && rule.people !== null && rule.people.group.length > 0;
    const [isCovered, whatItLacks] = [coversFile(rule.grants.files, rule.exceptFiles), lackTest(rule)];
    const outside = rule.within && (onPortal ?? offlineLimit)(rule.within);
    const unmet: Unmet[] = [];
    const judge = (dimension: Named, wanted: HolderId, grant: Grant, starts: number): void => {
      if ((to ?? wanted.kind) !== wanted.kind || grant.expired) return;
      if (
        (scope ?? grant.scope) !== grant.scope ||
        (edit ?? grant.edit) !== grant.edit ||
        !isCovered(grant.place.source)
      )
        return;
      const [terms, excess] = [whatItLacks(grant, starts), outside?.(dimension, grant)];
      if (!terms && !excess) return;
      const holder = named(wanted);
      const asMember = included !== null && !included(holder);
      if (excepted(holder) || (asMember && !(holder.kind === "user" && throughGroups))) return;
      const covering = waivers.flatMap(({ waiver, covers }) => (covers(holder) ? waiver : []));
      const [lacks, part] = [
        [terms, excess?.lacks].filter(Boolean).join(" and "),
        terms ? null : (excess?.part ?? null),
      ];
      unmet.push({ rule, dimension, holder, grant, lacks, part, upcoming: starts > now, asMember, waivers: covering });
    };
    for (const { dimension, holders, upcoming } of desired) {
      if (dimensions && !dimensions.includes(dimension.id)) continue;
      for (const holder of holders.values()) for (const grant of holder.grants) judge(dimension, holder, grant, now);
      for (const { holder, grant, starts } of upcoming) judge(dimension, holder, grant, starts);
    }
    return unmet;
  });
}

/** What a grant lacks, in words, or else "". Its time counts from today, or from a start that is still to come. */
function lackTest({ reason, expiresWithinDays: days }: RequireRule): (grant: Grant, starts: number) => string {
  const latestFrom = (starts: number): number => starts + (days ?? 0) * DAY_MS;
  const expiry = memoize(
    (starts: number) => `an expiry within ${counted(days ?? 0, "day")} (${dayOf(latestFrom(starts))} at the latest)`,
  );
  return (grant, starts) =>
    [
      reason && grant.reason === null && "a reason",
      days !== null && (grant.expires ?? Infinity) > latestFrom(starts) && expiry(starts),
    ]
      .filter(Boolean)
      .join(" and ");
}

/** Whether a change gives some of a part. A new mapping alone does not count for a part that has values. */
function gives(change: Change | undefined, part: Surplus): boolean {
  if (!change) return false;
  const { scope, edit, values } = movedBy(change, "require");
  const own = new Set(part.values);
  const byScope = scope !== null && scope === part.scope && (hasWideScope(part) || !hasContent(part));
  return byScope || (edit && part.edit) || values.some((value) => own.has(value));
}

function violationOf(unmet: Unmet, isNew: boolean, { directory }: Snapshot): Violation {
  const { rule, dimension, grant, lacks, waivers } = unmet;
  const { kind, id, name } = unmet.holder;
  const [user, group] = kind === "user" ? [{ id, name }, null] : [null, { id, name }];
  const values = Array.from(partOf(unmet).values, directory.values(dimension.id).named).sort(byName);
  const origins = [originOf(grant)];
  const what = grant.scope === "specific" ? "values" : grant.scope;
  const via = group ? "group" : "direct";
  const violation: Violation = {
    rule: rule.name,
    kind: "require",
    level: rule.level,
    new: isNew,
    user,
    dimension,
    what: what === "all" ? "all" : "values",
    values,
    routes: [{ via, group, what, values, status: "declared", origins, complete: what !== "inherited" }],
    origins,
    lacks,
  };
  if (group) violation.group = group;
  if (waivers[0]?.origin.expires) violation.waivedUntil = waivers[0].origin.expires;
  return violation;
}
