import { accessWords, scopeWords } from "../model/access-words.js";
import type { Origin } from "../model/desired-state.js";
import { label, type Named } from "../model/named.js";
import type { Change, Plan } from "../model/plan.js";
import { counted, figure, firstFew, shortTime } from "../model/words.js";

/** The parts of a change, such as "+ APAC" and "- LATAM". They are raw text, with at most `most` values in each. */
export function changeParts({ before, after, added, removed, dormant }: Change, most: number): string[] {
  const list = (lead: string, values: Named[]): string[] =>
    values.length > 0 ? [`${lead} ${firstFew(values, most, label)}`] : [];
  const sleeping = list(dormant.length > 1 ? "delete dormant rows:" : "delete dormant row:", dormant);
  if (!before || !after) {
    const only = before ?? after;
    return only ? [accessWords(only, most), ...sleeping] : sleeping;
  }
  const sight =
    before.scope === after.scope
      ? [...list("+", added), ...list("-", removed)]
      : [`${scopeWords(before, most)} → ${scopeWords(after, most)}`];
  const edit = before.edit === after.edit ? [] : [`${after.edit ? "+" : "-"} can edit`];
  return [...sight, ...edit, ...sleeping];
}

export const GAP = "brief gap in access possible";

/** "expired 2027-03-31" or "until 2027-03-31". */
export function expiryWords({ expires, expired }: Origin): string | null {
  return expires && `${expired ? "expired" : "until"} ${shortTime(expires)}`;
}

export function expiriesIn(origins: readonly Origin[]): string[] {
  return [...new Set(origins.flatMap((origin) => expiryWords(origin) ?? []))];
}

/** "1 to grant, 1 to change, 1 to revoke, in 5 calls" */
export function totals({ grant, change, revoke, clean, calls }: Plan["summary"]): string {
  const cleaning = clean > 0 ? `, ${figure(clean)} to clean` : "";
  const kinds = `${figure(grant)} to grant, ${figure(change)} to change, ${figure(revoke)} to revoke${cleaning}`;
  return `${kinds}, in ${counted(calls, "call")}`;
}
