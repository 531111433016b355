/** The rules on how grants are written. They need no portal, but to tell who is in a group. */

import { groupBy, memoize } from "../model/collections.js";
import { type DesiredHolder, type DesiredState, type Grant, originOf } from "../model/desired-state.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { holderOf } from "../model/directory.js";
import { DAY_MS } from "../model/expiry-window.js";
import { type Holder, holderKey } from "../model/holder.js";
import { byName, type Named } from "../model/named.js";
import type { Change } from "../model/plan.js";
import type { Holders, IfJoined, RequireRule, Violation, Waiver } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { wildcard } from "../model/wildcard.js";
import { counted, quoted, shortTime } from "../model/words.js";
import { type BlindSpot, NO_MEMBERS } from "./blind-spots.js";
import { movedBy } from "./moving-changes.js";
import { isAmong, peopleAmong, runningWaivers } from "./rule-scope.js";

/** One grant to one holder that lacks what a rule asks for. */
interface Unmet {
  rule: RequireRule;
  dimension: Named;
  holder: Holder;
  grant: Grant;
  lacks: string;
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
): { violations: Violation[]; needed: Waiver[]; spots: BlindSpot[]; ifJoined: IfJoined[] } {
  const { directory, members, time } = snapshot;
  const among = memoize((people: Holders) => peopleAmong(people, snapshot));
  const isOutside = ({ asMember, rule: { people }, holder }: Unmet): boolean =>
    asMember && members === "whole" && people !== null && !among(people).has(holder.id);
  const all = unmetRequirements(rules, desired, (holder) => holderOf(directory, holder), time, true);
  const unmet = all.filter((one) => !isOutside(one));
  const changed = new Map(changes.map((change) => [`${change.dimension.id} ${holderKey(change.holder)}`, change]));
  const isGiven = ({ dimension, holder, grant }: Unmet): boolean =>
    gives(changed.get(`${dimension.id} ${holderKey(holder)}`), grant);
  const isUnsure = ({ asMember }: Unmet): boolean => asMember && members !== "whole";
  const unsure = unmet.filter((one) => isUnsure(one) && one.waivers.length === 0);
  return {
    violations: unmet.filter((one) => !isUnsure(one)).map((one) => violationOf(one, isGiven(one), snapshot)),
    needed: unmet.flatMap(({ waivers }) => waivers),
    spots: [...groupBy(unsure, ({ rule }) => rule)].map(([rule, own]) => {
      const risky = own.filter(isGiven).map((one) => ({ ...one, origins: [originOf(one.grant)] }));
      return { rule, ...NO_MEMBERS, risky };
    }),
    ifJoined: all
      .filter((one) => isOutside(one) && isGiven(one))
      .map((one) => ({ people: one.rule.people as Holders, violation: violationOf(one, true, snapshot) })),
  };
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
 * plan. `withMembers` takes every user for a possible member of a rule's groups.
 */
export function unmetRequirements(
  rules: readonly RequireRule[],
  desired: DesiredState,
  named: (holder: DesiredHolder) => Holder,
  now: number,
  withMembers = false,
): Unmet[] {
  return rules.flatMap((rule) => {
    const { to, dimensions, scope, edit } = rule.grants;
    const [included, excepted] = [rule.people && isAmong(rule.people), isAmong(rule.except)];
    const waivers = runningWaivers(rule, now).map((waiver) => ({ waiver, covers: isAmong(waiver.holders) }));
    const throughGroups = withMembers && rule.people !== null && rule.people.group.length > 0;
    const [inExceptedFile, whatItLacks] = [fileTest(rule.exceptFiles), lackTest(rule, now)];
    const unmet: Unmet[] = [];
    for (const { dimension, holders } of desired) {
      if (dimensions && !dimensions.includes(dimension.id)) continue;
      for (const wanted of holders.values()) {
        if (to !== null && wanted.kind !== to) continue;
        for (const grant of wanted.grants) {
          if (grant.expired || (scope ?? grant.scope) !== grant.scope || (edit ?? grant.edit) !== grant.edit) continue;
          const lacks = whatItLacks(grant);
          if (!lacks || inExceptedFile(grant)) continue;
          const holder = named(wanted);
          const asMember = included !== null && !included(holder);
          if (excepted(holder) || (asMember && !(holder.kind === "user" && throughGroups))) continue;
          const covering = waivers.flatMap(({ waiver, covers }) => (covers(holder) ? waiver : []));
          unmet.push({ rule, dimension, holder, grant, lacks, asMember, waivers: covering });
        }
      }
    }
    return unmet;
  });
}

/** What a grant lacks, in words, or else "". */
function lackTest({ reason, expiresWithinDays: days }: RequireRule, now: number): (grant: Grant) => string {
  const latest = now + (days ?? 0) * DAY_MS;
  const last = shortTime(Math.floor(latest / DAY_MS) * DAY_MS);
  const expiry = `an expiry within ${counted(days ?? 0, "day")} (${last} at the latest)`;
  return (grant) =>
    [reason && grant.reason === null && "a reason", days !== null && (grant.expires ?? Infinity) > latest && expiry]
      .filter(Boolean)
      .join(" and ");
}

/** A pattern fits a file's path from any folder on, so that it does not depend on where the command runs. */
function fileTest(patterns: readonly string[]): (grant: Grant) => boolean {
  const tests = patterns.map((pattern) => wildcard(pattern.replaceAll("\\", "/").replace(/^\.\//, "")));
  const fits = memoize((file: string): boolean => {
    const steps = file.split("/");
    return steps.some((_, at) => tests.some((test) => test(steps.slice(at).join("/"))));
  });
  return ({ place: { source } }) =>
    fits(source.file) || (source.table !== undefined && fits(source.table.namedAt.source.file));
}

/** Whether a change gives some of what a grant does. */
function gives(change: Change | undefined, grant: Grant): boolean {
  if (!change) return false;
  const { scope, edit, values } = movedBy(change, "require");
  return scope === grant.scope || (edit && grant.edit) || values.some((value) => grant.values.has(value));
}

function violationOf(unmet: Unmet, isNew: boolean, { directory }: Snapshot): Violation {
  const { rule, dimension, grant, lacks, waivers } = unmet;
  const { kind, id, name } = unmet.holder;
  const [user, group] = kind === "user" ? [{ id, name }, null] : [null, { id, name }];
  const values = Array.from(grant.values, directory.values(dimension.id).named).sort(byName);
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
