/** What a pull request itself does, from two plans made with `keepGoing`: for main, and for main with the pull request. */

import { afterChanges } from "../../effective/compare-access.js";
import { peopleEffects } from "../../effective/people-effects.js";
import type { NamedAccess } from "../../model/access.js";
import { groupBy } from "../../model/collections.js";
import { type Diagnostic, errorOf } from "../../model/diagnostic.js";
import { holderKey, holderLabel } from "../../model/holder.js";
import { label, type Named } from "../../model/named.js";
import type { Change, Plan } from "../../model/plan.js";
import { hasLimit, type Rule, type Violation } from "../../model/rule.js";
import type { Withheld } from "../../model/withheld.js";
import { counted } from "../../model/words.js";
import { summaryOf } from "../../plan/assemble.js";
import { changeKey } from "../../plan/change.js";
import { newlyUnmet } from "../../rules/newly-unmet.js";
import { newViolationProblems } from "../../rules/rule-problems.js";
import type { PreparedRun } from "../apply/resume.js";

/** Such as "at access/store.yaml:12" or "on line 3". */
const PLACE_IN_MESSAGE = /\b(?:at|from) [^"]+?\.\w+:\d+|\bline \d+/g;

type Planned = Pick<PreparedRun, "plan" | "snapshot" | "workspace">;

/** `main` is null where it cannot be planned. All that is left to do then counts as the pull request's own. */
export function splitPlans(main: Planned | null, merged: Planned): { own: Plan; main: Plan } {
  const nothing = { changes: [], calls: [], withheld: [], refusals: [], warnings: [], problems: [], violations: [] };
  const onMain = main?.plan ?? { ...merged.plan, ...nothing, fixedViolations: [], omittedProblems: 0 };
  const own = ownPart(onMain, merged.plan);
  if (main && !own.refusals.some(({ code }) => code === "rule-broken"))
    own.refusals.push(...beyondLimits(main, merged));
  if (main && onMain.changes.length > 0) {
    // A plan with no changes has not read who is in which group.
    const { snapshot } = merged.plan.changes.length > 0 ? merged : main;
    own.people = peopleEffects(own.changes, afterChanges(snapshot, onMain.changes));
  }
  return { own, main: remainingPart(onMain, merged.plan) };
}

/** A team's new grants outside its limit, where their holders have that access today and so the plan refuses nothing. */
function beyondLimits(main: Planned, merged: Planned): Diagnostic[] {
  const limitsIn = ({ workspace }: Planned): Rule[] => workspace?.rules.filter(hasLimit) ?? [];
  const textOf = (rule: Rule): string => JSON.stringify(rule, (key, value) => (key === "line" ? undefined : value));
  // A limit that is added or narrowed may be broken already, like any other rule.
  const known = new Set(limitsIn(main).map(textOf));
  const unchanged = limitsIn(merged).filter((rule) => known.has(textOf(rule)));
  const added = newlyUnmet(main.plan.violations ?? [], merged.plan.violations ?? []);
  const refused = added.filter(({ rule, level }) => level === "error" && unchanged.some(({ name }) => name === rule));
  return newViolationProblems(refused, true);
}

/** The errors for which the pull request must not be merged. One that main has already blocks nobody. */
function addedProblems(main: Plan, merged: Plan): Diagnostic[] {
  // These messages count people, so they change when a pull request only makes the problem smaller.
  const isCounting = ({ code }: Diagnostic): boolean => code === "rule-broken" || code === "mass-revocation";
  const [before, after] = [problemsOf(main), problemsOf(merged)];
  const changed = newIn(after, before, problemKey);
  const withheld = addedWithheld(main, merged);
  // A change that waits for a guard which main has tripped already is not this pull request's fault.
  const guarded = new Set(main.withheld?.flatMap(({ cause, name }) => (cause === "guard" ? name : [])));
  const told = (code: "rule-broken" | "mass-revocation", some: Withheld[]): Diagnostic[] => {
    const said = changed.filter(
      (one) => one.code === code || (code === "rule-broken" && one.code === "rule-undecided"),
    );
    return some.length === 0 ? [] : said.length > 0 ? said : some.map((one) => withheldProblem(code, one));
  };
  const all = [
    ...changed.filter((one) => !isCounting(one)),
    ...told(
      "rule-broken",
      withheld.filter(({ cause }) => cause === "rule"),
    ),
    ...told(
      "mass-revocation",
      withheld.filter(({ cause, name }) => cause === "guard" && !guarded.has(name)),
    ),
  ];
  // Past its limit a plan only counts errors, so those cannot be compared.
  const unlisted = (merged.omittedProblems ?? 0) - (main.omittedProblems ?? 0);
  if (unlisted > 0)
    all.push(errorOf("limit-exceeded", `This adds ${counted(unlisted, "error")} beyond those that can be listed`));
  // A job skips an unknown name that is on main, but a new one is most likely a typo.
  return Array.from(new Set(all), (one) => ({ ...one, severity: "error" }));
}

/** `main`, with only the problems and the drift that the pull request leaves. */
function remainingPart(main: Plan, merged: Plan): Plan {
  const actions = new Map(merged.changes.map((change) => [changeKey(change), change.action]));
  const known = new Set(main.violations?.map(violationKey));
  // Where the pull request keeps what was changed by hand, at most some dormant rows are left to delete.
  const remains = (change: Change): boolean =>
    change.action === "clean" || (actions.get(changeKey(change)) ?? "clean") !== "clean";
  return {
    ...main,
    problems: newIn(problemsOf(merged), addedProblems(main, merged), problemKey),
    changes: main.changes.filter(remains),
    violations: merged.violations?.filter((one) => known.has(violationKey(one))) ?? [],
  };
}

/** `merged`, with only what the pull request changes. Each change starts from the access that main's apply would leave. */
export function ownPart(main: Plan, merged: Plan): Plan {
  const byHolder = ({ changes }: Plan): Map<string, Change> =>
    new Map(changes.map((change) => [changeKey(change), change]));
  const [onMain, withRequest] = [byHolder(main), byHolder(merged)];
  const changes = [...new Map([...onMain, ...withRequest])].flatMap(([key, change]) => {
    const [theirs, ours] = [onMain.get(key), withRequest.get(key)];
    return theirs ? changeBetween(change, theirs.after, ours ? ours.after : theirs.before) : change;
  });
  const calls = newIn(merged.calls, main.calls, (call) => JSON.stringify([call.method, call.path, call.body]));
  return {
    ...merged,
    changes,
    calls,
    summary: summaryOf(changes, calls.length),
    withheld: addedWithheld(main, merged),
    refusals: addedProblems(main, merged),
    problems: [],
    violations: newIn(merged.violations ?? [], main.violations ?? [], violationKey),
    fixedViolations: newIn(merged.fixedViolations ?? [], main.fixedViolations ?? [], violationKey),
    // The errors of main come back as warnings where its rules are read to judge the pull request.
    warnings: newIn(merged.warnings, [...main.warnings, ...problemsOf(main)], problemKey),
  };
}

function changeBetween(change: Change, before: NamedAccess | null, after: NamedAccess | null): Change[] {
  const only = (one: NamedAccess | null, other: NamedAccess | null): Named[] =>
    newIn(one?.values ?? [], other?.values ?? [], ({ id }) => id);
  const [added, removed] = [only(after, before), only(before, after)];
  if (before?.scope === after?.scope && before?.edit === after?.edit && added.length + removed.length === 0) return [];
  return [
    { ...change, action: !before ? "grant" : !after ? "revoke" : "change", before, after, added, removed, dormant: [] },
  ];
}

/** One withheld entry can cover several values, and a pull request may add one value to it. */
function addedWithheld(main: Plan, merged: Plan): Withheld[] {
  const keysOf = ({ dimension, holder, what, cause, name, access }: Withheld): string[] => {
    const parts = [access?.scope, access?.edit || access?.scope, ...(access?.values.map(({ id }) => id) ?? [])];
    return parts.map((part) => JSON.stringify([dimension.id, holder && holderKey(holder), what, cause, name, part]));
  };
  const known = new Set(main.withheld?.flatMap(keysOf));
  return (merged.withheld ?? []).filter((one) => keysOf(one).some((key) => !known.has(key)));
}

function withheldProblem(
  code: Diagnostic["code"],
  { dimension, holder, reason, fix, file, line }: Withheld,
): Diagnostic {
  const message = `A change on ${label(dimension)}${holder ? ` for the ${holderLabel(holder)}` : ""} would be withheld, because ${reason}`;
  return { ...errorOf(code, message, fix), file, line };
}

function problemsOf({ problems = [], refusals }: Plan): Diagnostic[] {
  return [...problems, ...refusals];
}

/** It has no place in it, because an edit moves lines and may rename a file. */
function problemKey({ code, message }: Diagnostic): string {
  return `${code} ${message.replace(PLACE_IN_MESSAGE, "")}`;
}

function violationKey({ rule, user, group, dimension, what, values }: Violation): string {
  return JSON.stringify([rule, user?.id, group?.id, dimension.id, what, values.map(({ id }) => id)]);
}

/** The items beyond those that `known` has. A second use of an unknown name is a second problem. */
function newIn<T>(items: readonly T[], known: readonly T[], keyOf: (item: T) => unknown): T[] {
  const left = groupBy(known, keyOf);
  return items.filter((item) => left.get(keyOf(item))?.pop() === undefined);
}
