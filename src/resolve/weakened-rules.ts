/** Whoever edits the manifests can edit their rules too. This tells a reviewer where that lets more through. */

import type {
  Declarations,
  HierarchyEntry,
  HolderReferences,
  Reference,
  RuleEntry,
  TargetEntry,
  WithinEntry,
} from "../manifest/manifest.js";
import { HOLDER_KINDS } from "../model/holder.js";
import { firstFew, quoted, shortTime } from "../model/words.js";

type Judges = Pick<Declarations, "rules" | "hierarchy">;

/**
 * A sentence for each way in which `after` may allow what `before` does not. It goes by spelling, and errs on telling.
 */
export function weakenedRules(before: Judges, after: Judges): string[] {
  const sentences = before.rules.flatMap((old) => {
    const rule = after.rules.find(({ name }) => name === old.name);
    const changes = rule ? weakenings(old, rule) : ["is deleted or renamed"];
    return changes.map((change) => `The rule ${quoted(old.name)} ${change}.`);
  });
  const added = after.rules.filter(({ name }) => !before.rules.some((old) => old.name === name));
  const waived = added.flatMap((rule) =>
    newWaivers(null, rule).map((change) => `The new rule ${quoted(rule.name)} ${change}.`),
  );
  const moved = lacking(linksOf(before.hierarchy), linksOf(after.hierarchy));
  const hierarchy = moved.length > 0 ? [`The hierarchy no longer has ${listed(moved)}.`] : [];
  return [...sentences, ...waived, ...hierarchy];
}

function weakenings(old: RuleEntry, rule: RuleEntry): string[] {
  const left = rule.people && lacking(old.people ? holdersOf(old.people) : ["everyone"], holdersOf(rule.people));
  const excepted = lacking(exceptionsOf(rule), exceptionsOf(old));
  const dropped = lacking(demandsOf(old), demandsOf(rule));
  const changes = [
    old.level === "error" && rule.level === "warn" && "only warns now",
    left?.length ? `no longer applies to ${listed(left)}` : false,
    excepted.length > 0 && `now excepts ${listed(excepted)}`,
    dropped.length > 0 && `no longer says: ${listed(dropped)}`,
    ...(old.kind === "require" && rule.kind === "require" ? looserRequirements(old, rule) : []),
  ];
  return [...changes.filter((change) => typeof change === "string"), ...newWaivers(old, rule)];
}

function looserRequirements(
  old: RuleEntry & { kind: "require" },
  rule: RuleEntry & { kind: "require" },
): (string | false)[] {
  const filterOf = ({ to, dimension, scope, edit }: typeof rule.grants): string[] =>
    Object.entries({ to: to && `${to}s`, dimension: dimension && spelt(dimension), scope, edit })
      .filter(([, value]) => value !== null)
      .map(([key, value]) => `${key}: ${value}`);
  const narrower = lacking(filterOf(rule.grants), filterOf(old.grants));
  const days = rule.expiresWithinDays;
  const freed = rule.grants.files ? lacking(old.grants.files ?? ["*"], rule.grants.files) : [];
  const allowed =
    old.within && rule.within ? lacking(rule.within.flatMap(allowancesOf), old.within.flatMap(allowancesOf)) : [];
  return [
    freed.length > 0 && `no longer covers the files ${listed(freed)}`,
    old.within !== null && rule.within === null && 'no longer has a limit under "within"',
    allowed.length > 0 && `now allows ${listed(allowed)}`,
    narrower.length > 0 && `now covers only grants with ${listed(narrower)}`,
    (days ?? Infinity) > (old.expiresWithinDays ?? Infinity) &&
      (days === null ? "no longer asks for an expiry" : `allows ${days} days in place of ${old.expiresWithinDays}`),
  ];
}

function allowancesOf({ all, edit, ...target }: WithinEntry): string[] {
  const kinds = [
    target.values.length + target.patterns.length > 0 ? "values" : "any",
    all && "all",
    edit && "edit",
  ] as const;
  return kinds.flatMap((kind) => (kind ? partsOf({ ...target, kind }) : []));
}

/** One that reaches someone new, or lasts longer for them. */
function newWaivers(old: RuleEntry | null, rule: RuleEntry): string[] {
  return rule.waivers.flatMap(({ holders, expires, reason }) => {
    const lasting = (old?.waivers ?? []).filter((waiver) => waiver.expires >= expires);
    const added = lacking(
      holdersOf(holders),
      lasting.flatMap((waiver) => holdersOf(waiver.holders)),
    );
    const until = shortTime(expires);
    return added.length > 0 ? `is waived for ${listed(added)} until ${until}: ${quoted(reason)}` : [];
  });
}

function demandsOf(rule: RuleEntry): string[] {
  switch (rule.kind) {
    case "require":
      return ["require", ...(rule.reason ? ["require a reason"] : [])];
    case "never":
    case "always":
      return partsOf(rule.target).map((part) => `${rule.kind} ${part}`);
    case "apart":
      return rule.targets
        .flatMap((one, at) => rule.targets.slice(at + 1).map((other) => [one, other] as const))
        .flatMap(([one, other]) =>
          partsOf(one).flatMap((a) => partsOf(other).map((b) => [a, b].sort().join(" apart from "))),
        );
  }
}

function partsOf({ dimension, kind, values, patterns }: TargetEntry): string[] {
  const parts = [
    ...values.map(spelt),
    ...patterns.map((pattern) =>
      pattern.kind === "match" ? quoted(pattern.text) : `under ${spelt(pattern.ancestor)}`,
    ),
  ];
  const whole = { any: "any value", all: "all values", edit: "edit", values: "" }[kind];
  return (kind === "values" ? parts : [whole]).map((part) => `${part} in ${spelt(dimension)}`);
}

function exceptionsOf({ except }: RuleEntry): string[] {
  return [
    ...holdersOf(except.holders),
    ...(except.admins ? ["Admins"] : []),
    ...except.files.map((file) => `the files ${file}`),
  ];
}

function holdersOf(holders: HolderReferences): string[] {
  return HOLDER_KINDS.flatMap((kind) => holders[kind].map((reference) => `the ${kind} ${spelt(reference)}`));
}

function linksOf(entries: readonly HierarchyEntry[]): string[] {
  return entries.flatMap(({ dimension, parent, links }) => [
    `${spelt(dimension)} under ${spelt(parent)}`,
    ...links.map((link) => `${spelt(link.value)} under ${spelt(link.parent)}`),
  ]);
}

function spelt({ id, name, key, email }: Reference): string {
  return [name, key && `key ${key}`, email, id !== undefined && `id ${id}`].filter(Boolean).join(", ");
}

function lacking(items: readonly string[], others: readonly string[]): string[] {
  const present = new Set(others);
  return items.filter((item) => !present.has(item));
}

function listed(items: readonly string[]): string {
  return firstFew(items, 5, String);
}
