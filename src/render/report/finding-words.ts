// What each finding says, as text in which the names are marked. The page makes links of them, and a workbook does not.

import type { AccessFinding, FindingItem, FindingKind } from "../../findings/access-finding.js";
import { entryOf, groupBy, memoize } from "../../model/collections.js";
import { EXPIRY_DAYS } from "../../model/expiry-window.js";
import type { HolderKind } from "../../model/holder.js";
import { label, type Named } from "../../model/named.js";
import type { AccessItem } from "../../model/people.js";
import { type Route, wayWords } from "../../model/route.js";
import type { Violation } from "../../model/rule.js";
import { countedValues, figure, shortTime } from "../../model/words.js";
import { causePredicate, type ViolationCause, violationCauses } from "../../rules/violation-causes.js";
import { itemWords } from "../people/route-words.js";
import { printable } from "../terminal/terminal-text.js";
import type { FindingHeading, FindingLine, Phrase } from "./page/page-data.js";

/** `counted`: a dimension can have thousands of these, so the page only counts them. */
export const FINDING_WORDS: Record<FindingKind, FindingHeading & { meaning: string; counted?: true }> = {
  "broken-rule": { title: "Broken rules", meaning: "", tone: "bad" },
  "waived-rule": { title: "Waived rules", meaning: "", tone: "note" },
  undeclared: {
    title: "Undeclared access",
    meaning: "Granted in the portal, but not in the manifests, or no longer.",
    tone: "bad",
  },
  "all-and-edit": { title: "All values and edit", meaning: "They see every value, and can edit.", tone: "warn" },
  "ignored-editor": {
    title: "Ignored holders who can edit",
    meaning: "A user map gives view only, so someone gave this by hand.",
    tone: "warn",
  },
  disabled: {
    title: "Grants to disabled users",
    meaning: "The access returns if the account is enabled again.",
    tone: "warn",
  },
  expiring: { title: "Grants about to expire", meaning: `They end within ${EXPIRY_DAYS} days.`, tone: "note" },
  redundant: {
    title: "Grants that a group covers",
    meaning: "A group gives the same. The direct grant would stay if the person left that group.",
    tone: "note",
  },
  "no-reason": {
    title: "Grants without a reason",
    meaning: "The manifests do not say why these were given.",
    tone: "note",
    counted: true,
  },
  unmanaged: {
    title: "Unmanaged access",
    meaning: "No manifest declares these grants or takes them back.",
    tone: "note",
    counted: true,
  },
};

const MOST_NAMES = 4;

/** Each rule has a heading of its own. */
export function headingOf({ kind, violations: [first] }: AccessFinding): FindingHeading {
  const { title, tone } = FINDING_WORDS[kind];
  if (!first) return { title, tone };
  if (kind === "waived-rule") return { title: `Waived: ${printable(first.rule)}`, tone, isRule: true };
  return {
    title: `Broken rule: ${printable(first.rule)}`,
    tone: first.level === "error" ? tone : "warn",
    isRule: true,
  };
}

export function holderPhrase(kind: HolderKind, holder: Named): Phrase {
  return [{ name: printable(label(holder)), address: `${kind}/${holder.id}` }];
}

export function plainText(phrase: Phrase): string {
  return phrase.map((part) => (typeof part === "string" ? part : part.name)).join("");
}

export function joinedPhrases(phrases: readonly Phrase[], separator: string, last = separator): Phrase {
  return phrases.flatMap((phrase, at) => (at === 0 ? phrase : [at < phrases.length - 1 ? separator : last, ...phrase]));
}

/** "a, b, c, d and 4 more" */
export function firstNames<T>(items: readonly T[], phraseOf: (item: T) => Phrase, most = MOST_NAMES): Phrase {
  const names = joinedPhrases(items.slice(0, most).map(phraseOf), ", ");
  return items.length > most ? [...names, ` and ${figure(items.length - most)} more`] : names;
}

function text(words: string): Phrase {
  return [{ name: printable(words) }];
}

function valueNames(values: readonly Named[], dimension: Named, most?: number): Phrase {
  const link = (value: Named): Phrase => [
    { name: printable(label(value)), address: `value/${dimension.id}/${value.id}` },
  ];
  return firstNames(values, link, most);
}

/** Tells what a finding says of its holder. A line names at most `most` values. */
export function findingLines(most?: number): (finding: AccessFinding) => FindingLine[] {
  // People who break a rule in the same way share one array of routes, so their lines are worked out once.
  const known = memoize((_waivedUntil: string | undefined) => new Map<Route[], FindingLine[]>());
  const ruleLines = (violation: Violation): FindingLine[] =>
    entryOf(known(violation.waivedUntil), violation.routes, () =>
      causeLines([violation]).map(({ verb, line }) =>
        violation.kind === "always" ? { ...line, text: [verb, ...line.text] } : line,
      ),
    );
  return (finding) => [...finding.violations.flatMap(ruleLines), ...itemLines(finding, most)];
}

function itemLines({ kind, dimension, items, groups }: AccessFinding, most?: number): FindingLine[] {
  const groupNames = firstNames(groups, (group) => holderPhrase("group", group));
  const through =
    groups.length > 0 ? [kind === "redundant" ? "also through " : "added up through ", ...groupNames] : [];
  const itemPhrase = (item: AccessItem): Phrase =>
    item.what === "values" ? valueNames(item.values, dimension, most) : [itemWords(item)];
  return Array.from(groupBy(items, endingWords), ([ending, alike]) => ({
    text: [...text(label(dimension)), ": ", ...joinedPhrases(alike.map(itemPhrase), ", ")],
    note: ending ? [ending] : through,
  }));
}

function endingWords({ ending }: FindingItem): string | null {
  return ending?.expires ? `${ending.expired ? "expired" : "expires"} ${shortTime(ending.expires)}` : null;
}

/** A line for each cause of one rule's violations. It reads as a sentence after the people and the verb. */
export function causeLines(
  violations: readonly Violation[],
): { cause: ViolationCause; verb: string; line: FindingLine }[] {
  const routes = [...new Set(violations.map(({ routes }) => routes))].flat();
  const allInherited = routes.length > 0 && routes.every(({ chains }) => chains);
  const tops = routes.flatMap((route) => route.chains?.map(({ from }) => from) ?? route);
  const groupIn = new Map(tops.map((top) => [wayWords(top), top.group]));
  return violationCauses(violations).map((cause) => {
    const { kind, people, items, way, origin, waivedUntil } = cause;
    const notes = [origin?.reason, waivedUntil && `waived until ${shortTime(waivedUntil)}`];
    const note = [...notes, origin && `${origin.file}:${origin.line}`].flatMap((words) => (words ? [text(words)] : []));
    const parts = items.map((item, at) => accessPhrase(item, at > 0 || allInherited));
    const what = joinedPhrases(parts, ", ", " and ");
    if (kind === "require") {
      const named = items.some(({ values }) => values.length > 0) ? [what] : [];
      const line = { text: text(causePredicate(cause)), note: joinedPhrases([...named, ...note], " · ") };
      return { cause, verb: "", line };
    }
    const sees = items.every((item) => item.what === "values");
    const verbs = kind === "always" ? ["lacks ", "lack "] : sees ? ["sees ", "see "] : ["has ", "have "];
    const group = way === null ? null : groupIn.get(way);
    // The words for a way through a group end with the group's name.
    const how = group ? [`, ${way?.slice(0, -label(group).length)}`, ...holderPhrase("group", group)] : [`, ${way}`];
    const line = {
      text: way === null || kind === "always" ? what : [...what, ...how],
      note: joinedPhrases(note, " · "),
    };
    return { cause, verb: verbs[people.length === 1 ? 0 : 1] as string, line };
  });
}

/** Where many values only follow from those further up, they are counted and not named. */
function accessPhrase({ dimension, what, values }: ViolationCause["items"][number], follows: boolean): Phrase {
  const name = text(label(dimension));
  if (what !== "values") return [what === "all" ? "all values of " : "the right to edit ", ...name];
  if (values.length === 0) return ["every value of ", ...name];
  if (follows && values.length > MOST_NAMES) return text(countedValues(values.length, label(dimension)));
  return [...valueNames(values, dimension), " in ", ...name];
}
