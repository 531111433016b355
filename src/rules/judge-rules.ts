/** What the rules make of a portal and some changes to it. */

import { compareWithChanges } from "../effective/compare-access.js";
import type { DesiredState } from "../model/desired-state.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { EXPIRY_MS } from "../model/expiry-window.js";
import type { Change } from "../model/plan.js";
import type { AccessRule, IfJoined, Rule, Violation, Waiver, WaiverNote } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { type BlindSpot, blindSpots } from "./blind-spots.js";
import { judgeAccess } from "./judge-access.js";
import { type Offence, offenceOf } from "./moving-changes.js";
import { judgeGrants } from "./requirements.js";
import { blindSpotProblem, overlapProblems, undecidedProblems } from "./rule-problems.js";

export interface RuleResult {
  /** After the changes: the new ones, then those that stay. */
  violations: Violation[];
  waived: Violation[];
  /** Those of today that the changes end. */
  fixed: Violation[];
  /** Errors where the changes might break a rule, and warnings of what cannot be checked or happens on the way. */
  doubts: Diagnostic[];
  /** Those of the doubts that are about `require`. */
  grantDoubts: Diagnostic[];
  ifJoined: IfJoined[];
  waivers: WaiverNote[];
  /** The parts of the changes for which rules at the level error refuse them. */
  offences: Offence[];
}

/** `desired` gives routes their lines, and is what `require` rules are about. */
export function judgeRules(
  rules: readonly Rule[],
  snapshot: Snapshot,
  planned: readonly Change[],
  desired: DesiredState | null,
): RuleResult {
  const changes = planned.filter(({ action }) => action !== "clean");
  const [onAccess, onGrants] = [rules.filter(isOnAccess), rules.filter((rule) => rule.kind === "require")];
  const access = accessResult(onAccess, snapshot, changes, desired);
  const grants = judgeGrants(onGrants, snapshot, changes, desired ?? []);
  const all = [...access.violations, ...grants.violations];
  const needed = new Set([...access.needed, ...grants.needed]);
  const grantDoubts = grants.spots.map(blindSpotProblem);
  return {
    violations: all.filter(({ waivedUntil }) => !waivedUntil).sort((a, b) => Number(b.new) - Number(a.new)),
    waived: all.filter(({ waivedUntil }) => waivedUntil),
    fixed: access.fixed.filter(({ waivedUntil }) => !waivedUntil),
    doubts: [...access.doubts, ...grantDoubts, ...grants.takeovers],
    offences: [...access.offences, ...grants.offences, ...grants.spots.flatMap(offencesIn)].filter(
      ({ rule }) => rule.level === "error",
    ),
    grantDoubts,
    ifJoined: grants.ifJoined,
    waivers: rules.flatMap((rule) => rule.waivers.flatMap((one) => noteOn(rule, one, needed.has(one), snapshot.time))),
  };
}

function offencesIn({ rule, risky }: BlindSpot): Offence[] {
  return risky.map((change) => offenceOf(rule, change, null, false));
}

export function isOnAccess(rule: Rule): rule is AccessRule {
  return rule.kind !== "require";
}

function accessResult(
  rules: readonly AccessRule[],
  snapshot: Snapshot,
  changes: readonly Change[],
  desired: DesiredState | null,
): Pick<RuleResult, "violations" | "fixed" | "doubts" | "offences"> & { needed: Waiver[] } {
  if (rules.length === 0) return { violations: [], fixed: [], doubts: [], offences: [], needed: [] };
  const comparison = compareWithChanges(snapshot, changes);
  const blind = rules.flatMap((rule) => blindSpots(rule, comparison.after, changes));
  const [spots, offences] = [blind.map(blindSpotProblem), blind.flatMap(offencesIn)];
  // With a part of each group, nobody can be said to lack something, to be no exception, or to need no waiver.
  if (snapshot.members !== "whole") {
    return { violations: [], fixed: [], doubts: spots, offences, needed: rules.flatMap(({ waivers }) => waivers) };
  }
  const outcomes = judgeAccess(rules, { snapshot, changes, comparison, desired });
  return {
    violations: outcomes.flatMap(({ violations }) => violations),
    fixed: outcomes.flatMap(({ fixed }) => fixed),
    doubts: [...outcomes.flatMap((one) => [...undecidedProblems(one, snapshot), ...overlapProblems(one)]), ...spots],
    offences: [...outcomes.flatMap((outcome) => outcome.offences), ...offences],
    needed: outcomes.flatMap(({ needed }) => [...needed]),
  };
}

function noteOn({ name: rule }: Rule, { origin }: Waiver, needed: boolean, now: number): WaiverNote[] {
  const left = Date.parse(origin.expires ?? "") - now;
  if (left <= 0) return [{ rule, state: "ended", origin }];
  if (!needed) return [{ rule, state: "unneeded", origin }];
  return left <= EXPIRY_MS ? [{ rule, state: "ending", origin }] : [];
}

/** Adds what a second set of rules finds new or would refuse. Where both find the same, the stricter level counts. */
export function withSecondResult(own: RuleResult, second: RuleResult): RuleResult {
  const key = ({ rule, user, group, dimension, what, values, origins }: Violation): string =>
    JSON.stringify([rule, user?.id, group?.id, dimension.id, what, values.map(({ id }) => id), origins]);
  const levels = new Map(own.violations.filter((one) => one.new).map((one) => [key(one), one.level]));
  const added = second.violations.filter(
    (one) => one.new && ![one.level, "error"].includes(levels.get(key(one)) ?? ""),
  );
  const replaced = new Set(added.map(key));
  const refused = new Set(own.doubts.flatMap(({ severity, message }) => (severity === "error" ? message : [])));
  const doubts = second.doubts.filter(({ severity, message }) => severity === "error" && !refused.has(message));
  return {
    ...own,
    violations: [...added, ...own.violations.filter((one) => !one.new || !replaced.has(key(one)))],
    doubts: [...doubts, ...own.doubts],
    offences: [...own.offences, ...second.offences],
  };
}

/** For drift: the violations of `today`, marked where the `planned` changes end them, and the new ones of those. */
export function driftResult(today: RuleResult, planned: RuleResult): RuleResult {
  const key = ({ rule, user, dimension }: Violation): string => `${user?.id} ${dimension.id} ${rule}`;
  const ended = new Set(planned.fixed.map(key));
  for (const violation of planned.violations) ended.delete(key(violation));
  const existing = today.violations
    .filter(({ kind }) => kind !== "require")
    .map((one): Violation => (ended.has(key(one)) ? { ...one, fixed: true } : one));
  // A waiver may be there for what the next apply gives, or for what it takes.
  const unneededToday = new Set(today.waivers.flatMap(({ state, origin }) => (state === "unneeded" ? origin : [])));
  return {
    ...today,
    violations: [...planned.violations.filter((one) => one.new || one.kind === "require"), ...existing],
    doubts: planned.doubts,
    waivers: planned.waivers.filter(({ state, origin }) => state !== "unneeded" || unneededToday.has(origin)),
  };
}
