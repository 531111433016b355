import type { WhoSeesWhat } from "../effective/who-sees-what.js";
import { type Access, isNothing, type Surplus } from "../model/access.js";
import { memoize } from "../model/collections.js";
import type { DesiredState } from "../model/desired-state.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { coversFile } from "../model/file-patterns.js";
import { label, type Named } from "../model/named.js";
import { lineOf, type Source } from "../model/place.js";
import { type Change, takesSomething } from "../model/plan.js";
import { hasLimit, type Limit, type RequireRule, type Rule } from "../model/rule.js";
import { counted, firstFew, quoted } from "../model/words.js";
import { type Offence, offenceOf } from "./moving-changes.js";
import { coversOf } from "./rule-scope.js";

/** `within`: the limit on what some grants may give, so that a team can be trusted with a file of its own. */

/** What a grant lacks to be within a limit, in words, and the part of it that lies outside. */
interface Excess {
  lacks: string;
  part: Surplus;
}

export type LimitTest = (dimension: Named, grant: Access) => Excess | null;

/** Without a portal, only a scope or an edit right that no target allows is sure to be outside. */
export function offlineLimit(limits: readonly Limit[]): LimitTest {
  return (_, grant) => excessOf(grant, limits, [], limits, "");
}

export function portalLimit(limits: readonly Limit[], access: WhoSeesWhat): LimitTest {
  const covers = limits.map((limit) => ({ limit, covers: coversOf(limit.target, access, true) }));
  const on = memoize((dimension: number) => {
    const here = covers.flatMap(({ limit, covers: all }) =>
      all.filter((cover) => cover.dimension === dimension).map((cover) => ({ limit, cover })),
    );
    const idsIn = (which: "sure" | "maybe"): Set<number> =>
      new Set(
        here.flatMap(({ cover }) =>
          access
            .index(dimension)
            .valuesIn(cover[which])
            .map(({ id }) => id),
        ),
      );
    return { allowing: here.map(({ limit }) => limit), sure: idsIn("sure"), maybe: idsIn("maybe") };
  });
  return (dimension, grant) => {
    const { allowing, sure, maybe } = on(dimension.id);
    const outside = [...grant.values].filter((id) => !sure.has(id));
    const names = firstFew(outside, 3, (id) => label(access.snapshot.directory.values(dimension.id).named(id)));
    const isUnplaced = outside.length > 0 && outside.every((id) => maybe.has(id));
    return excessOf(grant, allowing, outside, limits, isUnplaced ? `${names}, whose parent is unknown` : names);
  };
}

function excessOf(
  { scope, edit }: Access,
  allowing: readonly Limit[],
  values: number[],
  limits: readonly Limit[],
  valueWords: string,
): Excess | null {
  const part = {
    scope: scope !== "specific" && !allowing.some(({ all }) => all) ? scope : null,
    edit: edit && !allowing.some((limit) => limit.edit),
    values,
  };
  if (isNothing(part)) return null;
  const outside = [part.scope && `the scope ${part.scope}`, valueWords, part.edit && "the right to edit"].filter(
    Boolean,
  );
  const dimensions = [...new Set(limits.map(({ target }) => label(target.dimension)))].join(" and ");
  return { lacks: `permission for ${outside.join(" and ")}, outside the rule's limit on ${dimensions}`, part };
}

/** Whether a rule with `within` covers the grants of a file. */
export function isLimited(rules: readonly Rule[], source: Source): boolean {
  return rules.some(
    (rule) => hasLimit(rule) && rule.grants.files && coversFile(rule.grants.files, rule.exceptFiles)(source),
  );
}

/**
 * Listing a dimension revokes what no grant gives there. So a limited file that is the only one to list a dimension
 * outside its limit may take nothing on it.
 */
export function takeovers(
  rule: RequireRule,
  desired: DesiredState,
  changes: readonly Change[],
  access: WhoSeesWhat,
): { problem: Diagnostic; offences: Offence[] }[] {
  const covered = new Set(
    rule.within?.flatMap(({ target }) => coversOf(target, access, true).map(({ dimension }) => dimension)),
  );
  return desired.flatMap(({ dimension, listedAt, place }) => {
    if (covered.has(dimension.id) || rule.grants.dimensions?.includes(dimension.id) === false) return [];
    if (!listedAt.every(({ source }) => isLimited([rule], source))) return [];
    const taking = changes.filter((change) => change.dimension.id === dimension.id && takesSomething(change));
    if (taking.length === 0) return [];
    const isError = rule.level === "error";
    const problem: Diagnostic = {
      severity: isError ? "error" : "warning",
      code: isError ? "rule-broken" : "rule-violated",
      message: `Against the rule ${quoted(rule.name)}, this file lists ${label(dimension)}, and so would take access there from ${counted(taking.length, "holder")}`,
      hint: "Take the dimension out of this file.",
      file: place.source.file,
      line: lineOf(place),
    };
    return { problem, offences: taking.map((change) => ({ ...offenceOf(rule, change, null, true), isLoss: true })) };
  });
}
