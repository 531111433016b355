import { accessWords, scopeWords } from "../../model/access-words.js";
import { byHolder } from "../../model/holder.js";
import { byName, label, type Named } from "../../model/named.js";
import type { Cause, Change, Part, Plan } from "../../model/plan.js";
import { isHeldBack } from "../../model/withheld.js";
import { counted, figure, firstFew, shortTime } from "../../model/words.js";
import { withoutGone } from "../../plan/gone.js";

/** In the order in which people count, and without the rows of what is deleted, which get a note. */
export function shownChanges(changes: readonly Change[]): Change[] {
  return changes
    .flatMap((change) => withoutGone(change) ?? [])
    .sort((a, b) => byName(a.dimension, b.dimension) || byHolder(a.holder, b.holder));
}

/** The parts of a change, such as "+ APAC" and "- LATAM". They are raw text, with at most `most` values in each. */
export function changeParts({ before, after, added, removed, dormant }: Change, most: number): string[] {
  const list = (lead: string, values: Named[]): string[] =>
    values.length > 0 ? [`${lead} ${firstFew(values.toSorted(byName), most, label)}`] : [];
  const sleeping = list(dormant.length > 1 ? "delete dormant rows:" : "delete dormant row:", dormant);
  if (!before || !after) {
    const only = before ?? after;
    return only ? [accessWords(only, most), ...sleeping] : sleeping;
  }
  const scopePart =
    before.scope === after.scope
      ? [...list("+", added), ...list("-", removed)]
      : [`${scopeWords(before, most)} → ${scopeWords(after, most)}`];
  const edit = before.edit === after.edit ? [] : [`${after.edit ? "+" : "-"} can edit`];
  return [...scopePart, ...edit, ...sleeping];
}

export const GAP = "brief gap in access possible";

/** "expired 2027-03-31", or "APAC until 2027-03-31" where the date is about a part of the change. */
export function expiryWords({ expires, expired, part }: Cause): string | null {
  return expires && [...(part ? partWords(part) : []), expired ? "expired" : "until", shortTime(expires)].join(" ");
}

function partWords({ scope, edit, values }: Part): string[] {
  const scopePart = scope || values.length > 0 ? [scopeWords({ scope: scope ?? "specific", edit, values }, 3)] : [];
  return edit ? [[...scopePart, "edit"].join(" and ")] : scopePart;
}

export function expiriesIn(origins: readonly Cause[]): string[] {
  return [...new Set(origins.flatMap((origin) => expiryWords(origin) ?? []))];
}

/** "1 to grant, 1 to change, 1 to revoke, in 5 calls" */
export function totals({ grant, change, revoke, clean, calls }: Plan["summary"]): string {
  const cleaning = clean > 0 ? `, ${figure(clean)} to clean` : "";
  const kinds = `${figure(grant)} to grant, ${figure(change)} to change, ${figure(revoke)} to revoke${cleaning}`;
  return `${kinds}, in ${counted(calls, "call")}`;
}

/** ", 3 withheld", to follow the totals. */
export function withheldTotal({ withheld = [] }: Pick<Plan, "withheld">): string {
  const count = withheld.filter(isHeldBack).length;
  return count > 0 ? `, ${figure(count)} withheld` : "";
}
