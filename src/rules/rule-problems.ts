/** What the result of the rules means for a run: its refusals and warnings. */
import type { Code } from "../model/codes.js";
import { groupBy } from "../model/collections.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { dimensionsAbove, valuesAbove } from "../model/hierarchy.js";
import { holderLabel } from "../model/holder.js";
import { label, type Named } from "../model/named.js";
import { fewValues } from "../model/route.js";
import { RULE_KINDS, type Rule, type Violation } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { counted, firstFew, quoted } from "../model/words.js";
import { type BlindSpot, declareParents } from "./blind-spots.js";
import type { RuleOutcome } from "./judge-access.js";
import { causeWords, violationCauses, whoBreaks } from "./violation-causes.js";

/** For each rule. Each cause past these is in the JSON. */
const MOST_CAUSES = 20;

/** A diagnostic for each cause of the new violations, on the line to look at. Unless they may `stop` it, they warn. */
export function newViolationProblems(violations: readonly Violation[], stop: boolean): Diagnostic[] {
  const fresh = violations.filter((violation) => violation.new);
  return [...groupBy(fresh, ({ rule, level }) => `${level} ${rule}`).values()].flatMap((own) => {
    const { rule, kind, level } = own[0] as Violation;
    const [severity, code]: [Diagnostic["severity"], Code] =
      stop && level === "error" ? ["error", "rule-broken"] : ["warning", "rule-violated"];
    const { fix } = RULE_KINDS[kind];
    const causes = violationCauses(own);
    const shown = causes.slice(0, MOST_CAUSES).map((cause): Diagnostic => {
      const message = `Against the rule ${quoted(rule)}, ${causeWords(cause)}`;
      return { severity, code, message, hint: `${fix}, or add a waiver to the rule.`, ...placeOf(cause.origin) };
    });
    if (causes.length <= MOST_CAUSES) return shown;
    const message = `The rule ${quoted(rule)} is broken in ${counted(causes.length - MOST_CAUSES, "more way")}`;
    return [...shown, { severity, code, message, hint: "--format json lists every violation." }];
  });
}

/** One warning for each rule that is broken today and stays so. */
export function oldViolationProblems(violations: readonly Violation[], rules: readonly Rule[]): Diagnostic[] {
  const old = violations.filter((violation) => !violation.new);
  return [...groupBy(old, ({ rule }) => rule)].map(([name, own]) => {
    const grants = new Set(own.flatMap(({ origins }) => origins.map(({ file, line }) => `${file}:${line}`)));
    const who = own[0]?.kind === "require" ? counted(grants.size, "grant") : peopleWords(own.map(whoBreaks));
    return {
      severity: "warning",
      code: "rule-violated",
      message: `The rule ${quoted(name)} is already broken by ${who}`,
      hint: "That does not stop this run. dimsync drift lists each violation with its cause.",
      ...placeOf(rules.find((rule) => rule.name === name)),
    };
  });
}

/** One for each dimension on which the plan might break a rule. */
export function undecidedProblems({ rule, undecided }: RuleOutcome, snapshot: Snapshot): Diagnostic[] {
  return [...groupBy(undecided, ({ dimension }) => dimension)].map(([dimension, all]) => {
    const values = [...new Set([...new Set(all.map((one) => one.values))].flat())];
    const { missing, remedy } = whyUndecided(dimension, values, snapshot);
    const who = peopleWords(all.flatMap(({ people }) => people));
    const message = `The plan might break the rule ${quoted(rule.name)} for ${who}: ${missing}`;
    return mightBreak(rule, message, remedy, all[0]?.origins[0]);
  });
}

function whyUndecided(id: number, values: Named[], snapshot: Snapshot): Pick<BlindSpot, "missing" | "remedy"> {
  const { directory, hierarchy } = snapshot;
  const dimension = directory.dimension.named(id);
  const some = values.length > 0 ? fewValues(values, dimension) : `values of ${label(dimension)}`;
  const withParent = [id, ...dimensionsAbove(hierarchy, id)].filter((each) => {
    const level = hierarchy.levels.get(each);
    return level ? level.parent !== null : each === id;
  });
  const untold = withParent.filter((each) => !hierarchy.levels.get(each)?.source);
  const isPlaced = ({ id: value }: Named): boolean =>
    valuesAbove(hierarchy, { dimension: id, value }).length === withParent.length;
  if (untold.length > 0 || !values.every(isPlaced)) {
    const which = (untold.length > 0 ? untold : [id]).map((each) => label(directory.dimension.named(each)));
    const missing = `it is not known what ${some} ${values.length === 1 ? "lies" : "lie"} under`;
    return { missing, remedy: declareParents(which.join(" and ")) };
  }
  if (hierarchy.unexplained.has(id)) {
    return {
      missing: `the portal shows more of ${label(dimension)} than the grants explain`,
      remedy: "Check with explain what they would see, and add a waiver.",
    };
  }
  return {
    missing: `nobody's access shows yet whether a group passes down what its members hold, which decides on ${some}`,
    remedy: "Give the group its values by name, or add a waiver.",
  };
}

export function overlapProblems({ rule, overlapping }: RuleOutcome): Diagnostic[] {
  if (overlapping.length === 0) return [];
  const who = peopleWords(overlapping);
  const message = `For a moment during the run, ${who} would break the rule ${quoted(rule.name)}: grants go out before revocations`;
  const hint = "Two runs avoid that: revoke the old side in one, and grant the new side in the next.";
  return [{ severity: "warning", code: "rule-overlap", message, hint, ...placeOf(rule) }];
}

export function blindSpotProblem({ rule, missing, remedy, risky }: BlindSpot): Diagnostic {
  if (risky.length === 0) {
    const message = `The rule ${quoted(rule.name)} cannot be checked in full: ${missing}`;
    return { severity: "warning", code: "rule-undecided", message, hint: remedy, ...placeOf(rule) };
  }
  const whose = firstFew(risky, 3, ({ holder, dimension }) => `${holderLabel(holder)} on ${label(dimension)}`);
  const message = `The change to ${whose} might break the rule ${quoted(rule.name)}: ${missing}`;
  return mightBreak(rule, message, remedy, risky[0]?.origins[0]);
}

type At = { file: string; line: number };

function mightBreak(rule: Rule, message: string, hint: string, at: At = rule): Diagnostic {
  const severity = rule.level === "error" ? "error" : "warning";
  return { severity, code: "rule-undecided", message, hint, ...placeOf(at) };
}

function placeOf(at: At | null | undefined): Partial<At> {
  return at ? { file: at.file, line: at.line } : {};
}

function peopleWords(people: readonly Named[]): string {
  const names = [...new Map(people.map((one) => [one.id, label(one)])).values()];
  const few = firstFew(names, 3, String);
  return names.length === 1 ? few : `${counted(names.length, "person", "people")} (${few})`;
}
