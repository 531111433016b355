import { groupBy } from "../model/collections.js";
import { foldName } from "../model/fold-name.js";
import { fileAndLine } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { counted, quoted } from "../model/words.js";
import { checkShape } from "./check-shape.js";
import type {
  GrantFilter,
  HolderReferences,
  RuleEntry,
  RuleTest,
  TargetEntry,
  ValueList,
  WaiverEntry,
  WithinEntry,
} from "./manifest.js";
import { childOf, itemsOf, type Node, type Pair, pairOf, textOf } from "./node.js";
import { readHolders, readReference, readValues } from "./read-references.js";
import { isTrue, readDate, readTexts, scopeOf, wordOf } from "./read-scalars.js";
import type { Reporter } from "./reporter.js";
import { expected } from "./shape-hints.js";

const KINDS = ["never", "always", "apart", "require"];

/** Null where the rule has an error. */
export function readRule(node: Node, reporter: Reporter): RuleEntry | null {
  const failed = reporter.watch();
  const sound = checkShape("rule", node, reporter);
  const waivers = itemsOf(childOf(node, "waivers")).flatMap((item) => readWaiver(item, reporter) ?? []);
  const [name, people, except] = ["name", "people", "except"].map((key) => childOf(node, key));
  if (!sound || name?.kind !== "text") return null;
  const test = readTest(node, reporter);
  const covered = people ? readSomebody(people, '"people"', expected("rule", "people"), reporter) : null;
  const holders = readHolders(except, reporter);
  const files = readTexts(except, "files", reporter).map(({ text }) => text.trim());
  if (failed() || !test || !holders || (people && !covered)) return null;
  return {
    ...test,
    name: name.text.trim(),
    place: reporter.place(name),
    level: wordOf(childOf(node, "level"))?.startsWith("warn") ? "warn" : "error",
    people: covered,
    except: { holders, admins: isTrue(childOf(except, "admins")), files },
    waivers,
  };
}

/** Reports, metrics and saved plans know a rule by its name alone. */
export function checkRuleNames(rules: readonly RuleEntry[], problems: Problems): void {
  for (const [first, ...others] of groupBy(rules, ({ name }) => foldName(name)).values()) {
    for (const { name, place } of others) {
      const message = `The rule at ${fileAndLine(first?.place ?? place)} is also named ${quoted(name)}`;
      problems.error("bad-rule", place, message, "Give each rule a name of its own.");
    }
  }
}

function readTest(rule: Node, reporter: Reporter): RuleTest | null {
  const [test, second] = rule.kind === "keys" ? rule.pairs.filter(({ key }) => KINDS.includes(key.text)) : [];
  if (!test) return null;
  const kind = test.key.text;
  if (second) {
    const message = `A rule is of one kind, and this has both "${kind}" and "${second.key.text}"`;
    reporter.error("bad-rule", second.key, message, 'Make it two rules, each starting with "- name:".');
    return null;
  }
  const admins = childOf(childOf(rule, "except"), "admins");
  if (kind === "require" && admins && isTrue(admins)) {
    const hint = '"require" is about how grants are written. List the groups or users whose grants are meant.';
    reporter.error("bad-rule", admins, '"admins" does not go with "require"', hint);
  }
  if (kind === "require") return readRequirement(test, childOf(rule, "grants"), reporter);
  for (const pair of [pairOf(rule, "grants"), pairOf(childOf(rule, "except"), "files")]) {
    if (!pair) continue;
    const hint = `"${kind}" is about what people see, whichever grant gives it. Use "people" or "except" to say who.`;
    reporter.error("bad-rule", pair.key, `"${pair.key.text}" goes only with "require"`, hint);
  }
  if (kind !== "never" && kind !== "always") return readApart(test, reporter);
  const target = readTarget(test.value, reporter);
  return target && { kind, target };
}

function readApart({ key, value }: Pair, reporter: Reporter): RuleTest | null {
  const items = itemsOf(value);
  const targets = items.flatMap((item) => (checkShape("target", item, reporter) && readTarget(item, reporter)) || []);
  if (items.length < 2) {
    const message = `"apart" has ${counted(items.length, "target")}, and needs two or more`;
    reporter.error("bad-rule", key, message, expected("rule", "apart"));
  }
  return targets.length === items.length ? { kind: "apart", targets } : null;
}

function readTarget(node: Node, reporter: Reporter): TargetEntry | null {
  const [values, scope, edit] = ["values", "scope", "edit"].map((key) => pairOf(node, key));
  const [first, second] = [values, scope, edit].filter((pair) => pair !== undefined);
  const [dimension, listed] = [childOf(node, "dimension"), readTargetValues(node, reporter)];
  if (first && second) {
    const message = `A target cannot have both "${first.key.text}" and "${second.key.text}"`;
    reporter.error("bad-rule", second.key, message, "Keep one, and write another rule for the other.");
  } else if (edit && !isTrue(edit.value)) {
    reporter.error("bad-rule", edit.value, 'In a target, "edit" can only be true', "Leave it out to mean any value.");
  }
  if (!dimension || !listed) return null;
  const kind = values ? "values" : scope ? "all" : edit ? "edit" : "any";
  return { place: reporter.place(node), dimension: readReference(dimension, reporter), kind, ...listed };
}

function readRequirement({ key, value }: Pair, grants: Node | undefined, reporter: Reporter): RuleTest {
  const reason = isTrue(childOf(value, "reason"));
  const [days, targets] = [childOf(value, "expires-within"), pairOf(value, "within")];
  if (!reason && !days && !targets) {
    reporter.error("bad-rule", key, "The rule requires nothing", expected("rule", "require"));
  }
  const expiresWithinDays = days ? readDays(days, reporter) : null;
  const within = targets ? readWithin(targets, reporter) : null;
  return { kind: "require", grants: readFilter(grants, reporter), reason, expiresWithinDays, within };
}

function readWithin({ key, value }: Pair, reporter: Reporter): WithinEntry[] {
  const items = itemsOf(value);
  if (items.length === 0) reporter.error("bad-rule", key, '"within" lists no target', expected("rule", "within"));
  return items.flatMap((node) => {
    if (!checkShape("target", node, reporter)) return [];
    const [dimension, scope] = [childOf(node, "dimension"), pairOf(node, "scope")];
    const listed = readTargetValues(node, reporter);
    if (scope && pairOf(node, "values")) {
      const hint = '"scope: all" allows every value of the dimension. Keep one of the two.';
      reporter.error("bad-rule", scope.key, 'A target cannot have both "values" and "scope"', hint);
    }
    if (!dimension || !listed) return [];
    const allows = { all: scope !== undefined, edit: isTrue(childOf(node, "edit")) };
    return { place: reporter.place(node), dimension: readReference(dimension, reporter), ...listed, ...allows };
  });
}

function readTargetValues(node: Node, reporter: Reporter): ValueList | null {
  const [values, listed] = [pairOf(node, "values"), readValues(node, "values", reporter)];
  if (values && listed && listed.values.length + listed.patterns.length === 0) {
    reporter.error("bad-rule", values.key, "The target lists no value", expected("target", "values"));
  }
  return listed;
}

function readDays(node: Node, reporter: Reporter): number {
  const text = textOf(node) ?? "";
  const [, count, weeks] = /^(\d{1,5})\s*(?:d|days?|(w|weeks?))$/i.exec(text.trim()) ?? [];
  const days = Number(count ?? 0) * (weeks ? 7 : 1);
  if (days === 0) {
    reporter.error("bad-value", node, `"expires-within" cannot be ${quoted(text)}`, expected("rule", "expires-within"));
  }
  return days;
}

function readFilter(node: Node | undefined, reporter: Reporter): GrantFilter {
  const [to, dimension, scope, edit] = ["to", "dimension", "scope", "edit"].map((key) => childOf(node, key));
  const files = pairOf(node, "files");
  if (files?.value.kind === "list" && files.value.items.length === 0) {
    reporter.error("bad-rule", files.key, '"files" lists no file', "List some, or leave it out to mean every file.");
  }
  return {
    to: to ? (wordOf(to)?.startsWith("user") ? "user" : "group") : null,
    dimension: dimension ? readReference(dimension, reporter) : null,
    scope: scope ? scopeOf(scope) : null,
    edit: edit ? isTrue(edit) : null,
    files: files ? readTexts(node, "files", reporter).map(({ text }) => text.trim()) : null,
  };
}

function readWaiver(node: Node, reporter: Reporter): WaiverEntry | null {
  if (!checkShape("waiver", node, reporter)) return null;
  const holders = readSomebody(node, "The waiver", "Add a group or a user, or delete the waiver.", reporter);
  const ifNoDigit = 'A waiver must end: write a date such as 2027-03-31. For good, use the rule\'s "except".';
  const expires = readDate(childOf(node, "expires"), reporter, ifNoDigit);
  const reason = textOf(childOf(node, "reason"))?.trim() ?? "";
  return holders && expires !== null ? { place: reporter.place(node), holders, reason, expires } : null;
}

function readSomebody(node: Node, subject: string, hint: string, reporter: Reporter): HolderReferences | null {
  const holders = readHolders(node, reporter);
  if (!holders || holders.group.length + holders.user.length > 0) return holders;
  reporter.error("bad-rule", node, `${subject} names nobody`, hint);
  return null;
}
